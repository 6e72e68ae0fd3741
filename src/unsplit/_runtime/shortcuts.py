"""Changes to Numba, most of them to compile sooner. They suit only the child that compiles."""

from __future__ import annotations

import functools
import gc
from typing import Any

import llvmlite.binding as llvm
from numba import types
from numba.core import cgutils, codegen, targetconfig
from numba.cpython import slicing

_FIX_INDEX = slicing.fix_index


class Unoptimised(codegen.JITCodeLibrary):
    """Numba would optimise each function and make its machine code, and again in each caller."""

    def add_ir_module(self, module: Any) -> None:
        parsed = llvm.parse_assembly(cgutils.normalize_ir_text(str(module)))
        parsed.data_layout = self._codegen._data_layout
        self._final_module.link_in(parsed)

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    def linked(self) -> Any:
        """One module, with all that this library calls."""
        libraries, module = [self], self._final_module
        for library in libraries:
            libraries += [
                new for new in dict.fromkeys(library._linking_libraries) if new not in libraries
            ]
        for library in libraries[1:]:
            module.link_in(library._final_module, preserve=True)
        return module


def widened(kind: Any) -> Any:
    """Numba would compile a function again for each integer width and each constant."""
    kind = types.unliteral(kind)
    return types.int64 if kind in types.signed_domain else kind


def allow_negative_indices(allowed: bool) -> None:
    """In the functions that are lowered from now on. Numba's own, which it keeps, always do."""

    def fix_index(builder: Any, index: Any, size: Any) -> Any:
        is_numbas = builder.function.name.startswith("_ZN5numba")
        return _FIX_INDEX(builder, index, size) if allowed or is_numbas else index

    module: Any = slicing
    module.fix_index = fix_index


@functools.cache
def take_shortcuts() -> None:
    generator: Any = codegen.JITCPUCodegen
    generator._library_class = Unoptimised
    generator.set_env = lambda *_: None

    tuples: Any = types.BaseTuple
    tuple_of = tuples.from_types
    tuples.from_types = staticmethod(
        lambda kinds, cls=None: tuple_of(list(map(widened, kinds)) if cls else kinds, cls)
    )

    # Numba's hash of its flags is a constant too, but one that takes a fifth of its time.
    flags: Any = targetconfig.TargetConfig
    defaults: Any = functools.cache(lambda cls: {k: it.default for k, it in cls.options.items()})
    flags.values = lambda self: defaults(type(self)) | self._values
    flags.__hash__ = lambda _: 0

    gc.set_threshold(200_000)  # Numba makes millions of objects, and keeps most
