"""One campaign gives one table: locally, on a Dask cluster, and after being stopped."""

import json
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
from distributed import LocalCluster

import sourcefront as sf
from sourcefront._sourcing.model.problem import Problem
from sourcefront._sourcing.studies.supplier_problem import SupplierProblem
from sourcefront._toolkit.benchmark.campaign.cluster_workers import cluster_workers
from sourcefront._toolkit.benchmark.campaign.keys import installed_versions
from sourcefront._toolkit.benchmark.campaign.trial import PlannedRun, RunLimits

# Only a guard against a hang.
PATIENCE = 500
ALGORITHM = """
import multiprocessing, os, pathlib, time

# As numba and tqdm have one.
LOCK = multiprocessing.Lock()

def search(instance, seed):
    folder = pathlib.Path(__file__).parent
    print("working")
    with (folder / "log").open("a") as log:
        log.write(str(seed))
    if seed == 2 and (folder / "die").exists():
        os._exit(1)
    if seed == 2 and (folder / "hang").exists():
        (folder / "hanging").touch()
        time.sleep(600)
    return {(o.component, o.supplier): o.max_order - seed for o in instance.offers}
"""
COMMAND = [
    *(sys.executable, "-m", "sourcefront", "benchmark", "q.csv", "--format", "json"),
    *("--seeds", "3", "--population", "10", "--generations", "5", "--algorithm", "default"),
    *("--algorithm", "paper", "--algorithm", "mine.py:search"),
]


def prepare(folder):
    sf.write_quotes(sf.generate(3, 4, seed=2), folder / "q.csv")
    (folder / "mine.py").write_text(ALGORITHM)


def table(folder, *options):
    ran = subprocess.run([*COMMAND, *options], cwd=folder, capture_output=True, timeout=PATIENCE)
    assert (ran.returncode, b"leaked" in ran.stderr) == (0, False), ran.stderr.decode()
    return json.loads(ran.stdout, object_hook=lambda members: members | {"seconds": None})


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture(scope="module")
def local_table(tmp_path_factory):
    folder = tmp_path_factory.mktemp("local")
    prepare(folder)
    found = table(folder, "--workers", "2")
    assert len({run["igd_plus"] for run in found["runs"]}) == 9
    return found


@pytest.fixture
def hanging(tmp_path):
    """A campaign that has stored the reference and five runs, and is stuck in the sixth."""
    prepare(tmp_path)
    Path("hang").touch()
    command, pipe = [*COMMAND, "--workers", "1", "--out", "out"], subprocess.PIPE
    with subprocess.Popen(command, stdout=pipe, stderr=pipe, start_new_session=True) as process:
        try:
            stored = Path("out/store")
            wait_until(lambda: Path("hanging").exists() and len([*stored.glob("[!.]*")]) == 6)
            workers = psutil.Process(process.pid).children()
            assert workers
            yield process, workers
        finally:
            process.kill()


def test_a_killed_campaign_leaves_no_workers_and_resumes(hanging, local_table, tmp_path):
    process, workers = hanging
    process.kill()
    wait_until(lambda: all(map(gone, workers)))
    Path("hang").unlink()
    assert table(tmp_path, "--workers", "1", "--out", "out", "--resume") == local_table
    assert Path("log").read_text() == "12" + "23"


def test_ctrl_c_prints_and_saves_what_has_finished(hanging):
    process, workers = hanging
    os.killpg(process.pid, signal.SIGINT)
    out, err = process.communicate(timeout=PATIENCE)
    assert (process.returncode, len(json.loads(out)["runs"])) == (130, 5)
    assert b"Interrupted. 5 of 9 runs finished" in err
    assert b"Traceback" not in err
    assert Path("out/runs.csv").read_text().count("\n") == 6
    assert b"leaked" not in err
    wait_until(lambda: all(map(gone, workers)))


def test_a_dask_cluster_gives_the_same_table_and_survives_a_dying_run(local_table, tmp_path):
    prepare(tmp_path)
    Path("die").touch()
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=2, **loopback) as cluster:
        options = ("--scheduler", cluster.scheduler_address, "--out", "out", "--resume")
        statuses = [run["status"] for run in table(tmp_path, *options)["runs"]]
        assert statuses == ["heuristic"] * 7 + ["failed", "heuristic"]
        Path("die").unlink()
        assert table(tmp_path, *options) == local_table
        assert cluster.scheduler.n_tasks > 0


def test_a_script_needs_no_main_guard_and_its_folder_shadows_no_module():
    Path("random.py").write_text("open('shadowed', 'w')")
    Path("scripts").mkdir()
    Path("scripts/study.py").write_text(
        "import sourcefront as sf\n"
        "tiny = sf.read_quotes('example:tiny')\n"
        "print(sf.benchmark(tiny, lambda _: [], seeds=1, references=[(1, 1)]).runs[0].status)\n"
    )
    command = [sys.executable, "scripts/study.py"]
    ran = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    assert (ran.stdout, ran.stderr, Path("shadowed").exists()) == ("heuristic\n", "", False)


def test_a_dask_worker_with_other_code_is_refused():
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp://"}
    problem = SupplierProblem(Problem(sf.read_quotes("example:tiny")))
    run = PlannedRun(problem, problem.built_in("paper", RunLimits(4, 1)), seed=1)
    with LocalCluster(n_workers=1, processes=False, **loopback) as cluster:
        for name in ("sourcefront", "numpy"):
            versions = installed_versions() | {name: "0.1"}
            with cluster_workers(cluster.scheduler_address, versions) as submit:
                assert re.search(f"has {name} .*, but needs 0.1", submit(run).result().message)
