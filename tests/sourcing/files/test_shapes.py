"""One seeded instance, written in each shape, reads back as itself."""

import csv
import random
from decimal import Decimal

import pytest

import sourcefront as sf
from tests.sourcing.files.spreadsheets import save_workbook

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*(there is no bid|not valid on)")

COMPONENTS = ["A-1", "007", "Hex bolt, M8", "Total station", "Bügel", 'Pipe 2"']
SUPPLIERS = ["Acme", "Müller & Söhne", "S3", "Birch Freight", "Cedar Ltd."]
NO_BID = [None, "No bid", "n/a", "-", "NB", "no quote"]


class Quotes:
    """Every supplier bids for the first component, and every component has a bid."""

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.demand = {name: rng.randint(2, 900) * 2 for name in rng.sample(COMPONENTS, 4)}
        self.suppliers = sorted(rng.sample(SUPPLIERS, rng.randint(2, 4)))
        self.bids = {
            (part, name): (Decimal(rng.randint(1000, 1700)) / 100, rng.randint(1, 30))
            for place, part in enumerate(self.demand)
            for name in self.suppliers
            if place == 0 or name == self.suppliers[place % 2] or rng.random() < 0.6
        }

    def instance(self, timed):
        offers = [
            sf.Offer(component=part, supplier=name, unit_price=price, transport_time=days * timed)
            for (part, name), (price, days) in self.bids.items()
        ]
        return sf.Instance(offers, self.demand)

    def bid(self, part, name):
        return self.bids.get((part, name)) or (self.rng.choice(NO_BID),) * 2

    def save(self, stem, rows):
        """As a workbook, or as text with either decimal mark."""
        form = self.rng.choice([",", ";", "xlsx"])
        if form == "xlsx":
            return save_workbook(stem.with_name(f"{stem.name}.xlsx"), {"Sheet1": rows})
        path, mark = stem.with_name(f"{stem.name}.csv"), "," if form == ";" else "."
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, delimiter=form).writerows(
                [f"{c:.2f}".replace(".", mark) if isinstance(c, Decimal) else c for c in row]
                for row in rows
            )
        return path

    def price_list(self, name):
        rows = [[part, units, *self.bid(part, name)] for part, units in self.demand.items()]
        return [[f"Quotation from {name}"], [], ["Part No", "Demand", "Price", "Lead time"], *rows]


def one_table(quotes, folder):
    rows = [
        [part, name, units, *quotes.bid(part, name)]
        for part, units in quotes.demand.items()
        for name in quotes.suppliers
    ]
    headings = ["Pay Item", "Bidder Name", "Annual Volume", "Price", "Lead time"]
    return quotes.save(folder / "q", [headings, *rows]), {}


def bid_tabulation(quotes, folder):
    rng, order = quotes.rng, quotes.rng.sample(range(3), 3)
    over, repeats, high = rng.randrange(3), rng.random() < 0.3, rng.random() < 0.5
    shared = ["Item No.", "Description", "Quantity"]

    def across(cells_of):
        return [cells_of(name)[n] for name in quotes.suppliers for n in order]

    names = [name if repeats or n == over else None for name in quotes.suppliers for n in range(3)]
    rows = [
        ["Bid opening, 4 May"],
        (shared if high else [None] * 3) + names,
        ([None] * 3 if high else shared) + across(lambda _: ["Unit Price", "Lead time", "Total"]),
    ]
    for part, units in quotes.demand.items():
        rows.append([part, "As drawn", units, *across(lambda n, p=part: [*quotes.bid(p, n), 99])])
    rows.append([None, "TOTAL BASE BID", None, *across(lambda _: [None, None, 396])])
    return quotes.save(folder / "q", rows), {}


def price_grid(quotes, folder):
    rows = [
        [part, "As drawn", units, *(quotes.bid(part, name)[0] for name in quotes.suppliers)]
        for part, units in quotes.demand.items()
    ]
    headings = ["Part", "Description", "Qty", *quotes.suppliers]
    return quotes.save(folder / "q", [headings, *rows]), {"side_by_side": True}


def names_in_headings(quotes, folder):
    rows = [
        [part, units, *(cell for name in quotes.suppliers for cell in quotes.bid(part, name))]
        for part, units in quotes.demand.items()
    ]
    form = quotes.rng.choice(["{0} {1}", "{1} ({0})", "{0} - {1}"])
    own = [form.format(name, h) for name in quotes.suppliers for h in ("Unit price", "Lead time")]
    return quotes.save(folder / "q", [["Part", "Demand", *own], *rows]), {"side_by_side": True}


def sheet_for_each(quotes, folder):
    sheets = {name: quotes.price_list(name) for name in quotes.suppliers}
    return save_workbook(folder / "q.xlsx", sheets), {"sheet": "*"}


def file_for_each(quotes, folder):
    for name in quotes.suppliers:
        quotes.save(folder / name, quotes.price_list(name))
    return folder, {}


def bill_of_materials(quotes, folder):
    for name in quotes.suppliers:
        rows = [[part, *quotes.bid(part, name)] for part in quotes.demand]
        quotes.save(folder / name, [["SKU", "Unit cost", "Lead time"], ["Other", "?", 1], *rows])
    rows = [[part, units // 2 + 3, 6] for part, units in quotes.demand.items()]
    bill = quotes.save(folder / "bom", [["Part", "Qty", "On hand"], ["Other", 1, 9], *rows])
    return folder, {"demands": bill, "build": 2}


def several_contracts(quotes, folder):
    rows = [
        [contract, part, name, quotes.demand[part] + more, price + more, days]
        for contract, more in (("K1", 1), ("K2", 0))
        for (part, name), (price, days) in quotes.bids.items()
    ]
    headings = ["Contract", "Item", "Bidder", "Demand", "Price", "Lead time"]
    return quotes.save(folder / "q", [headings, *rows]), {"where": {"contract": "k2"}}


def other_terms(quotes, folder):
    rows = []
    for (part, name), (price, days) in quotes.bids.items():
        code, per, off = (quotes.rng.choice(pair) for pair in (("USD", "CNY"), (1, 100), (0, 20)))
        quoted = price * per * (8 if code == "CNY" else 1) * 100 / (100 - off)
        text = f"{quoted:.4f}"
        rows.append([part, name, quotes.demand[part], text, code, per, off, days, "2031-01-01"])
    rows.append([*rows[0][:3], "1.00", *rows[0][4:-1], "2029-12-31"])
    headings = ["Part", "Vendor", "Demand", "Price", "Curr", "Per", "Discount %", "Lead time"]
    path = quotes.save(folder / "q", [[*headings, "Valid until"], *rows])
    return path, {"currency": "USD", "rates": {"CNY": 0.125}, "as_of": "2030-01-01"}


SHAPES = [
    *(one_table, bid_tabulation, price_grid, names_in_headings, sheet_for_each, file_for_each),
    *(bill_of_materials, several_contracts, other_terms),
]


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("shape", SHAPES)
def test_an_instance_reads_back_from_each_shape(shape, seed, tmp_path):
    quotes = Quotes(seed)
    path, options = shape(quotes, tmp_path)
    assert sf.read_quotes(path, **options) == quotes.instance(timed=shape is not price_grid)
