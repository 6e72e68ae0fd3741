"""The columns that a network need not have: from what users give to arrays, by their kind."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Container, Iterable, Mapping, Set
from typing import Any

import numpy as np

from unsplit._model.errors import InputError, warn, warn_of_blanks
from unsplit._model.network.arrays import (
    OPTIONAL,
    Limit,
    Modules,
    NetworkArrays,
    Override,
    Pins,
    Words,
)
from unsplit._model.network.columns import PROTECTIONS, Column
from unsplit._model.network.headroom import idle_sharing
from unsplit._model.network.labels import label_text
from unsplit._model.network.values import (
    BLANK,
    FLAGS,
    INFINITE,
    Reading,
    check_length,
    is_blank,
    read_column,
    with_gaps_as_none,
)
from unsplit._model.network.words import (
    DASHES,
    are_single_words,
    as_known,
    items_of_texts,
    list_text,
    without_blanks,
)
from unsplit._model.numbers import Array, Rationals, short_text, sized_for

_PROTECTION = {
    **dict.fromkeys(("no", "false", "0", "unprotected"), 0),
    **dict.fromkeys(("yes", "true", "1", "links", "edge", "arc"), 1),
    "nodes": 2,
    **{word: code for code, word in enumerate(PROTECTIONS)},
}


def for_each(values: Any, name: str, count: int, other: str) -> Any:
    """A column of so many rows, from one or from a single value for all of them."""
    if isinstance(values, Limit):
        values = Reading(values.values, np.where(values.limited, 0, BLANK).astype(np.int8))
    elif isinstance(values, Override):
        gaps = np.select([values.limit.limited, values.is_given], [0, INFINITE], BLANK)
        values = Reading(values.limit.values, gaps.astype(np.int8))
    if isinstance(values, Reading | Words):
        length = len(values[1])
    elif isinstance(values, Rationals):
        length = len(values)
    elif isinstance(values, str | Set) or not isinstance(values, Iterable):
        return [values] * count
    else:
        values = with_gaps_as_none(values, name)
        length = len(values)
    check_length(length, name, count, other)
    return values


def is_gap(cell: Any) -> bool:
    return is_blank(cell) or (isinstance(cell, float | np.floating) and cell != cell)


def says_nothing(cell: Any) -> bool:
    """A gap, or the dash that people write for one."""
    return is_gap(cell) or text_of(cell) in DASHES


def text_of(cell: Any) -> str:
    """An id or a word. pandas turns whole numbers to floats where their column has a gap."""
    if isinstance(cell, str):
        return cell.strip()
    if is_gap(cell):
        return ""
    is_whole = isinstance(cell, float | np.floating) and float(cell).is_integer()
    return str(int(cell) if is_whole else cell)


def read_number(values: Any, column: Column, notes: list[str]) -> Rationals | None:
    name = column.argument
    reading = read_column(values, name, optional=True)
    notes += reading.notes
    if column.unit != "delay":
        return reading.column if reading.column.ints.any() else None
    if len(reading.column) and reading.missing.all():
        return None
    if not isinstance(values, Reading):  # a reader has named the line of any blank
        warn_of_blanks(reading.blank, lambda row: f"{name}[{row}]", str(column.blank))
    return reading.column


def read_limit(values: Any, column: Column, notes: list[str]) -> Limit | None:
    reading = read_column(values, column.argument, unlimited=True)
    notes += reading.notes
    limits = reading.column.reduced()
    if column.unit == "count" and limits.scale > 1:
        row = int((sized_for(limits.ints, 1 << 62) % limits.scale != 0).argmax())
        raise InputError(
            f"{short_text(limits.at(row))} is not a whole number", column.argument, row
        )
    return None if reading.missing.all() else Limit(limits, ~reading.missing)


def read_charge(values: Any, column: Column, notes: list[str]) -> Limit | None:
    reading = read_column(values, column.argument, optional=True)
    notes += reading.notes
    is_given = reading.column.ints != 0 if column.blank == "0" else ~reading.missing
    return Limit(reading.column.reduced(), np.asarray(is_given)) if is_given.any() else None


def read_override(values: Any, column: Column, notes: list[str]) -> Override | None:
    reading = read_column(values, column.argument, unlimited=True)
    notes += reading.notes
    limit = Limit(reading.column.reduced(), ~reading.missing)
    return None if reading.blank.all() else Override(limit, ~reading.blank)


def read_ids(values: Any, column: Column, notes: list[str]) -> list[str] | None:
    ids = list(map(text_of, values if isinstance(values, list) else values.tolist()))
    if column.name in ("duplex_link", "together"):  # or else all with a dash would be as one
        ids = ["" if says_nothing(name) else name for name in ids]
    return ids if any(ids) else None


def read_words(
    values: Any, column: Column, notes: list[str], known: frozenset[str] = frozenset()
) -> Words | None:
    """`known` are the words that these refer to."""
    if isinstance(values, Words):
        return values
    cells: list[str | frozenset[str]] = []
    for row, cell in enumerate(values):
        if isinstance(cell, str):
            cells.append(cell)
        elif isinstance(cell, Mapping):
            raise InputError(f"expected words, not {cell!r:.40}", column.argument, row)
        else:
            items = cell if isinstance(cell, Iterable) else [cell]
            cells.append(without_blanks(map(text_of, items)))
    distinct = dict.fromkeys(cells)
    whole = known.union(*(cell for cell in distinct if not isinstance(cell, str)))
    of_text = items_of_texts([cell for cell in distinct if isinstance(cell, str)], whole)
    numbered: dict[frozenset[str], int] = {frozenset(): 0}
    index = {}
    for cell in distinct:
        own = of_text[cell] if isinstance(cell, str) else cell
        index[cell] = numbered.setdefault(as_known(own, known) if known else own, len(numbered))
    which = np.fromiter(map(index.__getitem__, cells), np.int32, len(cells))
    return Words(tuple(numbered), which) if len(numbered) > 1 else None


def read_protection(values: Any, column: Column, notes: list[str]) -> Array | None:
    if isinstance(values, np.ndarray) and values.dtype == np.int8 and set(values) <= {0, 1, 2}:
        return values.copy() if values.any() else None
    codes = [0 if is_gap(cell) else _PROTECTION.get(text_of(cell).lower()) for cell in values]
    if None in codes:
        row = codes.index(None)
        cause = f"{text_of(values[row])!r:.40} is neither link, node nor none"
        raise InputError(cause, column.argument, row)
    return np.array(codes, np.int8) if any(codes) else None


def read_flags(values: Any, column: Column, notes: list[str]) -> Array | None:
    flags = [False if says_nothing(cell) else FLAGS.get(text_of(cell).lower()) for cell in values]
    if None in flags:
        row = flags.index(None)
        raise InputError(
            f"{text_of(values[row])!r:.40} is neither yes nor no", column.argument, row
        )
    return np.array(flags, bool) if any(flags) else None


def read_choices(values: Any, column: Column, notes: list[str]) -> Array | None:
    """1 for yes, −1 for no and 0 for a blank."""
    says_yes = read_flags(values, column, notes)
    choices = np.array([not says_nothing(cell) for cell in values], np.int8)
    choices[slice(None) if says_yes is None else ~says_yes] *= -1
    return choices if choices.any() else None


READERS: dict[str, Callable[[Any, Column, list[str]], Any]] = {
    "number": read_number,
    "limit": read_limit,
    "override": read_override,
    "charge": read_charge,
    "choice": read_choices,
    "id": read_ids,
    "words": read_words,
    "protection": read_protection,
    "flag": read_flags,
}
"""By `Column.kind`. Each gives None for a column with nothing in it, and adds to the notes."""


def read_optional(rows: dict[str, Any], notes: list[str]) -> dict[str, Any]:
    """These columns, by argument. What demands avoid is read in the words of the arcs' tags."""
    columns = {
        name: READERS[OPTIONAL[name].kind](cells, OPTIONAL[name], notes)
        for name, cells in rows.items()
        if name != "avoid"
    }
    if "avoid" in rows:
        tags = frozenset[str]().union(*columns["tags"].sets if columns.get("tags") else ())
        columns["avoid"] = avoid = read_words(rows["avoid"], OPTIONAL["avoid"], notes, tags)
        if tags and avoid and (apart := frozenset[str]().union(*avoid.sets) - tags):
            # To avoid `toll` says that the tag `toll 1` is two words.
            parted = read_words(rows["tags"], OPTIONAL["tags"], notes, apart)
            words = frozenset[str]().union(*parted.sets if parted else ())
            if all(own & tags <= words for own in avoid.sets):  # unless another avoids it whole
                columns["tags"] = parted
                columns["avoid"] = read_words(rows["avoid"], OPTIONAL["avoid"], notes, words)
    return columns


