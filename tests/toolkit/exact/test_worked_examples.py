"""The fronts that the example models and the tutorial show are the true ones."""

import itertools
import re
import runpy

import numpy as np
import pyomo.environ as pyo
import pytest

import sourcefront as sf
from tests.outside_data import REPOSITORY
from tests.toolkit.exact.general_models import dot, rows, undominated


@pytest.fixture
def run(monkeypatch):
    monkeypatch.syspath_prepend(REPOSITORY / "models")
    return lambda name: runpy.run_path(str(REPOSITORY / "models" / name), run_name="__main__")


def instance_of(script):
    offers = [
        sf.Offer(
            component=component,
            supplier=supplier,
            min_order=quote.least,
            max_order=quote.most,
            unit_price=quote.cost,
            production_time=quote.production_time,
            transport_time=quote.transport_time,
            production_reliability=quote.made[0],
            production_sd=quote.made[1],
            transport_reliability=quote.shipped[0],
            transport_sd=quote.shipped[1],
            correlation=script["CORRELATION"],
        )
        for (component, supplier), quote in script["QUOTES"].items()
    ]
    return sf.Instance(offers, script["DEMAND"])


def test_the_plain_supplier_model_has_the_front_that_solve_finds(run):
    script = run("supplier_selection.py")
    instance, front, model = instance_of(script), script["front"], script["model"]
    assert rows(front) == list(sf.solve(instance, gamma=script["GAMMA"]).points)
    for row, values in enumerate(front.values.tolist()):
        front.load(row, model)
        check = sf.verify(instance, model.quantity.extract_values(), gamma=script["GAMMA"])
        assert (check.feasible, [check.cost, check.time]) == (True, values)
        assert model.time() == pytest.approx(check.time)


def test_the_front_with_defects_equals_enumeration(run):
    supplier = run("supplier_selection.py")
    quotes, yields = supplier["QUOTES"], supplier["model"].yields

    def covering_orders(component):
        own = [offer for offer in quotes if offer[0] == component]
        sizes = ([0, *range(quotes[o].least, quotes[o].most + 1)] for o in own)
        for x in itertools.product(*sizes):
            losses = np.sort(np.multiply([yields.deviation[o] for o in own], x))
            units = dot([yields.nominal[o] for o in own], x) - losses[-1] - losses[-2] / 2
            if units >= supplier["DEMAND"][component]:
                yield [
                    (quotes[o], quantity) for o, quantity in zip(own, x, strict=True) if quantity
                ]

    def values(orders):
        cost = sum(q.cost * x for q, x in orders)
        time = sum(q.production_time * x for q, x in orders) + max(
            q.transport_time for q, _ in orders
        )
        return round(cost, 2), round(time, 2), round(sum((1 - q.made[0]) * x for q, x in orders), 2)

    plans = itertools.product(*map(covering_orders, supplier["DEMAND"]))
    front = []
    for point in sorted({values([*gears, *shafts]) for gears, shafts in plans}):
        if not any(known[1] <= point[1] and known[2] <= point[2] for known in front):
            front.append(point)
    model = supplier["build_model"]()
    defects = sum((1 - quote.made[0]) * model.quantity[o] for o, quote in quotes.items())
    model.defects = pyo.Objective(expr=defects)
    robust = sf.robust_counterpart(model, sf.Budget(supplier["GAMMA"]))
    assert rows(sf.pareto_front(robust, [robust.cost, robust.time, robust.defects])) == front


def test_the_knapsacks_fronts_equal_enumeration(run):
    script = run("robust_knapsack.py")

    def ellipsoid(losses):
        """The largest Σ u·loss with ‖u‖₂ ≤ 1.5 and u ≤ 1, where at most two u can be 1."""
        best = 0.0
        for full in range(3):
            rest, radius = np.linalg.norm(losses[full:]), (1.5**2 - full) ** 0.5
            if losses[full] * radius <= rest:
                best = max(best, losses[:full].sum() + radius * rest)
        return best

    protections = {
        "Nominal": lambda losses: 0,
        "Budget 1.5": lambda losses: losses[0] + losses[1] / 2,
        "Ellipsoid 1.5": ellipsoid,
        "Box": sum,
    }
    for name, protection in protections.items():
        points = [
            (dot(script["REVENUE"], x), dot(script["BENEFIT"], x))
            for x in itertools.product((0, 1), repeat=len(script["WEIGHT"]))
            for losses in [np.sort(np.multiply(script["DEVIATION"], x))[::-1]]
            if dot(script["WEIGHT"], x) + protection(losses) <= script["CAPACITY"]
        ]
        assert rows(script["fronts"][name]) == undominated(points, [-1, -1])


def test_the_tutorial_prints_what_it_shows(capsys):
    page = (REPOSITORY / "docs" / "tutorial-modellers.md").read_text(encoding="utf-8")
    blocks, names = re.findall(r"```(?:python|text)\n(.*?)```", page, re.DOTALL), {}
    for code, output in zip(blocks[::2], blocks[1::2], strict=True):
        exec(code, names)
        assert capsys.readouterr().out == output
    page = (REPOSITORY / "docs" / "fronts.md").read_text(encoding="utf-8")
    exec(re.search(r"### Your own operators.*?```python\n(.*?)```", page, re.DOTALL)[1], names)
    assert rows(names["own"]) == rows(names["heuristic"]) == rows(names["front"])
    points = [
        (90 * tables + 40 * chairs, (25 * tables + 4 * chairs) / 10)
        for tables, chairs in itertools.product(range(14), repeat=2)
        if 5 * tables + 3 * chairs + max(tables, chairs / 2) <= 40 and tables + chairs >= 9
    ]
    assert rows(names["front"]) == undominated(points, [-1, 1])
