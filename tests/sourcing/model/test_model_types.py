import pickle
from dataclasses import FrozenInstanceError
from decimal import Decimal

import pytest

import sourcefront as sf


def offer(**fields):
    return sf.Offer(**{"component": "A", "supplier": "S", "unit_price": 1, **fields})


def test_amounts_are_the_decimals_written_rounded_to_six_places():
    assert offer(unit_price=0.1).unit_price == Decimal("0.1")
    assert offer(unit_price="1.2345675").unit_price == Decimal("1.234568")


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"unit_price": -1}, "unit_price is -1, but must not be negative"),
        ({"unit_price": "cheap"}, "must be a number"),
        ({"transport_time": float("nan")}, "finite"),
        ({"production_reliability": 1.2}, "between 0 and 1"),
        ({"min_order": 2.0005}, "at most 3 decimals"),
        ({"break_type": "tiered"}, "break_type is 'tiered'"),
        ({"min_order": 5, "max_order": 4}, "min_order 5 is above max_order 4"),
        ({"supplier": " "}, "supplier must be text"),
    ],
)
def test_bad_offers_are_refused(fields, words):
    with pytest.raises(sf.InputError, match=words):
        offer(**fields)


def test_bad_instances_list_every_fault():
    with pytest.raises(sf.InputError) as error:
        sf.Instance([offer(), offer()], {"B": 1})
    assert len(error.value.problems) == 3


def test_an_instance_is_frozen_and_can_be_pickled():
    instance = sf.Instance([offer()], 3)
    with pytest.raises(FrozenInstanceError):
        instance.offers = ()
    with pytest.raises(TypeError):
        instance.demand["A"] = 4
    assert pickle.loads(pickle.dumps(instance)) == instance


@pytest.mark.parametrize(
    ("mistake", "advice"),
    [
        (lambda instance: sf.verify(instance, [("A", "S", 1)]), "pandas DataFrame"),
        (lambda instance: sf.solve("quotes.csv"), "read_quotes"),
        (lambda instance: sf.Instance([{"component": "A"}], 1), "Offer objects"),
        (lambda instance: sf.solve(instance, progress=True), "function"),
        (lambda instance: sf.save_result("result.json", instance), "Result and then a path"),
        (lambda instance: sf.save_result(sf.solve(instance), "front.csv"), "--format csv"),
    ],
)
def test_an_argument_of_the_wrong_kind_names_the_right_one(mistake, advice):
    with pytest.raises(sf.InputError, match=advice):
        mistake(sf.Instance([offer()], 3))
