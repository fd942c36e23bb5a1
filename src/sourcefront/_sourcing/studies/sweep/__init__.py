"""The price of robustness over a range of budgets, and the service level that it buys."""
