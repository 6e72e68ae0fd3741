"""Labels and exact numbers as JSON text."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Hashable

import numpy as np

from unsplit._formats.text.json_stream import MAX_NESTING
from unsplit._formats.text.messages import shown
from unsplit._model.errors import InputError
from unsplit._model.numbers import Number, Rationals, decimal_places, exact_text, ratio

_MOST_PLACES = 1000
_string = json.JSONEncoder(ensure_ascii=False).encode


def string_json(text: str) -> str:
    return _string(text) if text.isprintable() else json.dumps(text)


def label_json(label: Hashable, depth: int = 0) -> str:
    if isinstance(label, np.generic):
        label = label.item()
    if isinstance(label, str):
        return string_json(label)
    if isinstance(label, tuple) and depth < MAX_NESTING:
        return f"[{', '.join(label_json(part, depth + 1) for part in label)}]"
    is_number = isinstance(label, int) or (isinstance(label, float) and math.isfinite(label))
    if label is None or (is_number and not isinstance(label, bool)):
        return json.dumps(label)
    raise InputError(
        f"the label {shown(label)} is a {type(label).__name__}, which JSON cannot hold: "
        "use strings, numbers or tuples of them"
    )


def number_json(number: Number) -> str:
    """A JSON number with every digit, or a string such as `"1/3"`."""
    places = decimal_places(number.denominator)
    return f'"{number}"' if places is None or places > _MOST_PLACES else exact_text(number)


def column_texts(column: Rationals, spell: Callable[[Number], str] = number_json) -> list[str]:
    """Each number's text. `spell` is asked for all but whole numbers and short decimals."""
    ints, scale = column.ints.tolist(), column.scale
    if scale == 1:
        return list(map(str, ints))
    places = decimal_places(scale)
    texts = {}
    for numerator in set(ints):
        if places is not None and places < 16 and abs(numerator) < 10 ** (15 - places) * scale:
            texts[numerator] = f"{numerator / scale:.{places}f}".rstrip("0").rstrip(".")
        else:
            texts[numerator] = spell(ratio(numerator, scale))
    return list(map(texts.__getitem__, ints))
