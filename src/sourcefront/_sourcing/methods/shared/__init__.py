"""What several methods use: their protocol, offer arrays, bounds and a first plan."""
