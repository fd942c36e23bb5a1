"""`pareto_front(method="nsga2")` beside pymoo's NSGA-II with a repair, in equal time."""

import argparse
from contextlib import suppress
from dataclasses import replace
from typing import Any

import moocore
import numpy as np
import pyomo.environ as pyo

import sourcefront as sf
from benchmarks.general_cases import Program, assignment, covering, published
from benchmarks.processes import machine
from benchmarks.pymoo_general import run_pymoo


def hypervolume_ratio(points: np.ndarray, reference: np.ndarray) -> float:
    low, span = reference.min(axis=0), np.ptp(reference, axis=0)
    own, best = (moocore.hypervolume((p - low) / span, ref=1.1) for p in (points, reference))
    return own / best


def evolve(model: Any, seed: int, **budget: Any) -> sf.Front:
    return sf.pareto_front(model, model.goal, method="nsga2", seed=seed, **budget)


def seconds_to_reach(
    model: Any, reference: np.ndarray, target: float, seed: int, limit: float
) -> float:
    """The whole time of the shortest run with this ratio, reading the model included."""
    for evaluations in np.unique(np.geomspace(2, 2**16, 31).astype(int)).tolist():
        with suppress(sf.SolverError):
            front = evolve(model, seed, evaluations=evaluations, time_limit=limit)
            if hypervolume_ratio(front.values, reference) >= target:
                return front.seconds
            if front.status == "partial":
                break
    return np.inf


def compare(name: str, program: Program, seconds: float, seed: int) -> None:
    model = program.model()
    ours, theirs = evolve(model, seed, time_limit=seconds), run_pymoo(program, seconds, seed)
    reference = program.front
    if reference is None:
        reference = moocore.filter_dominated(np.vstack([ours.values, theirs]))
    target = hypervolume_ratio(theirs, reference)
    needed = seconds_to_reach(model, reference, target, seed, seconds)
    print(
        f"| {name} | {seconds:g} | {hypervolume_ratio(ours.values, reference):.4f} | {target:.4f} "
        f"| {needed:.2f} s, 1/{seconds / needed:.0f} |",
        flush=True,
    )


def supplier_case(seed: int) -> tuple[Any, np.ndarray]:
    """22 × 4 with expected defects as a third objective, and its front as the kernels find it.

    That is from the fronts of time against cost plus a penalty on defects, for many penalties.
    """
    plain = sf.generate(22, 4, seed=seed)
    offers = [
        replace(offer, criteria={"defects": round(1 - offer.production_reliability, 2)})
        for offer in plain.offers
    ]
    points = []
    for penalty in [0.001, *np.geomspace(1, 1000, 60).round(2).tolist(), 10**5]:
        instance = sf.Instance(
            offers, plain.demand, {"criteria": {"defects": {"penalty": penalty}}}
        )
        records = sf.solve(instance, gamma=1.5, points=500, workers=1).records()
        points += [(each["paid"], each["time"], each["defects"]) for each in records]
    model = sf.supplier_model(sf.Instance(offers, plain.demand, {"criteria": {"defects": {}}}))
    return sf.robust_counterpart(model, sf.Budget(1.5)), moocore.filter_dominated(np.array(points))


def lot_sizing(periods: int, seed: int) -> Any:
    """One item in whole units, with a big-M for each setup: its cost against the stock held."""
    rng, model, times = np.random.default_rng(seed), pyo.ConcreteModel(), range(periods)
    demand, setup, price = (rng.integers(*ends, periods) for ends in ((20, 80), (50, 250), (3, 12)))
    model.made, model.stock = (pyo.Var(times, within=pyo.NonNegativeIntegers) for _ in range(2))
    model.setup = pyo.Var(times, within=pyo.Binary)
    model.rows = pyo.ConstraintList()
    for t in times:
        before = model.stock[t - 1] if t else 0
        model.rows.add(before + model.made[t] == demand[t] + model.stock[t])
        model.rows.add(model.made[t] <= 130 * model.setup[t])
    model.goal = pyo.ObjectiveList()
    model.goal.add(expr=sum(setup[t] * model.setup[t] + price[t] * model.made[t] for t in times))
    model.goal.add(expr=sum(model.stock.values()))
    return model


def structured(seed: int) -> None:
    print("| Model | Seconds | Points | On the reference | Hypervolume ratio |")
    print("|---|---|---|---|---|")
    (supplier, surface), lots = supplier_case(seed), lot_sizing(12, seed)
    line = sf.pareto_front(lots, lots.goal).values
    for name, model, reference, options in (
        ("22 × 4, three objectives", supplier, surface, {"time_limit": 45}),
        ("The same, with an archive", supplier, surface, {"time_limit": 45, "archive": True}),
        (f"Lot sizing, {len(line)} points", lots, line, {"time_limit": 5, "archive": True}),
    ):
        goals = list(model.component_data_objects(pyo.Objective))
        front = sf.pareto_front(model, goals, method="nsga2", seed=seed, **options)
        found = len({*map(tuple, front.values.round(6))} & {*map(tuple, reference.round(6))})
        ratio = hypervolume_ratio(front.values, reference)
        print(
            f"| {name} | {front.seconds:.0f} | {len(front)} | {found} | {ratio:.4f} |", flush=True
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--made-up", action="store_true", help="random instances, against the best of both fronts"
    )
    parser.add_argument(
        "--structured", action="store_true", help="a model of blocks, and one of lot sizes"
    )
    options = parser.parse_args()
    print(machine())
    evolve(covering(5, 9, 3, seed=0).model(), 0, generations=1)
    if options.structured:
        structured(options.seed)
        return
    cases = (
        {
            "Assignment, 100 × 100": assignment(100, options.seed),
            "Covering, 400 × 2,000": covering(400, 2000, 40, options.seed),
        }
        if options.made_up
        else {name: published(name) for name in ("assignment_200", "cover_2scp201A")}
    )
    print("| Instance | Seconds | Hypervolume ratio | pymoo's | Time to reach pymoo's |")
    print("|---|---|---|---|---|")
    for name, program in cases.items():
        compare(name, program, options.seconds, options.seed)


if __name__ == "__main__":
    main()
