"""The adaptive Taylor integrator."""
