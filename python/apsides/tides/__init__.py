"""Tidal fields, Hill radii, and Roche limits and lobes."""
