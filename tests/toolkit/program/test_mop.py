import gzip

import highspy
import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.repn import generate_standard_repn  # noqa: TID251

import sourcefront as sf

EVERY_FEATURE = """\
* A comment
NAME          all
OBJSENSE
    MAX
ROWS
 N  first
 N  second
 L  less
 G  more
 E  equal
 E  above
 E  below
 L  plain
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    whole     first     1              second    -2
    whole     less      3
    MARKER    'MARKER'                 'INTEND'
    free      first     0.5            more      1
    fixed     equal     2              above     1
    minus     below     1              plain     -1e1
    binary    second    4              plain     1
    counted   first     -1             less      1
RHS
    RHS       first     -7             less      10
    RHS       more      -3             equal     4
    RHS       above     1              below     2
RANGES
    RNG       less      -4             more      5
    RNG       above     3              below     -6
BOUNDS
 UP BND       whole     9
 FR BND       free
 FX BND       fixed     2
 MI BND       minus
 UP BND       minus     1e30
 BV BND       binary
 LI BND       counted   -2
 UI BND       counted   5
ENDATA
"""


def described(tmp_path, content):
    path = tmp_path / "model.mop"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    model, objectives = sf.read_mop(path)
    variables = list(model.component_objects(pyo.Var))

    def terms(expression):
        linear = generate_standard_repn(expression)
        found = dict(zip(map(id, linear.linear_vars), linear.linear_coefs, strict=True))
        return [found.get(id(variable), 0) for variable in variables], linear.constant

    def sides(each):
        return -np.inf if each.lb is None else each.lb, np.inf if each.ub is None else each.ub

    return {
        "objectives": [(*terms(o.expr), int(o.sense)) for o in objectives],
        "rows": [(terms(r.body)[0], *sides(r)) for r in model.component_objects(pyo.Constraint)],
        "columns": [(*sides(v), v.is_integer()) for v in variables],
    }


def test_it_is_read_as_highs_reads_it(tmp_path):
    ours, highs = described(tmp_path, EVERY_FEATURE), highspy.Highs()
    highs.silent()
    (tmp_path / "model.mps").write_text(EVERY_FEATURE)
    highs.readModel(str(tmp_path / "model.mps"))
    lp = highs.getLp()
    matrix, sparse = np.zeros((lp.num_row_, lp.num_col_)), lp.a_matrix_
    matrix[sparse.index_, np.repeat(range(lp.num_col_), np.diff(sparse.start_))] = sparse.value_
    whole = [kind == highspy.HighsVarType.kInteger for kind in lp.integrality_]
    assert ours["rows"] == list(zip(matrix.tolist(), lp.row_lower_, lp.row_upper_, strict=True))
    assert ours["columns"] == list(zip(lp.col_lower_, lp.col_upper_, whole, strict=True))
    assert ours["objectives"] == [
        (list(lp.col_cost_), lp.offset_, -1),
        ([-2, 0, 0, 0, 4, 0], 0, -1),
    ]


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: gzip.compress(text.encode()),
        lambda text: "\n".join("\t".join(line.split()) for line in text.splitlines()),
        lambda text: text.replace("OBJSENSE\n    MAX", "OBJSENSE MAXIMIZE"),
        lambda text: text.replace("    RHS   ", " " * 10).replace("BND", "   "),
        lambda text: text.replace("less", "l ss").replace("whole", "wh le"),
        lambda text: (
            text.replace("whole", "name").replace("free", "x[1,2]").replace("more", "minus")
        ),
        lambda text: text.replace("N  first", "N first 2 1 0 0").replace("-1e1", "-1D1"),
    ],
)
def test_the_ways_that_tools_write_it(tmp_path, saved):
    assert described(tmp_path, saved(EVERY_FEATURE)) == described(tmp_path, EVERY_FEATURE)


def test_a_negative_weight_turns_an_objective_round(tmp_path):
    read = described(tmp_path, EVERY_FEATURE.replace("N  second", "N second 1 -1 0 0"))
    assert [sense for *_, sense in read["objectives"]] == [-1, 1]


@pytest.mark.parametrize(
    ("bound", "warning", "column"),
    [("", "taken as 0 or 1", (0, 1)), (" UP BND whole -3", "no lower one", (-np.inf, -3))],
)
def test_where_readers_differ_a_warning_says_which_is_followed(tmp_path, bound, warning, column):
    with pytest.warns(sf.InputWarning, match=warning):
        read = described(tmp_path, EVERY_FEATURE.replace(" UP BND       whole     9", bound))
    assert read["columns"][0] == (*column, True)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("ENDATA\n", "", "cut short"),
        (" N  second", " L  second", "two or more objectives, but .* has 1"),
        ("less      3", "lost      3", "line 17: there is no row 'lost'"),
        ("less      3", "less      3,5", "line 17: '3,5' is not a number"),
        ("less      3", "first     3", "two coefficients"),
        ("less      3", "less", "line 17: .* pairs"),
        ("L  plain", "L  less", "two rows 'less'"),
        ("RHS       more", "OTHER     more", "second set of RHS"),
        ("BV BND       binary", "SC BND       binary    4", "bound 'SC' is not supported"),
        ("BND       fixed", "BND       fixes", "no column 'fixes'"),
        ("ENDATA", "QUADOBJ\n free free 1\nENDATA", "section 'QUADOBJ' is not supported"),
        ("* A comment", "component,supplier", "starts with NAME or ROWS"),
    ],
)
def test_a_fault_names_its_line(tmp_path, old, new, message):
    with pytest.raises(sf.InputError, match=message):
        described(tmp_path, EVERY_FEATURE.replace(old, new))


SAME_MODEL = {
    "indented sense": EVERY_FEATURE.replace("OBJSENSE", "  OBJSENSE"),
    "on one indented line": EVERY_FEATURE.replace("OBJSENSE\n    MAX", " OBJSENSE MAXIMISE"),
    "sense at the end": EVERY_FEATURE.replace("OBJSENSE\n    MAX\n", "").replace(
        "ENDATA", " OBJSENSE\n MAX\nENDATA"
    ),
    "all indented": EVERY_FEATURE.replace("\n", "\n  "),
    "name on its own line": EVERY_FEATURE.replace("NAME          all", "NAME\n    all"),
}


@pytest.mark.parametrize("layout", SAME_MODEL)
def test_a_heading_is_read_wherever_it_starts(tmp_path, layout):
    assert described(tmp_path, SAME_MODEL[layout]) == described(tmp_path, EVERY_FEATURE)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (EVERY_FEATURE.replace("OBJSENSE\n", ""), "line 3: 'MAX' is in no section"),
        (EVERY_FEATURE.replace("    MAX\n", "    MAX\n OBJNAME first\n"), "'OBJNAME' is not supp"),
        ("\\* made by Pyomo *\\\n\nmin\nx: +1 x1\nend\n", "the LP format"),
        ("Maximize multi-objectives\n a: x\nEnd\n", "the LP format"),
        ("c two objectives\np vlp min 2 2 4 2 2\ne\n", "the VLP format"),
    ],
)
def test_nothing_is_passed_over_and_another_format_is_named(tmp_path, text, cause):
    with pytest.raises(sf.InputError, match=cause):
        described(tmp_path, text)
