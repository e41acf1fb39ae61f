"""Two bodies: conics, scattering and transfers."""
