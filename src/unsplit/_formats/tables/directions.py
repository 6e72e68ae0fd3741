"""Columns that say which way a row may be travelled, and the arcs that follow from them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from unsplit._formats.tables.fields import FLAGS, Fields, word_of
from unsplit._formats.tables.names import simplified, squeezed
from unsplit._formats.tables.table import BACKWARD, BOTH, FORWARD, Directions, Draft
from unsplit._formats.text.cells import picked
from unsplit._formats.text.messages import shown
from unsplit._formats.text.numerals import is_negative
from unsplit._model.errors import warn
from unsplit._model.numbers import Array

_WORDS = {
    **dict.fromkeys(("directed", "oneway", "forward", "forwards", "ft", "ab", "->"), FORWARD),
    **dict.fromkeys(("backward", "backwards", "reverse", "reversed", "tf", "ba", "<-"), BACKWARD),
    **dict.fromkeys(("undirected", "mutual", "twoway", "both", "bidirectional", "<->"), BOTH),
}
_DIRECTED = {word: FORWARD if flag else BOTH for word, flag in FLAGS.items()}
_UNDIRECTED = {word: BOTH if flag else FORWARD for word, flag in FLAGS.items()}
_ONE_WAY = _DIRECTED | dict.fromkeys(("", "unknown", "reversible", "alternating"), BOTH)
_ONE_WAY |= {"-1": BACKWARD, "-1.0": BACKWARD}
_LETTERS = {"f": FORWARD, "t": BACKWARD, "b": BOTH, "": BOTH}  # Geofabrik's shapefiles
_VOCABULARIES = {
    **dict.fromkeys(("directed", "isdirected"), _DIRECTED),
    **dict.fromkeys(("undirected", "twoway", "bidirectional", "bothways"), _UNDIRECTED),
    **dict.fromkeys(("oneway", "isoneway"), _ONE_WAY),
}
_REVERSE_NAMES = ("reverse{}", "{}reverse", "rev{}", "{}rev", "r{}", "backward{}", "{}backward")


def apply_directions(fields: Fields, draft: Draft, two_way: bool) -> tuple[bool, Array | None]:
    """Make each row of `fields` one arc or edge. Say whether they are edges, and which are closed.

    A row keeps its position. Where it also runs backward, that arc comes after all rows.
    """
    found = _stated(fields, draft, warns=not two_way)
    if found is None:
        return two_way, None
    if two_way:
        if (found.ways != BOTH).any() or not found.is_shared:
            why = "the graph is undirected" if draft.two_way else "--two-way is given"
            cause = "each row is one edge, whose two directions share its capacity and cost"
            warn(f"{fields.table.name}: {found.cause} is overruled, since {why}: {cause}")
        return True, None
    both = np.flatnonzero(found.ways == BOTH)
    if found.is_shared and len(both) == len(found.ways) > 0:
        return True, None
    if (found.ways == FORWARD).all():
        return False, None
    if len(both) and "reverse capacity" not in fields:
        _warn_of_own_capacities(fields, found, both)
    return False, _as_arcs(fields, found.ways, both)


def _warn_of_own_capacities(fields: Fields, found: Directions, both: Array) -> None:
    cause = f"by {found.cause}, {len(both):,} of {len(found.ways):,} rows run both ways"
    cause += ", so each is two arcs, and any capacity holds for each direction alone"
    if found.is_shared:
        cause += "; directions share a capacity only where all rows are edges (--two-way)"
    warn(f"{fields.table.place(int(both[0]))}: {cause}")


def _stated(fields: Fields, draft: Draft, warns: bool) -> Directions | None:
    if draft.directions is not None:
        return draft.directions
    by_reverse, by_words = _by_reverse_columns(fields, warns), _by_words(fields)
    if by_reverse is None or by_words is None:
        return by_reverse or by_words
    return by_reverse._replace(ways=by_reverse.ways & by_words.ways)


def _by_reverse_columns(fields: Fields, warns: bool) -> Directions | None:
    """pgRouting's `reverse_cost` and `reverse_capacity`. A negative value closes a direction."""
    ways, causes = np.full(len(fields.table), BOTH), []
    for key, forward in _claim_reverse_columns(fields):
        back = picked(fields.cells(key))
        blank = np.array([not word_of(cell) for cell in back], bool)
        if warns:
            fields.warn_of_blanks(key, blank, "a closed direction")
        ways[blank | _negative(back)] &= FORWARD
        if forward is not None:
            ways[_negative(picked(fields.table.columns[forward]))] &= BACKWARD
        causes.append(fields.names[key])
    return Directions(ways, False, shown(causes[0])) if causes else None


