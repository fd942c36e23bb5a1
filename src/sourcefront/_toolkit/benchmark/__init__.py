"""Campaigns of algorithms on any problem, with their statistics and tables."""
