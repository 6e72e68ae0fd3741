"""Warnings that input was ignored or adjusted."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable
from types import FrameType

from unsplit._model.errors import UnsplitWarning
from unsplit._model.numbers import Array


def warn(message: str) -> None:
    """Warn at the line that called into the package."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__name__", "").startswith("unsplit."):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, UnsplitWarning, stacklevel=level)


def warn_of_blanks(blank: Array, place: Callable[[int], str], meaning: str) -> None:
    if count := int(blank.sum()):
        are = "is blank," if count == 1 else "are blank, the first here,"
        cause = f"{count:,} of {len(blank):,} values {are} and read as {meaning}"
        warn(f"{place(int(blank.argmax()))}: {cause}")
