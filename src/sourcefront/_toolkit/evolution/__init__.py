"""NSGA-II on DEAP: one loop, for any problem that registers its operators."""
