"""Seeded tiny instances with rules, and their fronts by trying every plan.

The brute force is written from the model's definition alone, and only reads the instance.
"""

import functools
import itertools
import math
import random
from dataclasses import replace
from decimal import Decimal

import numpy as np

import sourcefront as sf
from tests.brute_force import moments, undominated

WITHIN_COMPONENTS = (
    "price_breaks",
    "fixed_cost",
    "pack_size",
    "min_suppliers",
    "max_suppliers",
    "min_share",
    "max_share",
    "require",
    "exclude",
    "own_protection",
    "unlimited",
    "zero_demand",
    "identical_offers",
)
ACROSS_COMPONENTS = ("supplier_fixed_cost", "capacity", "min_spend", "order_max_suppliers")
GROUPS_AND_REBATES = (
    "rebates",
    *("min_spend_share", "max_spend_share", "min_units", "max_units"),
    *("group_min_suppliers", "group_max_suppliers"),
)
TERMS = ("order_codes", "incremental", "fractions", "free_from_spend")
CRITERIA = (
    *("max_total", "min_average", "max_average", "criterion_cost", "penalty", "where"),
    *("cost,co2", "cost,time,co2", "cost,co2,quality"),
)
FEATURES = (*WITHIN_COMPONENTS, *ACROSS_COMPONENTS, "max_cost", "max_time", "parallel")

# An offer with no max_order is tried this far. The cases' demands and spends need much less.
_UNLIMITED = 30
_TIMES = ("production_time", "transport_time")
_STEPS = 10**6
# Quantities are counted in tenths.
_TENTHS = 10


def rule_case(seed, features=None):
    """An instance with the given features, or else a random few of them; a Γ; and a k."""
    rng = random.Random(seed)
    if features is None:
        features = rng.sample(FEATURES, rng.randint(2, 7))
    features = {features} if isinstance(features, str) else set(features)
    assert features <= {*FEATURES, *GROUPS_AND_REBATES, *TERMS, *CRITERIA}
    names = [f"P{number}" for number in range(rng.choice([1, 2, 2, 2, 3]))]
    if features & {*ACROSS_COMPONENTS, *GROUPS_AND_REBATES, "free_from_spend", *CRITERIA}:
        names = ["P0", "P1"]
    offers = [offer for name in names for offer in _component_offers(rng, name, features)]
    demand = {name: rng.choice([3, 4, 5, 5.5, 6, 7, 8]) for name in names}
    if "zero_demand" in features:
        demand[rng.choice(names)] = 0
    if "fractions" in features:
        step = Decimal(rng.choice(["0.1", "0.5"]))
        offers = [_in_steps(row, step) if row.component == names[0] else row for row in offers]
        demand[names[0]] = float(step * int(demand[names[0]]))
    rules = {
        "order": {"max_suppliers": rng.choice([1, 2, 2, 2])}
        if "order_max_suppliers" in features
        else {},
        "components": _component_rules(rng, names, features),
        "suppliers": _supplier_rules(rng, features),
        "groups": _group_rules(rng, features),
    }
    time_model = "parallel" if "parallel" in features else "serial"
    gamma, k = rng.choice([0, 0.5, 1, 1, 1.5, 2, 7]), rng.choice([1, 1, 2])
    if features & set(CRITERIA):
        offers = _add_criteria(rng, offers, rules, features)
    instance = sf.Instance(offers, demand, rules, time_model)
    if features & {"max_cost", "max_time"} and (
        front := brute_force_with_rules(instance, gamma, k)
    ):
        first, last = sorted(rng.choices(front, k=2))
        for key, limit in (("max_cost", last[0]), ("max_time", first[1])):
            if key in features:
                rules["order"][key] = max(0, round(limit + rng.choice([0, 0, 0.0004, -0.01]), 6))
    objectives = next((name for name in CRITERIA if name in features and "," in name), None)
    return sf.Instance(offers, demand, rules, time_model, objectives=objectives), gamma, k


