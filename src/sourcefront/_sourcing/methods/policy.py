"""The constants of `auto`, each with its reason."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Policy:
    """Effort is in the units of `features`, about 10 ms each."""

    # Finer than quotes are reliable, and reached in seconds on the largest tables.
    gap: float = 1e-3
    # Where suppliers' amounts are limited, the cheap end is flat, and awards differ within 0.1%.
    gap_of_limited_amounts: float = 5e-4
    # A run with no options answers within a minute, reading and checking included.
    seconds: float = 45.0
    # Up to this effort the complete front takes seconds.
    small_effort: float = 1100
    # So that a short time limit gets a certified front, and not part of a complete one.
    effort_per_second: float = 100
    # Above this effort a user may press Ctrl-C, and should then have a certified front.
    noticeable_effort: float = 400
    # Up to this effort a relaxed front costs next to nothing.
    slight_effort: float = 50
    # Boxes × offers after which an exact search has belied its forecast: about 15 s of a core.
    work_limit: int = 40_000_000
    # An exact search that may fail leaves the rest of a time limit to the stages after it.
    exact_share: float = 0.6
    # Offers up to which the MILP is tried at all.
    small_order: int = 200
    # Points × offers up to which the MILP is quicker than loading any other stage.
    tiny_front: int = 1000
    # Points × offers up to which the MILP can finish a front within the default time.
    small_front: int = 8000
