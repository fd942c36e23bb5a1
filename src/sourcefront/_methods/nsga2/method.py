"""The nsga2 method."""

from sourcefront._methods.shared.findings import Findings
from sourcefront._methods.shared.method import Request
from sourcefront._methods.shared.outcome import Outcome
from sourcefront._sourcing.rules import Rule
from sourcefront._sourcing.rules.base import LinkingRule
from sourcefront._sourcing.tables import kernels_honour
from sourcefront._watch import Watch


class Nsga2Method:
    name = "nsga2"

    def supports(self, rule: Rule) -> bool:
        return kernels_honour(rule) or isinstance(rule, LinkingRule)

    def run(self, known: Findings, request: Request, watch: Watch) -> Outcome:
        from sourcefront._methods.nsga2.run import solve_nsga2

        return solve_nsga2(known.problem, request.settings, watch, request.observe)


METHOD = Nsga2Method()
