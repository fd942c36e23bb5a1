"""Figures as messages give them."""


def units_text(units: float) -> str:
    """A number of units to two decimals, or to two digits where that would show 0."""
    return f"{units:,.2f}".removesuffix(".00") if units >= 0.01 else f"{units:.2g}"
