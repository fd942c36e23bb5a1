"""The keys under which runs are stored: digests of all that decides a run's answer."""

import hashlib
import platform
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path

from sourcefront._toolkit.benchmark.campaign.trial import PlannedRun

PACKAGE = Path(__file__).parents[3]
_NUMERICAL_LIBRARIES = (
    "clarabel",
    "deap",
    "highspy",
    "moocore",
    "numba",
    "numpy",
    "pyomo",
    "scipy",
)


def digest(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:32]


def installed_versions() -> dict[str, str]:
    """Our own is a digest of the source, which changes between releases too."""
    sources = sorted(file.read_text("utf-8") for file in PACKAGE.rglob("[!.]*.py"))
    python = ".".join(platform.python_version_tuple()[:2])
    libraries = {name: version(name) for name in _NUMERICAL_LIBRARIES}
    return {"sourcefront": f"source {digest(sources)}", "Python": python, **libraries}


def run_key(run: PlannedRun, versions: Mapping[str, str]) -> str:
    return digest(versions, run.problem.digest, run.algorithm.identity, run.seed)
