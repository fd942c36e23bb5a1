from decimal import Decimal

import pytest

import sourcefront as sf

pytestmark = pytest.mark.filterwarnings("error")

HEADER = (
    "component,supplier,min_order,max_order,unit_price,transport_time,"
    "production_reliability,fixed_cost,pack_size"
)


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(rows, **options):
        (tmp_path / "q.csv").write_text("\n".join([HEADER, *rows.split()]))
        return sf.read_quotes("q.csv", demand=10, **options)

    return read


def column(instance, name):
    return [getattr(offer, name) for offer in instance.offers]


def test_empty_cells_repeat_the_break_below_in_any_row_order(read):
    instance = read("A,S,100,,,,,, A,T,,,9,1,1,0, A,S,,40,5,7,0.9,30,2 A,S,50,99,4.5,9,,0,")
    assert column(instance, "min_order") == [100, 1, 1, 50]
    assert column(instance, "max_order") == [None, None, 40, 99]
    assert column(instance, "unit_price") == [Decimal("4.5"), 9, 5, Decimal("4.5")]
    assert column(instance, "transport_time") == [9, 1, 7, 9]
    assert column(instance, "production_reliability") == [0.9, 1, 0.9, 0.9]
    assert column(instance, "fixed_cost") == [0, 0, 30, 0]
    assert column(instance, "pack_size") == [2, 1, 2, 2]


def test_the_break_below_comes_before_a_fill(read):
    fill = {"transport_time": 3, "production_reliability": 0.5}
    instance = read("A,S,1,,5,7,,, A,S,9,,4,,0.9,, A,T,1,,5,,,, A,T,9,,4,,,,", fill=fill)
    assert column(instance, "transport_time") == [7, 7, 3, 3]
    assert column(instance, "production_reliability") == [0.9, 0.9, 0.5, 0.5]


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ("A,S,,,5,,,, A,S,1,,4,,,,", "row 3, column supplier: 'S' already quotes for 'A' in row 2"),
        ("A,S,1,,5,,0.9,, A,S,9,,4,,80%,,", "row 3, column production_reliability: '80%' confl"),
        ("A,S,1,,5,,,, A,S,9,,4,2,,, A,S,20,,,,,,", "row 2, column transport_time: the empty cell"),
        ("A,S,1,,5,,,, A,S,many,,4,,,,", "row 3, column min_order: 'many'"),
        ("A,S,1,,cheap,,,, A,S,9,,,,,,", "row 2, column unit_price: 'cheap'"),
        ("A,S,1,,5,,,,0", "row 2, column pack_size: '0' must be above 0"),
        ("A,S,1,,5,,,,2.5", "row 2, column pack_size: '2.5' must be a whole number"),
        ("A,S,1,,5,,,-1,", "row 2, column fixed_cost: '-1' must not be negative"),
    ],
)
def test_a_fault_is_given_once_at_its_cell(read, rows, fault):
    with pytest.raises(sf.InputError) as caught:
        read(rows)
    [found] = caught.value.problems
    assert found.startswith(f"q.csv, {fault}")


@pytest.mark.parametrize("rows", ["A,S,11,19,5,,,,10", "A,S,1,,5,,,,10 A,S,10,,4,,,,"])
def test_a_row_with_no_room_for_a_pack_gets_a_warning(read, rows):
    with pytest.warns(sf.InputWarning, match="row 2, column pack_size: no whole number of packs"):
        read(rows)
    read(rows.replace(",,,,10", ",,,,3"))


@pytest.mark.parametrize("name", ["q.csv", "q.tsv", "q.json"])
def test_breaks_packs_and_fixed_costs_read_back(read, name):
    instance = read("A,S,50,,4,,,0,1 A,S,,40,5,7,0.9,1.125,2 A,T,,,9,1,1,0,")
    sf.write_quotes(instance, f"new_{name}")
    assert sf.read_quotes(f"new_{name}") == instance


def test_a_plain_table_is_written_without_the_columns_that_it_does_not_use(read, tmp_path):
    sf.write_quotes(read("A,S,,,5,,,0,1"), "plain.csv")
    assert (tmp_path / "plain.csv").read_text().splitlines()[0].endswith(",correlation")


def test_a_plan_finds_an_offer_with_breaks_under_a_like_spelling(read, tmp_path):
    instance = read("A,Müller,1,,5,,,, A,Müller,9,,4,,,,")
    sf.write_plan({("A", "Mu\u0308ller"): 10}, "plan.csv")
    assert sf.read_plan("plan.csv", instance) == {("A", "Müller"): 10}


def test_a_lowest_break_without_a_price_is_no_bid(read):
    with pytest.warns(sf.InputWarning, match="row 3, .* no bid"):
        instance = read("A,S,9,,4,,,, A,S,1,,,,,,")
    assert column(instance, "min_order") == [9]
