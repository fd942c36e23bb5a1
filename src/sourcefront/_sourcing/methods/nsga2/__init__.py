"""NSGA-II on DEAP: the paper's algorithm, and one with operators that know the problem."""
