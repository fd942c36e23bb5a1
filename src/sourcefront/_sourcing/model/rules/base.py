"""What every rule must say about itself. A kind that leaves anything out cannot be created."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple, Protocol, Self

from sourcefront._sourcing.model.breaks import Break
from sourcefront._sourcing.model.decimals import MAX_PLACES, Quantity, Scale
from sourcefront._sourcing.model.offer import Offer
from sourcefront._sourcing.model.rules import values

# Reading a table without rules does not load NumPy.
if TYPE_CHECKING:
    from sourcefront._core.arrays import Flags, Ints
    from sourcefront._sourcing.model.rules.linking import LinkingRowsBuilder

EVERY_COMPONENT = "*"
# Shares are counted in parts of this.
WHOLE_SHARE = 10**MAX_PLACES
INFINITE = Decimal("Infinity")

# Each component's suppliers.
Offered = Mapping[str, Collection[str]]
# Which rows of the table count, or None for all.
Scope = Callable[[Offer], bool] | None
Section = Literal["order", "components", "suppliers", "groups", "criteria"]


def suppliers_of(offered: Offered) -> Collection[str]:
    return dict.fromkeys(supplier for own in offered.values() for supplier in own)


class Check(NamedTuple):
    """Which rows break a rule, and a way to say how a row does, in a line or several."""

    broken: Flags
    explain: Callable[[int], str | list[str]]
    rule: Rule | None = None


class Loosening(NamedTuple):
    """The diagnosis of a conflict tries values a `step` apart, up to one that restricts nothing."""

    step: Decimal
    loosest: Decimal


class OfferSpend(NamedTuple):
    """What can be spent on one offer.

    `ordinary` is the most that demand and the rules with bounds of their own can call for. Above it
    an order can be cut, at no greater cost or time, by a `step` of spend at most. `largest` is the
    most that the offer allows. An `entangled` order cannot be cut without the component's others.
    `rows` has each price break with its ordinary and its largest units, which may be infinite.
    """

    component: str
    supplier: str
    ordinary: float
    step: float
    largest: float
    entangled: bool
    rows: Sequence[tuple[Break, float, float]]


class Totals(Protocol):
    """What the evaluator adds up, with an entry for each plan."""

    @property
    def cost_scale(self) -> Scale: ...
    @property
    def time_scale(self) -> Scale: ...
    @property
    def unit_scale(self) -> Scale: ...
    @property
    def suppliers(self) -> Collection[str]: ...
    @property
    def cost(self) -> Ints: ...
    @property
    def time(self) -> Ints: ...
    @property
    def criteria(self) -> Mapping[str, Ints]: ...
    @property
    def scales(self) -> Mapping[str, Scale]: ...

    def units(self, supplier: str, scope: Scope = None) -> Ints:
        """In steps of `unit_scale`."""

    def spend(self, supplier: str, scope: Scope = None) -> Ints: ...

    def amount(self, supplier: str, per_unit: Callable[[Offer], Decimal]) -> Ints:
        """Σ per_unit·x over a supplier's orders, in steps of cost."""

    def time_by(self, times: Callable[[Break], Sequence[int]], parallel: bool) -> Ints:
        """The plans' times, if each row had this production time and this transport time."""


