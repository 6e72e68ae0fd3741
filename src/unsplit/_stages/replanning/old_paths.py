"""The paths that changed demands had in the start, even where an arc or a node is gone."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from unsplit._model.network import Network, arrays_of
from unsplit._model.numbers import Array
from unsplit._model.paths import Paths
from unsplit._model.routing import Routing
from unsplit._model.routing.record import routes_of
from unsplit._model.routing.routes import path_nodes
from unsplit._model.routing.start import OldPath


class MatchedPaths(NamedTuple):
    """The start's paths and then its backups, on this network's arcs and nodes."""

    network: Network
    earlier: Routing
    partner: Array
    """By this network's demand: its position in the start."""
    arcs: Paths
    nodes: Paths

    def of(self, demands: Iterable[int]) -> tuple[OldPath, ...]:
        names = list(map(str, self.network.nodes.tolist()))
        return tuple(path for demand in demands for path in self._of_one(demand, names))

    def _of_one(self, demand: int, names: list[str]) -> Iterator[OldPath]:
        routes, then = routes_of(self.earlier), int(self.partner[demand])
        protect, path_count = arrays_of(self.network).protect, len(routes.paths.start)
        places = [(False, path) for path in range(routes.first[then], routes.first[then + 1])]
        if protect is not None and protect[demand] and len(self.arcs.start) > path_count:
            places.append((True, then))
        for is_backup, index in places:
            place = index + path_count if is_backup else index
            arcs, nodes = self.arcs.path(place).tolist(), self.nodes.path(place).tolist()
            written = routes.stated.written.get((is_backup, index)) if routes.stated else None
            if written and written.arcs is not None and written.nodes is not None:
                arcs, nodes = written.arcs, written.nodes
            if is_backup and not arcs:
                continue
            if written and len(written.labels) == len(nodes):
                labels = written.labels
            elif min(nodes) >= 0:
                labels = [names[node] for node in nodes]
            else:
                labels = self._earlier_labels(then, is_backup, index, len(nodes))
            yield OldPath(demand, is_backup, tuple(labels), tuple(nodes), tuple(arcs))

    def _earlier_labels(self, then: int, is_backup: bool, index: int, count: int) -> list[str]:
        """A node that the start does not name is `?`."""
        network, routes = self.earlier.network, routes_of(self.earlier)
        if routes.stated is None:
            paths = routes.backups if is_backup and routes.backups else routes.paths
            nodes = path_nodes(network, paths.path(index), arrays_of(network).terminals[then])
        else:
            backups = routes.stated.backup_nodes
            nodes = (backups if is_backup and backups else routes.stated.nodes).path(index)
        if len(nodes) != count:
            return ["?"] * count
        labels = arrays_of(network).labels
        return [str(labels[node]) if node >= 0 else "?" for node in nodes.tolist()]
