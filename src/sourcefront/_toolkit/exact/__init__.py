"""Fronts of any linear Pyomo model: what stands between such a model and the engine."""