@dataclass(frozen=True)
class Rule(ABC):
    """One key of one table of a rules file. `name` is the table's, and empty under [order]."""

    name: str
    value: Any

    section: ClassVar[Section]
    key: ClassVar[str]
    # False for terms that only change what a plan costs.
    restricts: ClassVar[bool] = True
    # Other keys of its table that it reads, each with its reader.
    qualifiers: ClassVar[tuple[tuple[str, Callable[[Any], Any]], ...]] = ()
    # What it asks, with {} for its value, such as "at most {} units".
    words: ClassVar[str] = ""
    # The total that it is an upper limit on, if any. The least such total mends a conflict.
    limited_total: ClassVar[Literal["cost", "time", "units", "criterion"] | None] = None
    # False if a component's own value adds to that for every component, and does not replace it.
    overrides: ClassVar[bool] = True
    # True for a component's own Γ and k, which change its demand constraint.
    sets_protection: ClassVar[bool] = False
    # Whether each component's order must meet it by itself too, whatever the others order.
    binds_each_component: ClassVar[bool] = False
    # True if it asks nothing, and only says what its table is about. It holds without its key.
    is_definition: ClassVar[bool] = False

    @staticmethod
    @abstractmethod
    def read(value: Any) -> Any:
        """The value as it is kept. A ValueError says what it must be."""

    @abstractmethod
    def quantity_bound(self, row: Offer) -> int:
        """The largest order from a price break that this rule can make worthwhile, or 0.

        The exact methods try no order above the largest of these and of what covers demand.
        """

    @classmethod
    def in_table(cls, name: str, table: Mapping[str, Any]) -> Self:
        """From a table whose values have been read."""
        return cls(name, table[cls.key])

    def entries(self) -> dict[str, Any]:
        """The keys of its table that `in_table` needs."""
        return {self.key: self.value}

    def unknown_names(self, offered: Offered) -> Iterable[str]:
        """Faults in the components that it names."""
        return ()

    @property
    def named_suppliers(self) -> Sequence[str]:
        """Those in its lists. Any of them may have left the quotes."""
        return ()

    def unknown_cells(self, offers: Sequence[Offer]) -> Iterable[str]:
        """Faults in what it says of the table's other columns."""
        return ()

    def unmeetable(self, offered: Offered) -> Iterable[str]:
        """Why no plan can meet it, where the offers that it needs are not in the order."""
        return ()

    def contradictions(self, table: Mapping[str, Any]) -> Iterable[str]:
        """With the other keys that hold beside it."""
        least = self.key.replace("max_", "min_")
        if least != self.key and table.get(least, 0) > self.value:
            yield f"{least} = {table[least]} is above {self.key} = {self.value}; change one."

    def concerns(self, component: str, supplier: str) -> bool:
        return self.section != "suppliers" or supplier == self.name

    def confined_to(self, offered: Offered) -> Self | None:
        """The rule for these offers, or None if it has no bearing. A need for others stays."""
        is_idle = self.section == "suppliers" and all(
            self.name not in own for own in offered.values()
        )
        return None if is_idle else self

    def quantity_limit(self, row: Offer) -> Quantity | None:
        """The most that the rule lets any plan order from a price break."""
        return None

    def amounts(self, offers: Sequence[Offer]) -> Iterable[Decimal]:
        """What it can add to a cost or take off it, so that costs get enough decimals."""
        return ()

    def loosening(self, suppliers: int, cost_scale: Scale) -> Loosening | None:
        """None where the rule is dropped whole, or mended by the least total that others allow."""
        return None

    @property
    def cost_range(self) -> tuple[Decimal, Decimal]:
        """The least and the most that it adds to any plan's cost."""
        return (Decimal(0), Decimal(0)) if self.restricts else (-INFINITE, INFINITE)

    @property
    def largest_discount(self) -> Decimal:
        """The largest share of a unit price that it can give back."""
        return Decimal(0)

    @property
    def subject(self) -> str:
        """What its table is about, in words."""
        if self.section == "order":
            return "The whole order"
        return "Every component" if self.name == EVERY_COMPONENT else self.name

    @property
    def description(self) -> str:
        """What it asks of its subject, in words."""
        if not self.words:
            return f"{self.key} = {values.toml_value(self.value)}"
        text = self.words.format(values.in_words(self.value))
        return text.removesuffix("s") if self.value == 1 else text

    @property
    def surplus_reason(self) -> str:
        """Why a plan orders more than demand needs, where this rule is the cause."""
        return f"to meet {self}"

    @property
    def heading(self) -> str:
        return values.heading(self.section, self.name)

    @property
    def dotted_key(self) -> str:
        return f"{self.heading[1:-1]}.{self.key}"

    def __str__(self) -> str:
        return f"{self.heading} {self.key} = {values.toml_value(self.entries()[self.key])}"


