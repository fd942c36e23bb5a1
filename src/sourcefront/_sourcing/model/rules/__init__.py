"""A buyer's sourcing rules, a file for each kind. `base` says what a rule is."""

from sourcefront._sourcing.model.rules.base import EVERY_COMPONENT, Rule
from sourcefront._sourcing.model.rules.ruleset import Rules, RuleTable, given

__all__ = ["EVERY_COMPONENT", "Rule", "RuleTable", "Rules", "given"]
