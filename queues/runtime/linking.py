"""Optimise each kernel once, together with all that it calls.

Left alone, Numba optimises a called kernel and makes machine code of it, and then does both again
in each caller, at every depth. That takes about three times as long.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_MANGLED, _WRAPPER = "_ZN", "_ZN7cpython"
_HOOKS = ("_optimize_functions", "_optimize_final_module", "_finalize_final_module")


class _Library(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout


class _Callee(_Library):
    """Code that is only ever linked into other kernels, so it is never optimised or run alone."""

    @property
    def codegen(self) -> "_Callee":
        return self

    def set_env(self, name: str, environment: object) -> None:
        """Stands for the code generator's method, which writes into machine code."""

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True


class _Entry(_Library):
    """A kernel that Python calls."""

    def add_ir_module(self, module: Any) -> None:
        # The wrapper only unpacks the arguments, and is long where they are many.
        for function in module.functions:
            if function.name.startswith(_WRAPPER):
                function.attributes.add("noinline")
                function.attributes.add("optnone")
        super().add_ir_module(module)

    def _optimize_final_module(self) -> None:
        # With no caller outside, the arrays that a function never reads are not passed to it.
        for function in self._final_module.functions:
            compiled = function.name.startswith(_MANGLED) and not function.is_declaration
            if compiled and not function.name.startswith(_WRAPPER):
                function.linkage = "internal"
        passes = self._codegen._module_pass_manager(opt=2)
        # In newer versions the passes come with the builder that runs them.
        manager, *builder = passes if isinstance(passes, tuple) else (passes,)
        manager.run(self._final_module, *builder)


def _compiler(library: type[_Library]) -> Any:
    """Numba's own compiler, on a version that lacks the methods which the libraries replace."""
    if not all(hasattr(JITCodeLibrary, hook) for hook in _HOOKS):
        return Compiler

    class WithLibrary(Compiler):  # type: ignore[misc]
        def compile_extra(self, function: Any) -> Any:
            self.state.library = library(self.state.targetctx.codegen(), function.__qualname__)
            self.state.library.enable_object_caching()
            return super().compile_extra(function)

    return WithLibrary


CalleeCompiler, EntryCompiler = _compiler(_Callee), _compiler(_Entry)
