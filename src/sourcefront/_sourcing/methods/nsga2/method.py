"""The nsga2 method."""

from dataclasses import replace

from sourcefront._core.watch import Watch
from sourcefront._sourcing.methods.nsga2.settings import checked_settings
from sourcefront._sourcing.methods.outcome import Outcome
from sourcefront._sourcing.methods.protocol import Request
from sourcefront._sourcing.methods.search_state import SearchState
from sourcefront._sourcing.model.offer_tables import kernels_honour
from sourcefront._sourcing.model.rules import Rule
from sourcefront._sourcing.model.rules.base import LinkingRule


class Nsga2Method:
    name = "nsga2"

    def supports(self, rule: Rule) -> bool:
        return kernels_honour(rule) or isinstance(rule, LinkingRule)

    def run(self, known: SearchState, request: Request, watch: Watch) -> Outcome:
        from sourcefront._sourcing.methods.nsga2.run import solve_nsga2

        settings = request.settings or checked_settings()
        outcome = solve_nsga2(known.problem, settings, watch, request.observe)
        return replace(outcome, is_baseline=settings.preset == "paper")


METHOD = Nsga2Method()