def _add_criteria(rng, offers, rules, features):
    """A price break mostly has the values of the one below, as in a table with empty cells."""
    co2, quality = ({"per": rng.choice(["unit", "unit", "spend"])} for _ in range(2))
    choices = {
        "max_total": (co2, "max_total", [20, 28.5, 35, 50]),
        "max_average": (co2, "max_average", [1.6, 2, 2.25]),
        "min_average": (quality, "min_average", [80, 84.5, 88]),
        "criterion_cost": (co2, "cost", [0.1, 0.5, 1]),
        "penalty": (quality, "penalty", [0.01, 0.05]),
    }
    for feature, (table, key, values) in choices.items():
        table |= {key: rng.choice(values)} if feature in features else {}
    rules["criteria"] = {"co2": co2, "quality": quality}
    for table in rules["groups"].values() if "where" in features else ():
        table["where"] = {"origin": rng.sample(["CN", "VN", "US"], 2)}
        if rng.random() < 0.7:
            del table["suppliers"]

    def draw():
        values = {"co2": rng.choice([0, 1, 1.5, 2, 3.2]), "quality": rng.choice([70, 80, 88, 95])}
        return {"criteria": values, "tags": {"origin": rng.choice(["CN", "VN", "US", "US"])}}

    usual = {key: draw() for key in dict.fromkeys((o.component, o.supplier) for o in offers)}
    own = (draw() if rng.random() < 0.25 else usual[o.component, o.supplier] for o in offers)
    return [replace(offer, **values) for offer, values in zip(offers, own, strict=True)]


def _component_offers(rng, component, features):
    """S0 to S2 quote for every component."""
    quotes = [_quote(rng, component, f"S{index}", features) for index in range(3)]
    if "identical_offers" in features:
        quotes[2] = [replace(row, supplier="S2") for row in rng.choice(quotes[:2])]
    if "unlimited" in features:
        rows = rng.choice(quotes)
        rows[-1] = replace(rows[-1], max_order=None)
    if "order_codes" in features:
        for index in rng.sample(range(3), 2 if component == "P0" else 1):
            quotes[index] = _with_further_codes(rng, quotes[index], features)
    offers = [row for rows in quotes for row in rows]
    if "price_breaks" in features and rng.random() < 0.3:
        rng.shuffle(offers)
    return offers


def _with_further_codes(rng, rows, features):
    """Stocks are small, so that codes are worth mixing and plans are few enough to try."""
    stock = rng.choice([3, 4, 5])
    coded = [replace(row, order_code="loose", stock=stock) for row in rows]
    for code in ("box", "crate")[: rng.choice([1, 1, 1, 2])]:
        other = _quote(rng, rows[0].component, rows[0].supplier, features)[0]
        pack = rng.choice([1, 2, 3, 4])
        stock = pack * rng.choice([1, 2, 2] if code == "box" else [1])
        own = {name: getattr(other, name) for name in ("unit_price", "fixed_cost", *_TIMES)}
        limits = {"min_order": 1, "max_order": None, "pack_size": pack, "stock": stock}
        coded.append(replace(rows[0], order_code=code, **limits, **own))
    return coded


def _in_steps(row, step):
    """The same offer for a unit that is `1 / step` times as large."""
    limits = {name: getattr(row, name) for name in ("min_order", "max_order", "pack_size", "stock")}
    rates = {name: getattr(row, name) for name in ("unit_price", "production_time")}
    return replace(
        row,
        **{name: limit * step for name, limit in limits.items() if limit},
        **{name: rate / step for name, rate in rates.items()},
    )


