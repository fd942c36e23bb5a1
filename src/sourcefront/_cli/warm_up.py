"""sourcefront warm-up"""

import warnings

import click

from sourcefront._cli.output import show, tell
from sourcefront._core.errors import InputError
from sourcefront._core.watch import Watch


@click.command("warm-up", short_help="Compile the methods now, and not on their first use.")
def warm_up() -> None:
    """Compile every method's kernels and store them, so that no later run waits for that.

    Run it once after installing, as the user who installed: in an image's build, or for an install
    that others share. It takes about a minute, and exits with 2 if the kernels cannot be stored.

    They are stored beside the package, or in NUMBA_CACHE_DIR. A read-only folder is still read, and
    what it lacks goes to the user's cache. Stored code is for one kind of processor: for an image
    that runs on others, set NUMBA_CPU_NAME=generic in the build and in the runs.
    """
    from sourcefront._core.kernels.cache import KernelCacheWarning
    from sourcefront._sourcing.methods.warm_up import warm_up_runs

    with warnings.catch_warnings(record=True) as caught, (watch := Watch()).noticing_interrupts():
        warnings.simplefilter("always", KernelCacheWarning)
        for name, run in warm_up_runs():
            tell(f"Preparing {name}")
            run()
            if watch.stop_reason:
                raise KeyboardInterrupt
            if unstored := [each for each in caught if each.category is KernelCacheWarning]:
                raise InputError(str(unstored[0].message))
    show("Every method is compiled and stored.\n")
