"""Plots. Each takes `ax=`, makes a new figure without it, and returns the axes."""

from .survey import stability_map

__all__ = ["stability_map"]
