"""What a campaign reports: its raw runs, what went wrong, and a benchmark's medians and tests."""

from collections import Counter
from collections.abc import Iterable, Iterator

from sourcefront._core.document import WHOLE, Block, Column, Document, Table, formatted
from sourcefront._core.wording import counted, gap_percent
from sourcefront._toolkit.benchmark.experiment import Run, Scores
from sourcefront._toolkit.benchmark.statistics import Quartiles
from sourcefront._toolkit.benchmark.summary import (
    MEASURES,
    SIGNIFICANCE,
    Benchmark,
    Ranking,
    Summary,
)

_MAX_FAILURES_LISTED = 10
_ALL = "All instances"


def scores_document(scores: Scores, blocks: Iterable[Block] = ()) -> Document:
    """The CSV has the raw runs, and the JSON every member under its name in Python."""
    return Document(blocks, Table.of_fields(Run, scores.runs), scores)


def benchmark_document(benchmark: Benchmark) -> Document:
    return scores_document(benchmark, _benchmark_blocks(benchmark))


def shortcomings(scores: Scores) -> Iterator[str]:
    """A sentence for each thing that makes the figures less than was asked for."""
    for each in scores.references:
        if each.kind == "best_known":
            gap = f" Those points have a proven gap of {gap_percent(each.gap)}." if each.gap else ""
            yield (
                f"{each.instance} is scored against the best points that any run found, which "
                f"flatters the runs. {each.message}{gap}"
            )
    failures = Counter(
        (run.algorithm, run.instance, run.message) for run in scores.runs if run.status == "failed"
    )
    for (algorithm, instance, message), count in failures.most_common(_MAX_FAILURES_LISTED):
        yield f"{counted(count, 'run')} of {algorithm} on {instance} failed: {message}"
    if len(failures) > _MAX_FAILURES_LISTED:
        yield "More runs failed; --format csv gives each one's message."
    for algorithm in dict.fromkeys(run.algorithm for run in scores.runs):
        own = [run for run in scores.runs if run.algorithm == algorithm]
        if faulty := [run for run in own if run.infeasible_plans]:
            count = sum(run.infeasible_plans or 0 for run in faulty)
            yield (
                f"{algorithm} returned {counted(count, 'infeasible solution')}, left out of its "
                f"scores. One, on {faulty[0].instance} with seed {faulty[0].seed}: "
                f"{faulty[0].message}"
            )
        if isinstance(scores, Benchmark) and algorithm in scores.unranked:
            most, budget = max(run.evaluations or 0 for run in own), scores.evaluations or 0
            spent = f"took up to {most:,}" if most > budget else "did not count its"
            yield f"{algorithm} {spent} evaluations, of a budget of {budget:,}, and is not ranked."
        if stopped := sum(run.status == "partial" for run in own):
            yield f"The time limit stopped {counted(stopped, 'run')} of {algorithm}."


def _benchmark_blocks(benchmark: Benchmark) -> Iterator[Block]:
    protection = f" at Γ = {benchmark.gamma:g}" if benchmark.gamma or benchmark.deviation else ""
    yield (
        f"{counted(len(benchmark.runs), 'run')}{protection}. Each median has its interquartile "
        "range below it. The best hypervolume ratio is 1, and the best error ratio, IGD+, "
        "epsilon and spread are 0."
    )
    captions: dict[str | None, str] = {each.instance: str(each) for each in benchmark.references}
    inexact = any(each.kind == "best_known" for each in benchmark.references)
    captions[None] = f"{_ALL}, NOT all against exact fronts" if inexact else _ALL
    for instance, caption in captions.items():
        summaries = [each for each in benchmark.summaries if each.instance == instance]
        yield _medians(summaries).captioned(f"{caption}:")
    if benchmark.unranked:
        yield (
            f"Not ranked, for passing the budget of {benchmark.evaluations:,} evaluations or not "
            f"counting them: {', '.join(benchmark.unranked)}."
        )
    yield _rank_tests(benchmark)
    yield from (_mean_ranks(r) for r in benchmark.rankings if r.indicator == "hypervolume_ratio")


def _medians(summaries: list[Summary]) -> Table:
    # Negative values leave only the additive ε defined.
    has_factors = any(summary.epsilon.median is not None for summary in summaries)
    shown = dict(MEASURES)
    del shown["additive_epsilon" if has_factors else "epsilon"]
    rows = []
    for summary in summaries:
        cells = [_cells(getattr(summary, name), own.format) for name, own in shown.items()]
        medians, ranges = zip(*cells, strict=True)
        tried = f" of {summary.runs + summary.failed}" if summary.failed else ""
        rows.append([summary.algorithm, f"{summary.runs}{tried}", *medians])
        if any(ranges):
            rows.append(["", "", *ranges])
    figures = [Column(own.heading, format=formatted(own.format)) for own in shown.values()]
    return Table.of_rows(["Algorithm", Column("Runs", format=WHOLE), *figures], rows)


def _cells(quartiles: Quartiles, form: str) -> tuple[str, str]:
    median = "-" if quartiles.median is None else f"{quartiles.median:{form}}"
    if quartiles.lower is None or quartiles.upper is None:
        return median, ""
    return median, f"({quartiles.upper - quartiles.lower:{form}})"


def _rank_tests(benchmark: Benchmark) -> Table:
    tests = [each for each in benchmark.comparisons if each.indicator == "hypervolume_ratio"]
    across = ", Wilcoxon across them" if any(test.instance is None for test in tests) else ""
    columns = [
        Column("Instance", "instance", missing=_ALL),
        Column("Pair", value=lambda test: f"{test.first}, {test.second}"),
        Column("A12", "first_wins", formatted(".2f")),
        Column("Effect", "effect"),
        Column("p", "p_adjusted", formatted(".2g")),
        Column(f"Better at p < {SIGNIFICANCE}", "winner", missing="undecided"),
    ]
    caption = (
        f"Rank tests on the hypervolume ratio (Mann-Whitney within an instance{across}), with "
        "Holm's correction. A12 is the chance that the first of the pair does better:"
    )
    return Table(columns, tests, caption)


def _mean_ranks(ranking: Ranking) -> Table:
    columns = [Column("Algorithm"), Column("Mean rank", format=formatted(".2f"))]
    return Table.of_rows(columns, list(ranking.mean_ranks.items())).captioned(
        f"Ranks by hypervolume ratio on {ranking.instances} instances. Friedman's test gives p = "
        f"{ranking.p_value:.2g}, and the critical difference is {ranking.critical_difference:.2f}:"
    )
