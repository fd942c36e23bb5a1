"""The operators with which NSGA-II solves any linear or mixed-integer Pyomo model."""