def _quote(rng, component, supplier, features):
    def pack():
        return rng.choice([1, 2, 3, 4]) if "pack_size" in features else 1

    # Cheaper offers tend to be slower, so that the front has several points.
    price = rng.choice([1, 2, 2, 3, round(rng.uniform(1, 4), 2)])
    rows = [
        sf.Offer(
            component=component,
            supplier=supplier,
            min_order=rng.choice([0, 1, 1, 2, 3]),
            max_order=rng.choice([6, 7, 8, 9, 10]),
            unit_price=price,
            transport_cost=rng.choice([0, 0, 0.5]),
            production_time=max(0, round(2 - price / 2 + rng.choice([-0.5, 0, 0, 0.125]), 3)),
            transport_time=rng.choice([0, 1, 2, 2, 3.5]),
            production_reliability=rng.choice([1, 1, 0.9, 0.97]),
            transport_reliability=rng.choice([1, 0.95, 0.85]),
            production_sd=rng.choice([0, 0.02, 0.05]),
            transport_sd=rng.choice([0, 0.03, 0.05]),
            correlation=rng.choice([0, 0, 0.4]),
            fixed_cost=rng.choice([0, 1, 2.5, 6]) if "fixed_cost" in features else 0,
            pack_size=pack(),
        )
    ]
    for _ in range(rng.choice([0, 1, 2, 2]) if features & {"price_breaks", "incremental"} else 0):
        below = rows[-1]
        start = max(below.min_order, 1) + rng.randint(2, 4)
        rows[-1] = replace(below, max_order=start + rng.choice([-2, -1, -1, 2]))
        rows.append(
            replace(
                below,
                min_order=start,
                max_order=max(start + rng.randint(0, 3), 8),
                unit_price=round(float(below.unit_price) * rng.choice([0.5, 0.7, 0.9, 1.2]), 2),
                production_time=rng.choice([below.production_time, 0.25, 1]),
                transport_time=rng.choice([below.transport_time, 0.5, 4]),
                fixed_cost=rng.choice([below.fixed_cost, 0]),
                pack_size=pack(),
            )
        )
        if "incremental" in features:
            rows[-1] = replace(rows[-1], break_type=rng.choice(["all-units", *["incremental"] * 4]))
    return rows


def _component_rules(rng, names, features):
    required, excluded, _ = rng.sample(["S0", "S1", "S2"], 3)
    fewest = rng.choice([2, 2, 2, 3]) if "max_suppliers" not in features else 2
    choices = {
        "min_suppliers": 2 if "exclude" in features else fewest,
        "max_suppliers": 2 if features & {"min_suppliers", "max_share"} else rng.choice([1, 2]),
        "min_share": rng.choice([0.2, 0.25, 0.3, 0.4]),
        "max_share": rng.choice([0.45, 0.5, 0.6, 0.6, 0.75]),
        "require": [required],
        "exclude": [excluded],
    }
    tables = {}
    for key, value in choices.items():
        if key in features:
            tables.setdefault(rng.choice(["*", rng.choice(names)]), {})[key] = value
    if "min_suppliers" in tables.get("*", {}) and rng.random() < 0.3:
        tables.setdefault(names[-1], {})["min_suppliers"] = 1
    if "own_protection" in features:
        own = {"gamma": rng.choice([0, 0.7, 2.5]), "deviation": rng.choice([0, 2, 3])}
        tables.setdefault(rng.choice(["*", *names]), {}).update(own)
    return tables


def _supplier_rules(rng, features):
    choices = {
        "supplier_fixed_cost": ("fixed_cost", [1, 2.5, 4, 7.25]),
        "capacity": ("capacity", [4, 5, 6, 8, 9]),
        "min_spend": ("min_spend", [5, 8.5, 12, 18]),
    }
    tables = {}
    for feature, (key, values) in choices.items():
        for supplier in rng.sample(["S0", "S1", "S2"], 2) if feature in features else ():
            tables.setdefault(supplier, {})[key] = rng.choice(values)
    for supplier in rng.sample(["S0", "S1", "S2"], 2) if "rebates" in features else ():
        tables.setdefault(supplier, {})["rebates"] = [
            {"from_spend": rng.choice([0, 8, 14.5, 20, 27]), "rate": rng.choice([0.1, 1 / 8, 0.45])}
            for _ in range(rng.randint(1, 2))
        ]
    for supplier in rng.sample(["S0", "S1", "S2"], 2) if "free_from_spend" in features else ():
        waiver = {
            "fixed_cost": rng.choice([2.5, 4, 9]),
            "free_from_spend": rng.choice([6, 12.5, 20]),
        }
        tables.setdefault(supplier, {}).update(waiver)
    return tables


