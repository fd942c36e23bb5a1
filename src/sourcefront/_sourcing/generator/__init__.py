"""Random quote tables."""
