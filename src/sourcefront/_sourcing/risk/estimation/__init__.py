"""Yields, disruptions and lead times from past deliveries."""
