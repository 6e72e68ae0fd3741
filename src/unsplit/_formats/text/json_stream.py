"""JSON read piece by piece, so that a huge file needs little memory and each piece has a line."""

from __future__ import annotations

import json
import re
from collections.abc import Hashable, Iterator
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from unsplit._formats.text.messages import shown
from unsplit._model.errors import InputError

MAX_NESTING = 32
_CHUNK = 1 << 22
_LONG = 1500
_SPACE = re.compile(r"[ \t\r\n]*")
_NUMBER_GOES_ON = re.compile(r"[0-9.eE+-]*\Z")


class Numeral(str):
    """A JSON number that is not an integer, as it was written."""

    __slots__ = ()
    __repr__ = str.__str__


class _RepeatedKeyError(ValueError):
    pass


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        repeated = next(a for (a, _), b in zip(pairs, [*members, None], strict=False) if a != b)
        raise _RepeatedKeyError(f"the key {shown(repeated)} appears twice")
    return members


_DECODER = json.JSONDecoder(parse_float=Numeral, parse_constant=Numeral, object_pairs_hook=_object)


class JsonStream:
    """Walks the outer object and its lists; the standard library parses what lies inside."""

    def __init__(self, path: Path, stream: TextIO) -> None:
        self.path = path
        self._stream = stream
        self._text = ""
        self._at = 0
        self._line = 1
        self._counted = 0

    @property
    def line(self) -> int:
        """The line on which the next value starts."""
        self._peek()
        return self._count_lines()

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(f"{self.path}, line {line or self.line}: {cause}")

    def keys(self) -> Iterator[str]:
        """The outer object's keys. The caller takes each one's value before the next."""
        yield from self._keys()
        if self._peek():
            raise self.error("not valid JSON: text follows the end")

    def _keys(self) -> Iterator[str]:
        seen = set()
        for _ in self._sequence("{", "}", "a JSON object"):
            if self._peek() != '"':
                raise self.error("not valid JSON: expected a key in double quotes")
            key = self.value()
            if key in seen:
                raise self.error(f"the key {shown(key)} appears twice")
            seen.add(key)
            self._expect(":", "not valid JSON: expected ':'")
            yield key

    def records(self, key: str, arrays: bool = False) -> Iterator[tuple[int, dict[str, Any]]]:
        """The objects of a list, each with its line. `arrays` speeds up long routes."""
        for _ in self._sequence("[", "]", f"a list for {key!r}"):
            line, record = self.line, self._route(0) if arrays else self.value()
            if not isinstance(record, dict):
                raise self.error(f"each of {key!r} is an object, not {shown(record)}", line)
            yield line, record

    def items(self) -> list[tuple[int, Any]] | None:
        """A list's values, each with its line. Any other value is passed over, and gives None."""
        if self._peek() != "[":
            self.value()
            return None
        return [(self.line, self.value()) for _ in self._sequence("[", "]", "a list")]

    def _route(self, depth: int) -> Any:
        """Like `value`, but in a long object, `arcs` and `nodes` may come as arrays."""
        if self._peek() != "{" or self._text.find("}", self._at, self._at + _LONG) >= 0:
            return self.value()
        route = {}
        for key in self._keys():
            if key == "paths" and not depth and self._peek() == "[":
                route[key] = [self._route(1) for _ in self._sequence("[", "]", "a list")]
            else:
                route[key] = self._naturals() if key in ("arcs", "nodes") else self.value()
        return route

    def _naturals(self) -> Any:
        """A plain list of whole numbers as an array, with no Python object for each."""
        if self._peek() != "[":
            return self.value()
        while (end := self._text.find("]", self._at)) < 0:
            if not self._more():
                return self.value()
        listed = self._text[self._at + 1 : end].encode(errors="replace").replace(b", ", b",")
        if not listed.translate(None, b"0123456789,") and b",," not in b",%b," % listed:
            numbers = np.fromstring(listed, np.int64, sep=",")
            if numbers.max() < 10**18:  # larger ones may have been cut short
                self._at = end + 1
                return numbers
        return self.value()

    def is_null(self) -> bool:
        """Take the next value if it is null."""
        return self._peek() == "n" and self.value() is None

    def value(self) -> Any:
        self._peek()
        while True:
            try:
                value, end = _DECODER.raw_decode(self._text, self._at)
            except json.JSONDecodeError as error:
                if self._more():
                    continue
                self._at = error.pos
                cause = error.msg.removesuffix(" at").removesuffix(" starting")
                raise self.error(f"not valid JSON: {cause[0].lower()}{cause[1:]}") from None
            except RecursionError:
                raise self.error(f"is nested more than {MAX_NESTING} deep") from None
            except _RepeatedKeyError as error:
                raise self.error(str(error)) from None
            except ValueError:
                raise self.error("a number has thousands of digits, which is too many") from None
            if not (_NUMBER_GOES_ON.match(self._text, end) and self._more()):
                self._at = end
                return value

    def _sequence(self, opening: str, closing: str, what: str) -> Iterator[None]:
        self._expect(opening, f"expected {what}")
        if self._peek() != closing:
            yield
            while self._peek() == ",":
                self._at += 1
                yield
        self._expect(closing, f"not valid JSON: expected ',' or '{closing}'")

    def _expect(self, sign: str, cause: str) -> None:
        if (found := self._peek()) != sign:
            raise self.error(cause if found else f"{cause}, but the file ends")
        self._at += 1

    def _peek(self) -> str:
        """The next character that is not space; empty at the end."""
        sign = self._text[self._at : self._at + 1]
        while sign in " \t\r\n":
            self._at = _SPACE.match(self._text, self._at).end()  # type: ignore[union-attr]
            if self._at == len(self._text) and not self._more():
                return ""
            sign = self._text[self._at]
        return sign

    def _count_lines(self) -> int:
        self._line += self._text.count("\n", self._counted, self._at)
        self._counted = self._at
        return self._line

    def _more(self) -> bool:
        """Read on, by enough that retrying a long value takes linear time."""
        try:
            chunk = self._stream.read(max(_CHUNK, 3 * (len(self._text) - self._at)))
        except UnicodeError:
            raise InputError(f"{self.path}: is not valid {self._stream.encoding}") from None
        if chunk:
            self._count_lines()
            self._text, self._at, self._counted = self._text[self._at :] + chunk, 0, 0
        return bool(chunk)


def json_label(value: Any, depth: int = 0) -> Hashable:
    """A label from its JSON value: lists are tuples. A ValueError gives the cause."""
    if isinstance(value, Numeral):
        return float(value)
    if isinstance(value, dict | bool):  # true would pass for the node 1
        raise ValueError(f"a label is a string, a number or a list, not {shown(value)}")
    if isinstance(value, list):
        if depth >= MAX_NESTING:
            raise ValueError(f"the label is nested more than {MAX_NESTING} deep")
        return tuple(json_label(part, depth + 1) for part in value)
    label: Hashable = value
    return label
