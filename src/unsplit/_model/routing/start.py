"""An earlier routing to start from, and what became of it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

from unsplit._model.numbers import Array, Number
from unsplit._model.routing.routes import Routes


class Standing(IntEnum):
    """What the start holds for a demand of this network."""

    INTACT = 0
    BROKEN = 1
    """It had a route, but that is no longer one."""
    NEW = 2
    LEFT_OUT = 3
    """The start did not serve it."""


class OldPath(NamedTuple):
    """A path of the start. `nodes` are labels as text; a position is −1 where it is gone."""

    demand: int
    is_backup: bool
    nodes: tuple[str, ...]
    node_positions: tuple[int, ...]
    arcs: tuple[int, ...]
    """`UNSTATED` for one of several parallel arcs, where the start does not say which."""

    def is_within(self, demand_count: int, node_count: int, arc_count: int) -> bool:
        has_places = max(self.node_positions, default=-1) < node_count
        has_places &= max(self.arcs, default=-1) < arc_count
        return has_places and 0 <= self.demand < demand_count


class Start(NamedTuple):
    """An earlier routing, matched to this network by labels."""

    routes: Routes
    """On this network's demands and arcs, with the earlier amounts. Only INTACT ones have paths.

    A backup that is gone, or that is no longer asked for, is empty.
    """
    matched: Routes
    """The same, but with the routes that break a rule."""
    standing: Array
    dropped: int
    """How many of its demands this network lacks."""
    old_paths: Callable[[Iterable[int]], tuple[OldPath, ...]]
    """Of some demands that it has, whatever their standing."""
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Changes:
    """How a routing differs from its start. Demands are given by their positions.

    Attributes:
        kept: How many demands have the path that they had.
        mended: Those whose path was gone.
        moved: Those whose path was still there, or that were left out, and that were changed.
        new: Those that the start did not have.
        dropped: How many of the start's demands are gone.
        limit: The most changes that were allowed.
        before: For each of `moved`, the arcs that it used.
        cost_before, congestion_before: The cost and the largest load/capacity of the
            start's paths that are still there, with this network's figures.
        least: With `max_changes="fewest"`: no routing with as little overload, congestion or
            value left out makes fewer changes.
        old_paths: The paths and backups that those of `mended` and `moved` had.
        breaks: If moves were asked for, how many must break before they make.
    """

    kept: int
    mended: tuple[int, ...]
    moved: tuple[int, ...]
    new: tuple[int, ...]
    dropped: int
    limit: int | None = None
    before: tuple[tuple[int, ...], ...] = ()
    cost_before: Number | None = field(default=None, compare=False)
    congestion_before: Number | None = field(default=None, compare=False)
    least: int | None = None
    old_paths: tuple[OldPath, ...] | None = field(default=None, compare=False, repr=False)
    breaks: int | None = field(default=None, compare=False)

    @property
    def demands(self) -> list[int]:
        """All that have a move: `mended`, `moved` and `new`, in order."""
        return sorted({*self.mended, *self.moved, *self.new})

    @property
    def count(self) -> int:
        """The demands of both versions whose path differs."""
        return len(self.mended) + len(self.moved)