def _group_rules(rng, features):
    choices = {
        "min_spend_share": [0.3, 0.5, 0.62],
        "max_spend_share": [0.2, 0.35, 0.65],
        "min_units": [3, 7, 12],
        "max_units": [0, 4, 8],
        "group_min_suppliers": [1, 2, 2],
        "group_max_suppliers": [0, 1, 1],
    }
    tables = {}
    for feature in sorted(features & set(choices)):
        if (name := rng.choice("AB")) not in tables:
            tables[name] = {"suppliers": rng.sample(["S0", "S1", "S2"], rng.choice([1, 2, 2]))}
            tables[name] |= {"components": [rng.choice(["P0", "P1"])]} if rng.random() < 0.4 else {}
        key, table = feature.removeprefix("group_"), tables[name]
        value, opposite = rng.choice(choices[feature]), table.get(key.replace("min_", "max_"), 99)
        table[key] = min(value, opposite) if key.startswith("min_") else value
        if table.get(least := key.replace("max_", "min_"), 0) > table[key]:
            table[key] = table[least]
    return tables


def brute_force_with_rules(instance, gamma, k=1.0):
    """Tuples of the objectives, cheapest first; none where there is no plan."""
    rules = instance.rules.document()
    order, policies = rules.get("order", {}), rules.get("suppliers", {})
    suppliers = sorted({offer.supplier for offer in instance.offers})
    separate = not policies and "max_suppliers" not in order and "groups" not in rules
    separate = separate and "criteria" not in rules
    outcomes = [_outcomes(instance, name, gamma, k, suppliers) for name in instance.demand]
    if separate:
        outcomes = [_undominated_rows(own[:, :3]) for own in outcomes]
    # Each component's orders lie along an axis of its own, so that sums hold every combination.
    axes = np.ix_(*(range(len(own)) for own in outcomes))
    parts = [own.T[:, axis] for own, axis in zip(outcomes, axes, strict=True)]
    cost, work = (sum(own[column] for own in parts) for column in (0, 1))
    time = work + functools.reduce(np.maximum, (own[2] for own in parts))
    allowed = np.ones(cost.shape, dtype=bool)
    totals = {"time": time}
    if not separate:
        cost = cost + _across(instance, suppliers, parts, allowed, totals)
    for key, values in (("max_cost", cost), ("max_time", time)):
        if key in order:
            allowed &= values <= _steps(order[key])
    points = np.array([own[allowed] for own in (cost, *map(totals.get, instance.objectives[1:]))])
    points, front = points[:, np.lexsort(points[::-1])], []
    while points.size:
        front.append(tuple((points[:, 0] / _STEPS).tolist()))
        points = points[:, (points[1:] < points[1:, :1]).any(axis=0)]
    return front


