"""Periodic orbits of the rotating frame."""
