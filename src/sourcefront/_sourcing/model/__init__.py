"""The supplier model: offers, plans, their evaluation and results."""
