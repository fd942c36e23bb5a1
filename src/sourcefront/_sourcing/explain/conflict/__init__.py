"""Which of the user's rules leave no plan, and what would mend them."""
