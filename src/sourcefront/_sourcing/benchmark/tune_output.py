"""A Taguchi study, as a document."""

from collections.abc import Iterator

from sourcefront._core.document import Block, Column, Document, Table, formatted
from sourcefront._core.wording import counted
from sourcefront._sourcing.benchmark.tune import Response, Tuning
from sourcefront._toolkit.benchmark.output.documents import scores_document

FACTOR_TITLES = {
    "population": "Population",
    "generations": "Generations",
    "crossover_rate": "Crossover",
    "mutation_rate": "Mutation",
}
RESPONSE_TITLES = {
    "points": "Points",
    "error_ratio": "Error ratio",
    "hypervolume_ratio": "Hypervolume",
}
_FIGURE = formatted("g")
_MEAN_FORMS = {"points": ".1f", "error_ratio": ".3f", "hypervolume_ratio": ".4f"}
_NOUNS = {
    "points": "the number of points",
    "error_ratio": "the error ratio",
    "hypervolume_ratio": "the hypervolume ratio",
}


def tuning_document(tuning: Tuning) -> Document:
    return scores_document(tuning, _blocks(tuning))


def _blocks(tuning: Tuning) -> Iterator[Block]:
    yield (
        f"{counted(len(tuning.runs), 'run')} of the {tuning.preset} preset at Γ = "
        f"{tuning.gamma:g}. Each response has its mean, and its signal-to-noise ratio (S/N) in "
        "decibels, where higher is better."
    )
    yield _array(tuning).captioned(f"{tuning.references[0]}:")
    if tuning.best is None:
        yield "The best levels need a finished run in every row."
        return
    legend = "Mean S/N at each level, with * for the best"
    if any(each.by_means for each in tuning.responses.values()):
        legend += ", or + for the best mean where S/N is tied"
    yield _effects(tuning).captioned(f"{legend}:")
    yield _verdict(tuning, tuning.best)


def _array(tuning: Tuning) -> Table:
    columns = [Column(title, format=_FIGURE) for title in ("Row", "N", "G", "Cr", "Mr", "Runs")]
    for name, title in RESPONSE_TITLES.items():
        columns.append(Column(title, format=formatted(_MEAN_FORMS[name]), missing="-"))
        columns.append(Column("S/N", format=formatted(".3f"), missing="-"))
    rows = []
    for number, row in enumerate(tuning.rows, start=1):
        figures = (own.get(name) for name in RESPONSE_TITLES for own in (row.means, row.ratios))
        rows.append([number, *row.settings.values(), row.runs, *figures])
    return Table.of_rows(columns, rows)


def _effects(tuning: Tuning) -> Table:
    rows = []
    for factor, title in FACTOR_TITLES.items():
        for index, level in enumerate(tuning.levels[factor]):
            cells = [
                f"{each.effects[factor][index]:.3f} {_mark(each, factor, level)}"
                for each in tuning.responses.values()
            ]
            rows.append(["" if index else title, level, *cells])
    titles = ["Level", *(f"{title}  " for title in RESPONSE_TITLES.values())]
    return Table.of_rows(["Factor", *(Column(title, format=_FIGURE) for title in titles)], rows)


def _mark(response: Response, factor: str, level: float) -> str:
    if not response.best or factor in response.tied or response.best[factor] != level:
        return " "
    return "+" if factor in response.by_means else "*"


def inseparable(tuning: Tuning, response: str) -> str:
    """Why a response has no best levels."""
    values = {getattr(run, response) for run in tuning.runs if run.status != "failed"}
    where = f"is {values.pop():g} in every run" if len(values) == 1 else "scores every row alike"
    return f"{_NOUNS[response].capitalize()} {where}, so it cannot separate the settings."


def _ties(response: Response, noun: str) -> list[str]:
    by_means, tied = (
        ", ".join(factor.replace("_", " ") for factor in factors)
        for factors in (response.by_means, response.tied)
    )
    sentences = [f"S/N is tied for {by_means}, so the mean of {noun} decides."] if by_means else []
    if tied:
        sentences.append(f"The data cannot separate the levels of {tied}; the lowest stands in.")
    return sentences


def _verdict(tuning: Tuning, best: dict[str, float]) -> str:
    sentences = [inseparable(tuning, name) for name, r in tuning.responses.items() if not r.best]
    if tuning.best_by is None:
        sentences.append("The lowest levels do as well as any:")
    else:
        sentences += _ties(tuning.responses[tuning.best_by], _NOUNS[tuning.best_by])
        sentences.append(f"The best levels by {_NOUNS[tuning.best_by]}:")
    options = " ".join(f"--{factor.replace('_', '-')} {level}" for factor, level in best.items())
    return f"{' '.join(sentences)}\n  --preset {tuning.preset} {options}"
