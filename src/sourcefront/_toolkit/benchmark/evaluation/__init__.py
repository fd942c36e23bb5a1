"""Evaluating and repairing whole populations, for algorithms that others write."""
