"""Convex quadratic objectives and rows, as second-order cones.

With Q = FᵀF, the form xᵀQx is at most s·y exactly when ‖(2Fx/√s, y − 1)‖ ≤ y + 1. Any s > 0 will
do, but a solver is accurate only where y is near 1, so s comes from a rough solve.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import connected_components

from sourcefront._core.arrays import Floats, Ints
from sourcefront._core.errors import ModelError
from sourcefront._core.watch import Watch
from sourcefront._toolkit.program.conic import solve_conic
from sourcefront._toolkit.program.cuts import linearised
from sourcefront._toolkit.program.highs_solver import HighsSolver
from sourcefront._toolkit.program.linear_forms import Label
from sourcefront._toolkit.program.program import Cone, Program, RobustRow, Row, squares_of
from sourcefront._toolkit.program.scaling import unit_for

CONE_TOLERANCE = 1e-6
# What a solver's own tolerances can leave of that, once no cut is left to add.
_STALLED = 50 * CONE_TOLERANCE
# An eigenvalue this near to 0, where the diagonal is all 1, is what rounding left of 0.
_NOISE = 1e-9
# So is this share of two terms that cancel.
_CANCELLED = 1e-12
_MOST_SCALINGS = 4
# A solver is accurate enough while y is within this factor of 1.
_WELL_SCALED = 100


class QuadraticPart(NamedTuple):
    """x[`columns`]ᵀ·`matrix`·x[`columns`], which a `Program`'s cost or row at `place` lacks."""

    name: Label
    place: int
    columns: Ints
    matrix: Any

    @property
    def is_objective(self) -> bool:
        return self.name.kind == "The objective"


def with_quadratics(program: Program, parts: Sequence[QuadraticPart], watch: Watch) -> Program:
    """Raises `ModelError` for a part that is not convex. The new columns have no labels."""
    forms = [form for part in parts if (form := _convex_form(program, part))]
    for _ in range(_MOST_SCALINGS if forms else 0):
        if not len(optima := _rough_optima(_with_cones(program, forms), watch)):
            break
        before, forms = forms, [form.suited_to(optima, program) for form in forms]
        changes = [abs(math.log(a.scale / b.scale)) for a, b in zip(before, forms, strict=True)]
        if max(changes) < math.log(_WELL_SCALED):
            break
    if program.is_integer.any() and any(form.is_at_centre for form in forms):
        forms = _suited_to_integers(program, forms, watch)
    conic = _with_cones(program, forms)
    for form in forms if program.is_integer.any() else ():
        _refuse_lost_slack(program, conic.variable_units, form)
    return conic


def _rough_optima(conic: Program, watch: Watch) -> Floats:
    """Of the relaxation. Badly scaled cones can seem infeasible, and then the rows give a point."""
    found = [solve_conic(conic.with_costs(costs), watch).estimate for costs in conic.costs]
    if all(x is None for x in found):
        rows = replace(conic.with_costs(np.zeros(0)), is_integer=np.zeros_like(conic.is_integer))
        found = [HighsSolver(watch).minimise(rows).x]
    return np.array([x for x in found if x is not None])


@dataclass(frozen=True)
class _ConvexForm:
    """`sign` times a part is ‖`factor`·x‖², and is written around `centre` in units of `scale`.

    `vertex` is where the part and its own linear terms are least. With a `radius`, the row is the
    cone ‖`factor`·(x − `vertex`)‖² + `offset` ≤ (`radius`·x)² as it stands.
    """

    part: QuadraticPart
    sign: int
    factor: Any
    vertex: Floats
    centre: Floats
    scale: float
    radius: Floats | None = None
    offset: float = 0.0
    is_at_centre: bool = False

    def sizes(self, solutions: Floats, centre: Floats) -> Floats:
        moves = self.factor @ (solutions[:, self.part.columns] - centre).T
        squares: Floats = (moves**2).sum(axis=0)
        return squares

    def suited_to(self, solutions: Floats, program: Program) -> "_ConvexForm":
        """Around 0 or the vertex, whichever is nearer, so that large terms do not cancel."""
        columns, diagonal = self.part.columns, np.abs(self.part.matrix.diagonal())
        is_integer = program.is_integer[columns]
        centres = [0 * self.vertex, np.where(is_integer, self.vertex.round(), self.vertex)]
        sizes = [float(self.sizes(solutions, centre).max()) for centre in centres]
        nearer = int(sizes[1] < sizes[0] / 2)
        # The solutions are those of the relaxation, and may all lie at the vertex.
        rounding = diagonal[is_integer].sum() / 12
        least = (diagonal * program.variable_units[columns] ** 2).min() / _WELL_SCALED**2
        scale = _power_of_ten(max(sizes[nearer] + rounding, least))
        is_at_centre = sizes[nearer] < max(rounding, least)
        return replace(self, centre=centres[nearer], scale=scale, is_at_centre=is_at_centre)


