"""Which of the user's rules leave no plan, and what would mend them."""

from sourcefront._sourcing.explain.conflict.explain import explain_conflict

__all__ = ["explain_conflict"]
