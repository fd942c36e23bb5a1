"""The algorithms that users bring: their own functions, and those of pymoo."""
