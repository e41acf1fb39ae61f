"""Tools built on the rotating frame."""
