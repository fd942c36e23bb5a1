"""The workers of a Dask cluster."""

import logging
import warnings
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from functools import cache
from typing import Any

from sourcefront._core.errors import InputError, InputWarning
from sourcefront._toolkit.benchmark.algorithms.user_algorithm import UserAlgorithm
from sourcefront._toolkit.benchmark.campaign.keys import installed_versions
from sourcefront._toolkit.benchmark.campaign.local_workers import Submit, local_workers
from sourcefront._toolkit.benchmark.campaign.trial import Failure, PlannedRun, Trial

CONNECT_SECONDS = 10
# A worker keeps the code that it has loaded, whatever is installed later.
_loaded_versions = cache(installed_versions)


@contextmanager
def cluster_workers(address: str, versions: Mapping[str, str]) -> Iterator[Submit]:
    """Yield a way to submit runs. Leaving the block cancels those that have not started."""
    with _without_tracebacks(), closing(_connected(address)) as client:
        if not client.nthreads():
            message = f"The scheduler at {address} has no workers yet; the runs wait for one."
            warnings.warn(message, InputWarning, stacklevel=1)
        executor = client.get_executor(pure=False)
        yield lambda run: executor.submit(_on_cluster, run, versions, run.algorithm.identity)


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


def _on_cluster(run: PlannedRun, versions: Mapping[str, str], identity: str) -> Trial | Failure:
    advice = "Install the same there, and restart it."
    for name, needed in versions.items():
        if (found := _loaded_versions().get(name)) != needed:
            return Failure(f"Its worker has {name} {found}, but needs {needed}. {advice}")
    if run.algorithm.identity != identity:
        return Failure(f"Its worker has another version of the algorithm's library. {advice}")
    if not isinstance(run.algorithm, UserAlgorithm):
        return run()
    # A Dask worker outlives a campaign. It would keep an old version of the user's modules, and
    # share their random state between its threads.
    with local_workers(1) as submit:
        return submit(run).result()
