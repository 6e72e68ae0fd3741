"""A kernel to an object file, through Numba's internals. Only the compiling child imports this.

Numba only types and lowers the functions, and LLVM then sees the whole kernel once.
"""

from __future__ import annotations

import math
from types import FunctionType
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core.compiler_lock import global_compiler_lock

from unsplit._runtime import intrinsics
from unsplit._runtime.callees import bound_to_callees
from unsplit._runtime.entry import add_entry, numba_type
from unsplit._runtime.hints import by_reference, no_negative_indices, prefetch
from unsplit._runtime.machine_code import ENTRY, Image, target_machine
from unsplit._runtime.shortcuts import allow_negative_indices, take_shortcuts, widened

_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "_nrt": False,
    "no_cfunc_wrapper": True,
    "no_cpython_wrapper": True,
}
_C_LIBRARY = {*dir(math), "rint", "round", "fmax", "fmin", "memcmp"}
_INTRINSICS: dict[Any, Any] = {
    by_reference: intrinsics.compiled_by_reference,
    prefetch: intrinsics.compiled_prefetch,
}
_callees = {allowed: dict(_INTRINSICS) for allowed in (True, False)}
"""Those compiled so far, by whether they allow negative indices."""


@global_compiler_lock
def compile_image(function: Any, kinds: Any) -> Image:
    take_shortcuts()
    allowed = no_negative_indices.__name__ not in function.__code__.co_names
    allow_negative_indices(allowed)
    signature = tuple(numba_type(kinds))
    dispatcher = _jit(bound_to_callees(function, _callees[allowed], _jit))
    dispatcher.compile(signature)
    compiled = dispatcher.overloads[signature]
    library = compiled.target_context.codegen().create_library(ENTRY)
    library.add_linking_library(compiled.library)
    module = library.create_ir_module(ENTRY)
    results = add_entry(module, compiled)
    library.add_ir_module(module)
    returns_tuple = isinstance(compiled.signature.return_type, numba.types.BaseTuple)
    return Image(results, returns_tuple, _object_code(library.linked()))


def _jit(function: FunctionType) -> Any:
    dispatcher: Any = numba.njit(**_OPTIONS)(function)
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: template(tuple(map(widened, args)), kws)
    return dispatcher


def _object_code(module: Any) -> bytes:
    for value in (*module.functions, *module.global_variables):
        if not _is_foreign(value) and value.name != ENTRY:
            value.linkage = "internal"
    module.verify()
    machine, tuning = target_machine(), llvm.create_pipeline_tuning_options(speed_level=3)
    tuning.loop_vectorization = True
    passes = llvm.create_pass_builder(machine, tuning)
    passes.getModulePassManager().run(module, passes)
    needed = {v.name for v in (*module.functions, *module.global_variables) if _is_foreign(v)}
    if missing := {name for name in needed - _C_LIBRARY if not name.startswith("llvm.")}:
        raise TypeError(f"the kernel needs {', '.join(sorted(missing))}, which only Numba has")
    code: bytes = machine.emit_object(module)
    return code


def _is_foreign(value: Any) -> bool:
    """It is defined elsewhere, or is an address in this process."""
    return bool(value.is_declaration or value.name.startswith("numba.dynamic.globals"))
