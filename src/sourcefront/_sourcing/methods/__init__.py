"""Ways to find a front. Each takes a problem and returns the plans that it found."""
