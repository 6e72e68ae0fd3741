"""Lists, NumPy arrays and pandas columns as plain sequences, and the gaps in them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np

from unsplit._model.errors import InputError
from unsplit._model.numbers import Array

_BLANKS = {
    "",
    "na",
    "n/a",
    "n.a.",
    "<na>",
    "nan",
    "null",
    "(null)",
    "none",
    "nil",
    "missing",
    r"\n",
}


def is_blank(value: Any) -> bool:
    """Whether this is how a file, R, a database or pandas says that there is no value."""
    if isinstance(value, str):
        return value.strip().lower() in _BLANKS
    return value is None or type(value).__name__ in ("NAType", "MaskedConstant")


def as_sequence(values: Any, name: str) -> Array | list[Any]:
    """A list or a one-dimensional array, from either or from a pandas column."""
    if hasattr(values, "__array__"):
        if np.ma.isMaskedArray(values) or hasattr(getattr(values, "dtype", None), "na_value"):
            return _listed(values)  # as an array, its gaps would turn integers to floats
        array = np.asarray(values)
        if array.ndim != 1:
            raise InputError(f"expected one column, not an array of shape {array.shape}", name)
        return array if array.dtype.kind in "iuf" else array.tolist()
    if isinstance(values, str | bytes | Mapping | Set) or not isinstance(values, Iterable):
        raise InputError(f"expected a list or an array, not {type(values).__name__}", name)
    return list(values)


def _listed(values: Any) -> list[Any]:
    """`tolist` widens a float32, after which 0.1 is no longer a tenth."""
    dtype = getattr(getattr(values.dtype, "categories", None), "dtype", values.dtype)
    dtype = getattr(dtype, "numpy_dtype", getattr(dtype, "subtype", dtype))
    if isinstance(dtype, np.dtype) and dtype.kind == "f" and dtype.itemsize < 8:
        return [dtype.type(v) if isinstance(v, float) else v for v in values.tolist()]
    return list(values.tolist())


def with_gaps_as_none(values: Any, name: str) -> Array | list[Any]:
    """In a pandas column, NaN marks a gap. Elsewhere it is more often a calculation gone wrong."""
    sequence = as_sequence(values, name)
    if not (hasattr(values, "isna") and (gaps := np.asarray(values.isna())).any()):
        return sequence
    return [None if gap else value for value, gap in zip(sequence, gaps.tolist(), strict=True)]
