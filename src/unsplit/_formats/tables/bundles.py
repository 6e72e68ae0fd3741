"""The demands' columns `together` and `apart`, which a file may have had for other ends."""

from __future__ import annotations

from typing import Any

from unsplit._formats.ledger import caution, note
from unsplit._formats.read_options import ReadOptions
from unsplit._formats.tables.fields import Fields, word_of
from unsplit._formats.tables.names import simplified, without_unit
from unsplit._formats.tables.table import Draft
from unsplit._formats.text.cells import picked
from unsplit._formats.text.messages import listed, shown
from unsplit._model.network.arrays import OPTIONAL
from unsplit._model.network.optional import read_ids, read_words, text_of
from unsplit._model.network.words import DASHES
from unsplit._model.numbers import Array
from unsplit._model.option_names import option

BUNDLE_COLUMNS = ("together", "apart")
_NO = frozenset(("no", "false", "none", "falsch", "faux"))
_ANSWERS = _NO | {"yes", "true", "y", "n", "wahr", "vrai", "link", "node", "srlg"}


def is_bundle_column(name: Any) -> bool:
    spellings = {simplified(name), without_unit(name)}
    return any(not spellings.isdisjoint(OPTIONAL[key].spellings) for key in BUNDLE_COLUMNS)


def may_have_bundles(draft: Draft, options: ReadOptions) -> bool:
    """By the settings and the headings alone."""
    schema, settings = options.demand_schema, draft.settings | options.settings
    if settings.get("in_tree") or settings.get("symmetric"):
        return True
    is_chosen = not schema.chosen.keys().isdisjoint(BUNDLE_COLUMNS)
    return is_chosen or any(map(is_bundle_column, draft.demands.columns if draft.demands else ()))


def set_aside_answers(demands: Fields) -> None:
    """A column of yes and no does not say with which other demand, so it is no rule."""
    for key in BUNDLE_COLUMNS:
        if key not in demands or demands.table.explicit or key in demands.schema.chosen:
            continue
        name = demands.names[key]
        said = {word_of(text_of(cell)) for cell in picked(demands.cells(key))} - {"", *DASHES}
        if said and said <= _ANSWERS:
            why = f"it holds {listed(sorted(said))}, and no names of groups"
            advice = f"give the demands that are to be {key} a word of their own"
            del demands.names[key]
            demands.set_aside(name, why, f"is not used, since {why}; {advice}")
        elif said == {"0", "1"}:
            advice = f"if they mean no and yes, give {option('ignore', str(name))}"
            caution(f"{demands.place(key)}: 0 and 1 are read as the names of two groups; {advice}")


def group_cells(fields: Fields, key: str) -> list[Any]:
    """A no is a blank, or else all the demands that say it would be one group."""
    cells = picked(fields.cells(key))
    if noes := [row for row, cell in enumerate(cells) if word_of(cell) in _NO]:
        cause = f"{shown(cells[noes[0]])} names no group, and is read as a blank"
        note(f"{fields.place(key, noes[0])}: {cause} ({len(noes):,} in all)")
        cells = [None if word_of(cell) in _NO else cell for cell in cells]
    if key == "together":  # `Network` warns of the words of `apart`
        _note_look_alikes(fields, key, cells)
    return cells


def _note_look_alikes(fields: Fields, key: str, cells: list[Any]) -> None:
    first: dict[str, str] = {}
    for row, word in enumerate(map(text_of, cells)):
        if (twin := first.setdefault(word.casefold(), word)) != word:
            cause = f"{shown(twin)} and {shown(word)} look alike, but are two groups"
            return note(f"{fields.place(key, row)}: {cause}")
    return None


def other_row(fields: Fields, key: str, arguments: dict[str, Any], rows: Array, row: int) -> str:
    """Words for the earlier demand with which this one is at odds in the column `key`.

    `arguments` are those of `Network`, and `rows` the demands' rows in the table.
    """
    words = read_ids(arguments.get("together", []), OPTIONAL["together"], [])
    if key == "apart" and arguments.get("symmetric"):
        origins = arguments["origins"] or arguments["terminals"]
        groups: list[Any] = list(map(frozenset, zip(origins, arguments["terminals"], strict=True)))
    else:
        groups = words or []
    mates = [other for other, own in enumerate(groups[:row]) if own and own == groups[row]]
    if key == "apart" and mates:
        apart = read_words(arguments["apart"][: row + 1], OPTIONAL["apart"], [])
        mates = [other for other in mates if apart and apart.at(other) & apart.at(row)]
    if not mates:
        return ""
    place = fields.table.place(int(rows[mates[0]])).removeprefix(f"{fields.table.name}, ")
    advice = f"if the column means something else, give {option('ignore', str(fields.names[key]))}"
    return f"; the other is in {place}; {advice}"
