"""The nondominated part of the Minkowski sum of two fronts."""
