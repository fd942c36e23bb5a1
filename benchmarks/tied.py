"""Orders that suppliers tie together: `solve` with no options, beside a compact MILP on HiGHS."""

import argparse
import csv
import os
import random
import tempfile
import warnings
from collections import Counter
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from compact_peer import solve_compact, solve_export
from explain import with_group_and_rebates
from moip_cases import DATA
from processes import machine, sourcefront

import sourcefront as sf

TIED = DATA / "tied"
# The published instances that a compact MILP proves within its time.
SMALL = ("cap41", "cap124", "cap132", "holmberg")


def read_order(table: Path, rules: Path) -> sf.Instance:
    # In the published instances, some offers are free.
    return sf.read_quotes(table, rules=rules, accept=["zero-price"])


def with_criterion(instance: sf.Instance) -> sf.Instance:
    """A made-up co2 for each offer, of 50% to 150% of its component's first price."""
    rng, prices, values = random.Random(1), {}, {}
    for row in instance.offers:
        price = prices.setdefault(row.component, row.unit_price)
        values.setdefault((row.component, row.supplier), price * Decimal(rng.uniform(0.5, 1.5)))
    offers = [
        replace(row, criteria={"co2": round(values[row.component, row.supplier], 4)})
        for row in instance.offers
    ]
    return replace(instance, offers=offers, objectives=["cost", "co2"])


def outside(name: str, folder: Path = TIED) -> sf.Instance:
    return read_order(folder / f"{name}.csv", folder / f"{name}.toml")


def solved(
    name: str, table: Path, rules: Path, gamma: object, best: float | None, *more: str
) -> None:
    """Prints a row without its last cell."""
    options = "--rules", rules, "--gamma", gamma, "--accept", "zero-price", *more
    run = sourcefront("solve", table, *options, "--format", "json")
    result = run.json
    over = f"{result['points'][0]['cost'] / best - 1:+.3%}" if best else ""
    gap = "complete" if result["status"] == "complete" else f"{result['gap']:.4%}"
    print(
        f"| {name} | {len(result['points'])} | {gap} | {over} | {run.seconds:.1f} "
        f"| {run.megabytes:.0f} |",
        end="",
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="beginnings of the tables' names; all by default")
    parser.add_argument("--peer-seconds", type=float, default=45, help="0 leaves the peer out")
    options = parser.parse_args()
    warnings.simplefilter("ignore", sf.InputWarning)
    names, limit, totals = tuple(options.names or [""]), options.peer_seconds, Counter()
    print(f"{machine()}, load {os.getloadavg()[0]:.1f}")
    sourcefront("warm-up")
    print("| Order | Points | Gap | Cheapest over the best known | Seconds | MB | Peer |")
    print("|" + "---|" * 7)
    with (TIED / "index.csv").open() as index, tempfile.TemporaryDirectory() as folder:
        for case in csv.DictReader(index):
            table, rules, best = TIED / case["table"], TIED / case["rules"], float(case["cheapest"])
            if not table.stem.startswith(names):
                continue
            solved(table.stem, table, rules, case["gamma"], best)
            peer = ""
            if limit and case["kind"] == "optimal":
                instance = read_order(table, rules)
                cost, gap, seconds = solve_compact(instance, limit, whole=True)
                peer = f"{cost / best - 1:+.3%}, gap {gap:.3%}, {seconds:.1f} s"
                if table.stem.startswith(SMALL):
                    relaxed = (
                        solve_compact(instance, limit, whole=False)[2]
                        if "cap" in table.stem
                        else seconds
                    )
                    sf.solve(instance, gamma=0, tolerance=0.1)
                    ours = sf.solve(instance, gamma=0).seconds
                    totals.update(ours=ours, whole=seconds, relaxed=relaxed)
            elif limit and table.stem == "bom_200":
                sf.export_model(read_order(table, rules), path := f"{folder}/model.mps")
                cost, bound = solve_export(path, limit)
                peer = f"{cost / best - 1:+.3%}, bound {bound / best - 1:+.3%}, {limit:g} s"
            print(f" {peer} |", flush=True)
        made = {
            "groups": lambda: with_group_and_rebates(outside("bom_200"))[0],
            "generated 200 × 50": lambda: sf.generate(200, 50, seed=101, shape="bom"),
            "generated 2,000 × 150": lambda: sf.generate(2000, 150, seed=101, shape="bom"),
            "hard: bom_200 and co2": lambda: with_criterion(outside("bom_200")),
            "hard: bom_2000 and co2": lambda: with_criterion(outside("bom_2000")),
            "hard: times_2000": lambda: outside("times_2000", DATA / "slow"),
            "hard: rebates_500": lambda: outside("rebates_500", DATA / "slow"),
        }
        for name in (name for name in made if name.startswith(names)):
            table, rules, instance = (
                Path(folder, "quotes.csv"),
                Path(folder, "rules.toml"),
                made[name](),
            )
            sf.write_quotes(instance, table)
            sf.write_rules(instance, rules)
            solved(name, table, rules, 1, None, "--objectives", ",".join(instance.objectives))
            print(" |", flush=True)
    if totals:
        print(
            f"The small published orders take, without start-up, {totals['ours']:.1f} s: "
            f"{totals['ours'] / totals['whole']:.2f} of the peer's {totals['whole']:.1f} s, and "
            f"{totals['ours'] / totals['relaxed']:.2f} of its time with fractional quantities."
        )


if __name__ == "__main__":
    main()
