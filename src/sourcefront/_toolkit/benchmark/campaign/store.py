"""A campaign's finished runs: one JSON file each, named by its key.

As with results, a file of any earlier version must stay readable.
"""

import os
import warnings
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from sourcefront._core.arrays import Floats
from sourcefront._core.atomic import FilePath, check_output
from sourcefront._core.errors import InputError, InputWarning
from sourcefront._core.versioned_json import VersionedFormat
from sourcefront._toolkit.benchmark.campaign.trial import Snapshot, Trial

_FORMAT = VersionedFormat("run", 1, made_by="sourcefront benchmark", remedy="")


def made_folder(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {folder}: {error.strerror}.") from error
    return folder


class RunStore:
    def __init__(self, folder: Path) -> None:
        self._folder = made_folder(folder)
        check_output(self._path("run"))

    def save(self, key: str, trial: Trial) -> None:
        snapshots = [s._asdict() | {"points": s.points.tolist()} for s in trial.snapshots]
        run = vars(trial) | {"points": trial.points.tolist(), "snapshots": snapshots}
        run["objectives"] = trial.points.shape[1]
        _FORMAT.write(self._path(key), {"key": key, "run": run})

    def set_aside(self, key: str) -> None:
        """Keep a run's file, but where it is never loaded."""
        if (file := self._path(key)).is_file():
            name = f"{key}-{file.stat().st_mtime_ns}.json"
            file.replace(made_folder(self._folder / "replaced") / name)

    def load(self, key: str) -> Trial | None:
        """None where the run is absent, or cannot be trusted and so must be repeated."""
        path = self._path(key)
        if not path.exists():
            return None
        with suppress(OSError, InputError):
            stored_key, trial = _FORMAT.parse(str(path), path.read_bytes(), _keyed_trial)
            if stored_key == key:
                return trial
        message = f"{path} is damaged or of a later version, so its run is repeated."
        warnings.warn(message, InputWarning, stacklevel=1)
        return None

    def _path(self, key: str) -> Path:
        return self._folder / f"{key}.json"


def open_output_folder(path: FilePath, names: Sequence[str]) -> RunStore:
    """The store of a folder in which files of these names can be written.

    In a folder that has no store yet, a file of such a name is the user's own, and is not replaced.
    """
    if path == "":
        raise InputError("The output folder's name is empty.")
    files, runs = [Path(path, name) for name in names], Path(path, "store")
    if not os.path.isdir(runs) and (taken := list(filter(os.path.isfile, files))):  # noqa: PTH112
        raise InputError(
            f"Writing to {path} would replace {taken[0]}, which is no earlier output. "
            "Choose another folder, or move that file."
        )
    store = RunStore(runs)
    for file in files:
        check_output(file)
    return store


def _keyed_trial(document: dict[str, Any]) -> tuple[str, Trial]:
    run = document["run"]
    width = run.get("objectives", 2)
    snapshots = (
        Snapshot(each["evaluations"], each["seconds"], _points(each["points"], width))
        for each in run["snapshots"]
    )
    return document["key"], Trial(
        _points(run["points"], width),
        run["status"],
        run["seconds"],
        run["evaluations"],
        run["infeasible_plans"],
        run["message"],
        tuple(snapshots),
        tuple((first, second) for first, second in run.get("segments", ())),
        run.get("gap"),
    )


def _points(rows: list[list[float]], width: int) -> Floats:
    return np.array(rows, dtype=float).reshape(-1, width)
