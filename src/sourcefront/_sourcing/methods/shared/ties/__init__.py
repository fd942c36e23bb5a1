"""Of plans that do equally well, the one with the fewest orders, from the faster suppliers."""

from sourcefront._sourcing.methods.shared.ties.breaking import with_ties_broken

__all__ = ["with_ties_broken"]