def _claim_reverse_columns(fields: Fields) -> Iterator[tuple[str, Any]]:
    """The field of each reverse column, and its forward column."""
    for field in ("cost", "capacity"):
        own, is_chosen = fields.names.get(field), field in fields.overridden
        stems = [squeezed(own), simplified(own), *[field] * (not is_chosen)]
        if own is not None and fields.claim(f"reverse {field}", *_reversed(stems)):
            yield f"reverse {field}", own
        # Where an option takes another column, the usual pair still says which directions exist.
        if is_chosen and fields.claim(f"usual reverse {field}", *_reversed([field])):
            yield f"usual reverse {field}", fields.table.named(field)


def _reversed(stems: list[str]) -> list[str]:
    return [pattern.format(stem) for stem in stems for pattern in _REVERSE_NAMES]


def _negative(cells: list[Any]) -> Array:
    return np.fromiter(map(is_negative, cells), bool, len(cells))


def _by_words(fields: Fields) -> Directions | None:
    """GMNS's `directed`, OpenStreetMap's `oneway`, and Gephi's `Type` under any name."""
    for spelling, vocabulary in _VOCABULARIES.items():
        if fields.claim("direction", spelling):
            fields.claim("shape", "dirflag")  # GMNS: which way the geometry is drawn
            return _read_words(fields, vocabulary)
    for name in fields.unused:
        cells = fields.table.columns[name]
        is_named = squeezed(name) in ("type", "edgetype", "direction", "dir")
        if len(cells) and (is_named or _keyword(picked(cells, [0])[0]) in _WORDS):
            seen = set(map(_keyword, set(map(str, picked(cells))))) - {""}
            is_plain = not seen.isdisjoint(("directed", "undirected", "oneway", "twoway"))
            # Any two of these signs suffice: the name, a plain word, and no other words.
            if is_named + is_plain + (bool(seen) and seen <= set(_WORDS)) >= 2:
                fields.assign("direction", name)
                return _read_words(fields, {})
    return None


def _keyword(cell: Any) -> str:
    """`One-way` as `oneway`."""
    return re.sub(r"(?<=[a-z])[-_ ](?=[a-z])", "", word_of(cell))


def _read_words(fields: Fields, vocabulary: dict[str, int]) -> Directions:
    cells = picked(fields.cells("direction"))
    said = list(map(_keyword, cells))
    is_street = vocabulary is _ONE_WAY
    if is_street:  # OSMnx joins the values of merged streets, and lists each direction anyway
        said = ["yes" if word.startswith("[") else word for word in said]
    if is_street and "b" in said:
        vocabulary = _LETTERS
    elif is_street and {"f", "t"} & set(said):
        cause = "T and F may mean true and false, or to and from: write yes, no or -1"
        raise fields.error(cause, "direction")
    known = {"": FORWARD} | _WORDS | vocabulary
    for row, word in enumerate(said):
        if word not in known:
            raise fields.error(
                f"{shown(cells[row])} is no direction that is known", "direction", row
            )
    ways = np.array([known[word] for word in said], np.int64)
    if is_street:
        ways[_listed_both_ways(fields, ways)] = FORWARD
    elif any(said):
        fields.warn_of_blanks("direction", np.array(said) == "", "one-way")
    return Directions(ways, not is_street, shown(fields.names["direction"]))


def _listed_both_ways(fields: Fields, ways: Array) -> Array:
    """OSMnx gives a two-way street a row for each direction, and then none is to be added."""
    rows = np.flatnonzero(ways == BOTH)
    tails, heads = (list(map(str, picked(fields.cells(end), rows))) for end in ("tail", "head"))
    pairs = set(zip(tails, heads, strict=True))
    loops = np.array([a == b for a, b in zip(tails, heads, strict=True)], bool)
    mirrored = np.array([pair in pairs for pair in zip(heads, tails, strict=True)], bool)
    is_usual = 2 * (mirrored & ~loops).sum() > (~loops).sum()
    listed: Array = rows[mirrored if is_usual else loops]
    return listed


def _as_arcs(fields: Fields, ways: Array, both: Array) -> Array:
    count = len(ways)
    fields.table = fields.table.take(np.concatenate([np.arange(count), both]))
    turned = [*np.flatnonzero(ways == BACKWARD).tolist(), *range(count, len(fields.table))]
    closed = np.append(ways == 0, np.zeros(len(both), bool))
    own = {key: picked(fields.table.columns[name]) for key, name in fields.names.items()}
    for row in turned:
        own["tail"][row], own["head"][row] = own["head"][row], own["tail"][row]
        for field in ("cost", "capacity"):
            if f"reverse {field}" in own:
                own[field][row] = own[f"reverse {field}"][row]
    for key in {"cost", "capacity"} & set(own):
        for row in np.flatnonzero(closed).tolist():
            own[key][row] = "0"
    for key in {"lower", "flow"} & set(own):
        own[key][count:] = ["0"] * len(both)
    if len(both):
        fields.names.pop("key", None)
    return closed
