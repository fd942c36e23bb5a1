"""Dominance, fronts, and ways to walk them."""
