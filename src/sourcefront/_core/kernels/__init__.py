"""How numba kernels are compiled and cached."""

from sourcefront._core.kernels.compiling import kernel, shared_subkernel, subkernel, whole
from sourcefront._core.kernels.notice import announcing_compilation, not_timing_compilation

__all__ = [
    "announcing_compilation",
    "kernel",
    "not_timing_compilation",
    "shared_subkernel",
    "subkernel",
    "whole",
]
