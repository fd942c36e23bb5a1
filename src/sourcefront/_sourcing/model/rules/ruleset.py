"""All the rules of one order."""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from sourcefront._sourcing.model.criteria import Criterion
from sourcefront._sourcing.model.rules.base import EVERY_COMPONENT, Offered, Rule


def known_kinds() -> tuple[type[Rule], ...]:
    # The kinds of rule need NumPy, which reading a table without rules does not.
    from sourcefront._sourcing.model.rules.kinds import KINDS

    return KINDS


@cache
def _keys(kinds: tuple[type[Rule], ...]) -> frozenset[str]:
    return frozenset(kind.key for kind in kinds)


@dataclass(frozen=True)
class RuleTable:
    """The rules of one table. Each key is an attribute, which is None where it is not given."""

    each: tuple[Rule, ...] = ()

    def __getattr__(self, key: str) -> Any:
        if key not in _keys(known_kinds()):
            raise AttributeError(f"There is no rule {key!r}.")
        return given(self).get(key)


def given(table: RuleTable) -> dict[str, Any]:
    """The keys that are set, with their values."""
    keys: dict[str, Any] = {}
    for rule in table.each:
        earlier = keys.get(rule.key)
        keys |= rule.entries()
        if earlier and not rule.overrides:
            keys[rule.key] = tuple(dict.fromkeys(earlier + rule.value))
    return keys


@dataclass(frozen=True)
class Rules:
    """An order's sourcing rules, as `Instance.rules` gives them and `Instance` takes them.

    Write rules as a TOML file or as nested dictionaries. `document()` gives those back, to be
    changed for another instance. `each` lists the rules one by one, and `order`, `components`,
    `suppliers` and `groups` by table.
    """

    each: tuple[Rule, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.each)

    @property
    def order(self) -> RuleTable:
        """The keys of [order], as attributes."""
        return self._tables.get(("order", ""), _NO_RULES)

    @property
    def components(self) -> tuple[tuple[str, RuleTable], ...]:
        """(name, table) pairs, as they were written."""
        return self._section("components")

    @property
    def suppliers(self) -> tuple[tuple[str, RuleTable], ...]:
        """(name, table) pairs."""
        return self._section("suppliers")

    @property
    def groups(self) -> tuple[tuple[str, RuleTable], ...]:
        """(name, table) pairs."""
        return self._section("groups")

    @cached_property
    def criteria(self) -> tuple[Criterion, ...]:
        """Each with its `name`, `column`, `per`, `cost` and `penalty`."""
        terms = ("column", "per", "cost", "penalty")
        return tuple(
            Criterion(name, **{key: value for key, value in given(own).items() if key in terms})
            for name, own in self._section("criteria")
        )

    def of_component(self, name: str) -> RuleTable:
        """The rules of the component `name`: those of every one, overridden key by key.

        Its own `exclude` adds to that of every component.
        """
        common = self._tables.get(("components", EVERY_COMPONENT), _NO_RULES)
        if (own := self._tables.get(("components", name))) is None:
            return common
        replacing = {rule.key: rule for rule in own.each if rule.overrides}
        inherited = [replacing.pop(rule.key, rule) for rule in common.each]
        return RuleTable(tuple(dict.fromkeys([*inherited, *own.each])))

    def without(self, rule: Rule) -> "Rules":
        """These rules but for `rule`, which is one of `each`."""
        return Rules(tuple(other for other in self.each if other != rule))

    def document(self) -> dict[str, Any]:
        """Nested dictionaries in the shape of a rules file."""
        sections: dict[str, Any] = {}
        for (section, name), table in self._tables.items():
            if section == "order":
                sections[section] = given(table)
            else:
                sections.setdefault(section, {})[name] = given(table)
        return sections

    def _section(self, wanted: str) -> tuple[tuple[str, RuleTable], ...]:
        return tuple((name, own) for (at, name), own in self._tables.items() if at == wanted)

    @cached_property
    def _tables(self) -> dict[tuple[str, str], RuleTable]:
        tables: dict[tuple[str, str], list[Rule]] = {}
        for rule in self.each:
            tables.setdefault((rule.section, rule.name), []).append(rule)
        return {place: RuleTable(tuple(own)) for place, own in tables.items()}


_NO_RULES = RuleTable()


def governs(rules: Rules, rule: Rule, component: str) -> bool:
    """Whether one of `rules` holds for a component, and is not overridden there."""
    return rule.section != "components" or rule in rules.of_component(component).each


def unmeetable(rules: Rules, offered: Offered) -> list[str]:
    """Why rules that need offers which are not in the order leave no plan."""
    reasons = []
    for rule in (rule for rule in rules.each if rule.restricts and rule.section != "suppliers"):
        own = offered
        if rule.section == "components":
            names = offered if rule.name == EVERY_COMPONENT else [rule.name]
            own = {name: offered[name] for name in names if governs(rules, rule, name)}
        reasons += [f"{rule.heading}: {why}" for why in rule.unmeetable(own)]
    return reasons


def with_key(rules: Rules, section: str, name: str, key: str, value: Any) -> Rules:
    """The rules with one key of one table set, to a value as its reader gives it."""
    kind = next(kind for kind in known_kinds() if (kind.section, kind.key) == (section, key))
    rule = kind.in_table(name, given(rules._tables.get((section, name), _NO_RULES)) | {key: value})
    return Rules((*(own for own in rules.each if own.dotted_key != rule.dotted_key), rule))


def descriptions(rules: Rules) -> list[str]:
    """A sentence for each table."""
    tables: dict[str, list[Rule]] = {}
    for rule in rules.each:
        tables.setdefault(rule.heading, []).append(rule)
    return [
        f"{own[0].subject}: {'; '.join(rule.description for rule in own)}."
        for own in tables.values()
    ]


def confined(rules: Rules, offered: Offered) -> Rules:
    """The rules for the part of an order that has only these offers."""
    return Rules(tuple(filter(None, (rule.confined_to(offered) for rule in rules.each))))