def _suited_to_integers(
    program: Program, forms: list[_ConvexForm], watch: Watch
) -> list[_ConvexForm]:
    """A big-M can let the relaxation rest at the centre, far from every solution.

    A rough solution may be far from the best too, so it only keeps y from being too large.
    """
    linear = linearised(_with_cones(program, forms), watch)
    solver = HighsSolver(watch, {"mip_max_nodes": 1})
    answers = (solver.minimise(linear.with_costs(costs), gap=0.5) for costs in linear.costs)
    if not len(found := np.array([answer.x for answer in answers if answer.x is not None])):
        return forms
    sizes = (form.sizes(found, form.centre).min() / math.sqrt(_WELL_SCALED) for form in forms)
    return [
        replace(form, scale=_power_of_ten(max(form.scale, size)))
        for form, size in zip(forms, sizes, strict=True)
    ]


def _convex_form(program: Program, part: QuadraticPart) -> _ConvexForm | None:
    """None for a row that has no finite bound."""
    sign, (linear, lower, upper) = 1, _linear_part(program, part)
    if lower > -math.inf and upper < math.inf:
        raise ModelError(
            f"{part.name} is quadratic with two bounds, or an equation, which is not convex. Keep "
            "only the bound that limits a convex expression from above."
        )
    if lower > -math.inf:
        sign, linear, upper = -1, -linear, -lower
    elif upper == math.inf and not part.is_objective:
        return None
    matrix, columns = sign * part.matrix, part.columns
    radius = None if part.is_objective else _radius(matrix, program.least[columns])
    if radius is not None:
        matrix = matrix + sparse.diags_array(radius * radius)
        matrix = matrix @ sparse.diags_array((radius == 0).astype(float))
    factor, vertex = _factorised(sparse.csr_array(matrix), linear[columns], part)
    offset = -upper - float(np.sum((factor @ vertex) ** 2))
    if radius is not None:
        rest, sizes = linear.copy(), np.abs(linear).max(initial=0)
        rest[columns] += 2 * matrix @ vertex
        if np.abs(rest).max() > _NOISE * sizes or offset < -_NOISE * abs(upper):
            raise _not_convex(part)
    diagonal = np.abs(part.matrix.diagonal()) * program.variable_units[columns] ** 2
    scale = _power_of_ten(float(diagonal.mean()))
    return _ConvexForm(part, sign, factor, vertex, 0 * vertex, scale, radius, max(offset, 0.0))


def _linear_part(program: Program, part: QuadraticPart) -> tuple[Floats, float, float]:
    if part.is_objective:
        return program.costs[part.place], -math.inf, math.inf
    weights = program.matrix[[part.place]].toarray()[0]
    return weights, float(program.lower[part.place]), float(program.upper[part.place])


def _radius(matrix: Any, least: Floats) -> Floats | None:
    """The weight of t in a row such as x² + y² ≤ t², where t ≥ 0 is in no other product."""
    is_negative = matrix.diagonal() < 0
    if is_negative.sum() != 1 or least[is_negative][0] < 0:
        return None
    if sparse.csr_array(matrix)[np.flatnonzero(is_negative)].count_nonzero() > 1:
        return None
    weights: Floats = np.sqrt(np.where(is_negative, -matrix.diagonal(), 0))
    return weights


def _factorised(matrix: Any, linear: Floats, part: QuadraticPart) -> tuple[Any, Floats]:
    """F, and the vertex. Variables that share no product are taken apart, to keep F sparse."""
    count, groups = connected_components(matrix, directed=False)
    order = np.argsort(groups, kind="stable")
    factors, vertex = [], np.zeros(len(linear))
    for columns in np.split(order, np.searchsorted(groups[order], np.arange(1, count))):
        own = matrix[columns][:, columns].toarray()
        units = np.sqrt(np.abs(np.diag(own)))
        units[units == 0] = 1
        values, vectors = linalg.eigh(own / np.outer(units, units))
        if values[0] < -_NOISE * len(columns) or (own[np.diag(own) == 0] != 0).any():
            raise _not_convex(part)
        values, vectors = values[values > _NOISE], vectors[:, values > _NOISE]
        factors.append(np.sqrt(values)[:, None] * vectors.T * units)
        vertex[columns] = -vectors @ (vectors.T @ (linear[columns] / units) / values) / units / 2
    return sparse.block_diag(factors, format="csr")[:, np.argsort(order)], vertex


