"""Systems of equations for `integrate`."""
