"""A kernel's arguments as machine words, and their *kinds*, which select the machine code."""

from __future__ import annotations

import struct
from typing import Any

import numpy as np


class NotForMachineCode(Exception):
    """An argument holds integers beyond a word, or other Python objects."""


def flatten(value: Any, words: list[Any]) -> Any:
    """Append the value's words, and return its kind.

    An array is one word, the address of its object; so is a record, as an array of its bytes. The
    kind of an array is `("array", dtype, dimensions, contiguous)`, that of a record `("record",
    dtype)`, that of a tuple its class and its members' kinds, and that of a scalar a type's name.
    """
    if isinstance(value, np.ndarray):
        if value.dtype.hasobject:
            raise NotForMachineCode
        words.append(id(value))
        return "array", value.dtype, value.ndim, value.flags.c_contiguous
    if isinstance(value, tuple):
        return type(value), *[flatten(member, words) for member in value]
    if isinstance(value, np.void):
        words.append(_Address(np.frombuffer(value, np.uint8)))
        return "record", value.dtype
    kind, word = _scalar(value)
    words.append(word)
    return kind


class _Address:
    """The address of an array that nothing else keeps alive."""

    def __init__(self, array: Any) -> None:
        self._array = array

    def __index__(self) -> int:
        return id(self._array)


def _scalar(value: Any) -> tuple[str, int]:
    if isinstance(value, bool | np.bool_):
        return "boolean", int(value)
    if isinstance(value, np.uint64):
        return "uint64", int(value.view(np.int64))
    if isinstance(value, int | np.integer) and int(value).bit_length() < 64:
        return "int64", int(value)
    if isinstance(value, float | np.floating):
        return "float64", struct.unpack("q", struct.pack("d", value))[0]
    if value is None:
        return "none", 0
    raise NotForMachineCode
