"""From what a user lists as an algorithm to one that a campaign can run."""

from sourcefront._core.errors import InputError
from sourcefront._sourcing.methods.nsga2.settings import PRESETS, checked_settings
from sourcefront._sourcing.methods.registry import CHOICES
from sourcefront._toolkit.benchmark.campaign.builtin import EXACT, Exact, ModelNsga2, Nsga2
from sourcefront._toolkit.benchmark.campaign.custom import Custom
from sourcefront._toolkit.benchmark.campaign.pymoo_adapter import PREFIX, from_pymoo, named_pymoo
from sourcefront._toolkit.benchmark.campaign.trial import Algorithm, RunLimits
from sourcefront._toolkit.benchmark.campaign.user_code import Function, given_code, named_code

_NAMES = (*PRESETS, EXACT, *CHOICES)
_DEFAULT_PRESET = ("default", "nsga2")


def algorithm_of(
    name: str, given: str | Function, limits: RunLimits, for_models: bool = False
) -> Algorithm:
    population, generations, evaluations, time_limit = limits
    preset = given if isinstance(given, str) and given in PRESETS else None
    settings = checked_settings(preset, None, population, generations, evaluations=evaluations)
    if isinstance(given, str) and ":" not in given:
        _check_name(given, for_models)
        if preset or given in _DEFAULT_PRESET:
            return ModelNsga2(name, limits) if for_models else Nsga2(name, settings, time_limit)
        return Exact(time_limit, name, given)
    if isinstance(given, str) and given.startswith(PREFIX):
        given = named_pymoo(given)
    elif is_pymoo_algorithm(given):
        given = from_pymoo(given)
    code = named_code(given) if isinstance(given, str) else given_code(name, given)
    filled = limits._replace(population=settings.population, generations=settings.generations)
    return Custom.of(name, code, filled)


def is_pymoo_algorithm(given: object) -> bool:
    """Found without importing pymoo."""
    kind = given if isinstance(given, type) else type(given)
    return any(base.__module__ == "pymoo.core.algorithm" for base in kind.__mro__)


def _check_name(given: str, for_models: bool) -> None:
    names = (*_DEFAULT_PRESET, EXACT) if for_models else _NAMES
    if given not in names:
        raise InputError(
            f"There is no algorithm {given!r}{' for a Pyomo model' * for_models}; give "
            f"{', '.join(names)}, {PREFIX}NAME, module:function or file.py:function."
        )
