from pathlib import Path

import pytest

import sourcefront as sf

PERFECT = {"error_ratio": 0, "hypervolume_ratio": 1, "igd_plus": 0, "epsilon": 0}
PERFECT["additive_epsilon"] = 0


@pytest.mark.parametrize("form", ["csv", "json"])
def test_what_solve_prints_scores_perfectly_against_what_it_stores(cli, form):
    Path("front").write_text(cli(f"solve example:table2 --out exact.json --format {form}").out)
    ran = cli("score front --reference exact.json --format json")
    exact = sf.load_result("exact.json")
    expected = {**PERFECT, "spread": sf.score(exact, exact).spread, "better_points": []}
    assert (ran.code, ran.err, ran.json) == (0, "", expected)


def test_a_better_point_is_flagged(cli):
    Path("exact.json").write_text(cli("solve example:tiny --format json").out)
    Path("front.csv").write_text("Cost;Time\n0,5;0,25\n")
    ran = cli("score front.csv --reference exact.json")
    assert "1 point beats the reference front, first at cost 0.5 and time 0.25" in ran.err
    assert "is complete" in ran.err
    assert "Error ratio 1 " in ran.prose
    headings, row = cli("score front.csv --reference exact.json --format csv").out.split()
    assert (headings.split(",")[4], row.split(",")[4]) == ("better_points", "1")


def test_a_bad_cell_is_named(cli):
    Path("front.csv").write_text("cost,time\n1,2\nx,1\n")
    ran = cli("score front.csv --reference front.csv")
    assert ran.code == 2
    assert "front.csv, row 3, column cost: 'x'" in ran.err


BEST, WORSE = [(-1.5, 8, 3), (2, 6, 4), (3, 1, 9)], [(-1.5, 8, 3), (2.25, 5, 4)]


@pytest.mark.parametrize(
    "text",
    [
        "a,b,c\n-1.5,8,3\n2.25,5,4\n",
        "point;c;a;b\r\n1;3;-1,5;8\r\n2;4;2,25;5\r\n",
        ",a,b,c\n0,-1.5,8,3\n1,2.25,5,4\n",
        "# a run\n-1.500e+00  8 3 \n\n 2.250  5 4\n",
        "2\n-1.5\t8\t3\n2.25\t5\t4\n",
        "Run 1\na,,b,c,note\n,,kg,h,\n-1.5,,8,3,ok\n2.25,,5,4,ok\n",
        "[[-1.5, 8, 3], [2.25, 5, 4]]",
    ],
)
def test_any_objectives_as_other_programs_write_them(cli, text):
    Path("best.csv").write_text("a,b,c\n" + "\n".join(",".join(map(str, row)) for row in BEST))
    Path("front").write_text(text)
    ran = cli("score front --reference best.csv --senses min,max,max --format json")
    expected = sf.score(WORSE, BEST, senses=["min", "max", "max"])
    assert (ran.err, ran.json["error_ratio"], ran.json["epsilon"]) == ("", 0.5, None)
    assert ran.json["hypervolume_ratio"] == pytest.approx(expected.hypervolume_ratio)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,x\n3,4\n", "row 2, column 2: 'x'"),
        ("a,b\nnan,nan\n3,4\n", "row 2, column 1: 'nan'"),
        ("a,b\n#DIV/0!,2\n3,4\n", "row 2, column 1: '#DIV/0!'"),
        ("a;b\n1.250;2\n", "could have decimals or thousands"),
        ("1 2\n3\n", "row 2, column 2: ''"),
        ("1 2 3\n", "One front has 2 objectives and another 3"),
        ('{"values": [[1, 2]], "segments": [[0, 4]]}', "holds no front"),
        ("", "front"),
    ],
)
def test_a_doubtful_table_is_refused(cli, text, message):
    Path("front").write_text(text)
    Path("best").write_text("1 2")
    ran = cli("score front --reference best")
    assert (ran.code, message in ran.err) == (2, True), ran.err


def test_cost_and_time_may_be_negative_or_have_a_third_beside_them(cli):
    Path("negative.csv").write_text("cost,time\n-1,2\n3,-4\n")
    assert cli("score negative.csv --reference negative.csv --format json").json["igd_plus"] == 0
    Path("a.csv").write_text("cost,time,risk\n1,2,5\n")
    Path("b.csv").write_text("cost,time,risk\n1,2,4\n")
    ran = cli("score a.csv --reference b.csv --format json")
    assert (ran.json["error_ratio"], "If risk is an objective too" in ran.err) == (0, True)
    ran = cli("score a.csv --reference b.csv --objectives cost,time,risk --format json")
    assert (ran.json["epsilon"], ran.err) == (0.25, "")


@pytest.mark.parametrize("form", ["csv", "json"])
@pytest.mark.parametrize("objectives", ["cost,co2", "cost,time,co2"])
def test_a_stored_results_objectives_choose_the_other_fronts_columns(cli, objectives, form):
    sf.write_quotes(sf.generate(2, 3, seed=1, demand=20, criteria=True), "q.csv")
    solve = f"solve q.csv --objectives {objectives} --out exact.json --format {form}"
    Path("front").write_text(cli(solve).out)
    for line in ("front --reference exact.json", "exact.json --reference front"):
        ran = cli(f"score {line} --format json")
        assert (ran.err, {name: ran.json[name] for name in PERFECT}) == ("", PERFECT)
    Path("front").write_text("cost,time\n1,2\n")
    ran = cli("score front --reference exact.json")
    assert (ran.code, "has no column 'co2'" in ran.err) == (2, True)
