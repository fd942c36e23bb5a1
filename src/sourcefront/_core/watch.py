"""One deadline, one interrupt flag and one progress channel for a whole run."""

import copy
import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from types import FrameType
from typing import Literal, TypeVar

from sourcefront._core.errors import InputError

StopReason = Literal["time_limit", "interrupt"]

_POLL_SECONDS = 0.05
_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Progress:
    """How far a run has come. A function given as `progress=` is called with one of these.

    Attributes:
        stage: What is being done, in words for a person. The wording may change between releases.
        done: How many of the stage's steps are finished.
        total: How many steps the stage has, or None where that is not known.
        note: True for a line that says which method starts or has ended, as `--verbose` prints.
    """

    stage: str
    done: int = 0
    total: int | None = None
    note: bool = False


ProgressCallback = Callable[[Progress], None]


class Clock:
    """A monotonic clock that can be paused, as it is while kernels compile."""

    def __init__(self) -> None:
        # The seconds paused so far, and when any present pause began. One tuple, for threads.
        self._held: tuple[float, float | None] = (0.0, None)

    def now(self) -> float:
        skipped, since = self._held
        return (time.monotonic() if since is None else since) - skipped

    @property
    def held(self) -> bool:
        return self._held[1] is not None

    def hold(self, held: bool) -> None:
        moment = time.monotonic()
        self._held = moment - self.now(), moment if held else None


_SHARED_CLOCK: ContextVar[Clock] = ContextVar("shared_clock")


@contextmanager
def timed_by(clock: Clock) -> Iterator[None]:
    """Every watch that this thread starts within the block reads its time from `clock`."""
    token = _SHARED_CLOCK.set(clock)
    try:
        yield
    finally:
        _SHARED_CLOCK.reset(token)


def check_time_limit(seconds: float | None) -> None:
    if seconds is not None and not seconds > 0:
        raise InputError(f"The time limit is {seconds}; give a number of seconds above 0.")


class Watch:
    """Tells long computations when to stop, and passes on how far they have come."""

    def __init__(
        self, time_limit: float | None = None, progress: ProgressCallback | None = None
    ) -> None:
        check_time_limit(time_limit)
        if progress is not None and not callable(progress):
            raise InputError(f"progress is {progress!r}, but must be a function of one argument.")
        self._clock = _SHARED_CLOCK.get(Clock())
        self._started = self._clock.now()
        self._time_limit = math.inf if time_limit is None else time_limit
        self._progress = progress
        # Paused during compilation, so that a first run gives the same answer as later ones.
        self._stage_clock, self._stage_ends = Clock(), math.inf
        # A list, so that stages share it, and no lock, so that a signal handler can set it.
        self._interrupted = [False]
        self._cancellers: list[Callable[[], None]] = []

    @property
    def elapsed(self) -> float:
        return self._clock.now() - self._started

    @property
    def remaining(self) -> float:
        """Seconds until the deadline: infinite without one, and never negative."""
        stage = self._stage_ends - self._stage_clock.now()
        return max(0.0, min(self._time_limit - self.elapsed, stage))

    @property
    def stop_reason(self) -> StopReason | None:
        if self._interrupted[0]:
            return "interrupt"
        return "time_limit" if self.remaining == 0 else None

    def within(self, seconds: float) -> "Watch":
        """A watch for one stage: it stops with this one, or after `seconds` of its own."""
        stage = copy.copy(self)
        stage._stage_ends = min(self._stage_ends, self._stage_clock.now() + seconds)
        return stage

    def silent(self) -> "Watch":
        """The same deadline, for a step whose own progress would mislead."""
        stage = copy.copy(self)
        stage._progress = None
        return stage

    def quietly(self) -> "Watch":
        """A stage that reports no progress, for work that is only a part of what is reported."""
        stage = copy.copy(self)
        stage._progress = None
        return stage

    def allow(self, seconds: float) -> None:
        """Let a stage of a whole run end `seconds` from now, even if it had ended already."""
        self._stage_ends = self._stage_clock.now() + seconds

    def hold_stages(self, held: bool) -> None:
        """Stop or restart the stages' clock. The time limit itself runs on."""
        self._stage_clock.hold(held)

    @property
    def compiling(self) -> bool:
        return self._stage_clock.held

    def report(self, stage: str, done: int = 0, total: int | None = None) -> None:
        if self._progress is not None:
            self._progress(Progress(stage, done, total))

    def note(self, line: str) -> None:
        if self._progress is not None:
            self._progress(Progress(line, note=True))

    def interrupt(self) -> None:
        self._interrupted[0] = True
        for cancel in self._cancellers:
            cancel()

    @contextmanager
    def cancelling(self, cancel: Callable[[], None]) -> Iterator[None]:
        """Call `cancel` on an interrupt, for work that cannot look at `stop_reason` itself."""
        self._cancellers.append(cancel)
        try:
            yield
        finally:
            self._cancellers.remove(cancel)

    def catching_interrupts(self) -> AbstractContextManager[None]:
        """Turn Ctrl-C into a request to stop, so that what was found is kept."""
        return self._hearing_interrupts(passes_on=False)

    def noticing_interrupts(self) -> AbstractContextManager[None]:
        """Hear of Ctrl-C, also where an inner run catches it, and leave its effect as it is."""
        return self._hearing_interrupts(passes_on=True)

    @contextmanager
    def _hearing_interrupts(self, passes_on: bool) -> Iterator[None]:
        if threading.current_thread() is not threading.main_thread():
            yield
            return
        previous = signal.getsignal(signal.SIGINT)
        enclosing = previous.watches if isinstance(previous, _Interrupter) else ()
        then = previous if passes_on and callable(previous) else None
        signal.signal(signal.SIGINT, _Interrupter((*enclosing, self), then))
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.SIG_DFL if previous is None else previous)


@dataclass(frozen=True)
class _Interrupter:
    """Enclosing runs hear Ctrl-C too, since an inner one may finish as if nothing had happened."""

    watches: tuple[Watch, ...]
    then: Callable[[int, FrameType | None], object] | None

    def __call__(self, number: int, frame: FrameType | None) -> None:
        for watch in self.watches:
            watch.interrupt()
        if self.then is not None:
            self.then(number, frame)


def run_until_stopped(task: Callable[[], _Value], stopped: Callable[[], object]) -> _Value | None:
    """For a task that is slow to notice a stop, as one that compiles kernels is.

    Gives its value, or None as soon as `stopped` is true. The task must then end by itself.
    """
    background = ThreadPoolExecutor(1)
    future = background.submit(task)
    try:
        while not future.done() and not stopped():
            wait([future], timeout=_POLL_SECONDS)
    finally:
        background.shutdown(wait=future.done())
    return future.result() if future.done() else None
