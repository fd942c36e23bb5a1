"""The settings of one NSGA-II run."""

from dataclasses import dataclass
from numbers import Real

from sourcefront._core.errors import InputError, check_count

# Each preset's own crossover and mutation rates.
PRESETS = {"default": (0.9, 1.0), "paper": (0.4, 0.4)}
MAX_POPULATION = 100_000


@dataclass(frozen=True)
class Settings:
    preset: str
    seed: int
    population: int
    generations: int
    crossover_rate: float
    mutation_rate: float
    # A budget beside `generations`.
    evaluations: int | None = None


def checked_settings(
    preset: str | None = None,
    seed: int | None = None,
    population: int | None = None,
    generations: int | None = None,
    crossover_rate: float | None = None,
    mutation_rate: float | None = None,
    evaluations: int | None = None,
) -> Settings:
    """Validate what was given, and take the rest from the preset.

    A budget of evaluations lifts the default limit on generations.
    """
    preset = "default" if preset is None else preset
    if preset not in PRESETS:
        raise InputError(f"There is no preset {preset!r}; choose {' or '.join(PRESETS)}.")
    check_count("seed", seed, least=0)
    check_count("population", population, least=2, most=MAX_POPULATION)
    check_count("generations", generations, least=0)
    check_count("evaluations", evaluations, least=1)
    return Settings(
        preset,
        seed=int(seed or 0),
        population=int(population or 250),
        generations=int((evaluations or 300) if generations is None else generations),
        crossover_rate=_rate("crossover", crossover_rate, PRESETS[preset][0]),
        mutation_rate=_rate("mutation", mutation_rate, PRESETS[preset][1]),
        evaluations=None if evaluations is None else int(evaluations),
    )


def _rate(name: str, value: object, default: float) -> float:
    if value is None:
        return default
    if not (isinstance(value, Real) and 0 <= float(value) <= 1):
        raise InputError(f"The {name} rate is {value!r}, but must be between 0 and 1.")
    return float(value)