def _not_convex(part: QuadraticPart) -> ModelError:
    return ModelError(
        f"{part.name} is quadratic but not convex. A quadratic that is minimised or limited from "
        "above must be a sum of squares, as a variance is; one that is maximised or limited from "
        "below, the negative of such a sum. If it holds a covariance matrix, give that unrounded."
    )


def _power_of_ten(size: float) -> float:
    """So that decimal coefficients stay decimal, and an objective of integers keeps its step."""
    return float(10.0 ** round(math.log10(size or 1.0)))


def _with_cones(program: Program, forms: Sequence[_ConvexForm]) -> Program:
    for form in forms:
        add = _with_objective if form.part.is_objective else _with_row
        program = add(program, form)
    return program


def _with_objective(program: Program, form: _ConvexForm) -> Program:
    """A new column y takes the place of the square.

    It takes in the linear terms of integers that were moved, since those are large beside the
    objective's differences, and tolerances are relative.
    """
    part, y = form.part, len(program.least)
    is_moved = program.is_integer[part.columns] & (form.centre != 0)
    program = program.with_columns([-math.inf if is_moved.any() else 0], [math.inf], False)
    costs, constants = program.costs.copy(), list(program.constants)
    linear, constant = _around_the_centre(costs[part.place], form)
    weights, moved = np.zeros(y + 1), part.columns[is_moved]
    slopes = linear[moved]
    weights[moved], weights[y] = -slopes / form.scale, 1
    linear[moved], linear[y] = 0, form.scale
    costs[part.place], shift = linear, float(slopes @ form.centre[is_moved])
    constants[part.place] += program.signs[part.place] * (constant + shift)
    program = replace(program, costs=costs, constants=tuple(constants))
    row = _rotated_cone(form, weights, shift / form.scale)
    if program.is_integer[part.columns].all():
        terms = (2 * sparse.triu(part.matrix, k=1)).data, part.matrix.diagonal(), slopes
        row = replace(row, multiples=np.unique(np.concatenate(terms)) / form.scale)
    return _with_cone(program, row, form)


def _with_row(program: Program, form: _ConvexForm) -> Program:
    """The row itself is left without bounds, and its slack stands for y."""
    part, (linear, lower, upper) = form.part, _linear_part(program, form.part)
    if form.radius is None:
        linear, constant = _around_the_centre(form.sign * linear, form)
        slack = (upper if form.sign > 0 else -lower) - constant
        cone = _rotated_cone(form, -linear / form.scale, slack / form.scale)
        program = _with_units_of_slack(program, linear, form)
    else:
        unit, size = math.sqrt(form.scale), len(part.columns)
        matrix = sparse.vstack([form.radius[None], form.factor, np.zeros((1, size))], format="csr")
        offsets = np.concatenate([[0], -form.factor @ form.vertex, [math.sqrt(form.offset)]])
        cone = _AffineCone(part.columns, matrix / unit, offsets / unit)
    lowers, uppers = program.lower.copy(), program.upper.copy()
    lowers[part.place], uppers[part.place] = -math.inf, math.inf
    return _with_cone(replace(program, lower=lowers, upper=uppers), cone, form)


def _with_units_of_slack(program: Program, linear: Floats, form: _ConvexForm) -> Program:
    """A real t that bounds the squares is as large as they are, which no other row may show."""
    is_bound = ~program.is_integer & (linear != 0)
    is_bound &= np.isinf(np.where(linear < 0, program.most, program.least))
    is_bound[form.part.columns] = False
    units = program.variable_units.copy()
    for column in np.flatnonzero(is_bound):
        units[column] = max(units[column], unit_for(form.scale / abs(linear[column])))
    return replace(program, variable_units=units)


def _refuse_lost_slack(program: Program, units: Floats, form: _ConvexForm) -> None:
    """HiGHS would drop such a term from the cone's rows, and might then find no solution."""
    if form.part.is_objective:
        return
    weights = np.abs(_linear_part(program, form.part)[0]) / form.scale
    weights[form.part.columns] = 0
    for column in np.flatnonzero((weights > 0) & (weights * units[: len(weights)] <= _NOISE)):
        if weights[column] * max(-program.least[column], program.most[column]) > CONE_TOLERANCE:
            raise ModelError(
                f"{form.part.name} has squares so large beside {program.variable_names[column]} "
                "that a solver would drop it. Count that variable in larger units."
            )


