"""`explain` on a bill of materials with a binding group share and rebates at five suppliers.

    python benchmarks/explain.py [TABLE RULES]

Without arguments the order is generated, with 200 components and 50 suppliers.
"""

import sys
import time
from collections import Counter
from dataclasses import replace

from moip_cases import DATA
from processes import machine

import sourcefront as sf


def with_group_and_rebates(instance: sf.Instance) -> tuple[sf.Instance, str]:
    """The three largest suppliers lose a quarter of their share. Also gives the largest of all."""
    price = {(o.component, o.supplier): float(o.unit_price) for o in instance.offers}
    spend: Counter[str] = Counter()
    for key, quantity in sf.solve(instance, tolerance=0.01).pick(point=1).items():
        spend[key[1]] += quantity * price[key]
    largest = [name for name, _ in spend.most_common(6)]
    rules = instance.rules.document()
    for name in largest[1:]:
        rules["suppliers"].setdefault(name, {})["rebates"] = [
            {"from_spend": round(spend[name] * times), "rate": rate}
            for times, rate in ((0.9, 0.02), (1.4, 0.035))
        ]
    share = 0.75 * sum(spend[name] for name in largest[:3]) / spend.total()
    rules["groups"] = {"Largest": {"suppliers": largest[:3], "max_spend_share": round(share, 2)}}
    return replace(instance, rules=rules), largest[0]


def is_narrow(offer) -> bool:
    low, high = offer.price_range
    return offer.exact or (low is not None and high - low <= 0.01 * offer.unit_price)


def row(title: str, result: sf.Result, supplier: str | None = None) -> str:
    started, worked = time.perf_counter(), time.process_time()
    found = sf.explain(result, supplier=supplier)
    seconds, cpu = time.perf_counter() - started, time.process_time() - worked
    ranges = [own.saving_range for own in found.rules]
    widths = [high - low for low, high in ranges if None not in (low, high)]
    priced = sum(map(is_narrow, found.offers))
    return (
        f"| {title} | {seconds:.0f} | {cpu:.0f} | {found.stopped_by or 'no'} "
        f"| {len(widths)} of {len(ranges)} | {max(widths) / found.cost:.3%} "
        f"| {f'{priced} of {len(found.offers)}' if supplier else ''} |"
    )


def main() -> None:
    if len(sys.argv) > 1:
        instance = sf.read_quotes(sys.argv[1], rules=sys.argv[2])
    else:
        instance = sf.generate(200, 50, seed=1, shape="bom")
    tender = DATA / "slow" / "tender_60.csv"
    grouped, supplier = with_group_and_rebates(instance)
    print(machine())
    print(
        "| Order | Seconds | CPU seconds | Cut short | Rules bounded "
        "| Widest range, of the cost | Offers within 1% |"
    )
    print("|" + "---|" * 7)
    if tender.exists():
        result = sf.solve(sf.read_quotes(tender, rules=tender.with_suffix(".toml")), gamma=0)
        print(row("tender_60, with `--supplier Birch`", result, "Birch"), flush=True)
    print(row("As it is", sf.solve(instance)), flush=True)
    result = sf.solve(grouped)
    print(row("With the group and rebates", result), flush=True)
    print(row("The same, with `--supplier`", result, supplier))


if __name__ == "__main__":
    main()
