"""What every reader gives: tables of cells that know where they came from."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any, Literal, NamedTuple

from unsplit._formats.tables.names import is_called, is_for_a_measure, squeezed
from unsplit._formats.text.cells import Cells, picked
from unsplit._formats.text.messages import shown
from unsplit._model.errors import InputError
from unsplit._model.network import Network
from unsplit._model.network.measures import MOST_MEASURES
from unsplit._model.numbers import Array

MAX_COLUMNS = 1000
"""Beside those that hold for one measure."""
WIDEST = MAX_COLUMNS + 3 * MOST_MEASURES
MAX_DECLARED = 2**31 - 1
FORWARD, BACKWARD, BOTH = 1, 2, 3

Place = Callable[[int], str]
DecimalMark = Literal["fixed", "usual", "open"]


def at_lines(name: Any, lines: Sequence[int] | Array, unit: str = "line") -> Place:
    return lambda row: f"{name}, {unit} {lines[row]}"


class Measures(NamedTuple):
    """Attributes:
    names: None if the demands have one size, with no name.
    apart: Those that have a capacity or a supply of their own in any table.
    """

    names: tuple[str, ...] = ()
    apart: frozenset[str] = frozenset()

    @property
    def each(self) -> tuple[str | None, ...]:
        """None stands for the one size with no name."""
        return self.names or (None,)


@dataclass
class Table:
    """Columns by the names that the file gives them.

    Attributes:
        place: Where a row is, for a message.
        typed: Labels have types of their own, and are not text to be read.
        decimal: `fixed` where the format prescribes a point; `usual` where the numbers tell, and
            `1.234` has a decimal point if they do not; `open` where it is then an error.
        mark: The decimal mark, where other numbers of the same grid settle it.
        sparse: Blank and zero demands are no terminals.
        spare: Columns of the format's own, which get no warning if they are not used.
        aliases: The format's own name for a field.
        units: Those that a row under the header or the format gives, by column.
        given_units: Those that `--unit` gives, by column or by table and role.
        positive_sends: The format gives supplies, so a demand is negative.
        explicit: `unsplit.write` may have made it, so what it leaves out is meant.
        matched_by_unit: By role, a column that its unit alone has given to some measures.
        header: Where the columns' names stand, if that is a line.
        doubtful: Columns that are an error if they get no role and are not ignored.
    """

    name: str
    columns: dict[Any, Cells]
    place: Place
    noun: str = "column"
    typed: bool = False
    decimal: DecimalMark = "fixed"
    mark: str | None = None
    sparse: bool = False
    spare: frozenset[str] = frozenset()
    aliases: dict[str, Any] = field(default_factory=dict)
    units: dict[Any, str] = field(default_factory=dict)
    given_units: dict[Any, str] = field(default_factory=dict)
    positive_sends: bool = False
    explicit: bool = False
    header: str = ""
    doubtful: frozenset[Any] = frozenset()
    measures: Measures = Measures()
    matched_by_unit: dict[str, Any] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    @property
    def is_handmade(self) -> bool:
        return self.decimal != "fixed"

    def heading_place(self, name: Any) -> str:
        """Where a column is named: in the header, or else in the first record that has it."""
        place = self.header or self.name
        if self.noun != "column" and len(self):
            rows = (row for row, cell in enumerate(picked(self.columns[name])) if cell is not None)
            place = self.place(next(rows, 0))
        return f"{place}, {name if str(name).isprintable() else shown(name)}"

    def take(self, rows: Array | list[int]) -> Table:
        """These rows, which keep their places."""
        columns: dict[Any, Cells] = {name: picked(c, rows) for name, c in self.columns.items()}
        return replace(self, columns=columns, place=lambda row: self.place(int(rows[row])))

    def named(self, name: Any) -> Any:
        """The column that a user means by this name, or None."""
        if name in self.columns:
            return name
        alike = [own for own in self.columns if is_called(own, name)]
        alike = [own for own in alike if squeezed(own) == squeezed(name)] or alike
        return alike[0] if len(alike) == 1 else None


class Directions(NamedTuple):
    ways: Array
    """By row: FORWARD, BACKWARD, BOTH, or 0 for neither."""
    is_shared: bool
    """Whether a row's two directions are meant to share its capacity."""
    cause: str


@dataclass
class Draft:
    """A network as a file has it, before the options apply.

    Attributes:
        two_way: The format says that all rows are edges.
        directions: What the format says of each row, if it is not that.
        first_thru_node: Nodes with a lower number are zones, which no route passes through.
        prefers_names: The nodes' ids are arbitrary, so their names are the better labels.
        no_demands: What to say if there are no demands.
        lists_each_direction: The rows are a directed graph's arcs, whatever `oneway` says.
        bare_matrix: The arcs come from a grid that only the demands can show to be a matrix of
            costs. This is the error if they do not.
        finish: What the format changes in the network once the options and units have applied.
        measures: The names that the format lists, in which brackets hold no unit.
    """

    arcs: Table
    demands: Table | None = None
    nodes: Table | None = None
    depots: Table | None = None
    source: Hashable = None
    two_way: bool = False
    directions: Directions | None = None
    first_thru_node: int | None = None
    prefers_names: bool = False
    no_demands: str = "has no demands"
    modules: Table | None = None
    lists_each_direction: bool = False
    bare_matrix: InputError | None = None
    finish: Callable[[Network], Network] | None = None
    measures: tuple[str, ...] = ()
    settings: dict[str, Any] = field(default_factory=dict)
    """The file's own values of `settings.SETTINGS`."""


def declared_count(place: str, what: str, text: str) -> int:
    """A size from a header. It is checked, and never used to size anything."""
    if not (text.isascii() and text.isdigit()):
        raise InputError(f"{place}: {what} is a whole number, not {shown(text)}")
    if len(text) > 30 or int(text) > MAX_DECLARED:
        raise InputError(f"{place}: {what}, {text[:30]}, is past the limit of {MAX_DECLARED:,}")
    return int(text)


def is_too_wide(header: Sequence[Any], sizes: int = 0) -> bool:
    """So many of the columns are `sizes` under names of the user's own."""
    if len(header) <= MAX_COLUMNS + sizes:
        return False
    return len(header) > WIDEST or len(header) - sum(map(is_for_a_measure, header)) > MAX_COLUMNS


def columns_of(name: str, records: Sequence[Mapping[Any, Any]]) -> dict[Any, Cells]:
    """Records as columns, with None where a record lacks a key."""
    keys = dict.fromkeys(chain.from_iterable(records))
    if is_too_wide(list(keys)):
        raise InputError(f"{name}: has more than {MAX_COLUMNS:,} different keys")
    return {key: [record.get(key) for record in records] for key in keys}
