"""Supplier instances as benchmark problems, their suite and the tuning study."""
