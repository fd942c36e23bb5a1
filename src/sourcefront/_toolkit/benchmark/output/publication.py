"""A benchmark as tables for a paper: one for each measure, in LaTeX or Markdown."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

from sourcefront._core.errors import InputError
from sourcefront._core.wording import name_text
from sourcefront._toolkit.benchmark.experiment import INDICATORS
from sourcefront._toolkit.benchmark.summary import MEASURES, SIGNIFICANCE, Benchmark, Summary

_LATEX_NAMES = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # After a line's end, these two would be read as its options.
    "[": "{[}",
    "*": "{*}",
}


class Markup(NamedTuple):
    escaped: Callable[[str], str]
    bold: str
    worse: str
    inexact: str
    unranked: str
    table: Callable[[str, str, list[list[str]]], str]


def benchmark_tables(
    benchmark: Benchmark, form: str = "markdown", *, measures: Sequence[str] | str | None = None
) -> str:
    """A table for each measure, with a row for each instance and a column for each algorithm.

    A cell has the median and the interquartile range. The best median is bold, and a dagger marks
    those that a rank test finds worse than it. An algorithm that did not keep to the budget of
    evaluations is marked as such, and is not ranked.

    Args:
        benchmark: What `benchmark` returned.
        form: "markdown", or "latex", which needs the package booktabs.
        measures: Any of hypervolume_ratio, igd_plus, epsilon, additive_epsilon, spread,
            error_ratio, points, evaluations and seconds; and effect_sizes and mean_ranks, which
            compare the algorithms on every indicator. By default, all that have a value.

    Raises:
        InputError: There is no such form or measure.
    """
    if not isinstance(benchmark, Benchmark):
        raise InputError(f"Expected a Benchmark, not {type(benchmark).__name__}.")
    if form not in _MARKUPS:
        raise InputError(f"There is no form {form!r}; choose {' or '.join(_MARKUPS)}.")
    if measures is None:
        measures = _with_values(benchmark)
        measures += ["effect_sizes"] if benchmark.comparisons else []
        measures += ["mean_ranks"] if benchmark.rankings else []
    tables = dict.fromkeys(MEASURES, _medians)
    tables |= {"effect_sizes": _effect_sizes, "mean_ranks": _mean_ranks}
    chosen = [measures] if isinstance(measures, str) else list(measures)
    if unknown := [measure for measure in chosen if measure not in tables]:
        raise InputError(f"There is no measure {unknown[0]!r}; choose from {', '.join(tables)}.")
    return "\n".join(tables[measure](benchmark, measure, _MARKUPS[form]) for measure in chosen)


def _effect_sizes(benchmark: Benchmark, measure: str, markup: Markup) -> str:
    shown = [m for m in _with_values(benchmark) if m in INDICATORS]
    pairs: dict[tuple[str | None, str, str], dict[str, str]] = defaultdict(dict)
    for test in benchmark.comparisons:
        form = markup.bold if test.winner else "{}"
        cell = f"{form.format(f'{test.first_wins:.2f}')} {test.effect[0].upper()}"
        pairs[test.instance, test.first, test.second][test.indicator] = cell
    rows = [["Instance", "Pair", *(MEASURES[name].heading for name in shown)]]
    for (instance, first, second), cells in pairs.items():
        names = "All" if instance is None else instance, f"{first}, {second}"
        rows.append([*(markup.escaped(name_text(n)) for n in names), *(cells[m] for m in shown)])
    caption = (
        "Vargha and Delaney's effect size A12: the chance that a run of the pair's first algorithm "
        "beats one of the second. Over all instances it is the share of medians. N is negligible, "
        f"S small, M medium and L large. Bold differences have p below {SIGNIFICANCE}."
    )
    return markup.table(measure, caption, rows)


def _mean_ranks(benchmark: Benchmark, measure: str, markup: Markup) -> str:
    if not benchmark.rankings:
        raise InputError("Mean ranks need two ranked algorithms with runs on two instances.")
    algorithms = list(benchmark.rankings[0].mean_ranks)
    rows = [["Indicator", *(markup.escaped(name_text(name)) for name in algorithms), "p"]]
    for ranking in benchmark.rankings:
        ranks = [ranking.mean_ranks[name] for name in algorithms]
        cells = [(markup.bold if r == min(ranks) else "{}").format(f"{r:.2f}") for r in ranks]
        rows.append([MEASURES[ranking.indicator].heading, *cells, f"{ranking.p_value:.2g}"])
    caption = (
        f"Mean ranks of the medians on {ranking.instances} instances, with Friedman's test. Where "
        f"p is below {SIGNIFICANCE}, ranks that differ by Nemenyi's critical difference of "
        f"{ranking.critical_difference:.2f} differ significantly."
    )
    return markup.table(measure, caption, rows)


def _with_values(benchmark: Benchmark) -> list[str]:
    summaries = benchmark.summaries
    return [m for m in MEASURES if any(getattr(s, m).median is not None for s in summaries)]


def _medians(benchmark: Benchmark, measure: str, markup: Markup) -> str:
    algorithms = list(dict.fromkeys(run.algorithm for run in benchmark.runs))
    inexact = {each.instance for each in benchmark.references if each.kind == "best_known"}
    rows = [["Instance"]]
    for name in algorithms:
        mark = markup.unranked if name in benchmark.unranked else ""
        rows[0].append(markup.escaped(name_text(name)) + mark)
    # Over all instances, one that has none of an algorithm's runs would bias its median.
    absent = {(None, summary.algorithm) for summary in benchmark.summaries if not summary.runs}
    summaries = [s for s in benchmark.summaries if (s.instance, s.algorithm) not in absent]
    for instance in dict.fromkeys(summary.instance for summary in summaries):
        own = [summary for summary in summaries if summary.instance == instance]
        title = "All" if instance is None else markup.escaped(name_text(instance))
        mark = markup.inexact if instance in inexact or (instance is None and inexact) else ""
        cells = _cells(benchmark, own, measure, markup)
        rows.append([title + mark, *(cells.get(name, "-") for name in algorithms)])
    seeds = len({run.seed for run in benchmark.runs})
    caption = f"{MEASURES[measure].title}: median (interquartile range) over {seeds} seeds."
    if measure in INDICATORS:
        caption += (
            f" The best is bold. {markup.worse} Worse than it with p below {SIGNIFICANCE}, by a "
            "Mann-Whitney test (Wilcoxon over instances) with Holm's correction."
        )
    if inexact:
        caption += f" {markup.inexact} Against the best known front, which is not exact."
    if benchmark.unranked:
        caption += (
            f" {markup.unranked} Not ranked: it did not keep to the budget of "
            f"{benchmark.evaluations:,} evaluations, or did not count them."
        )
    if any(summary.failed for summary in benchmark.summaries):
        caption += " In square brackets are the runs that failed, and are left out."
    return markup.table(measure, caption, rows)


def _cells(
    benchmark: Benchmark, summaries: list[Summary], measure: str, markup: Markup
) -> dict[str, str]:
    form, sign = MEASURES[measure].format, MEASURES[measure].sign
    losses = {
        summary.algorithm: sign * median
        for summary in summaries
        if measure in INDICATORS and summary.algorithm not in benchmark.unranked
        if (median := getattr(summary, measure).median) is not None
    }
    leaders = [name for name, loss in losses.items() if loss == min(losses.values())]
    beaten = {
        name
        for test in benchmark.comparisons
        if (test.instance, test.indicator) == (summaries[0].instance, measure)
        if test.winner in leaders
        for name in (test.first, test.second)
    }
    cells = {}
    for summary in summaries:
        name, quartiles = summary.algorithm, getattr(summary, measure)
        cell = "-" if quartiles.median is None else f"{quartiles.median:{form}}"
        if name in leaders:
            cell = markup.bold.format(cell)
        elif name in beaten:
            cell += markup.worse
        if quartiles.lower is not None and quartiles.upper is not None:
            cell += f" ({quartiles.upper - quartiles.lower:{form}})"
        cells[name] = cell + (f" [{summary.failed}]" if summary.failed else "")
    return cells


def _latex_text(text: str) -> str:
    return re.sub(r"[\\~^<>|\[*&%$#_{}]", lambda m: _LATEX_NAMES.get(m[0], "\\" + m[0]), text)


def _latex_table(measure: str, caption: str, rows: list[list[str]]) -> str:
    heading, *body = (" & ".join(row) + r" \\" for row in rows)
    lines = [
        r"\begin{table}",
        r"\centering",
        rf"\caption{{{caption}}}",
        rf"\label{{tab:{measure.replace('_', '-')}}}",
        rf"\begin{{tabular}}{{l{'r' * (len(rows[0]) - 1)}}}",
        *(r"\toprule", heading, r"\midrule", *body, r"\bottomrule"),
        r"\end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _markdown_text(text: str) -> str:
    return re.sub(r"[\\`*_|<>\[\]~$&]", lambda found: "\\" + found[0], text)


def _markdown_table(_measure: str, caption: str, rows: list[list[str]]) -> str:
    heading, *body = (f"| {' | '.join(row)} |" for row in rows)
    return "\n".join([caption, "", heading, "|---|" + "---:|" * (len(rows[0]) - 1), *body]) + "\n"


_MARKUPS = {
    "markdown": Markup(_markdown_text, "**{}**", "†", "‡", "§", _markdown_table),
    "latex": Markup(
        _latex_text, r"\textbf{{{}}}", r"$^\dagger$", r"$^\ddagger$", r"$^\S$", _latex_table
    ),
}