def _around_the_centre(linear: Floats, form: _ConvexForm) -> tuple[Floats, float]:
    """The linear terms and the constant that are left beside ‖F·(x − centre)‖²."""
    pull = form.sign * form.part.matrix @ form.centre
    own, rest = linear[form.part.columns] + 2 * pull, linear.copy()
    noise = np.where(np.abs(own) > _CANCELLED * np.abs(pull), 0.0, own)
    rest[form.part.columns] = own - noise
    return rest, float((noise - pull) @ form.centre)


@dataclass(frozen=True)
class _AffineCone:
    """The first entry of `matrix`·x[`columns`] + `offsets` is at least the norm of the others.

    It is a `WorstCase`, whose values are those of `columns` and then of the `Cone`. For an
    objective, the last of `columns` is y, and `multiples` are those of its `RobustRow`.
    """

    columns: Ints
    matrix: Any
    offsets: Floats
    is_objective: bool = False
    multiples: Floats | None = None
    # The most that the tolerance grows with the first entry. Where that is y + 1, a norm that
    # exceeds it by e already leaves the squares over y by the share e/2.
    most_growth: float = math.inf

    @property
    def uncertain_columns(self) -> int:
        return len(self.columns)

    def is_broken(self, values: Floats) -> bool:
        entries = self._entries(values)
        allowed = CONE_TOLERANCE * np.clip(entries[0], 1, self.most_growth)
        return bool(np.linalg.norm(entries[1:]) - entries[0] > allowed)

    def is_broken_along(self, ray: Floats) -> bool:
        entries = self._entries(ray, is_ray=True)
        return bool(np.linalg.norm(entries[1:]) * (1 - CONE_TOLERANCE) > entries[0])

    def normal(self, values: Floats, is_ray: bool = False) -> Floats:
        return self._entries(values, is_ray)[1:]

    def tightened(self, values: Floats) -> Floats:
        count = len(self.columns)
        if self.is_objective:
            values[count - 1] = 0
            entries = self._entries(values)
            values[count - 1] = np.sum(entries[1:-1] ** 2) / 4 - (entries[0] - 1)
        entries = self._entries(values)
        values[count:] = np.append(entries, squares_of(entries[1:], entries[0]))
        return values

    def _entries(self, values: Floats, is_ray: bool = False) -> Floats:
        entries: Floats = self.matrix @ values[: len(self.columns)]
        return entries if is_ray else entries + self.offsets


def _rotated_cone(form: _ConvexForm, weights: Floats, constant: float) -> _AffineCone:
    """‖F·(x − centre)‖² ≤ scale·y, where y is `weights`·x + `constant`."""
    columns = np.union1d(form.part.columns, np.flatnonzero(weights))
    factor = form.factor * (2 / math.sqrt(form.scale))
    spread = sparse.eye_array(len(columns), format="csr")[columns.searchsorted(form.part.columns)]
    y = sparse.csr_array(weights[None, columns])
    offsets = np.concatenate([[constant + 1], -factor @ form.centre, [constant - 1]])
    matrix = sparse.vstack([y, factor @ spread, y], format="csr")
    return _AffineCone(columns, matrix, offsets, form.part.is_objective, most_growth=2)


def _with_cone(program: Program, affine: _AffineCone, form: _ConvexForm) -> Program:
    """An equation ties a new column to each of its entries."""
    first, size = len(program.least), len(affine.offsets) - 1
    own = first + np.arange(1 + 2 * size)
    cone = Cone(first, own[1 : 1 + size], own[1 + size :], _STALLED * affine.most_growth)
    least = np.where(np.isin(own, cone.members), -math.inf, 0.0)
    matrix, equations = sparse.csr_array(affine.matrix), []
    for entry, offset in enumerate(affine.offsets.tolist()):
        terms = slice(*matrix.indptr[entry : entry + 2])
        columns, weights = affine.columns[matrix.indices[terms]], matrix.data[terms]
        # A solver would drop what rounding left of 0 in an eigenvector.
        is_kept = np.abs(weights) > _NOISE * np.abs(weights).max(initial=0)
        columns, weights = np.append(columns[is_kept], own[entry]), np.append(-weights[is_kept], 1)
        equations.append(Row(columns, weights, offset, offset))
    name = form.part.name.component.name
    row = RobustRow(name, np.append(affine.columns, own), affine, cone, multiples=affine.multiples)
    program = program.with_columns(least, np.full(len(own), math.inf), is_integer=False)
    return replace(program.with_rows(equations), robust_rows=[*program.robust_rows, row])
