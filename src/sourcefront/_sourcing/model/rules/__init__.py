"""A buyer's sourcing rules. `base` says what a rule is, and only this package knows `kinds`."""

from sourcefront._sourcing.model.rules.base import (
    EVERY_COMPONENT,
    ComponentRule,
    LinkingRule,
    ObjectiveLimit,
    Rule,
)
from sourcefront._sourcing.model.rules.ruleset import Rules, RuleTable, given

__all__ = [
    "EVERY_COMPONENT",
    "ComponentRule",
    "LinkingRule",
    "ObjectiveLimit",
    "Rule",
    "RuleTable",
    "Rules",
    "given",
]
