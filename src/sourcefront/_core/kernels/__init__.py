"""How numba kernels are compiled and cached."""

from sourcefront._core.kernels.compiling import kernel, shared_subkernel, subkernel, whole
from sourcefront._core.kernels.notice import announcing_compilation
from sourcefront._core.kernels.uncompiled import interpretable

__all__ = [
    "announcing_compilation",
    "interpretable",
    "kernel",
    "shared_subkernel",
    "subkernel",
    "whole",
]
