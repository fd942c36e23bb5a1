"""A quicker way to compile subkernels, through private parts of one known release of numba."""

from functools import partial
from typing import Any

from numba.core.compiler import Compiler


class LinkOnlyCompiler(Compiler):  # type: ignore[misc]
    """Leaves optimisation and machine code to the kernel that links the function in.

    numba would otherwise do both again at each depth of calls, which slows a first run by a third.
    """

    def compile_extra(self, function: Any) -> Any:
        library = self.state.targetctx.codegen().create_library(function.__name__)
        library.enable_object_caching()
        library._optimize_final_module = partial(_keep_only_for_linking, library)
        self.state.library = library
        return super().compile_extra(function)


def _keep_only_for_linking(library: Any) -> None:
    library._shared_module = library._final_module.clone()
    for function in library._shared_module.functions:
        if not function.is_declaration and function.linkage.name == "external":
            function.linkage = "linkonce_odr"
    for function in library._final_module.functions:
        if not function.is_declaration:
            function.linkage = "available_externally"
