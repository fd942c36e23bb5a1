"""Fronts with a proven gap, from weighted solves and the bounds that they give."""
