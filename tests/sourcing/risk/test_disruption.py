"""Suppliers that fail whole, and late deliveries, in the table and in `verify`."""

import math

import numpy as np
import pytest
from scipy import stats

import sourcefront as sf

HEADER = "component,supplier,demand,unit_price,transport_time,disruption_probability"


def offer(component, supplier, **more):
    return sf.Offer(component=component, supplier=supplier, unit_price=1, **more)


def read(tmp_path, rows, header=HEADER, **options):
    (tmp_path / "q.csv").write_text(f"{header}\n{rows}")
    return sf.read_quotes(tmp_path / "q.csv", **options)


def test_the_moments_are_over_both_kinds_of_delivery():
    quote = offer(
        "A", "S", production_reliability=0.9, production_sd=0.05, disruption_probability=0.2
    )
    rng = np.random.default_rng(0)
    shares = rng.normal(0.9, 0.05, 10**6) * (rng.random(10**6) >= 0.2)
    assert (quote.yield_mean, quote.yield_sd) == pytest.approx(
        (shares.mean(), shares.std()), abs=1e-3
    )


def test_one_row_gives_a_suppliers_probability(tmp_path):
    instance = read(tmp_path, "A,S,5,1,3,\nB,S,5,1,3,4%\nB,T,5,1,3,0\n")
    assert [o.disruption_probability for o in instance.offers] == [0.04, 0.04, 0]
    sf.write_quotes(instance, tmp_path / "copy.csv")
    assert sf.read_quotes(tmp_path / "copy.csv") == instance


def test_a_supplier_with_no_probability_is_not_favoured_silently(tmp_path):
    rows = "A,S,5,1,3,0.04\nA,T,5,1,3,\n"
    with pytest.raises(sf.InputError, match=r"row 3.*--fill disruption_probability=0\.04"):
        read(tmp_path, rows)
    filled = read(tmp_path, rows, fill={"disruption_probability": 0.1})
    assert [o.disruption_probability for o in filled.offers] == [0.04, 0.1]


def test_a_supplier_has_one_probability(tmp_path):
    with pytest.raises(sf.InputError, match=r"row 3.*'0' conflicts with '0\.04' in row 2"):
        read(tmp_path, "A,S,5,1,3,0.04\nB,S,5,1,3,0\n")
    quotes = [offer(name, "S", disruption_probability=f) for name, f in (("A", 0.1), ("B", 0.2))]
    with pytest.raises(sf.InputError, match="must share one disruption_probability"):
        sf.Instance(quotes, 5)


def test_a_failure_rate_is_no_disruption_probability(tmp_path):
    header = HEADER.replace("disruption_probability", "Failure rate")
    [only] = read(tmp_path, "A,S,5,1,3,0.04\n", header).offers
    assert (only.disruption_probability, only.details) == (0, (("Failure rate", "0.04"),))


@pytest.mark.parametrize(
    ("rows", "cause"),
    [("A,S,5,1,0,2\n", "needs a transport_time"), ("A,S,5,1,3,2\nA,T,5,1,3,\n", "empty cell")],
)
def test_a_deviation_of_time_is_checked(tmp_path, rows, cause):
    with pytest.raises(sf.InputError, match=f"column transport_time_sd.*{cause}"):
        read(tmp_path, rows, HEADER.replace("disruption_probability", "transport_time_sd"))


def test_a_disruption_is_drawn_once_for_all_of_a_suppliers_orders():
    names = [f"P{n}" for n in range(100)]
    quotes = [
        offer(n, s, disruption_probability=f) for n in names for s, f in (("S", 0.1), ("T", 0.3))
    ]
    instance = sf.Instance(quotes, 10)
    single = sf.verify(instance, {(n, "S"): 10 for n in names}, simulate=40_000).simulation
    assert single.service_level == pytest.approx(0.9, abs=0.005)
    low, high = single.expected_shortfall_interval
    assert (high - low) / 2 == pytest.approx(1.96 * 1000 * math.sqrt(0.09 / 40_000), rel=0.05)
    dual = sf.verify(instance, {(o.component, o.supplier): 10 for o in quotes}, simulate=40_000)
    assert dual.service_level == pytest.approx(0.97, abs=0.003)
    assert not any(each.single_point_of_failure for each in dual.supplier_failures)


def test_what_is_short_if_each_supplier_fails():
    quotes = [offer("A", "S"), offer("B", "S"), offer("B", "T", production_reliability=0.5)]
    plan = {("A", "S"): 10, ("B", "S"): 10, ("B", "T"): 8}
    first, second = sf.verify(sf.Instance(quotes, 10), plan).supplier_failures
    assert (first.supplier, first.components, first.shortfall) == ("S", {"A": 10, "B": 6}, 16)
    assert (first.single_point_of_failure, first.sole_source) == (True, ("A",))
    assert (second.supplier, second.single_point_of_failure, second.shortfall) == ("T", False, 0)


@pytest.mark.parametrize(("time_model", "made"), [("serial", (3, 3)), ("parallel", (1, 2))])
def test_the_chance_of_a_due_time(time_model, made):
    times = {"A": (10, 4, 0.1), "B": (12, 2, 0.2)}
    quotes = [
        offer(
            n,
            "S",
            transport_time=m,
            transport_time_sd=s,
            production_time=p,
            disruption_probability=0.2,
        )
        for n, (m, s, p) in times.items()
    ]
    instance = sf.Instance(quotes, 10, time_model=time_model)
    check = sf.verify(instance, {("A", "S"): 10, ("B", "S"): 10}, due=17)
    expected = 1
    for (mean, sd, _), start in zip(times.values(), made, strict=True):
        law = stats.lognorm(
            math.sqrt(math.log(1 + (sd / mean) ** 2)), scale=mean**2 / math.hypot(mean, sd)
        )
        assert (law.mean(), law.std()) == pytest.approx((mean, sd))
        expected *= law.cdf(17 - start)
    assert check.on_time == pytest.approx(expected)
    assert check.on_time_in_full == pytest.approx(0.8 * expected, abs=0.005)


def test_a_certain_time_is_kept_exactly():
    certain = offer("A", "S", transport_time=0.1, production_time=0.2)
    instance = sf.Instance([certain], 1, accepted=["no-time-deviations"])
    chances = [
        sf.verify(instance, {("A", "S"): 1}, due=t, simulate=1).on_time for t in (0.3, 0.299)
    ]
    assert chances == [1, 0]


def test_a_table_whose_only_risk_is_lateness_gets_no_service_level():
    instance = sf.Instance([offer("A", "S", transport_time=10, transport_time_sd=2)], 1)
    check = sf.verify(instance, {("A", "S"): 1}, due=10)
    assert 0.5 < check.on_time < 0.55
    assert check.service_level is check.on_time_in_full is None
