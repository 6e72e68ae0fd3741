"""A network in the terms of SNDlib's solutions: links and demands by id, modules by capacity."""

from __future__ import annotations

import contextlib
import re
from fractions import Fraction

from unsplit._formats.text.units import UnitClashError, conversion, parse_unit
from unsplit._model.network import Network, arrays_of, paid_of
from unsplit._model.network.account import Account
from unsplit._model.numbers import Number

ROUTING_UNITS, LINEAR_MODULES = "routing units", "linear modules"
"""What the reader keeps in the account, by id: a demand's unit, and a link's module's capacity."""
_LOADS = (("demands", "demand"), ("arcs", "capacity"), ("modules", "capacity"))
_ID = re.compile(r"[^\s()#]+")


class Terms:
    """A ValueError says why the network cannot have an SNDlib solution.

    Attributes:
        links: By id, the link's arcs: one, or its two directions.
        demands: By id, the demand's position.
    """

    def __init__(self, network: Network) -> None:
        if paid_of(network):
            raise ValueError("an SNDlib solution cannot hold what an earlier plan bought")
        self.data = data = arrays_of(network)
        kept = network.account.conventions if network.account else {}
        self._units, self._linear = kept.get(ROUTING_UNITS, {}), kept.get(LINEAR_MODULES, {})
        if data.other_measures:
            raise ValueError("an SNDlib solution cannot have several measures")
        if len(data.depots) > 1:
            raise ValueError("an SNDlib solution cannot have several depots")
        if network.account is not None:
            _check_units(network.account)
        self._ids = _checked(data.arc_ids, len(data.tail), "link")
        self.links: dict[str, list[int]] = {}
        for arc, name in enumerate(self._ids):
            self.links.setdefault(name, []).append(arc)
        names = _checked(data.demand_ids, len(data.terminals), "demand")
        self.demands = {name: demand for demand, name in enumerate(names)}
        are_links = all(data.links[arcs[-1]] == arcs[0] for arcs in self.links.values() if arcs[1:])
        if len(self.demands) < len(names) or not are_links:
            raise ValueError("an SNDlib solution needs ids that differ, but some are repeated")
        if any(arcs[1:] and self._buys_apart(arcs) for arcs in self.links.values()):
            raise ValueError("an SNDlib solution cannot buy for each direction of a link apart")
        self._offered: dict[int, list[int]] = {-1: []}
        for kind, arc in enumerate(() if data.modules is None else data.modules.arc.tolist()):
            self._offered.setdefault(arc, []).append(kind)

    def _buys_apart(self, arcs: list[int]) -> bool:
        data = self.data
        is_priced = data.modules is not None or data.fixed_cost is not None
        return len(arcs) > 2 or (is_priced and data.duplex_opposite[arcs[0]] != arcs[1])

    def unit(self, demand: str) -> Number:
        """SNDlib counts a demand's flow in multiples of this."""
        return self._units.get(demand, 1)

    def is_linear(self, arc: int) -> bool:
        """Whether any part of a module may be bought, in steps that are the arc's only kind."""
        return self._ids[arc] in self._linear and len(self._offer(arc)) == 1

    def _offer(self, arc: int) -> list[int]:
        return self._offered.get(arc, []) + self._offered[-1]

    def module(self, arc: int, kind: int) -> tuple[Number, Number]:
        """The capacity of SNDlib's module, and how many of this kind make one."""
        assert self.data.modules is not None
        own = self.data.modules.capacity.at(kind)
        capacity = self._linear[self._ids[arc]] if self.is_linear(arc) else own
        return capacity, Fraction(capacity) / own

    def kinds(self, arc: int) -> dict[Number, tuple[int, Number]]:
        """By the capacity of SNDlib's module: the cheapest such kind, and how many make one."""
        if self.data.modules is None:
            return {}
        kinds = {}
        for kind in sorted(self._offer(arc), key=self.data.modules.cost.at, reverse=True):
            capacity, parts = self.module(arc, kind)
            kinds[capacity] = kind, parts
        return kinds


def _check_units(account: Account) -> None:
    """A solution names a module by the capacity that the network's file gives it."""
    units = [own.unit for own in account.roles if (own.table, own.role) in _LOADS and own.unit]
    for unit in units[1:]:
        with contextlib.suppress(UnitClashError):  # such numbers were left as they are
            if conversion(parse_unit(unit), parse_unit(units[0])) != 1:
                cause = f"has one unit of load, but the network is in {units[0]} and {unit}"
                raise ValueError(f"an SNDlib solution {cause}")


def _checked(ids: list[str] | None, count: int, noun: str) -> list[str]:
    if len(ids or ()) < count or not all(map(_ID.fullmatch, ids or ())):
        cause = f"needs an id for each {noun}, with no space, bracket or #"
        raise ValueError(f"an SNDlib solution {cause}")
    return ids or []
