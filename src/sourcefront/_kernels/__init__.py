"""How numba kernels are compiled and cached."""

from sourcefront._kernels.compiling import kernel, shared_subkernel, subkernel, whole
from sourcefront._kernels.notice import announcing_compilation
from sourcefront._kernels.uncompiled import interpretable

__all__ = [
    "announcing_compilation",
    "interpretable",
    "kernel",
    "shared_subkernel",
    "subkernel",
    "whole",
]
