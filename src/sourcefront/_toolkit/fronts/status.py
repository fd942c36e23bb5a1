"""What a front promises."""

from typing import Literal

Status = Literal["complete", "sampled", "approximate", "heuristic", "partial", "infeasible"]
