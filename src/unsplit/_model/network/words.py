"""Tags and risks: the items of a list, of a list that was saved as text, or of plain words."""

from __future__ import annotations

import re
from collections.abc import Iterable, Set

from unsplit._model.network.arrays import NetworkArrays
from unsplit._model.network.values import is_blank
from unsplit._model.patterns import deferred

DASHES = ("-", "–", "—")
_WORD = deferred(r"[^\s,;]+")
_LIST = deferred(
    r"\((?P<count>[0-9]+):(?P<gdal>.*)\)|(?:frozenset|array|set|list|c)?\((?P<round>.*)\)"
    r"|\[(?P<square>.*)\]|\{(?P<curly>.*)\}",
    re.DOTALL,
)
_QUOTED = r""""(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+'"""
_ITEM = deferred(rf"\s*+(?:(?:np\.\w+\()?({_QUOTED})\)?|([^,;|]++))")
_NUMBER = deferred(r"(?:np\.\w+\()?(-?[0-9]+)(?:\.0*)?\)?")
_BREAK = deferred(r"[,;\r\n]")
_NOT_SIMPLE = deferred(r"""[|(\[{"'–—]|-(?<!\w-)|[ \xa0](?<![0-9,;].)#?[0-9]""")
_NUMBERED = deferred(r"([^\W\d_]{2,}) +(#?[0-9]+)")


def items_of_texts(texts: Iterable[str], known: Set[str]) -> dict[str, frozenset[str]]:
    """The items of each text of one column. `known` are items that came in a list.

    Plain text is parted at commas, semicolons and spaces. A name with a space in it stays whole
    if a list has it too, or if it is a word and a number that never stand apart, as `Duct 12`.
    """
    texts = list(texts)
    joined = "\n".join(texts)
    is_simple = _NOT_SIMPLE.search(joined) is None and joined == _composed(joined)
    if is_simple and are_single_words(known):  # as most large files are
        return {text: frozenset(() if is_blank(text) else _WORD.findall(text)) for text in texts}
    spaced = {text: _composed(text) for text in texts}
    listed = {text: _listed_items(own) for text, own in spaced.items()}
    whole = set(known).union(*(items for items in listed.values() if items))
    parts = {
        text: [part.strip() for part in _BREAK.split(spaced[text])]
        for text, items in listed.items()
        if items is None
    }
    every = {part for own in parts.values() for part in own}
    numbered = {part for part in every if not _NUMBERED.sub("", part).strip()}
    apart = whole.union(*(part.split() for part in every - numbered - whole))

    def items_of(part: str) -> list[str]:
        if part in whole:
            return [part]
        if part in numbered and apart.isdisjoint(part.split()):
            return [" ".join(pair) for pair in _NUMBERED.findall(part)]
        return part.split()

    for text, own in parts.items():
        listed[text] = [item for part in own for item in items_of(part)]
    return {text: without_blanks(items or ()) for text, items in listed.items()}


def _composed(text: str) -> str:
    """One spelling for what looks the same, so that a shared risk is seen to be shared."""
    if text.isascii():
        return text
    import unicodedata

    return unicodedata.normalize("NFC", text).replace("\xa0", " ")


def without_blanks(items: Iterable[str]) -> frozenset[str]:
    return frozenset(map(_composed, items)).difference(("", *DASHES))


def _listed_items(text: str) -> list[str] | None:
    """None for plain text, which has no brackets around it and no bars."""
    text = text.strip()
    if is_blank(text):
        return []
    found = _LIST.fullmatch(text)
    if found is None:
        is_quoted = re.fullmatch(rf"(?:(?:{_QUOTED})[\s,;]*+)++", text)
        return _items(text) if "|" in text or is_quoted else None
    inside = found[found.lastgroup or 0]
    if found["count"] and inside.count(",") + 1 == int(found["count"]):
        return [item.strip() for item in inside.split(",")]
    if all(map(_NUMBER.fullmatch, inside.split())):  # NumPy prints no commas
        inside = ",".join(inside.split())
    return _items(inside)


def _items(text: str) -> list[str]:
    """Brackets within a list are dropped, so a list of lists gives all their items."""
    items = []
    text = re.sub(rf"({_QUOTED})|[\[\]{{}}]", lambda found: found[1] or ",", text)
    for quoted, plain in _ITEM.findall(text):
        if quoted:
            items.append(_unquoted(quoted).strip())
        elif not is_blank(plain):
            number = _NUMBER.fullmatch(plain.strip())
            items.append(number[1] if number else plain.strip())
    return items


def _unquoted(text: str) -> str:
    import json

    try:
        return str(json.loads(text))
    except ValueError:
        return re.sub(r"\\(.)", r"\1", text[1:-1])


def as_known(items: frozenset[str], known: Set[str]) -> frozenset[str]:
    """What a demand avoids, with a name parted where the arcs have only its words as tags."""
    parted = {item for item in items - known if set(_WORD.findall(item) or [item]) <= known}
    return (items - parted).union(*map(_WORD.findall, parted))


def are_single_words(items: Iterable[str]) -> bool:
    return all(map(_WORD.fullmatch, items))


def has_phrases(data: NetworkArrays) -> bool:
    """Whether some tag, risk or word of `apart` has a space, a comma or a semicolon in it."""
    columns = filter(None, (data.tags, data.risks, data.avoid, data.apart))
    return not all(are_single_words(items) for column in columns for items in column.sets)


def list_text(items: frozenset[str]) -> str:
    import json

    return json.dumps(sorted(items), ensure_ascii=False)


def words_text(items: frozenset[str]) -> str:
    """A cell that is read back as these items, which are single words."""
    text = " ".join(sorted(items))
    if re.search(r"""[|()\[\]{}"']""", text):
        return list_text(items)
    return f"{text}," if is_blank(text) else text  # a comma keeps `NA` from being a blank
