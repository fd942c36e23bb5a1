"""The supplier model as Pyomo variables and rows."""
