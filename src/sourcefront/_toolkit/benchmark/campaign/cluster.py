"""A Dask cluster's executor."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from sourcefront._core.errors import InputError, InputWarning
from sourcefront._toolkit.benchmark.campaign.custom import Custom
from sourcefront._toolkit.benchmark.campaign.processes import Submit, Worker
from sourcefront._toolkit.benchmark.campaign.trial import Failure, PlannedRun, Trial
from sourcefront._version import __version__

CONNECT_SECONDS = 10


@contextmanager
def cluster_workers(address: str) -> Iterator[Submit]:
    """Yield a way to submit tasks. Leaving the block cancels those that have not started."""
    with _without_tracebacks(), closing(_connected(address)) as client:
        if not client.nthreads():
            message = f"The scheduler at {address} has no workers yet; the runs wait for one."
            warnings.warn(message, InputWarning, stacklevel=1)
        executor = client.get_executor(pure=False)
        yield lambda task: executor.submit(_on_cluster, task, __version__)


@contextmanager
def _without_tracebacks() -> Iterator[None]:
    """Dask logs some when its scheduler is lost, which the failed runs already say."""

    def plain(record: logging.LogRecord) -> bool:
        return not record.exc_info

    logger = logging.getLogger("distributed.client")
    logger.addFilter(plain)
    try:
        yield
    finally:
        logger.removeFilter(plain)


def _connected(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "A scheduler needs Dask. In your clone of sourcefront, run: pip install '.[dask]'"
        ) from None
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError, OverflowError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {address} ({error}). Check that it is running, "
            "and give the address that it prints, such as tcp://127.0.0.1:8786."
        ) from None


def _on_cluster(task: PlannedRun, version: str) -> Trial | Failure:
    if version != __version__:
        return Failure(f"Its worker has sourcefront {__version__}, but needs {version}.")
    if not isinstance(task.algorithm, Custom):
        return task()
    # A Dask worker outlives a campaign. It would keep an old version of the user's modules, and
    # share their random state between its threads.
    with closing(Worker()) as worker:
        return worker.run(task)
