import csv
import unicodedata

import pytest

import sourcefront as sf

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*is rounded up")

NAMES = [
    *("=SUM(A1)", "+1", "-x", "@y", "'=z", "''-z", "'plain", "007", "[bold]", "Γ 道"),
    *("a,b", "c;=d", 'say "hi"', "two\nlines", "car\rriage", "tab\tbed", "\x1b[2J"),
    *("#N/A", "_x0041_", "</script>", '="007"', "Total", "1E5", "TRUE"),
]
SUFFIXES = [".csv", ".tsv", ".json", ".xlsx"]


def named_instance(names):
    offers = [sf.Offer(component=name, supplier=name, unit_price="1.125") for name in names]
    return sf.Instance(offers, 2)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_names_read_back_unchanged(tmp_path, suffix):
    path = tmp_path / f"table{suffix}"
    sf.write_quotes(named_instance(NAMES), path)
    assert sf.read_quotes(path, accept=["odd-name"]) == named_instance(NAMES)
    plan = {(name, name): 3 for name in NAMES}
    path = tmp_path / f"plan{suffix}"
    sf.write_plan(plan, path)
    assert sf.read_plan(path, accept=["odd-name"]) == plan


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_numbers_read_back_unchanged(tmp_path, suffix):
    long = sf.Offer(
        component="A", supplier="B", unit_price="123456789012.123456", transport_sd=1e-9
    )
    instance = sf.Instance([*sf.generate(3, 3, seed=1).offers, long], 2.125)
    sf.write_quotes(instance, tmp_path / f"table{suffix}")
    assert sf.read_quotes(tmp_path / f"table{suffix}") == instance


def test_no_cell_of_a_written_csv_is_a_formula(tmp_path):
    sf.write_plan({(name, name): 1 for name in [*NAMES, "\t=1"]}, tmp_path / "plan.csv")
    with (tmp_path / "plan.csv").open(newline="", encoding="utf-8") as file:
        cells = [cell for row in csv.reader(file) for cell in row]
    assert "'=SUM(A1)" in cells
    assert not [cell for cell in cells if cell.lstrip()[0] in "=+-@"]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_plan_with_no_orders_reads_back(tmp_path, suffix):
    sf.write_plan({}, tmp_path / f"plan{suffix}")
    assert sf.read_plan(tmp_path / f"plan{suffix}") == {}


def test_a_plan_matches_names_that_only_differ_in_encoding(tmp_path):
    name = "Müller GmbH"
    saved = unicodedata.normalize("NFD", name).replace(" ", "\xa0")
    sf.write_plan({(saved, saved): 2}, tmp_path / "plan.csv")
    assert sf.read_plan(tmp_path / "plan.csv", named_instance([name])) == {(name, name): 2}


def test_every_fault_of_a_plan_is_listed(tmp_path):
    rows = ["Bolt,Cheap,2.5", "Bolt,Cheap,1", "Bolt,Quik,1", "Nuts,Cheap,1", "Nut,Quick,"]
    (tmp_path / "plan.csv").write_text("\n".join(["component,supplier,quantity", *rows]))
    with pytest.raises(sf.InputError) as caught:
        sf.read_plan(tmp_path / "plan.csv", sf.read_quotes("example:tiny"))
    causes = ["whole number", "in row 2", "name is 'Quick'", "name is 'Nut'", "empty"]
    for row, (cause, fault) in enumerate(zip(causes, caught.value.problems, strict=True), start=2):
        assert f"row {row}," in fault
        assert cause in fault


@pytest.mark.parametrize("suffix", ["xls", "pdf", "html"])
def test_the_name_of_another_format_is_not_given_to_a_text_file(tmp_path, suffix):
    with pytest.raises(sf.InputError, match=rf"\.{suffix} is not supported"):
        sf.write_plan({}, tmp_path / f"plan.{suffix}")
