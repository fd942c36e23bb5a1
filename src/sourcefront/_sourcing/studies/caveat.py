"""How a front falls short of the complete one, for studies that keep only its message."""

from sourcefront._core.wording import gap_percent
from sourcefront._sourcing.model.result import Result


def caveat(result: Result) -> str:
    """The result's message, after its gap if it has one."""
    if not result.gap:
        return result.message
    gap = gap_percent(result.gap)
    return f"The plans found are proven within {gap} of the best. {result.message}".strip()
