"""Which of the user's rules leave no plan, and what would mend them."""

from sourcefront._analysis.conflict.explain import explain_conflict

__all__ = ["explain_conflict"]
