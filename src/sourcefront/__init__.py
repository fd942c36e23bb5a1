"""Robust multi-objective supplier selection.

The public names are listed in `__init__.pyi`; modules that start with an underscore are private.
"""

import lazy_loader as _lazy_loader

from sourcefront._version import __version__ as __version__

# Loaded on first use, so that `--help` does not wait for numpy, numba or Pyomo.
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
