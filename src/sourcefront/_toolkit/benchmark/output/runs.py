"""What every campaign reports: its raw runs, its references, and what went wrong."""

import json
import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import fields, is_dataclass

from sourcefront._core.wording import counted, name_text, paragraph
from sourcefront._sourcing.files.grids.writing import table_text
from sourcefront._sourcing.model.wording import gap_percent
from sourcefront._toolkit.benchmark.benchmark import Benchmark
from sourcefront._toolkit.benchmark.experiment import Run, Scores
from sourcefront._toolkit.benchmark.references import InstanceReference

_MAX_TROUBLES = 10
# A run may finish the generation in which its budget ends.
_OVERSPENT = 1.05


def runs_csv(scores: Scores) -> str:
    headings = _public_fields(Run)
    rows = ([getattr(run, heading) for heading in headings] for run in scores.runs)
    return table_text(headings, rows, "csv")


def scores_json(scores: Scores) -> str:
    """Every public member, under the name that it has in Python."""
    return json.dumps(_plain(scores), allow_nan=False) + "\n"


def reference_text(target: InstanceReference) -> str:
    name, points = name_text(target.instance), counted(target.points, "point")
    if target.kind == "given":
        return paragraph(f"{name}, against the given front of {points}:")
    if target.kind == "exact":
        checked = ", which matches the suite's digest" if target.suite else ""
        return paragraph(f"{name}, against its exact front of {points}{checked}:")
    return paragraph(f"{name}, against the best known front of {points}, which is NOT exact:")


def troubles(scores: Scores) -> list[str]:
    """A sentence for each thing that makes the figures less than was asked for."""
    notes = [
        f"{each.instance} is scored against the best points that any run found, which flatters "
        f"the runs. {each.message}"
        + (f" Those points have a proven gap of {gap_percent(each.gap)}." if each.gap else "")
        for each in scores.references
        if each.kind == "best_known"
    ]
    failures = Counter(
        (run.algorithm, run.instance, run.message) for run in scores.runs if run.status == "failed"
    )
    notes += [
        f"{counted(count, 'run')} of {algorithm} on {instance} failed: {message}"
        for (algorithm, instance, message), count in failures.most_common(_MAX_TROUBLES)
    ]
    if len(failures) > _MAX_TROUBLES:
        notes.append("More runs failed; --format csv gives each one's message.")
    budget = scores.evaluations if isinstance(scores, Benchmark) else None
    for algorithm in dict.fromkeys(run.algorithm for run in scores.runs):
        own = [run for run in scores.runs if run.algorithm == algorithm]
        if faulty := [run for run in own if run.infeasible_plans]:
            noun = "infeasible plan" if scores.references[0].time_model else "infeasible solution"
            plans = counted(sum(run.infeasible_plans or 0 for run in faulty), noun)
            notes.append(
                f"{algorithm} returned {plans}, left out of its scores. The first, on "
                f"{faulty[0].instance} with seed {faulty[0].seed}: {faulty[0].message}"
            )
        most = max(run.evaluations or 0 for run in own)
        if budget and most > budget * _OVERSPENT:
            notes.append(f"{algorithm} took up to {most:,} evaluations, of a budget of {budget:,}.")
        if stopped := sum(run.status == "partial" for run in own):
            notes.append(f"The time limit stopped {counted(stopped, 'run')} of {algorithm}.")
    return notes


def _public_fields(record: type) -> list[str]:
    return [field.name for field in fields(record) if not field.name.startswith("_")]


def _plain(value: object) -> object:
    if is_dataclass(value):
        return {name: _plain(getattr(value, name)) for name in _public_fields(type(value))}
    if isinstance(value, Mapping):
        return {key: _plain(member) for key, member in value.items()}
    if isinstance(value, tuple | list):
        return [_plain(member) for member in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
