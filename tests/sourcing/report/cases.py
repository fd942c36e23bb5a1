"""Instances and plans that the tests of reports share."""

from decimal import Decimal

import sourcefront as sf
from sourcefront._sourcing.model.rules import values
from sourcefront._sourcing.model.rules.base import LinkingRule

CARBON = "<CO2e>"
HOSTILE_COMPONENTS = ("=SUM(A1)", "</script><script>alert(1)</script>", 'Bolt; M6, "fine"', "007")
HOSTILE_SUPPLIERS = (
    "<img src=//example.invalid/x onerror=alert(1)>",
    "[bold]{{ 7*7 }} $x$",
    "@Müller 株式",
)


def hostile_instance():
    offers = [
        sf.Offer(
            component=component,
            supplier=supplier,
            unit_price=10 + 2 * rank + place,
            production_time=3 - rank,
            max_order=4,
            production_reliability=0.95,
            production_sd=0.02,
        )
        for place, component in enumerate((*HOSTILE_COMPONENTS, "#N/A", "__proto__", "Two\nlines"))
        for rank, supplier in enumerate(HOSTILE_SUPPLIERS)
    ]
    return sf.Instance(offers, 8)


def wasteful_plan(result):
    """The workshop's cheapest plan, with more motors from Elm Supply than are needed."""
    return {**result.pick(point=1), ("Motor", "Elm Supply"): 70}


def detailed_instance():
    """In euros and days, with a code, a converted price, a carried column and an unquoted part."""
    rows = [
        ("Bolt", "Acme", 10, 9, {"order_code": "A-1", "details": (("Finish", "Zinc, bright"),)}),
        ("Bolt", "Birch", 12, 2, {"currency": "USD", "quoted_price": Decimal("13.2")}),
        ("Nut", "Acme", 3, 1, {"transport_cost": "0.25", "fixed_cost": 7}),
        ("Nut", "Cedar", 9, 5, {}),
    ]
    offers = [
        sf.Offer(component=name, supplier=supplier, unit_price=price, transport_time=days, **more)
        for name, supplier, price, days, more in rows
    ]
    return sf.Instance(offers, 100, unquoted={"Washer": 40}, currency="EUR", time_unit="days")


def criteria_instance(*objectives):
    """Carbon is charged at 0.50 and penalised by 0.25 more. Its name is no valid id in HTML."""
    rows = [
        ("Bolt", "Acme", 10, 3, 4, 70),
        ("Bolt", "Birch", 13, 1, 5, 80),
        ("Bolt", "Cedar", 15, 2, 3, 90),
        ("Nut", "Acme", 2, 2, 3, 70),
        ("Nut", "Birch", 5, 1, 2, 95),
    ]
    offers = [
        sf.Offer(
            component=component,
            supplier=supplier,
            unit_price=price,
            production_time=time,
            criteria={CARBON: carbon, "quality": quality},
        )
        for component, supplier, price, time, carbon, quality in rows
    ]
    rules = {"criteria": {CARBON: {"cost": 0.5, "penalty": 0.25}, "quality": {}}}
    return sf.Instance(offers, 5, rules, currency="EUR", objectives=objectives)


def coded_and_fractional():
    """A reel of 100 and 15 on tape; 12.25 acres, of which the first 10 cost 3 and the rest 2."""
    chip = {"component": "Chip", "supplier": "Acme"}
    land = {"component": "Land", "supplier": "Birch", "pack_size": "0.01"}
    offers = [
        sf.Offer(**chip, order_code="REEL", unit_price=1, pack_size=100),
        sf.Offer(**chip, order_code="TAPE", unit_price="1.125"),
        sf.Offer(**land, unit_price=3, min_order="0.01"),
        sf.Offer(**land, unit_price=2, min_order="10.01", break_type="incremental"),
    ]
    return sf.solve(sf.Instance(offers, {"Chip": 115, "Land": 12.25}))


def requoted(**risks):
    """1,000 bolts, for which the quotes are now 12 and 11."""
    offers = [
        sf.Offer(component="Bolt", supplier="Acme", unit_price=12),
        sf.Offer(component="Bolt", supplier="Birch", unit_price=11, **risks),
    ]
    return sf.solve(sf.Instance(offers, 1000), gamma=0)


def rebated():
    """95 of each are needed. 100 bolts earn a rebate of a tenth, and a group forces 120 nuts."""
    offers = [
        sf.Offer(component="Bolt", supplier="Acme", unit_price=10),
        sf.Offer(component="Nut", supplier="Birch", unit_price=2),
    ]
    rules = {
        "suppliers": {"Acme": {"rebates": [{"from_spend": 1000, "rate": 0.1}]}},
        "groups": {"Local": {"suppliers": ["Birch"], "min_units": 120}},
    }
    return sf.solve(sf.Instance(offers, 95, rules))


class Levy(LinkingRule):
    """A kind of rule that the reports have never heard of: a charge on the whole order."""

    section, key, restricts = "order", "levy", False
    words, charge_name = "a levy of {}", "Levy"
    read = staticmethod(values.amount)

    @property
    def cost_range(self):
        return Decimal(0), self.value

    def quantity_bound(self, row):
        return 0

    def checks(self, totals):
        return ()

    def cost(self, totals):
        return totals.cost_scale.steps(self.value)

    def add_linking_rows(self, rows):
        # The tests that use it can only order from Acme.
        rows.charge(rows.indicator("Acme"), rows.cost_scale.steps(self.value))


def levied():
    """10 bolts at 12, and a levy of 35."""
    offers = [sf.Offer(component="Bolt", supplier="Acme", unit_price=12)]
    return sf.solve(sf.Instance(offers, 10, sf.Rules((Levy("", Decimal(35)),))), method="milp")