def check_rules(data: NetworkArrays) -> None:
    """A rule that could never bind is a slip."""
    for name, limit in (("max_delay", data.max_delay), ("max_backup_delay", data.backup_delay)):
        if limit is not None and data.delay is None:
            cause = "there is a limit on delay, but the arcs have no delay"
            raise InputError(cause, name, int(limit.limited.argmax()))
    if data.avoid is None:
        return
    known = frozenset[str]().union(*(data.tags.sets if data.tags else ()))
    unknown = frozenset[str]().union(*data.avoid.sets) - known
    if (rows := data.avoid.touching(unknown)).any():
        import difflib

        row = int(rows.argmax())
        tag = min(data.avoid.at(row) & unknown)
        folded = {word.casefold(): word for word in known}
        meant = difflib.get_close_matches(tag.casefold(), folded, 1)
        hint = f"; did you mean {folded[meant[0]]!r}?" if meant else ""
        hint = hint if known else "; the arcs have no tags"
        raise InputError(f"no arc has the tag {tag!r:.60}{hint}", "avoid", row)


def warn_of_slips(data: NetworkArrays, names: Container[str]) -> None:
    """Of what is allowed in these columns, but seldom meant."""
    _warn_of_repeated_ids(data, names)
    if "share_backups" in names and (caution := idle_sharing(data)):
        warn(caution)
    for name, column in data.problem_columns(None).items():
        if name in names and isinstance(column, Words):
            _warn_of_words_alike(column, name)


