"""Of plans that do equally well, the one with the fewest orders, from the faster suppliers."""
