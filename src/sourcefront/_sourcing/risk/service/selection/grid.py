"""How finely candidate orders are made for an order of a given size, and under which rules."""

import math
from collections import Counter

import numpy as np
from scipy.special import ndtri

from sourcefront._sourcing.model.rules import Rule
from sourcefront._sourcing.model.rules.base import LinkingRule
from sourcefront._sourcing.risk.service.selection.candidates import CandidateGrid, CandidateMaker
from sourcefront._sourcing.risk.service.target import ServiceTarget

# For up to so many components: the offers that are combined freely, and the safety margins tried.
_GRIDS = ((3, 6, 100), (40, 5, 28), (400, 5, 14), (math.inf, 4, 9))
_SAMPLED_ORDERS = 300_000_000


def candidate_makers(target: ServiceTarget, rng: np.random.Generator) -> list[CandidateMaker]:
    problem, simulator = target.problem, target.simulator
    count = len(problem.components)
    freely_combined, steps = next(grid[1:] for grid in _GRIDS if count <= grid[0])
    # Enough for a component to take a thirtieth of an even share of the risk.
    widest = float(-ndtri((1 - target.level) / count / 30))
    if "beta" not in simulator.distributions:
        grid = CandidateGrid(freely_combined, np.linspace(0, widest, steps), 0)
    else:
        # A skewed share is mostly above its mean, and has a long tail below it.
        margins = np.append(-1, 2 * widest * np.linspace(0, 1, steps) ** 1.5)
        grid = CandidateGrid(freely_combined, margins, _SAMPLED_ORDERS / count)
    codes = dict(zip(problem.suppliers, 1 + rng.random(len(problem.suppliers)), strict=True))
    quoted = Counter(offer.supplier for part in problem.components for offer in part.offers)
    linking: dict[str | None, list[Rule]] = {}
    for rule in problem.instance.rules.each:
        if isinstance(rule, LinkingRule):
            linking.setdefault(rule.name if rule.section == "suppliers" else None, []).append(rule)
    makers = []
    for index, part in enumerate(problem.components):
        deliveries = {name: simulator.deliveries(name, index) for name in simulator.distributions}
        common = [*part.own_rules, *linking.get(None, ())]
        rules = [
            [
                r
                for r in (*common, *linking.get(o.supplier, ()))
                if r.concerns(part.name, o.supplier)
            ]
            for o in part.offers
        ]
        # An even share of what a rule such as min_spend can ask of a supplier.
        asked = [
            max((r.quantity_bound(o) for r in own if isinstance(r, LinkingRule)), default=0)
            / quoted[o.supplier]
            for o, own in zip(part.offers, rules, strict=True)
        ]
        own_codes = np.array([codes[offer.supplier] for offer in part.offers])
        makers.append(
            CandidateMaker(problem, part, deliveries, grid, rules, np.array(asked), own_codes)
        )
    return makers