def _across(instance, suppliers, parts, allowed, totals):
    """Narrows what is allowed, fills in `totals`, and returns the cost that suppliers add."""
    rules, cost = instance.rules.document(), 0
    by_component = dict(zip(instance.demand, parts, strict=True))

    def amounts(supplier, kind=0, components=instance.demand):
        """Of tenths of units (0), spend (1), a rebate, or one of `_further`."""
        column = 3 + suppliers.index(supplier) + kind * len(suppliers)
        return [by_component[name][column] for name in components]

    if (most := rules.get("order", {}).get("max_suppliers")) is not None:
        allowed &= sum(sum(amounts(supplier)) > 0 for supplier in suppliers) <= most
    for supplier, policy in rules.get("suppliers", {}).items():
        units, spend = sum(amounts(supplier)), sum(amounts(supplier, 1))
        waived = (
            spend >= _steps(policy["free_from_spend"]) if "free_from_spend" in policy else False
        )
        cost = cost + (units > 0) * np.logical_not(waived) * _steps(policy.get("fixed_cost", 0))
        allowed &= units <= float(policy.get("capacity", math.inf) * _TENTHS)
        allowed &= (units == 0) | (spend >= _steps(policy.get("min_spend", 0)))
        rebate = 0
        for tier in policy.get("rebates", ()):
            own = sum(amounts(supplier, 2 + _rebate_rates(instance).index(tier["rate"])))
            rebate = np.maximum(rebate, (spend >= _steps(tier["from_spend"])) * own)
        cost = cost - rebate
    kinds = itertools.count(2 + len(_rebate_rates(instance)))
    for name, keys in rules.get("criteria", {}).items():
        total, basis = (
            sum(sum(amounts(supplier, kind)) for supplier in suppliers)
            for kind in (next(kinds), keys["per"] == "spend")
        )
        totals[name] = total
        basis = basis if keys["per"] == "spend" else basis * (_STEPS // _TENTHS)
        allowed &= total <= _steps(keys.get("max_total", 10**9))
        allowed &= total * 100 >= basis * int(keys.get("min_average", 0) * 100)
        allowed &= total * 100 <= basis * int(keys.get("max_average", 1000) * 100)
    for group in rules.get("groups", {}).values():
        of_units, of_spend = next(kinds), next(kinds)
        scope, members = group.get("components", instance.demand), group.get("suppliers", suppliers)
        units = [sum(amounts(supplier, of_units, scope)) for supplier in members]
        inside, whole = (
            sum(sum(amounts(supplier, kind, scope)) for supplier in names)
            for names, kind in ((members, of_spend), (suppliers, 1))
        )
        allowed &= inside * _STEPS >= whole * _steps(group.get("min_spend_share", 0))
        allowed &= inside * _STEPS <= whole * _steps(group.get("max_spend_share", 1))
        for noun, total in (
            ("units", sum(units) / _TENTHS),
            ("suppliers", sum(x > 0 for x in units)),
        ):
            allowed &= total >= float(group.get(f"min_{noun}", 0))
            allowed &= total <= float(group.get(f"max_{noun}", math.inf))
    return cost


def _steps(amount):
    return round(amount * _STEPS)


def _undominated_rows(rows):
    kept = undominated(set(map(tuple, rows[:, :3].tolist())))
    padded = np.zeros((len(kept), rows.shape[1]), dtype=np.int64)
    padded[:, :3] = np.reshape(kept, (-1, 3))
    return padded


def _rebate_rates(instance):
    policies = instance.rules.document().get("suppliers", {}).values()
    return sorted({tier["rate"] for policy in policies for tier in policy.get("rebates", ())})


def _prices_paid(rows, x, step):
    """(units, price) pairs. Below an incremental break, units cost what they would without it."""
    *lower, row = [own for own in rows if own.min_order <= x] or rows[:1]
    if not lower or row.break_type != "incremental":
        return [(x, row.unit_price)]
    before = math.ceil(row.min_order / step) * step - step
    return [*_prices_paid(lower, before, step), (x - before, row.unit_price)]


def _further(rules, row, x, spend):
    """Each criterion's total, and then each group's tenths of units and spend. Last, their cost."""
    amounts, cost = [], 0
    for name, keys in rules.get("criteria", {}).items():
        total = dict(row.criteria)[name] * (spend if keys["per"] == "spend" else x)
        cost += total * (keys.get("cost", 0) + keys.get("penalty", 0))
        amounts.append(_steps(total))
    for group in rules.get("groups", {}).values():
        inside = all(dict(row.tags)[key] in cells for key, cells in group.get("where", {}).items())
        amounts += [inside * int(x * _TENTHS), inside * _steps(spend)]
    return [*amounts, cost]


def _code_options(rows, instance, step):
    """(tenths, cost, summed work, arrival, spend, rebates...) of each quantity that is allowed."""
    rows, rates = sorted(rows, key=lambda row: row.min_order), _rebate_rates(instance)
    most = max(r.max_order or r.stock or _UNLIMITED * min(r.pack_size, 1) for r in rows)
    rules = instance.rules.document()
    options = [[0] * (4 + len(rates) + len(_further(rules, rows[0], 0, 0)))]
    for x in (step * count for count in range(1, int(most / step) + 1)):
        row = next((r for r in reversed(rows) if r.min_order <= x), None)
        if row is None or x % row.pack_size:
            continue
        if any(limit is not None and x > limit for limit in (row.max_order, row.stock)):
            continue
        paid = _prices_paid(rows, x, step)
        spend = sum(units * price for units, price in paid)
        *further, charges = _further(rules, row, x, spend)
        cost = spend + row.transport_cost * x + row.fixed_cost + charges
        work, arrival = row.production_time * x, row.transport_time
        times = (0, work + arrival) if instance.time_model == "parallel" else (work, arrival)
        rebates = [int(sum(n * int(p * rate * _STEPS) for n, p in paid)) for rate in rates]
        options.append([int(x * _TENTHS), *map(_steps, (cost, *times, spend)), *rebates, *further])
    return np.array(options)


def _options(rows, instance, step):
    """The same for one supplier, with its codes mixed in every way."""
    codes = [[r for r in rows if r.order_code == code] for code in {r.order_code for r in rows}]
    mixes = np.array(
        list(itertools.product(*(_code_options(own, instance, step) for own in codes)))
    )
    totals = mixes.sum(axis=1)
    totals[:, 3] = mixes[:, :, 3].max(axis=1)
    return np.unique(totals, axis=0)


def _outcomes(instance, name, gamma, k, suppliers):
    """A row for each order of one component that meets its demand and its own rules."""
    tables = instance.rules.document().get("components", {})
    rules = tables.get("*", {}) | tables.get(name, {})
    quotes = {}
    for offer in instance.offers:
        if offer.component == name:
            quotes.setdefault(offer.supplier, []).append(offer)
    is_fractional = any(row.pack_size % 1 for rows in quotes.values() for row in rows)
    step = Decimal(1) / (_TENTHS if is_fractional else 1)
    options = [_options(rows, instance, step) for rows in quotes.values()]
    picks = np.array(list(itertools.product(*(range(len(own)) for own in options))))
    x, cost, work, arrival, *money = np.stack(
        [own[pick].T for own, pick in zip(options, picks.T, strict=True)], axis=2
    )
    k, gamma = rules.get("deviation", k), rules.get("gamma", gamma)
    mean, deviation = np.array([moments(rows[0], k) for rows in quotes.values()]).T
    losses = -np.sort(-x * deviation, axis=1)
    worst = x @ mean - losses @ np.clip(gamma - np.arange(len(quotes)), 0, 1)
    allowed = worst / _TENTHS >= instance.demand[name] * (1 - 1e-9)
    count, ordered = (x > 0).sum(axis=1), x.sum(axis=1, keepdims=True)
    allowed &= count >= rules.get("min_suppliers", 0)
    allowed &= count <= rules.get("max_suppliers", math.inf)
    allowed &= ((x == 0) | (x * _STEPS >= ordered * _steps(rules.get("min_share", 0)))).all(axis=1)
    allowed &= (x * _STEPS <= ordered * _steps(rules.get("max_share", 1))).all(axis=1)
    by_supplier = np.zeros((len(x), 1 + len(money), len(suppliers)), dtype=np.int64)
    for column, supplier in enumerate(quotes):
        allowed &= (x[:, column] > 0) | (supplier not in rules.get("require", ()))
        allowed &= (x[:, column] == 0) | (supplier not in rules.get("exclude", ()))
        by_supplier[:, :, suppliers.index(supplier)] = np.array([x, *money])[:, :, column].T
    objectives = np.c_[cost.sum(axis=1), work.sum(axis=1), arrival.max(axis=1)]
    return np.c_[objectives, by_supplier.reshape(len(x), -1)][allowed]
