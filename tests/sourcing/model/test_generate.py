import pytest

import sourcefront as sf


@pytest.mark.parametrize(
    ("field", "lowest", "highest", "values"),
    [
        ("min_order", 5, 15, 11),
        ("max_order", 96, 146, 51),
        ("unit_price", 11.2, 13.6, 25),
        ("transport_cost", 1.0, 2.8, 19),
        ("production_time", 0.12, 0.25, 14),
        ("transport_time", 26.5, 42.7, 163),
        ("production_reliability", 0.94, 0.99, 6),
        ("transport_reliability", 0.85, 0.99, 15),
        ("production_sd", 0.010, 0.049, 40),
        ("transport_sd", 0.010, 0.049, 40),
        ("correlation", 0, 0.6, 61),
    ],
)
def test_each_field_takes_every_value_of_its_range(large, field, lowest, highest, values):
    drawn = {float(getattr(offer, field)) for offer in large.offers}
    assert (min(drawn), max(drawn), len(drawn)) == (lowest, highest, values)


@pytest.fixture(scope="module")
def large():
    return sf.generate(500, 4, seed=0)


def test_the_seed_decides_the_table():
    assert sf.generate(3, 2, seed=1) == sf.generate(3, 2, seed=1) != sf.generate(3, 2, seed=2)


def test_every_component_has_every_supplier():
    instance = sf.generate(2, 2, seed=1)
    assert [o.component + o.supplier for o in instance.offers] == ["P1S1", "P1S2", "P2S1", "P2S2"]
    assert dict(instance.demand) == {"P1": 260, "P2": 260}


@pytest.mark.parametrize(("suppliers", "max_factor"), [(1, 40), (2, 20), (4, 10), (8, 10)])
def test_order_limits_scale_with_demand_and_with_few_suppliers(large, suppliers, max_factor):
    scaled = sf.generate(5, suppliers, seed=0, demand=2600).offers
    for offer, plain in zip(scaled, large.offers, strict=False):
        assert offer.min_order == 10 * plain.min_order
        assert offer.max_order == max_factor * plain.max_order


@pytest.mark.parametrize("suppliers", [1, 2, 3, 4, 7])
@pytest.mark.parametrize("demand", [0, 0.3, 1, 2, 3, 7, 260, 10**9])
def test_tables_are_feasible_at_full_protection(suppliers, demand):
    instance = sf.generate(40, suppliers, seed=suppliers, demand=demand)
    everything = {(offer.component, offer.supplier): offer.max_order for offer in instance.offers}
    assert sf.verify(instance, everything, gamma=suppliers).feasible


@pytest.mark.parametrize(
    ("components", "suppliers", "seed", "demand", "cause"),
    [
        (0, 4, 1, 260, "components"),
        (2, 1.5, 1, 260, "suppliers"),
        (2, 4, -1, 260, "seed"),
        (2, 4, 1, -5, "demand"),
        (2, 1, 1, 10**12, "orders above the limit"),
        (10**6, 10**6, 1, 260, "the limit is"),
    ],
)
def test_bad_settings_are_refused(components, suppliers, seed, demand, cause):
    with pytest.raises(sf.InputError, match=cause):
        sf.generate(components, suppliers, seed=seed, demand=demand)


def test_a_bill_of_materials_is_sparse_tied_and_feasible_at_any_gamma():
    instance = sf.generate(30, 12, seed=4, shape="bom")
    assert instance == sf.generate(30, 12, seed=4, shape="bom")
    quoting = {(offer.component, offer.supplier) for offer in instance.offers}
    assert 2 * 30 <= len(quoting) <= 8 * 30 < len(instance.offers) * 2
    assert max(instance.demand.values()) > 20 * min(instance.demand.values())
    result = sf.solve(instance, gamma=8, tolerance=0.05)
    assert (result.method, result.gap <= 0.05) == ("branch-and-price", True)
    with pytest.raises(sf.InputError, match="leave those out"):
        sf.generate(30, 12, seed=4, shape="bom", packs=True)
