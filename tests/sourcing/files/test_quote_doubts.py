"""What stands around the prices, and would change the award if it were passed over."""

import subprocess
import sys

import pytest

import sourcefront as sf
from tests.sourcing.files.spreadsheets import save_workbook
from tests.sourcing.files.test_quote_terms import TOP, doubts, prices, read, write

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "text",
    [
        "Currency:;GBP|Part;Price|A;8",
        "Quotation 55|All prices are net, quoted in British pounds|Part;Price|A;8",
        "Prices in £|Part;Price|A;8",
        "Prices in USD unless stated|Part;Price|A;£8",
        "Base currency: EUR|Part;Price (GBP)|A;8",
    ],
)
def test_a_title_gives_the_currency_of_prices_that_name_none(text):
    write("bids/Leeds.csv", text)
    write("bids/Ohio.csv", "Currency: USD|Part;Price|A;10")
    assert prices(sf.read_quotes("bids", demand=1, rates={"GBP": 1.5})) == [12, 10]
    with pytest.raises(sf.InputError, match=r"GBP|£"):
        sf.read_quotes("bids", demand=1)


def test_a_note_below_the_table_says_what_a_bare_sign_means():
    write("bids/Perth.csv", "Part;Price|A;$8||All prices in AUD")
    write("bids/Ohio.csv", "Part;Price (USD)|A;7")
    instance = sf.read_quotes("bids", demand=1, currency="USD", rates={"AUD": 0.5})
    assert prices(instance) == [7, 4]


def test_a_currency_in_the_name_of_a_file_is_a_doubt():
    for name in ("Leeds GBP", "AMD"):
        write(f"bids/{name}.csv", "Part;Price|A;8")
    with pytest.raises(sf.InputError, match="'Leeds GBP' says GBP"):
        sf.read_quotes("bids", demand=1)
    assert prices(sf.read_quotes("bids", demand=1, currency="USD", rates={"GBP": 2})) == [8, 16]
    assert not doubts("bids", demand=1, currency="GBP")


def test_yen_have_no_decimals():
    assert prices(read(TOP + "|A;S;9;¥1,500")) == [1500]


@pytest.mark.parametrize("heading", ["Price per 100", "Price/100", "Unit cost per 100"])
def test_a_sheet_whose_price_is_for_a_lot_is_not_left_out(heading, tmp_path):
    sheets = {"S": [["Part", "Price"], ["A", 3]], "T": [["Part", heading], ["A", 200]]}
    save_workbook(tmp_path / "q.xlsx", sheets)
    assert prices(sf.read_quotes("q.xlsx", sheet="*", demand=1)) == [3, 2]


def test_each_sheet_that_is_nearly_a_quote_is_named(tmp_path):
    sheets = {name: [["Part", "Tariff"], ["A", 2]] for name in "TU"}
    save_workbook(tmp_path / "q.xlsx", {"S": [["Part", "Price"], ["A", 3]], **sheets})
    with pytest.raises(sf.InputError) as caught:
        sf.read_quotes("q.xlsx", sheet="*", demand=1)
    first, second = caught.value.problems
    assert "'T'" in first
    assert "'U'" in second


@pytest.mark.parametrize(
    "name",
    ["ENGINEER", "Average", "Avg of bids", "FY26 Budget", "Prior Year", "Bid comparison"],
)
def test_the_buyers_own_figures_are_no_bidder(name):
    path = write("q.csv", f";;{name};Average Joe Engineering|Item;Qty;Price;Price|A;5;4;5")
    [doubt] = doubts(path)
    assert f"{name!r} is no bidder" in doubt
    assert "Joe" not in doubt


def test_a_quote_counts_from_its_first_day_and_the_result_stores_the_day():
    path = write("q.csv", TOP + ";Valid from|A;S;9;2;01.01.2020|A;T;9;1;01.01.2031")
    assert "'A' from 'T': 1 row left out" in doubts(path, as_of="2030-06-01")[0]
    sf.save_result(sf.solve(sf.read_quotes(path, as_of="2031-01-01"), gamma=0), "r.json")
    stored = sf.load_result("r.json").instance
    assert (prices(stored), str(stored.as_of)) == ([2, 1], "2031-01-01")


@pytest.mark.parametrize(("heading", "cell"), [("QOH", 5), ("Reserved", 5), ("Scrap %", 2)])
def test_a_column_that_would_change_the_demand_is_not_passed_over(heading, cell):
    quotes = write("q.csv", TOP + "|A;S;9;2|B;S;9;2")
    demands = write("d.csv", f"Part;Need;{heading}|A;9;{cell}|B;9;")
    with pytest.raises(sf.InputError, match=heading):
        sf.read_quotes(quotes, demands=demands)
    assert sf.read_quotes(quotes, demands=demands, ignore=[heading]).demand["A"] == 9


def test_what_is_on_order_or_not_fitted_is_not_bought():
    quotes = write("q.csv", TOP + "|A;S;9;2|B;S;9;2")
    demands = write("d.csv", "DNP;Part;Need;Qty on order|;A;9;5|x;B;9;")
    with pytest.warns(sf.InputWarning, match="row 3: 1 row left out, as 'DNP'"):
        assert sf.read_quotes(quotes, demands=demands).demand == {"A": 4}
    assert sf.read_quotes(quotes, demands=demands, where={"DNP": ""}).demand == {"A": 4}


@pytest.mark.parametrize("key", ["min_units", "min_suppliers"])
def test_a_minimum_for_a_group_that_made_no_bid_cannot_be_met(key):
    rules = {"groups": {"Local": {"suppliers": ["T"], key: 1}}}
    with pytest.warns(sf.InputWarning, match="no bid"):
        result = sf.solve(read(TOP + "|A;S;9;5|A;T;9;no bid", rules=rules))
    assert result.status == "infeasible" and f"[groups.Local]: {key}" in result.message


def test_check_says_why_a_build_cannot_be_used():
    write("q.csv", TOP + "|A;S;9;2")
    write("d.csv", "Part;Qty required;On hand|A;3;50")
    command = ["check", "q.csv", "--demands", "d.csv", "--build", "100"]
    ran = run("-m", "sourcefront", *command)
    assert ran.returncode == 2
    assert "--build needs a column per_unit" in ran.stderr


def test_a_plain_table_loads_neither_babel_nor_numpy():
    write("q.csv", "Part,Vendor,Demand,Min qty,max_order,Price,Lead time (days)|Nut M4,S,9,1,9,2,3")
    script = "import sys, sourcefront as sf; sf.read_quotes('q.csv'); print(*sys.modules)"
    loaded = set(run("-c", script).stdout.split())
    assert "sourcefront" in loaded
    assert not loaded & {"babel", "numpy"}


def run(*arguments):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, check=False)


def test_a_term_that_all_rivals_share_does_not_hide_a_scale():
    write("q.csv", "In thousands|Freight extra|Part;Supplier;Price|A;S;8|A;T;9")
    with pytest.raises(sf.InputError, match="In thousands"):
        sf.read_quotes("q.csv", demand=1)
