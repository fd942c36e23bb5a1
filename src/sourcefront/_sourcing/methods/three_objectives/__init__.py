"""The stages of `auto` for cost, time and a criterion."""
