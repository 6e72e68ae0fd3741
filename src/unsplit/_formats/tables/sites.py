"""The nodes' columns that describe sites, and what a planner may not expect of them."""

from __future__ import annotations

from typing import Any

import numpy as np

from unsplit._formats.ledger import caution, current, refuse, used
from unsplit._formats.tables.fields import Fields
from unsplit._formats.tables.names import without_unit
from unsplit._formats.text.cells import picked
from unsplit._model.errors import InputError
from unsplit._model.network import Network, NetworkArrays, arrays_of
from unsplit._model.network.settings import limit_texts
from unsplit._model.network.sites import SHUT, forced_sites
from unsplit._model.numbers import Array
from unsplit._model.option_names import option_name
from unsplit._model.wording import listing

_NAMED = 3


def claim_site_columns(nodes: Fields) -> None:
    """With no fixed costs there is no site, and `open` may mean anything, such as the hours."""
    if nodes.claim_optional("handling_cost", is_called_for=False, is_needed=True):
        _set_aside_words(nodes)
    claim_for_design(nodes, "fixed_cost")
    if "fixed_cost" in nodes and nodes.is_filled(nodes.names["fixed_cost"]):
        claim_for_design(nodes, "open")
        return
    for name in nodes.unused:
        if without_unit(name) == "open" and nodes.is_filled(name):
            why = "no node has a fixed cost"
            nodes.set_aside(name, why, f"is ignored, since {why}; a cost of 0 makes a site")


def _set_aside_words(nodes: Fields) -> None:
    """Grades such as `low` and `high` are no costs. One bad cell among numbers is an error."""
    name = nodes.names.get("handling_cost")
    if name is None or not nodes.is_filled(name):
        return
    if not any(map(str.isdigit, "".join(map(str, picked(nodes.table.columns[name]))))):
        del nodes.names["handling_cost"]
        nodes.set_aside(name, "it holds no number", "is ignored, since it holds no number")


def claim_for_design(fields: Fields, key: str) -> None:
    """Two columns for this field stop only the objective `design`."""
    try:
        fields.claim_optional(key, is_called_for=False, is_needed=True)
    except InputError as error:
        refuse(str(error), design=True)


def possible_settings(network: Network, settings: dict[str, Any]) -> dict[str, Any]:
    """If the sites could not be read, that is the error to show, and not that there are none."""
    if network.site_cost is None and True in current().refusals:
        return {name: value for name, value in settings.items() if name != "most_sites"}
    return settings


def account_for_sites(network: Network, place: str) -> None:
    """Enter the limits on a design, and say where a site is not charged as one would think."""
    data = arrays_of(network)
    for name, text in limit_texts(data).items():
        used("settings", name, text)
    if not data.is_charged.any():
        return
    if not data.supplies_matter:
        _account_for_origins(data, place)
        return
    if data.max_use < 1 and data.supply_limited[np.isin(data.depots, data.sites)].any():
        cause = "does not hold for a supply, so a site that is a depot may use all its capacity"
        caution(f"{option_name('max_use')}: {cause}")
    sites = np.setdiff1d(np.intersect1d(data.depots, data.sites), forced_sites(data))
    cause = "has a demand of its own, which does not open it as a site"
    advice = "to charge for that, give the demand a node of its own"
    with_demand = np.intersect1d(sites, data.terminals[data.has_size])
    _caution(data, place, with_demand, f"{cause}: {advice}")
    cause = "is closed to routes that pass, but may still send: to shut it, set `open` to no"
    may_open = sites if data.open is None else sites[data.open[sites] == 0]
    _caution(data, place, may_open[data.closed_nodes[may_open]], cause)


def _account_for_origins(data: NetworkArrays, place: str) -> None:
    """A demand's own origin is neither charged nor shut to it. One that can be passed is a hub."""
    if data.origins is None:
        origins, advice = data.depots, "give it a supply"
        subject = "is the only source and has no limited supply"
    else:
        entered = np.append(data.head, data.tail) if data.two_way else data.head
        origins, advice = np.setdiff1d(data.origins, entered), "start them at a node before it"
        subject = "is the origin of its demands"
    is_shut = np.zeros(len(origins), bool) if data.open is None else data.open[origins] == SHUT
    _caution(data, place, origins[is_shut], f"{subject}, so it sends though it is shut: {advice}")
    unpaid = _unpaid(data, origins[~is_shut])
    _caution(data, place, unpaid, f"{subject}, so what it sends is not charged: {advice}")


def _unpaid(data: NetworkArrays, nodes: Array) -> Array:
    """Those of these nodes that have a cost above 0, and that are not paid for in any case."""
    costs = np.zeros(len(data.labels), bool)
    if data.site_cost is not None:
        costs |= data.site_cost.values.ints > 0
        costs[forced_sites(data)] = False
    if data.handling_cost is not None:
        costs |= data.handling_cost.limited
    unpaid: Array = nodes[costs[nodes]]
    return unpaid


def _caution(data: NetworkArrays, place: str, nodes: Array, cause: str) -> None:
    if len(nodes):
        names = listing([data.labels.text(node) for node in nodes[:_NAMED]], len(nodes))
        caution(f"{place}: {'each of' if len(nodes) > 1 else 'node'} {names} {cause}")
