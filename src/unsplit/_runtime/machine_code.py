"""Loading and calling a compiled kernel, with LLVM alone: importing Numba takes ten times as long.

A kernel's object file has one function, `int entry(int64 *words)`. It reads its arguments from the
words, writes its results over them, and returns 0 unless the kernel raised.
"""

from __future__ import annotations

import array
import ctypes
import functools
import os
import struct
import sys
from pathlib import Path
from typing import Any, NamedTuple

import llvmlite
import llvmlite.binding as llvm

ENTRY = "unsplit_entry"
_X86_LEVEL_3 = ("avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe")


class Image(NamedTuple):
    """What the cache holds of a kernel."""

    results: str
    """A `struct` format with a word for each result."""
    returns_tuple: bool
    code: bytes

    def to_bytes(self) -> bytes:
        return f"{self.returns_tuple:d}{self.results}\n".encode() + self.code

    @classmethod
    def from_bytes(cls, content: bytes) -> Image:
        header, _, code = content.partition(b"\n")
        return cls(header[1:].decode(), header.startswith(b"1"), code)


class MachineCode:
    """Call it with the words of the arguments. It releases the GIL."""

    def __init__(self, name: str, image: Image) -> None:
        self._name, self._returns_tuple = name, image.returns_tuple
        self._results = struct.Struct(image.results)
        self._room = bytes(self._results.size)
        engine = _new_engine()
        engine.add_object_file(llvm.ObjectFileRef.from_data(image.code))
        engine.finalize_object()
        address = engine.get_function_address(ENTRY)
        engine.detach()  # never freed, since a thread may be in the code as the interpreter ends
        self._entry = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p)(address)

    def __call__(self, words: list[Any]) -> Any:
        memory = array.array("q", words)
        memory.frombytes(self._room)
        if self._entry(memory.buffer_info()[0]):
            raise RuntimeError(f"the kernel {self._name} raised; UNSPLIT_JIT=never shows what")
        results = self._results.unpack_from(memory)
        return results if self._returns_tuple else results[0] if results else None


def _new_engine() -> Any:
    if sys.platform == "win32":  # there, the C library's functions are those that Numba names
        from numba.core.registry import cpu_target

        cpu_target.target_context.refresh()
    machine, empty = target_machine(), llvm.parse_assembly("")
    return llvm.create_mcjit_compiler(empty, machine)


def target_machine() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    relocation = {"x86": "static", "ppc": "pic"}.get(target.name[:3], "default")
    return target.create_target_machine(_processor(), opt=2, reloc=relocation, jit=True)


@functools.cache
def _processor() -> str:
    """A family and not a model, so that a cache in a container's image serves other machines."""
    if not llvm.get_process_triple().startswith("x86_64"):
        return ""
    features = llvm.get_host_cpu_features()
    return "x86-64-v3" if all(features.get(name) for name in _X86_LEVEL_3) else "x86-64"


@functools.cache
def toolchain() -> bytes:
    """All that shapes every kernel's machine code."""
    versions = sys.implementation.cache_tag, object.__basicsize__, llvmlite.__version__
    host = llvm.get_process_triple(), _processor(), os.environ.get("NUMBA_BOUNDSCHECK")
    sources = ("compiler.py", "entry.py", "intrinsics.py", "machine_code.py", "shortcuts.py")
    own = b"".join(Path(__file__).with_name(name).read_bytes() for name in sources)
    return repr((versions, host)).encode() + own
