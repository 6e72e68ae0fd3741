"""Checks on the options of the public functions."""

from __future__ import annotations

import math
import os
from dataclasses import replace
from numbers import Integral, Real
from typing import Any

from unsplit._model.errors import InputError
from unsplit._model.network import Network, NetworkArrays, arrays_of
from unsplit._model.network.account import LIMITS_OF_A_DESIGN, Account, Role
from unsplit._model.network.arrays import OPTIONAL
from unsplit._model.network.settings import limit_texts
from unsplit._model.routing.record import Record, built_of, flow_of, routes_of


def check_network(network: Any) -> None:
    if not isinstance(network, Network):
        makers = "unsplit.read, unsplit.from_frames and unsplit.from_networkx make one"
        advice = _maker_of_network(network) or makers
        raise InputError(f"expected an unsplit.Network, not {type(network).__name__}; {advice}")


def account_of(network: Network, objective: str | None) -> Account:
    """What a run with this objective uses of the network, which need not come from a file."""
    data, account = arrays_of(network), network.account or Account()
    # The limits are taken from the network, since `replace` may have changed them.
    roles = [own for own in account.roles if own.role not in LIMITS_OF_A_DESIGN]
    known = {own.role for own in roles if own.table != "nodes"} | {own.table for own in roles}
    present = {"flow": data.flow, "fixed_cost": data.fixed_cost}
    names = [name for name, column in present.items() if column is not None]
    more = [Role("arcs", name, name) for name in names if name not in known]
    if data.modules is not None and not known & {"modules", "module_capacity"}:
        more.append(Role("modules", "capacity", "capacity"))
    more += _roles_of_sites(data, roles)
    return replace(account, roles=(*roles, *more)).under(objective)


def _roles_of_sites(data: NetworkArrays, known: list[Role]) -> list[Role]:
    """The columns of sites and penalties that no file gave, and the limits on a design."""
    given = {(own.table, own.role) for own in known}
    columns = [OPTIONAL[name] for name in ("penalty", "site_cost", "open")]
    roles = [
        Role(own.table, own.name, own.argument)
        for own in columns
        if getattr(data, own.argument) is not None and (own.table, own.name) not in given
    ]
    return roles + [Role("settings", name, text) for name, text in limit_texts(data).items()]


def check_account(network: Network, objective: str | None) -> None:
    """Refuse a run for which the input was not read rightly, or strictly."""
    account = account_of(network, objective)
    account.check_objective(objective)
    account.enforce()


def check_routing(routing: Any) -> None:
    if not isinstance(routing, Record):
        advice = "unsplit.evaluate(net, paths) makes one from lists of nodes or a DataFrame"
        if isinstance(routing, str | os.PathLike):
            advice = "unsplit.read_routing(path, net) reads one"
        raise InputError(f"expected an unsplit.Routing, not {type(routing).__name__}; {advice}")


def check_shape(routing: Record) -> None:
    """A routing that was read from a file need not even have its network's shape."""
    routes, data = routes_of(routing), arrays_of(routing.network)
    if routes.stated is None:
        return
    built, count = built_of(routing), len(data.tail)
    lists = [own.arcs for own in (routes.paths, routes.backups) if own is not None]
    inside = all(
        arcs.min(initial=0) >= 0 and arcs.max(initial=-1) < count
        for arcs in (lists if built is None else [*lists, built.arc])
    )
    if built is not None:
        kinds = 0 if data.modules is None else len(data.modules.arc)
        inside = inside and built.kind.max(initial=-1) < kinds
    if not inside or len(routes.first) != len(data.terminals) + 1 or len(flow_of(routing)) != count:
        raise InputError("the routing does not belong to its network: `verify` says why")


def check_path(path: Any, name: str = "path", advice: str = "") -> None:
    """With no `advice`, the file is taken to be a network's."""
    if not isinstance(path, str | os.PathLike):
        cause = f"expected the name of a file, not {type(path).__name__}"
        advice = advice or _maker_of_network(path)
        raise InputError(f"{cause}; {advice}" if advice else cause, name)


def is_frame(value: Any) -> bool:
    """It is a DataFrame. pandas is optional, and is not imported to find out."""
    return any(kind.__name__ == "DataFrame" for kind in type(value).__mro__)


def _maker_of_network(value: Any) -> str:
    if is_frame(value):
        return "unsplit.from_frames(arcs, demands) makes a network from DataFrames"
    if any(kind.__module__.startswith("networkx.") for kind in type(value).__mro__):
        return "unsplit.from_networkx makes a network from a graph"
    return "unsplit.read reads a network from a file" * isinstance(value, str | os.PathLike)


def whole_number(value: Any, name: str, least: float = -math.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{value!r} is not a whole number", name)
    if int(value) < least:
        raise InputError(f"{value} is below {least}", name)
    return int(value)


def seconds(time_limit: Any) -> float | None:
    if time_limit is None:
        return None
    if not isinstance(time_limit, Real) or not float(time_limit) >= 0:
        raise InputError(f"{time_limit!r} is not a number of seconds, 0 or more", "time_limit")
    return None if time_limit == math.inf else float(time_limit)
