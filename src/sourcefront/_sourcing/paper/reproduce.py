"""`reproduce`: the paper's studies, joined to the folder that stores and shows them."""

from sourcefront._core.atomic import FilePath
from sourcefront._core.watch import ProgressCallback
from sourcefront._sourcing.benchmark.campaigns import tune
from sourcefront._sourcing.files.quotes.quote_table import read_quotes
from sourcefront._sourcing.paper.case_study import FRONT_GAMMA, FULL, QUICK, study_case
from sourcefront._sourcing.paper.claims import Finding, findings
from sourcefront._sourcing.paper.folder import PaperFolder
from sourcefront._toolkit.benchmark.campaign.runner import Campaign

_CASE = "example:case"


def reproduce(
    out: FilePath,
    *,
    quick: bool = False,
    workers: int | None = None,
    progress: ProgressCallback | None = None,
) -> tuple[Finding, ...]:
    """Write the paper's Tables 3 to 9 and Figures 2 to 6 to the folder `out`, and test its claims.

    Args:
        out: The folder, which is made if need be. Its index.html shows everything.
        quick: Run NSGA-II small and with two seeds, at whole Γ only, as a check of the machinery.
        workers: How many cores to use; by default all.
        progress: Called with a `Progress` as the runs finish.

    Returns:
        One `Finding` for each claim: how it is tested, and its evidence in the paper's own tables,
        in our NSGA-II runs and in the exact fronts.

    Raises:
        InputError: The folder cannot be written, or `workers` is not a positive whole number.
        SolverError: A run failed. The same call tries it again.
        KeyboardInterrupt: On Ctrl-C. Finished runs are stored in `out`, so the same call resumes.
    """
    campaign, effort = Campaign(workers, progress=progress), QUICK if quick else FULL
    folder, instance = PaperFolder(out), read_quotes(_CASE)
    tuning = tune(
        {_CASE: instance},
        gamma=FRONT_GAMMA,
        levels=effort.levels,
        seeds=effort.seeds,
        reference_time_limit=None,
        workers=workers,
        out=folder.tuning,
        progress=progress,
    )
    study = study_case(instance, effort, tuning, campaign, folder.store)
    found = findings(study)
    folder.write(study, found)
    return found
