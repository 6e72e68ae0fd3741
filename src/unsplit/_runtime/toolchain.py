"""What shapes machine code here, whether we have tested that, and a trial for where we have not.

A fault in loading machine code ends the process, so the trial has a process of its own. A kernel
reaches the cache only after it, and the cache's key holds the toolchain: so a user's process loads
nothing that was not tried.
"""

from __future__ import annotations

import contextlib
import functools
import importlib.util
import math
import os
import runpy
import struct
import sys
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from unsplit._runtime.child import Child
from unsplit._runtime.machine_code import Image, MachineCode, flatten, processor_family
from unsplit._runtime.source import by_reference, no_negative_indices, prefetch

_SOURCES = ("compiler.py", "entry.py", "intrinsics.py", "machine_code.py", "source.py")
_PLAIN_SETTINGS = ("NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES", "NUMBA_ENABLE_AVX")
_TRIAL_SECONDS = 120


class Toolchain(NamedTuple):
    python: str
    numba: str
    llvmlite: str
    triple: str

    @property
    def is_tested(self) -> bool:
        """The ceilings in `pyproject.toml` go with this."""
        return (
            self.python == "cpython-311"
            and self.numba.startswith("0.68.")
            and self.llvmlite.startswith("0.50.")
            and self.triple.startswith("x86_64-")
            and self.triple.endswith("-linux-gnu")
        )


class Unfit(Exception):
    """Our way of compiling and loading does not work with this toolchain."""


@functools.cache
def toolchain() -> Toolchain:
    import llvmlite.binding

    python, triple = str(sys.implementation.cache_tag), llvmlite.binding.get_process_triple()
    return Toolchain(python, _numba_version(), llvmlite.__version__, triple)


def _numba_version() -> str:
    """If possible without importing Numba, or the packages' metadata: both slow every start."""
    with contextlib.suppress(Exception):
        spec: Any = importlib.util.find_spec("numba")
        module = runpy.run_path(str(Path(spec.origin).with_name("_version.py")))
        return str(module["get_versions"]()["version"])
    return str(importlib.import_module("numba").__version__)


@functools.cache
def cache_key(is_plain: bool) -> bytes:
    """All that shapes every kernel's machine code."""
    import llvmlite.binding as llvm

    common = *toolchain(), object.__basicsize__, os.environ.get("NUMBA_BOUNDSCHECK")
    if is_plain:  # Numba compiles for the very model of processor
        model = [llvm.get_host_cpu_name(), *map(os.environ.get, _PLAIN_SETTINGS)]
        with contextlib.suppress(RuntimeError):
            model.append(llvm.get_host_cpu_features().flatten())
        return repr((common, model)).encode()
    if struct.calcsize("P") != 8:
        raise Unfit("addresses are not words")
    own = b"".join(Path(__file__).with_name(name).read_bytes() for name in _SOURCES)
    return repr((common, processor_family())).encode() + own


def compile_tried(function: Any, kinds: Any) -> bytes:
    """In the child that compiles: a kernel's image, which is known to load."""
    tester = None if toolchain().is_tested else _tester()
    image = _compile(function, kinds)
    if tester:
        tester.submit(_load, image).result(_TRIAL_SECONDS)
    return image.to_bytes()


def _compile(function: Any, kinds: Any) -> Image:
    from unsplit._runtime.compiler import compile_image

    return compile_image(function, kinds)


@functools.cache
def _tester() -> Child:
    """A process that, like the user's, has no Numba, and in which a sample has run rightly."""
    tester = Child()
    try:
        image = _compile(_sample, flatten(_sample_arguments(), []))
        tester.submit(_run_sample, image).result(_TRIAL_SECONDS)
    except Exception as error:
        tester.close()
        raise Unfit(f"a trial failed: {str(error) or type(error).__name__}") from None
    return tester


def _load(image: Image) -> None:
    MachineCode("", image)


def _run_sample(image: Image) -> None:
    mine, theirs = _sample_arguments(), _sample_arguments()
    words: list[Any] = []
    flatten(theirs, words)
    expected = [*_sample(*mine), *mine[0].out, mine[0].tally["calls"]]
    found = [*MachineCode("sample", image)(words), *theirs[0].out, theirs[0].tally["calls"]]
    if not np.allclose(found, expected, rtol=1e-12, atol=0):
        raise ArithmeticError("a small kernel gave a wrong result")


class _Sample(NamedTuple):
    table: Any
    tally: Any
    out: Any


def _sample_arguments() -> tuple[_Sample, float, int, bool]:
    tally = np.zeros(1, [("weight", np.float64), ("calls", np.int64)])[0]
    table = np.arange(-60, 60, dtype=np.int32).reshape(3, 40).T
    return _Sample(table, tally, np.zeros(40)), 0.25, -(2**35), True


def _sample(whole: _Sample, scale: float, total: int, flag: bool) -> tuple[int, float, bool]:
    """Every kind of argument and result, every hint, and calls of the C library."""
    no_negative_indices()
    sample = by_reference(whole)
    for row in range(len(sample.out)):
        prefetch(sample.out, row)
        sample.tally["calls"] += 1
        sample.out[row] = math.exp(scale * row) + math.log(row + 2.0)
        total += int(sample.table[row, 1]) // 7
    return total, math.sqrt(scale), flag and total < 0
