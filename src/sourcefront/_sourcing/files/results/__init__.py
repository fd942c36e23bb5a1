"""Stored results, the runs of a campaign, and fronts from other programs."""
