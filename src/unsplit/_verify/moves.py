"""Replays a list of moves, from the old paths that the routing states to its routes.

A *place* is a kind, an arc or a node, and a failure or None. Loads are kept by measure and place.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from unsplit._model.errors import InputError
from unsplit._model.network import Network, NetworkArrays, arrays_of
from unsplit._model.numbers import Number, short_text
from unsplit._model.routing import Routing
from unsplit._model.routing.record import routes_of
from unsplit._verify.findings import Findings, in_measure
from unsplit._verify.rows import Failures, Rows
from unsplit._verify.sharing import planned_failures

Place = tuple[str, int, int | None]
Row = tuple[str, Mapping[str, str]]
"""Where it is in its file, and its cells."""


class _Path(NamedTuple):
    arcs: Sequence[int] = ()
    nodes: Sequence[int] = ()
    labels: Sequence[str] = ()


class _Step(NamedTuple):
    where: str
    cells: Mapping[str, str]
    demand: int
    break_at: int | None


def check_moves(net: Network, routing: Routing, rows: Sequence[Row]) -> int:
    """How many steps break before they make. The routing must have passed `verify`."""
    found = Findings()
    replay = _Replay(net, routing, found)
    found.raise_any()
    steps = _steps(rows, replay.changed, found)
    found.raise_any()
    for step in steps:
        replay.compare(step)
    found.raise_any()
    replay.run(steps)
    found.raise_any()
    return sum(step.break_at is not None for step in steps)


def _whole(text: str) -> int | None:
    digits = text.removesuffix(".0")
    return int(digits) if digits.isdecimal() and len(digits) < 19 else None


def _steps(rows: Sequence[Row], changed: Mapping[int, str], found: Findings) -> list[_Step]:
    steps, missing = [], set(changed)
    for number, (where, cells) in enumerate(rows, 1):
        demand, mark = _whole(cells["demand_index"]), cells.get("break_at_step", "")
        if _whole(cells["step"]) != number:
            found.add(f"{where}: is step {number}, but states {cells['step']!r:.20}")
        if mark and not 1 <= (_whole(mark) or 0) <= number:
            found.add(f"{where}: break_at_step is {mark!r:.20}, not a step from 1 to {number}")
        if demand is None or demand not in missing:
            cause = "is listed twice" if demand in changed else "is not among the changes"
            found.add(f"{where}: the demand_index {cells['demand_index']!r:.20} {cause}")
        else:
            missing.remove(demand)
            steps.append(_Step(where, cells, demand, _whole(mark)))
    for demand in sorted(missing):
        found.add(f"the list lacks the move of the demand_index {demand}")
    return steps


class _Replay:
    def __init__(self, net: Network, routing: Routing, found: Findings) -> None:
        self.net, self.routing, self.found = net, routing, found
        self.data = data = arrays_of(net)
        if (changes := routing.changes) is None or changes.old_paths is None:
            raise InputError("the routing does not have a start's paths, so it has no moves")
        if routing.max_paths > 1 or data.has_bundles or data.lower.ints.any():
            cause = "max_paths above 1, rules between demands or lower bounds"
            raise InputError(f"a list of moves cannot be combined with {cause}")
        kinds = {"mended": changes.mended, "moved": changes.moved, "new": changes.new}
        self.changed = {demand: kind for kind in kinds for demand in kinds[kind]}
        self.names = list(map(str, net.nodes.tolist()))
        self.tails, self.heads = data.tail.tolist(), data.head.tolist()
        self.hubs, self.depots = set(data.hubs.tolist()), set(data.depots.tolist())
        self.sizes = [own.demands.ints.tolist() for own in data.by_measure]
        self.failures = Failures(net) if data.has_shared_backups else None
        self.cases: list[int | None] = [None]
        if self.failures is not None:
            self.cases += planned_failures(Rows(net), self.failures)
        self.capacities = [self._capacities(own) for own in data.by_measure]
        self.old: dict[tuple[int, bool], _Path] = {}
        for own in changes.old_paths:
            key, path = (own.demand, own.is_backup), _Path(own.arcs, own.node_positions, own.nodes)
            if key in self.old or own.demand not in self.changed or not self._is_walk(path):
                found.add(f"changes does not give one old path of route {own.demand} on these arcs")
            self.old[key] = path
        before = dict(zip(changes.moved, changes.before, strict=False))
        for demand, kind in self.changed.items():
            arcs = tuple(self.old.get((demand, False), _Path()).arcs)
            if kind == "moved" and arcs != before.get(demand, arcs):
                found.add(f"changes gives two different old paths of route {demand}")

    def _is_walk(self, path: _Path) -> bool:
        if not len(path.labels) == len(path.nodes) == len(path.arcs) + 1:
            return False
        if not all(-1 <= node < len(self.names) for node in path.nodes):
            return False
        for arc, tail, head in zip(path.arcs, path.nodes, path.nodes[1:], strict=False):
            if not -1 <= arc < len(self.tails):
                return False
            ways = [(tail, head), (head, tail)] if self.data.two_way else [(tail, head)]
            if arc >= 0 and (self.tails[arc], self.heads[arc]) not in ways:
                return False
        return True

    def _capacities(self, own: NetworkArrays) -> dict[tuple[str, int], Number]:
        """In one measure, with the purchases, for each place that has one."""
        modules = own.modules if self.routing.objective == "design" else None
        values, limited = (own.capacity, own.limited) if modules is None else own.installed
        capacities = {("arc", arc): values.at(arc) for arc in np.flatnonzero(limited).tolist()}
        for bought in self.routing.built:
            if modules is not None and bought.kind is not None:
                for arc in {bought.arc, int(own.duplex_opposite[bought.arc])}:
                    if limited[arc]:
                        capacities["arc", arc] += bought.count * modules.capacity.at(bought.kind)
        for i in np.flatnonzero(own.supply_limited).tolist():
            capacities["depot", int(own.depots[i])] = own.supply.at(i)
        for node in self.hubs:
            if own.transit_capacity and (most := own.transit_capacity.at(node)) is not None:
                capacities["hub", node] = most
        return capacities

    def _before(self, demand: int) -> tuple[_Path, _Path]:
        return self.old.get((demand, False), _Path()), self.old.get((demand, True), _Path())

    def _after(self, demand: int) -> tuple[_Path, _Path]:
        routes, route, backup = routes_of(self.routing), _Path(), _Path()
        if routes.first[demand + 1] > routes.first[demand]:
            route = self._walked(demand, routes.paths.path(routes.first[demand]).tolist())
        if routes.backups is not None and len(arcs := routes.backups.path(demand)):
            backup = self._walked(demand, arcs.tolist())
        return route, backup

    def _walked(self, demand: int, arcs: list[int]) -> _Path:
        nodes = [int(self.data.terminals[demand])]
        for arc in reversed(arcs):
            nodes.append(self.tails[arc] if self.heads[arc] == nodes[-1] else self.heads[arc])
        return _Path(arcs, nodes[::-1], [self.names[node] for node in reversed(nodes)])

    def compare(self, step: _Step) -> None:
        """The row's cells are those of the routing."""
        ids = self.data.demand_ids
        true = {"id": ids[step.demand] if ids else "", "changed": self.changed[step.demand]}
        true["node"] = self.names[self.data.terminals[step.demand]]
        if self.data.origins is not None:
            true["origin"] = self.names[self.data.origins[step.demand]]
        for suffix, paths in (("_before", self._before), ("", self._after)):
            for prefix, path in zip(("", "backup_"), paths(step.demand), strict=True):
                true[f"{prefix}nodes{suffix}"] = " > ".join(path.labels)
                true[f"{prefix}arcs{suffix}"] = " ".join(map(str, path.arcs))
        for title, text in true.items():
            if (stated := step.cells.get(title, text)).strip() != text.strip():
                cause = f"{title} is {stated!r:.80}, but the routing has {text!r:.80}"
                self.found.add(f"{step.where}: {cause}")

    def _held(self, route: _Path, backup: _Path) -> Counter[Place]:
        """How many times a demand's size lies on each place."""
        on_route, on_backup = self._passed(route), self._passed(backup)
        on_route += [("depot", node) for node in route.nodes[:1] if node in self.depots]
        if self.failures is None:
            return Counter((kind, i, None) for kind, i in on_route + on_backup)
        hit, backup_hit = self._hit_by(route, self.failures), self._hit_by(backup, self.failures)
        return Counter(
            (kind, i, case)
            for case in self.cases
            if case not in hit or case not in backup_hit
            for kind, i in (on_backup if case in hit else on_route)
        )

    def _passed(self, path: _Path) -> list[tuple[str, int]]:
        hubs = [("hub", node) for node in path.nodes[1:-1] if node in self.hubs]
        return [("arc", arc) for arc in path.arcs if arc >= 0] + hubs

    def _hit_by(self, path: _Path, failures: Failures) -> set[int]:
        _, of_arcs = failures.of_arcs(np.array([arc for arc in path.arcs if arc >= 0], np.int64))
        return {*of_arcs.tolist(), *(failures.first_node + n for n in path.nodes if n >= 0)}

    def _lay(
        self, loads: list[Counter[Place]], demand: int, held: Counter[Place], sign: int
    ) -> None:
        for load, sizes in zip(loads, self.sizes, strict=True):
            for place, times in held.items():
                load[place] += sign * times * sizes[demand]

    def run(self, steps: list[_Step]) -> None:
        final = [Counter[Place]() for _ in self.sizes]
        for demand in range(len(self.data.terminals)):
            self._lay(final, demand, self._held(*self._after(demand)), 1)
        loads, breaking = [own.copy() for own in final], dict[int | None, list[int]]()
        for step in steps:
            self._lay(loads, step.demand, self._held(*self._after(step.demand)), -1)
            self._lay(loads, step.demand, self._held(*self._before(step.demand)), 1)
            breaking.setdefault(step.break_at, []).append(step.demand)
        for number, step in enumerate(steps, 1):
            for demand in breaking.get(number, ()):
                self._lay(loads, demand, self._held(*self._before(demand)), -1)
            old = Counter[Place]() if step.break_at else self._held(*self._before(step.demand))
            new = self._held(*self._after(step.demand))
            added = new - old
            self._lay(loads, step.demand, added, 1)
            for measure, sizes in enumerate(self.sizes):
                for place in added if sizes[step.demand] else ():
                    if loads[measure][place] > final[measure][place]:
                        self._check_room(step, measure, place, loads[measure][place])
            self._check_fullest(step, new, loads)
            self._lay(loads, step.demand, old - new, -1)

    def _check_room(self, step: _Step, measure: int, place: Place, ints: int) -> None:
        data, (kind, owner, case) = self.data, place
        if (most := self.capacities[measure].get((kind, owner))) is None:
            return
        if kind != "depot":
            most *= data.max_use if case is None else data.max_use_in_failure or data.max_use
        if (load := Fraction(ints, data.by_measure[measure].demands.scale)) > most:
            name = (
                self.net.arc_name(owner) if kind == "arc" else f"{kind} {data.labels.text(owner)}"
            )
            name += in_measure(data, measure) + " in a failure" * (case is not None)
            self.found.add(
                f"{step.where}: the move is not safe: it puts {short_text(load)} on {name}, "
                f"which may hold {short_text(most)}"
            )

    def _check_fullest(self, step: _Step, new: Counter[Place], loads: list[Counter[Place]]) -> None:
        uses: dict[int | None, float] = {}
        for own, load, capacities in zip(self.data.by_measure, loads, self.capacities, strict=True):
            for kind, arc, case in new:
                if kind == "arc" and (capacity := capacities.get((kind, arc))):
                    use = float(load[kind, arc, case] / (capacity * own.demands.scale))
                    uses[arc] = max(use, uses.get(arc, 0))
        most, cells = max(uses.values(), default=0.0), step.cells
        names_one = "fullest_arc" in cells and (uses or cells["fullest_arc"])
        if names_one and not math.isclose(uses.get(_whole(cells["fullest_arc"]), -1), most):
            self.found.add(f"{step.where}: {cells['fullest_arc']!r:.20} is not the fullest arc")
        if "use" in cells and not _states(cells["use"], most):
            self.found.add(f"{step.where}: use is {most:.6g}, but it states {cells['use']!r:.20}")


def _states(text: str, share: float) -> bool:
    """To the digits that a spreadsheet keeps."""
    try:
        return math.isclose(float(text.replace(",", ".") or 0), share, rel_tol=1e-6, abs_tol=1e-9)
    except ValueError:
        return False
