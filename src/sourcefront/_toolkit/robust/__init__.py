"""Uncertain coefficients and robust counterparts of Pyomo models."""
