"""Each component's best order for one linear objective, with a proven lower bound."""
