from decimal import Decimal

import pytest

import sourcefront as sf

TEXT = '[components."*"]\nmax_share = 0.7\n\n[suppliers.Cheap]\nfixed_cost = 123456789012.000001\n'
DOCUMENT = {
    "components": {"*": {"max_share": 0.7}},
    "suppliers": {"Cheap": {"fixed_cost": Decimal("123456789012.000001")}},
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_file_means_what_its_dictionaries_do(tmp_path, encoding, newline):
    path = tmp_path / "rules.toml"
    path.write_text(TEXT, encoding=encoding, newline=newline)
    instance = sf.read_quotes("example:tiny", rules=path)
    assert instance == sf.read_quotes("example:tiny", rules=DOCUMENT)
    assert instance.rules.document()["suppliers"] == DOCUMENT["suppliers"]


def test_written_rules_read_back_whatever_the_names(tmp_path):
    names = ["007", 'Müller "Nord"', "a.b\\c", "del\x7f"]
    offers = [sf.Offer(component="M8 × 20", supplier=name, unit_price=1) for name in names]
    rules = {
        "order": {"max_suppliers": 3, "max_cost": 1e19, "max_time": 0.000001},
        "components": {"*": {"gamma": 1e-7}, "M8 × 20": {"require": names[1:], "exclude": []}},
        "suppliers": {name: {"capacity": 0, "min_spend": 2.5} for name in names},
    }
    instance = sf.Instance(offers, 5, rules)
    sf.write_quotes(instance, tmp_path / "q.csv")
    sf.write_rules(instance, tmp_path / "r.toml")
    assert sf.read_quotes(tmp_path / "q.csv", rules=tmp_path / "r.toml") == instance


def test_an_example_without_rules_lists_those_with():
    with pytest.raises(sf.InputError, match="no rules file example:tiny; choose from example:bicy"):
        sf.read_quotes("example:tiny", rules="example:tiny")
