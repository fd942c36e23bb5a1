"""Local worker processes, one behind each thread of an executor.

ProcessPoolExecutor would lose every pending run when one worker dies, could not be stopped
mid-run, and would run the user's script again in each worker. loky (3.7) cures the last two, but
shares the first, and its workers outlive a parent that is killed.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import BinaryIO

from sourcefront._core.watch import Progress, ProgressCallback
from sourcefront._toolkit.benchmark.campaign.trial import Failure, PlannedRun, Trial

Submit = Callable[[PlannedRun], Future[Trial | Failure]]


@contextmanager
def local_workers(count: int, notify: ProgressCallback | None = None) -> Iterator[Submit]:
    """Yield a way to submit tasks. Leaving the block ends every worker at once."""
    workers = [Worker() for _ in range(count)]
    idle: queue.LifoQueue[Worker] = queue.LifoQueue()
    for worker in workers:
        idle.put(worker)

    def run(task: PlannedRun) -> Trial | Failure:
        worker = idle.get()
        try:
            return worker.run(task, notify)
        finally:
            idle.put(worker)

    executor = ThreadPoolExecutor(count)
    try:
        yield lambda task: executor.submit(run, task)
    finally:
        executor.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.close()
        executor.shutdown()


class Worker:
    """A process that is started when first needed, and again after it has died."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None
        self._closed = False

    def run(self, task: PlannedRun, notify: ProgressCallback | None = None) -> Trial | Failure:
        """`notify` hears when the worker has to compile."""
        with self._lock:
            if self._closed:
                return Failure("The campaign was stopped.")
            process = self._process = self._process or _spawn()
        assert process.stdin and process.stdout
        try:
            pickle.dump(task, process.stdin)
            process.stdin.flush()
            answer: Trial | Failure | Progress = pickle.load(process.stdout)
            while isinstance(answer, Progress):
                if notify is not None:
                    notify(answer)
                answer = pickle.load(process.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self._end()
            code = process.returncode
            cause = f"signal {-code}" if code < 0 else f"exit code {code}"
            return Failure(f"Its worker process died, with {cause}.")
        return answer

    def close(self) -> None:
        self._closed = True
        self._end()

    def _end(self) -> None:
        with self._lock:
            if self._process is not None:
                with suppress(OSError), self._process:
                    _kill(self._process.pid)
                self._process.wait()
                self._process = None


def _spawn() -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        [sys.executable, "-P", "-u", "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        # Ctrl-C then reaches the parent alone, and a worker's own children can be ended with it.
        start_new_session=True,
        # Windows has no sessions, and this is its way.
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def _kill(worker: int) -> None:
    if sys.platform == "win32":
        with suppress(OSError):
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(worker)], capture_output=True)
        os.kill(worker, signal.SIGTERM)
    else:
        os.killpg(worker, signal.SIGKILL)


def _serve() -> None:
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # What an algorithm prints must get into neither the answers nor the command's output.
    os.dup2(2, 1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    tasks: queue.SimpleQueue[PlannedRun] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, tasks), daemon=True).start()
    # Kernels may be compiled on another thread.
    sending = threading.Lock()

    def send(message: Trial | Failure | Progress) -> None:
        with sending:
            pickle.dump(message, answers)
            answers.flush()

    def pass_on(progress: Progress) -> None:
        if progress.stage.startswith("Compiling"):
            send(progress)

    while True:
        task = tasks.get()
        try:
            answer = task(pass_on)
        except Exception as error:
            answer = Failure.of(error)
        send(answer)


def _listen(requests: BinaryIO, tasks: "queue.SimpleQueue[PlannedRun]") -> None:
    """The pipe closes however the parent ends, so a killed parent leaves no worker behind."""
    try:
        while True:
            tasks.put(pickle.load(requests))
    finally:
        _kill(os.getpid())


if __name__ == "__main__":
    with suppress(BrokenPipeError):
        _serve()
