"""What an earlier plan bought, made a part of the network: more capacity, and less to pay for."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from unsplit._model.errors import InputError
from unsplit._model.network.arrays import Limit, Modules, NetworkArrays, Sizes
from unsplit._model.network.floats import column_of
from unsplit._model.network.sites import OPEN
from unsplit._model.numbers import Array, Number, Rationals, short_text

BOUGHT_ANEW = (
    "the start's purchases are bought anew, as trucks are; if they are still there, as fibre is, "
    "give that plan to --bought, or to with_bought in Python"
)


class Item(NamedTuple):
    """A purchase of an earlier plan.

    Attributes:
        arc: The arc's position: in the plan as it is read, and in the network once it is matched.
        sizes: What one module adds in each measure, or only in the first. A fixed cost has none.
        price, kind: One module's cost and its row of the modules, where the plan says.
    """

    arc: int
    count: int  # type: ignore[assignment]
    sizes: tuple[Number, ...] = ()
    price: Number | None = None
    kind: int | None = None

    def words(self) -> str:
        if not self.sizes:
            return "the fixed cost"
        return f"{self.count:,} x {short_text(self.sizes[0])}"


class Listed(NamedTuple):
    """A purchase in a table, with its arc's ends and id as text."""

    item: Item
    tail: str
    head: str
    id: str


class Paid(NamedTuple):
    """A plan that was added to a network, and that network as it was before."""

    name: str
    items: list[Item]
    earlier_plans: int
    before: NetworkArrays


def with_items(data: NetworkArrays, items: list[Item]) -> NetworkArrays:
    """With these modules installed, and these fixed costs paid. A duplex link gains both ways."""
    added = [Counter[int]() for _ in data.by_measure]
    taken = Counter[tuple[int, int]]()
    is_paid = np.zeros(len(data.tail), bool)
    for item in items:
        for arc in {item.arc, int(data.duplex_opposite[item.arc])}:
            if not item.sizes:
                is_paid[arc] = True
                continue
            kind = kind_of(data, arc, item, taken)
            sizes = item.sizes
            if kind is not None:
                taken[arc, kind] += item.count
                sizes = _sizes_of(data, kind)
            for by_arc, size in zip(added, sizes, strict=True):
                by_arc[arc] += item.count * size  # type: ignore[assignment]
    rows, arcs, most = _still_offered(data, taken, list(added[0]))
    by_name = dict(zip(data.measures or ("",), added, strict=True))

    def grown(own: NetworkArrays) -> Sizes:
        by_arc = by_name[own.measures[0] if own.measures else ""]
        # A blank beside modules is now written out as 0, so that every objective sees a limit.
        limited = own.installed.limited
        more = _only(column_of([by_arc[arc] for arc in range(len(limited))]), limited)
        capacity = own.capacity.minus(Rationals(-more.ints, more.scale)).reduced()
        kinds = own.modules
        if kinds is not None:
            kinds = Modules(arcs, kinds.capacity.take(rows), kinds.cost.take(rows), most)
        return own.sizes._replace(capacity=capacity, limited=limited, modules=kinds)

    fixed_cost = None if data.fixed_cost is None else _only(data.fixed_cost, ~is_paid)
    return replace(data.resized(grown), fixed_cost=fixed_cost)


def with_open_sites(data: NetworkArrays, sites: list[int]) -> NetworkArrays:
    """These sites cost nothing, and are open in any case, so `most_sites` counts them."""
    if data.site_cost is None or not sites:
        return data
    is_paid = np.isin(np.arange(len(data.labels)), sites)
    choice = np.where(is_paid, OPEN, 0 if data.open is None else data.open).astype(np.int8)
    site_cost = Limit(_only(data.site_cost.values, ~is_paid), data.site_cost.limited)
    return replace(data, site_cost=site_cost, open=choice)


def _only(column: Rationals, rows: Array) -> Rationals:
    return Rationals(np.where(rows, column.ints, 0), column.scale).reduced()


def _sizes_of(data: NetworkArrays, kind: int) -> tuple[Number, ...]:
    return tuple(own.modules.capacity.at(kind) for own in data.by_measure if own.modules)


def kind_of(
    data: NetworkArrays, arc: int, item: Item, taken: Counter[tuple[int, int]]
) -> int | None:
    """The kind on offer that has the module's size, or None. Its price may have changed."""
    modules, kinds = data.modules, list[int]()
    if modules is not None:
        offered = np.flatnonzero((modules.arc == arc) | (modules.arc < 0)).tolist()
        kinds = [own for own in offered if _sizes_of(data, own)[: len(item.sizes)] == item.sizes]
        kinds = [own for own in kinds if modules.cost.at(own) == item.price] or kinds
    if item.kind in kinds:
        return item.kind
    shapes = {_sizes_of(data, own) for own in kinds}
    if len(item.sizes) < len(data.by_measure) and len(shapes) != 1:
        raise InputError(
            f"the plan gives the size of {item.words()} on {data.arc_name(arc)} only in "
            f"{data.measures[0]}, and {'several kinds' if kinds else 'no kind'} of module on "
            "offer there can give the other measures"
        )
    if modules is None or not kinds:
        return None
    with_stock = (own for own in kinds if not 0 <= modules.most[own] < taken[arc, own] + item.count)
    return next(with_stock, kinds[0])


def _still_offered(
    data: NetworkArrays, taken: Counter[tuple[int, int]], equipped: list[int]
) -> tuple[Array, Array, Array]:
    """For each new row of the modules: the row that it comes from, its arc and its `most`.

    A kind for every arc becomes one for each, where they no longer have as many left.
    """
    if data.modules is None:
        return (np.zeros(0, np.int64),) * 3
    full = {arc for arc in equipped if data.one_module is not None and data.one_module[arc]}
    bought_kinds = {kind for _, kind in taken}
    rows = []
    offers = zip(data.modules.arc.tolist(), data.modules.most.tolist(), strict=True)
    for kind, (owner, most) in enumerate(offers):
        differs = owner < 0 and (full or (most >= 0 and kind in bought_kinds))
        for arc in range(len(data.tail)) if differs else [owner]:
            left = most if most < 0 else max(most - taken[arc, kind], 0)
            rows.append((kind, arc, 0 if arc in full else left))
    kinds, arcs, most = np.array(rows, np.int64).T
    return kinds, arcs.astype(np.int32), most.copy()
