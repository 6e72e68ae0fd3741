"""Better bounds are optional, so under a time limit they do not wait for the compiler."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from unsplit._runtime.jit import Kernel, jit_mode

R = TypeVar("R")


class NotCompiled(Exception):
    """Ask again later. Nothing has been changed."""


def run_compiled(kernel: Kernel[..., R], *args: Any) -> R:
    if jit_mode() != "never" and not kernel.is_compiled_for(*args):
        raise NotCompiled
    run: Callable[..., R] = kernel.sized(1)
    return run(*args)
