"""Two plans side by side on one network."""

from __future__ import annotations

import os

from unsplit._compare.comparison import Comparison
from unsplit._compare.differences import differences_of
from unsplit._compare.sides import side_of
from unsplit._model.arguments import check_network
from unsplit._model.network import Network
from unsplit._model.routing import Routing

__all__ = ["Comparison", "compare"]


def compare(
    net: Network, a: Routing | str | os.PathLike[str], b: Routing | str | os.PathLike[str]
) -> Comparison:
    """Set two plans side by side: their figures, and the routes and purchases that differ.

    Each plan is verified first. One that does not hold as it is written, such as a plan for an
    earlier version of the network, is matched as a start is. Its figures are then those of the
    routes that still hold, at today's sizes and prices.

    Args:
        net: The network on which both are judged.
        a, b: Each a `Routing`, its file, or a table of routes.

    Raises:
        InputError: A plan cannot be read, or is of another network altogether.

    >>> net = Network(["s", "s"], ["t", "t"], source="s", terminals=["t", "t"], demands=[2, 3],
    ...               capacity=[5, 4], cost=[1, 2])
    >>> later = net.replace(capacity=[4, 4])
    >>> both = compare(later, unsplit.solve(net), unsplit.solve(later))
    >>> both.figures["Largest overload"], both.differing
    ((1, 0), (0,))
    """
    check_network(net)
    return Comparison(differences_of(side_of(net, a, "A"), side_of(net, b, "B")))
