"""Plans chosen by their probability: one of many candidate orders for each component."""
