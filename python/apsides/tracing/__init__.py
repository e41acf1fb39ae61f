"""Turns a Python function of the state into a tape that the extension runs."""
