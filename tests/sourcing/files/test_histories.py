"""What the rows of a delivery history come to."""

from datetime import date, timedelta

import pytest

import sourcefront as sf

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*has no unit_price")

DATED = "order_id,ordered,received,status,order_date,receipt_date"


@pytest.fixture
def estimate(tmp_path):
    def run(headings, *rows, **options):
        lines = [f"component,supplier,{headings}", *(f"Bolt,Acme,{row}" for row in rows)]
        (tmp_path / "h.csv").write_text("\n".join(lines))
        return sf.estimate(tmp_path / "h.csv", **options)

    return run


def ago(days):
    return date.today() - timedelta(days)


def arrived(order, age):
    return f"{order},100,100,complete,{ago(age)},{ago(age - 10)}"


RECENT = [arrived(order, 10 + 30 * order) for order in range(4)]


@pytest.mark.parametrize("status", ["open", "Pending Receipt"])
def test_an_old_order_that_never_came_is_lost(estimate, status):
    found = estimate(DATED, *RECENT, f"9,100,,{status},{ago(400)},")
    assert (found.overdue_orders, found.lost_orders, found.open_orders) == (1, 1, 0)
    assert found.offers == estimate(DATED, *RECENT, f"9,100,0,closed,{ago(400)},").offers


@pytest.mark.parametrize(
    ("headings", "cells"), [("ordered,received,", ("5,5,", "5,,")), ("", ("", ""))]
)
def test_it_is_lost_with_no_status_and_with_no_quantity_too(estimate, headings, cells):
    rows = [f"{cells[0]}{ago(age)},{ago(age - 10)}" for age in range(10, 600, 30)]
    rows += [f"{cells[1]}{ago(age)}," for age in range(400, 600, 10)]
    [offer] = estimate(f"{headings}order_date,receipt_date", *rows).offers
    assert (offer.lost_orders, offer.supplier_orders, offer.transport_time) == (20, 40, 10)
    assert offer.disruption_probability == pytest.approx(0.5, abs=0.1)


@pytest.mark.parametrize(
    "row",
    [
        f"9,100,,open,{ago(20)},,",
        f"9,100,,draft,{ago(400)},,",
        f"9,100,,open,{ago(400)},,{ago(-30)}",
        f"9,100,100,pending,{ago(400)},,",
    ],
    ids=["recent", "never placed", "not yet due", "arrived but not closed"],
)
def test_an_order_that_is_not_overdue_stays_open(estimate, row):
    found = estimate(f"{DATED},due_date", *(f"{own}," for own in RECENT), row)
    assert (found.lost_orders, found.open_orders) == (0, 1)


def test_an_old_partial_delivery_is_a_short_one(estimate):
    old = f"9,100,60,{{}},{ago(400)},{ago(390)}"
    found, closed = (estimate(DATED, *RECENT, old.format(own)) for own in ("partial", "closed"))
    assert found.offers == closed.offers


def test_many_open_orders_of_unknown_age_are_a_doubt(estimate):
    rows = ["5,5", "5,"] * 4
    with pytest.raises(sf.InputError, match=r"row 3.*never have come.*--accept open-orders"):
        estimate("ordered,received", *rows)
    assert estimate("ordered,received", *rows, accept=["open-orders"]).open_orders == 4


@pytest.mark.parametrize("order", ["9", ""])
@pytest.mark.parametrize("rest", ["100,38,complete", "40,38,complete", ",38,complete"])
@pytest.mark.parametrize("status", ["complete", "partial"])
def test_an_order_that_came_in_parts_is_one_order(estimate, order, rest, status):
    parts = f"{order},100,60,{status},{ago(50)},{ago(45)}", f"{order},{rest},{ago(50)},{ago(30)}"
    whole = f"{order},100,98,complete,{ago(50)},{ago(30)}"
    assert estimate(DATED, *RECENT, *parts) == estimate(DATED, *RECENT, whole)


@pytest.mark.parametrize("rows", [("9,100,100", "9,100,97"), ("9,100,60", "9,300,300")])
def test_two_lines_of_one_order_stay_two(estimate, rows):
    assert estimate("order_id,ordered,received", *rows).deliveries == 2


def test_rows_that_may_be_parts_or_lines_are_a_doubt(estimate):
    rows = "order_id,ordered,received", "9,100,60", "9,100,100"
    with pytest.raises(sf.InputError, match=r"row 2, column received.*--accept order-parts"):
        estimate(*rows)
    assert estimate(*rows, accept=["order-parts"]).deliveries == 2


@pytest.mark.parametrize(
    ("headings", "cells"), [("Net price,Price unit", "250,100"), ("Price per 100", "250")]
)
def test_a_price_for_a_lot_is_divided(estimate, tmp_path, headings, cells):
    estimate(f"ordered,received,{headings}", f"5,5,{cells}", out=tmp_path / "q.csv")
    assert float(sf.read_quotes(tmp_path / "q.csv", demand=1).offers[0].unit_price) == 2.5


@pytest.mark.parametrize("heading", ["Damaged on arrival", "Qty returned", "Units scrapped"])
def test_units_under_an_unknown_heading_are_a_doubt(estimate, heading):
    rows = f"ordered,received,{heading},Buyer", "5,5,2,Kim"
    with pytest.raises(sf.InputError, match=f'--column "rejected={heading}"'):
        estimate(*rows)
    assert estimate(*rows, ignore=[heading]).deliveries == 1


def test_a_rejected_order_with_no_rejected_units_is_a_doubt(estimate):
    with pytest.raises(sf.InputError, match="--accept rejected-order"):
        estimate("ordered,received,rejected,status", "5,5,0,rejected")
