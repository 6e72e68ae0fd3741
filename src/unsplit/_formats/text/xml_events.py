"""XML walked element by element, with limits, and with a line for each message."""

from __future__ import annotations

from pathlib import Path
from typing import NoReturn
from xml.parsers import expat

from unsplit._formats.text.decoding import MAX_DEPTH
from unsplit._model.errors import InputError


class XmlWalker:
    """Subclasses get each element's start and end, by its name without the namespace."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._depth = 0
        self._text: list[str] = []
        self._parser = expat.ParserCreate("utf-8", " ")

    def start(self, name: str, attributes: dict[str, str]) -> None:
        raise NotImplementedError

    def end(self, name: str, text: str) -> None:
        raise NotImplementedError

    @property
    def line(self) -> int:
        return self._parser.CurrentLineNumber

    def fail(self, cause: str) -> NoReturn:
        raise InputError(f"{self.path}, line {self.line}: {cause}")

    def walk(self, text: str) -> None:
        parser = self._parser
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text.append
        parser.EntityDeclHandler = lambda *_: self.fail("declares XML entities, which are refused")
        blank = len(text) - len(text.lstrip())
        if blank and text.startswith("<?xml", blank):  # XML wants its declaration first
            text = text[:blank] + text[blank:].partition("?>")[2]
        try:
            parser.Parse(text.encode(errors="replace"), True)
        except expat.ExpatError as error:
            cause = f"not valid XML: {expat.ErrorString(error.code)}"
            raise InputError(f"{self.path}, line {error.lineno}: {cause}") from None

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._text.clear()
        self._depth += 1
        if self._depth > MAX_DEPTH:
            self.fail(f"is nested more than {MAX_DEPTH} deep")
        self.start(tag.rpartition(" ")[2], attributes)

    def _end(self, tag: str) -> None:
        self._depth -= 1
        self.end(tag.rpartition(" ")[2], "".join(self._text))
        self._text.clear()
