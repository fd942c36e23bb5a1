"""The nsga2 method."""

from sourcefront._core.watch import Watch
from sourcefront._sourcing.methods.shared.findings import Findings
from sourcefront._sourcing.methods.shared.method import Request
from sourcefront._sourcing.methods.shared.outcome import Outcome
from sourcefront._sourcing.model.rules import Rule
from sourcefront._sourcing.model.rules.base import LinkingRule
from sourcefront._sourcing.model.tables import kernels_honour


class Nsga2Method:
    name = "nsga2"

    def supports(self, rule: Rule) -> bool:
        return kernels_honour(rule) or isinstance(rule, LinkingRule)

    def run(self, known: Findings, request: Request, watch: Watch) -> Outcome:
        from sourcefront._sourcing.methods.nsga2.run import solve_nsga2

        return solve_nsga2(known.problem, request.settings, watch, request.observe)


METHOD = Nsga2Method()
