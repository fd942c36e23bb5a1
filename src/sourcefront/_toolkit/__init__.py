"""Robust multi-objective optimisation of any Pyomo model. It knows nothing of suppliers."""
