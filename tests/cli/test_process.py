"""What only a real process shows: signals, pipes, terminals, encodings and imports."""

import json
import os
import pty
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import sourcefront as sf
from sourcefront._cli.progress import showing_progress
from sourcefront._core.watch import Progress

COMMAND = [sys.executable, "-m", "sourcefront"]
# Only a guard against a hang.
PATIENCE = 500
HIDE_CURSOR, SHOW_CURSOR = b"\x1b[?25l", b"\x1b[?25h"


def run(line, **environment):
    command, env = [*COMMAND, *line.split()], os.environ | environment
    return subprocess.run(command, capture_output=True, env=env, timeout=PATIENCE)


def test_help_loads_no_heavy_library():
    ran = run("solve --help", PYTHONPROFILEIMPORTTIME="1")
    loaded = {line.split("|")[-1].strip() for line in ran.stderr.decode().splitlines()}
    assert b"--gamma" in ran.stdout
    assert "click" in loaded
    assert not loaded & {"numpy", "numba", "rich", "pyomo"}


def test_ctrl_c_on_a_terminal_prints_and_saves_what_was_found(slow_table):
    screen, terminal = pty.openpty()
    command = [*COMMAND, "solve", slow_table, "--format", "json", "--out", "r.json"]
    command += ["--tolerance", "1e-9", "--time-limit", str(PATIENCE), "--verbose"]
    env, shown = os.environ | {"TERM": "xterm"}, b""
    with (
        Path("printed").open("wb") as output,
        subprocess.Popen(command, stdout=output, stderr=terminal, env=env) as process,
    ):
        os.close(terminal)
        # Both are written however slow the machine is, unlike any one frame of the bar.
        while b"Stage 1" not in shown or HIDE_CURSOR not in shown:
            more = os.read(screen, 4096)
            assert more, shown
            shown += more
        process.send_signal(signal.SIGINT)
        with suppress(OSError):
            while more := os.read(screen, 4096):
                shown += more
    os.close(screen)
    printed = json.loads(Path("printed").read_bytes())
    assert (process.returncode, printed["status"]) == (130, "partial")
    assert len(sf.load_result("r.json").points) == len(printed["points"]) > 0
    assert b"Traceback" not in shown
    assert shown.rfind(SHOW_CURSOR) > shown.rfind(HIDE_CURSOR), "the cursor stays hidden"


def test_ctrl_c_in_a_callback_is_neither_printed_nor_lost():
    script = (
        "import signal, time, weakref; from sourcefront._cli import commands, main\n"
        "def run(_):\n"
        "    weakref.finalize(set(), lambda: signal.raise_signal(signal.SIGINT) or sum(range(9)))\n"
        "    for _ in range(10**6): time.sleep(0.01)\n"
        "commands.run = run; main.main()"
    )
    ran = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=PATIENCE)
    assert (ran.returncode, ran.stderr) == (130, b"")


def test_ctrl_c_while_reading_is_quiet():
    os.mkfifo("q.csv")
    with subprocess.Popen([*COMMAND, "solve", "q.csv"], stderr=subprocess.PIPE) as process:
        # Opening a pipe waits for its reader.
        with Path("q.csv").open("w"):
            process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=PATIENCE)[1].strip() == b"Interrupted."
    assert process.returncode == 130


def test_the_time_limit_gives_a_partial_result(cli, slow_table):
    ran = run(f"solve {slow_table} --tolerance 1e-9 --time-limit 0.3 --format csv --out r.json")
    assert ran.returncode == 0
    assert b"Status: partial" in ran.stderr
    assert b"\x1b" not in ran.stderr
    assert ran.stdout.count(b"\n") == len(sf.load_result("r.json").points) + 1
    assert cli("pick r.json --out plan.csv").code == 0
    assert cli(f"verify {slow_table} plan.csv --compare-seconds 0").code == 0


def test_the_process_does_not_wait_for_a_thread_left_behind():
    script = (
        "import threading; from sourcefront._cli.main import main;"
        "threading.Thread(target=threading.Event().wait).start(); main()"
    )
    ran = subprocess.run(
        [sys.executable, "-c", script, "-h"], capture_output=True, timeout=PATIENCE
    )
    assert ran.returncode == 0
    assert b"Usage:" in ran.stdout


def test_a_closed_pipe_is_quiet_and_keeps_the_exit_code():
    sf.write_plan({}, "plan.csv")
    reader, writer = os.pipe()
    os.close(reader)
    command = [*COMMAND, "verify", "example:tiny", "plan.csv"]
    ran = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, timeout=PATIENCE)
    os.close(writer)
    assert (ran.returncode, ran.stderr) == (1, b"")


def test_an_ascii_terminal_gets_readable_text_and_files_get_utf_8():
    Path("q.csv").write_text("component,supplier,demand,unit_price\n道,S,1,1\n", encoding="utf-8")
    sf.write_plan({("道", "S"): 1}, "plan.csv")
    text = run("verify q.csv plan.csv --gamma 1", PYTHONIOENCODING="ascii")
    assert b"feasible at Gamma = 1" in text.stdout
    assert b"\\u9053" in text.stdout
    assert b"Gamma = 1 protects nothing" in text.stderr
    assert (
        "道" in run("verify q.csv plan.csv --format csv", PYTHONIOENCODING="ascii").stdout.decode()
    )


def test_off_a_terminal_only_compiling_is_told_and_only_once(capsys):
    with showing_progress() as progress:
        for stage in ("Searching", "Compiling the kernels", "Compiling the kernels"):
            progress(Progress(stage))
    assert capsys.readouterr() == ("", "Compiling the kernels\n")