@dataclass
class KernelLimits:
    """What the kernels can keep to in one component's order."""

    min_suppliers: int
    max_suppliers: int
    min_share: int = 0
    max_share: int = WHOLE_SHARE
    forced: Collection[str] = ()


@dataclass
class SupplierSetLimits:
    """What a search over sets of suppliers can keep to."""

    fixed_costs: dict[str, Decimal]
    max_suppliers: int


class OrderVariables(Protocol):
    """One component in the Pyomo model. The lists have an entry for each supplier."""

    suppliers: list[str]
    most: list[int]
    quantity: list[Any]
    used: list[Any]
    ordered: Any
    has_demand: bool

    def at_most(self, name: str, left: Any, right: Any) -> None: ...


class ComponentRule(Rule):
    """A rule that each component's order meets by itself."""

    section = "components"
    binds_each_component = True

    @abstractmethod
    def checks(self, offers: Sequence[Offer], quantities: Ints) -> Iterable[Check]:
        """For the evaluator. `quantities` has each offer's units, as exact numbers."""

    @abstractmethod
    def add_rows(self, order: OrderVariables) -> None:
        """For the Pyomo model."""

    def confined_to(self, offered: Offered) -> Self | None:
        return self if self.name == EVERY_COMPONENT or self.name in offered else None

    def restrict(self, limits: KernelLimits) -> bool:
        """For the kernels. False if they cannot keep to the rule, which leaves only the MILP."""
        return False

    @property
    def raises_bounds(self) -> bool:
        """Whether one large order can make another of the same component worthwhile."""
        return False

    def raised_bounds(self, breaks: Sequence[Break], bounds: list[int]) -> list[int]:
        """In steps, for each break."""
        return bounds


class LinkingRule(Rule):
    """A rule that ties components together. Its linking rows serve every method."""

    # For a rule that changes the cost: its line on an order, such as "Rebate".
    charge_name: ClassVar[str] = ""
    # Whether `quantity_bound` is known only after `bounded_among`.
    bound_depends_on_others: ClassVar[bool] = False

    @property
    def is_quoted(self) -> bool:
        """Whether its charge can only be the supplier's own term, and so may be shown to it."""
        return False

    @property
    def reads_spend(self) -> bool:
        """Whether its checks or its cost depend on the prices of the offers that it concerns."""
        return False

    @abstractmethod
    def checks(self, totals: Totals) -> Iterable[Check]:
        """For the evaluator."""

    @abstractmethod
    def add_linking_rows(self, rows: LinkingRowsBuilder) -> None: ...

    def restrict_sets(self, limits: SupplierSetLimits) -> bool:
        """False unless the rule depends only on which suppliers the whole plan uses."""
        return False

    def whatever_the_spend(self) -> Self | None:
        """For a rule that reads spend: terms at least as good as any spend gives, or None."""
        return None

    def helped_by(self, row: Offer) -> bool:
        """Where the bound depends on others: whether a larger order can help to meet the rule."""
        return False

    def favours_higher_price(self, row: Offer) -> bool:
        """For a rule that reads spend: whether a higher price of this row can only help."""
        return self.helped_by(row) if self.bound_depends_on_others else self.section == "suppliers"

    def bounded_among(
        self, rules: Sequence[LinkingRule], offers: Sequence[OfferSpend], tried_spend: float
    ) -> Self:
        """The rule with its `quantity_bound`, which is at least `tried_spend` if it is assumed."""
        return self

    @property
    def assumed_spend(self) -> float | None:
        """Where `quantity_bound` is not proven: the spend on one order that it allows for."""
        return None

    def cost(self, totals: Totals) -> Ints | int:
        """For the evaluator: what a rule that does not restrict adds to each plan's cost."""
        return 0


class OfferTerm(Rule):
    """A rule that only says what each unit costs or counts as, so every method takes it."""

    restricts = False


class ObjectiveLimit(Rule):
    """An upper limit on one objective. It only cuts a front, so every method takes it."""

    section = "order"
    read = staticmethod(values.amount)

    def quantity_bound(self, row: Offer) -> int:
        return 0

    @abstractmethod
    def check(self, totals: Totals) -> Check:
        """For the evaluator."""
