"""Units that keep a solver's tolerances, which are absolute, small beside a row's numbers."""

import math

# Anything less is taken for what rounding left of a difference.
_NOISE = 1e-12
_LARGEST_LOSS = 1e4


def row_unit(largest: float) -> float:
    """The power of ten to divide a row by: 1, unless its largest coefficient is small."""
    return 10.0 ** math.floor(math.log10(largest)) if _NOISE <= largest < 0.1 else 1.0


def protection_unit(largest_nominal: float, largest_loss: float) -> float:
    """The unit of a protection's variables, which puts their coefficients near the row's own."""
    if _LARGEST_LOSS < largest_loss < math.inf:
        return 10.0 ** math.ceil(math.log10(largest_loss / _LARGEST_LOSS))
    return row_unit(max(largest_nominal, largest_loss))
