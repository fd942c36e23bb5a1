"""A Pyomo model as a problem of a campaign."""

import hashlib
from dataclasses import dataclass, field
from typing import Any

import cloudpickle
import numpy as np

from sourcefront._core.errors import InputError
from sourcefront._toolkit.benchmark.campaign.pickling import pickled


@dataclass(frozen=True)
class ModelProblem:
    """Pickled, so that each run gets a model of its own to change."""

    digest: str
    objectives: tuple[str, ...]
    senses: tuple[str, ...]
    all_integer: bool
    # Whether it is a linear program with two objectives, whose vertices are its whole front.
    has_segments: bool
    _pickled: bytes = field(repr=False, compare=False)

    @classmethod
    def of(cls, model: Any, objectives: Any) -> "ModelProblem":
        from sourcefront._toolkit.benchmark.evaluation.model_space import (
            ModelSpace,
            model_objectives,
        )

        chosen = model_objectives(model, objectives)
        space = ModelSpace(model, chosen)
        try:
            content = pickled((model, chosen))
        except Exception as error:
            raise InputError(f"The model cannot be sent to a worker: {error}.") from None
        read, program = space.model, space.model.program
        # A pickle differs from one process to the next, so it serves only where rows are not all.
        digest = hashlib.sha256(content if read.is_curved else b"")
        digest.update(ascii((read.names, space.senses, read.form.constants, read.fixed)).encode())
        matrix = program.matrix.data, program.matrix.indices, program.matrix.indptr
        sides = program.lower, program.upper, program.least, program.most, program.is_integer
        for array in (program.costs, *matrix, *sides):
            digest.update(np.ascontiguousarray(array, dtype=float).tobytes())
        all_integer = bool(program.is_integer.all())
        has_segments = len(chosen) == 2 and not (program.is_integer.any() or read.is_curved)
        named = space.objectives, space.senses
        return cls(digest.hexdigest(), *named, all_integer, has_segments, content)

    def opened(self) -> tuple[Any, list[Any]]:
        model, objectives = cloudpickle.loads(self._pickled)
        return model, objectives
