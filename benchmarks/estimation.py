"""From simulated histories through `estimate` to plans, judged under the true figures."""

import argparse
import csv
import tempfile
import warnings
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np
from moip_cases import DATA
from processes import machine
from scenario_check import (
    on_time_shares,
    plans_along,
    risky_table,
    service_levels,
    shares,
    transport_times,
)

import sourcefront as sf

UNITS = 1000
HEADINGS = "order_id,component,supplier,ordered,received,rejected,order_date,receipt_date"


def write_history(truth, orders, lines, rng, path, law):
    """Each order has a few of its supplier's components."""
    rows = []
    for supplier in dict.fromkeys(offer.supplier for offer in truth.offers):
        offers = [offer for offer in truth.offers if offer.supplier == supplier]
        draws = [(*shares(o, orders, rng, law), transport_times(o, orders, rng)) for o in offers]
        for order in range(orders):
            lost, placed = (
                rng.random() < offers[0].disruption_probability,
                date(2020, 1, 1) + timedelta(order),
            )
            for place in rng.choice(len(offers), min(lines, len(offers)), replace=False):
                good, arrived, days = (values[order] for values in draws[place])
                received = 0 if lost else round(UNITS * arrived)
                units = UNITS, received, round(received * (1 - good))
                dates = placed, "" if lost else placed + timedelta(round(days))
                rows.append(
                    (f"{supplier}-{order}", offers[place].component, supplier, *units, *dates)
                )
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([HEADINGS.split(","), *rows])


def simulated(options, folder):
    history, quotes, estimated = (folder / name for name in ("h.csv", "q.csv", "e.csv"))
    print(
        "| Seed | Points | Whole: lowest | Mean | On time: lowest | Mean | Highest |\n|"
        + "---|" * 7
    )
    for seed in range(options.seed, options.seed + options.instances):
        truth = risky_table(options.components, 4, seed, limited=False, late=True)
        write_history(
            truth,
            options.orders,
            options.lines,
            np.random.default_rng(seed),
            history,
            options.truth,
        )
        unknown = dict.fromkeys(
            (
                "production_sd",
                "transport_sd",
                "correlation",
                "transport_time_sd",
                "disruption_probability",
            ),
            0,
        )
        unknown |= dict.fromkeys(
            ("production_reliability", "transport_reliability", "transport_time"), 1
        )
        sf.write_quotes(
            sf.Instance([replace(o, **unknown) for o in truth.offers], dict(truth.demand)), quotes
        )
        sf.estimate(history, quotes=quotes, out=estimated)
        result = sf.solve(
            sf.read_quotes(estimated),
            service_level=0.95,
            on_time=0.9,
            distribution=options.distribution,
        )
        plans = plans_along(result, 12)
        whole, punctual = (
            service_levels(truth, plans, 40_000, options.truth),
            on_time_shares(truth, plans, 20_000),
        )
        figures = whole.min(), whole.mean(), punctual.min(), punctual.mean(), punctual.max()
        print(
            f"| {seed} | {len(result.points)} | {' | '.join(f'{x:.3f}' for x in figures)} |",
            flush=True,
        )


def real():
    print(
        "\n| History | Components | Figure | Stated | Replayed | 95% confidence |\n|" + "---|" * 6
    )
    for name, split in (("adventureworks", "2025"), ("scms", "2013")):
        test = sf.backtest(DATA / "purchasing" / f"{name}_deliveries.csv", split=split)
        for figure in ("service_level", "on_time", "deliveries_on_time"):
            if (share := getattr(test.replayed, figure)) is not None:
                low, high = getattr(test.replayed, f"{figure}_interval")
                print(
                    f"| {name} | {len({part for part, _ in test.plan})} | {figure} "
                    f"| {getattr(test.stated, figure):.1%} | {share:.1%} "
                    f"| {low:.1%} to {high:.1%} |"
                )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", type=int, default=6)
    parser.add_argument("--seed", type=int, default=101, help="of the first instance")
    parser.add_argument("--components", type=int, default=22)
    parser.add_argument("--orders", type=int, default=400, help="of each supplier")
    parser.add_argument("--lines", type=int, default=3, help="of each order")
    parser.add_argument("--truth", default="clipped", choices=["clipped", "beta", "rare"])
    parser.add_argument("--distribution", default="both", help="in planning")
    parser.add_argument("--no-real", action="store_true", help="skip the two real histories")
    options = parser.parse_args()
    warnings.simplefilter("ignore", sf.InputWarning)
    print(machine())
    with tempfile.TemporaryDirectory() as folder:
        simulated(options, Path(folder))
    if (DATA / "purchasing").is_dir() and not options.no_real:
        real()


if __name__ == "__main__":
    main()
