"""Fronts whose points are sums of one point from each of several parts.

`minkowski` and `grid` are compiled, for two whole objectives. The others need only numpy.
"""
