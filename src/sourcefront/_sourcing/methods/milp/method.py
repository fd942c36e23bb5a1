"""The milp method."""

from sourcefront._core.watch import Watch
from sourcefront._sourcing.methods.outcome import Outcome
from sourcefront._sourcing.methods.protocol import Request
from sourcefront._sourcing.methods.search_state import SearchState
from sourcefront._sourcing.model.plans import PlanSet
from sourcefront._sourcing.model.rules import Rule
from sourcefront._sourcing.model.rules.base import ComponentRule, LinkingRule, ObjectiveLimit


class Milp:
    name = "milp"

    def supports(self, rule: Rule) -> bool:
        return isinstance(rule, ComponentRule | LinkingRule | ObjectiveLimit)

    def run(self, known: SearchState, request: Request, watch: Watch) -> Outcome:
        # Pyomo is slow to import, and `auto` seldom gets this far.
        from sourcefront._sourcing.methods.milp.milp_front import solve_milp

        plans = PlanSet.joined(known.plans) if known.plans else None
        return solve_milp(
            known.problem, request.points, watch, plans, known.lower_bounds, request.workers
        )


METHOD = Milp()
