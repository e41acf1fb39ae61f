"""The derivative rules that `apsides.jax` and `apsides.torch` share. Neither is imported here."""