def _warn_of_words_alike(words: Words, name: str) -> None:
    """A route that avoids `sea` would use `Sea`, and look right."""
    first: dict[str, str] = {}
    for word in sorted(frozenset[str]().union(*words.sets)):
        if (twin := first.setdefault(word.casefold(), word)) != word:
            return warn(f"{name}: {twin!r:.60} and {word!r:.60} look alike, but are two words")
    return None


def _warn_of_repeated_ids(data: NetworkArrays, names: Container[str]) -> None:
    """The two arcs of a link may share its id."""
    for name, noun, ids in (
        ("arc_ids", "arcs", data.arc_ids),
        ("demand_ids", "demands", data.demand_ids),
    ):
        if ids is None or name not in names or len(set(ids)) == len(ids):
            continue
        owners = data.links.tolist() if noun == "arcs" else range(len(ids))
        counts = Counter(own for own, _ in dict.fromkeys(zip(ids, owners, strict=True)) if own)
        if repeated := [own for own, count in counts.items() if count > 1]:
            more = f", and {len(repeated) - 1:,} more ids are repeated" * (len(repeated) > 1)
            first = repeated[0]
            warn(f"{ids.count(first):,} {noun} have the id {label_text(first)}{more}")


def rows_of(column: Any, rows: Array) -> Any:
    """These rows of an optional column; None if they have nothing in them."""
    if column is None:
        return None
    if isinstance(column, list):
        ids = [column[row] for row in rows.tolist()]
        return ids if any(ids) else None
    part = column.take(rows)
    return part if (part if isinstance(part, np.ndarray) else part[1]).any() else None


def comparable(column: Any) -> Any:
    """An optional column as plain values, which are equal where the columns mean the same."""
    if isinstance(column, Words):
        texts = [
            " ".join(sorted(words)) if are_single_words(words) else list_text(words)
            for words in column.sets
        ]
        return [texts[index] for index in column.which.tolist()]
    if isinstance(column, Pins):
        paths = column.paths.packed()
        return [paths.arcs.tolist(), paths.stop.tolist(), column.is_pinned.tolist()]
    if isinstance(column, Limit | Override | Modules):
        return list(map(comparable, column))
    if isinstance(column, Rationals):
        least = column.reduced()
        return [least.ints.tolist(), least.scale]
    return column.tolist() if isinstance(column, np.ndarray) else column
