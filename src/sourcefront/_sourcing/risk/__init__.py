"""Simulation, service levels, promised times and estimates from past deliveries."""
