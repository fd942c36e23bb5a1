"""The MILP that chooses an order for each component, against trying every choice."""

import itertools
import math

import numpy as np
import pytest
from scipy.sparse import csc_array

import sourcefront as sf
from sourcefront._core.watch import Watch
from sourcefront._sourcing.methods.integer_master import Orders, Variables, choose_orders
from sourcefront._sourcing.methods.search_state import SearchState
from sourcefront._sourcing.model.problem import Problem

COMPONENTS, SUPPLIERS, DEMAND = "ABC", "STU", 10
RULES = [
    {"suppliers": {name: {"fixed_cost": 25} for name in SUPPLIERS}},
    {"suppliers": {name: {"capacity": 15} for name in SUPPLIERS}},
    {"suppliers": {name: {"capacity": 15} for name in SUPPLIERS}, "order": {"max_suppliers": 2}},
    {"suppliers": {"S": {"rebates": [{"from_spend": 90, "rate": 0.5}]}}},
    {"groups": {"Few": {"suppliers": ["S", "T"], "max_units": 5}}},
]


@pytest.mark.parametrize("rules", RULES)
@pytest.mark.parametrize("seed", range(3))
def test_it_finds_the_cheapest_choice_and_bounds_it(rules, seed):
    """Each order is one supplier's for a component's whole demand."""
    prices = np.random.default_rng(seed).integers(3, 9, 9)
    pairs = list(itertools.product(COMPONENTS, SUPPLIERS))
    offers = [
        sf.Offer(component=component, supplier=supplier, unit_price=int(price), max_order=DEMAND)
        for (component, supplier), price in zip(pairs, prices, strict=True)
    ]
    instance = sf.Instance(offers, DEMAND, rules)
    problem = Problem(instance, gamma=0)

    def cost(chosen):
        verdict = sf.verify(instance, {pairs[order]: DEMAND for order in chosen}, gamma=0)
        return float(verdict.cost) if verdict.feasible else math.inf

    links, step = SearchState(problem).links, 10.0**-problem.cost_scale.places
    orders = Orders(np.arange(9) // 3, prices * float(DEMAND), csc_array(DEMAND * np.eye(9)))
    variables = Variables(links.cost * step, np.zeros(len(links.cost)), links.upper)
    choice = choose_orders(links, np.arange(9), orders, variables, Watch(), {"mip_rel_gap": 0})
    best = min(map(cost, itertools.product(*np.arange(9).reshape(3, 3))))
    assert (math.inf if choice.chosen is None else cost(choice.chosen)) == best
    assert choice.bound == pytest.approx(best)
