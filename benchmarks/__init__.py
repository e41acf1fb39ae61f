"""Speed beside the peers. Run `make bench`, or `python -m benchmarks K1 I2` for some rows."""
