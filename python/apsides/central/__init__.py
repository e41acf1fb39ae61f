"""Central forces of any law."""
