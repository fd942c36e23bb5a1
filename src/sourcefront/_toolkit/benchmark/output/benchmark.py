"""A benchmark's medians and rank tests, as text."""

from sourcefront._core.wording import columns, counted, paragraph, sections
from sourcefront._toolkit.benchmark.benchmark import SIGNIFICANCE, Benchmark, RankTest, Summary
from sourcefront._toolkit.benchmark.output.runs import reference_text
from sourcefront._toolkit.benchmark.statistics import Spread

_COLUMNS = {
    "points": ("Points", ",.0f"),
    "error_ratio": ("Error ratio", ".3f"),
    "hypervolume_ratio": ("Hypervolume", ".4f"),
    "igd_plus": ("IGD+", ".5f"),
    "epsilon": ("Epsilon", ".5f"),
    "additive_epsilon": ("Additive eps", ".5f"),
    "evaluations": ("Evaluations", ",.0f"),
    "seconds": ("Seconds", ".2f"),
}


def benchmark_text(benchmark: Benchmark) -> str:
    headings: dict[str | None, str] = {
        each.instance: reference_text(each) for each in benchmark.references
    }
    exact = all(each.kind != "best_known" for each in benchmark.references)
    headings[None] = "All instances:" if exact else "All instances, NOT all against exact fronts:"
    tables = [
        f"{heading}\n{_table(summaries)}"
        for instance, heading in headings.items()
        if (summaries := [each for each in benchmark.summaries if each.instance == instance])
    ]
    protection = f" at Γ = {benchmark.gamma:g}" if benchmark.references[0].time_model else ""
    introduction = paragraph(
        f"{counted(len(benchmark.runs), 'run')}{protection}. Each median has its "
        "interquartile range below it. The best hypervolume ratio is 1, and the best error ratio, "
        "IGD+ and epsilon are 0."
    )
    return sections(introduction, *tables, _tests(benchmark))


def _table(summaries: list[Summary]) -> str:
    # Negative values leave only the additive ε defined.
    factors = any(summary.epsilon.median is not None for summary in summaries)
    shown = {
        k: v for k, v in _COLUMNS.items() if k != ("additive_epsilon" if factors else "epsilon")
    }
    rows = [["Algorithm", "Runs", *(title for title, _ in shown.values())]]
    for summary in summaries:
        cells = [_cells(getattr(summary, name), form) for name, (_, form) in shown.items()]
        medians, ranges = zip(*cells, strict=True)
        runs = f"{summary.runs}" + (
            f" of {summary.runs + summary.failed}" if summary.failed else ""
        )
        rows.append([summary.algorithm, runs, *medians])
        if any(ranges):
            rows.append(["", "", *ranges])
    return columns("<" + ">" * (len(shown) + 1), rows)


def _cells(spread: Spread, form: str) -> tuple[str, str]:
    median = "-" if spread.median is None else f"{spread.median:{form}}"
    if spread.lower is None or spread.upper is None:
        return median, ""
    return median, f"({spread.upper - spread.lower:{form}})"


def _tests(benchmark: Benchmark) -> str:
    tests = [each for each in benchmark.comparisons if each.indicator == "hypervolume_ratio"]
    if not tests:
        return ""
    across = ", Wilcoxon across them" if any(test.instance is None for test in tests) else ""
    heading = paragraph(
        f"Rank tests on the hypervolume ratio (Mann-Whitney within an instance{across}), with "
        "Holm's correction:"
    )
    rows = [("Instance", "Pair", "p", f"Better at p < {SIGNIFICANCE}"), *map(_test_row, tests)]
    return f"{heading}\n{columns('<<><', rows)}"


def _test_row(test: RankTest) -> tuple[str, str, str, str]:
    better = "undecided"
    if test.p_adjusted < SIGNIFICANCE and test.first_wins != 0.5:
        better = test.first if test.first_wins > 0.5 else test.second
    instance = "All instances" if test.instance is None else test.instance
    return instance, f"{test.first}, {test.second}", f"{test.p_adjusted:.2g}", better
