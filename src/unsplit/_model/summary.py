"""A routing in plain words, for the terminal, the notebook and the report."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from unsplit._model.network import arrays_of, counted
from unsplit._model.numbers import Array, Column, Number, short_text, to_float
from unsplit._model.record import Record, depot_load_of, flow_of, load_of

_MEASURES = {"overload": "overload", "congestion": "congestion", "deviation": "largest deviation"}


def summary_rows(routing: Record) -> list[tuple[str, str]]:
    """`(label, text)` rows."""
    reason = routing.guarantee.reason
    rows = [
        ("Routes", _verdict(routing)),
        ("Worst arc", _worst(routing)),
        ("Cost", _cost(routing)),
        ("Bound", _bound(routing)),
        ("Guarantee", str(routing.guarantee)),
        ("Method", f"{routing.method}: {reason}" if reason else routing.method),
    ]
    return [row for row in rows if row[1]] + [("Note", note) for note in routing.notes]


def percent(share: Number | float) -> str:
    value = 100 * (share if isinstance(share, float) else to_float(share))
    return "under 0.01%" if 0 < value < 0.01 else f"{value:.2f}%"


def _verdict(routing: Record) -> str:
    routed = counted(len(arrays_of(routing.network).terminals), "demand") + " routed"
    if routing.fits:
        proof = ", and are proved optimal" if routing.status == "optimal" else ""
        return f"{routed}; the routes fit every capacity{proof}"
    faults = []
    if routing.max_overload:
        size = to_float(Fraction(routing.max_overload, routing.guarantee.largest_demand or 1))
        faults.append(f"overloaded by {short_text(routing.max_overload)} ({size:.2g} D)")
    if routing.max_shortfall:
        faults.append(f"short of a lower bound by {short_text(routing.max_shortfall)}")
    proof = "; it is proved that no routing can fit" if routing.status == "cannot-fit" else ""
    return f"{routed}; the routes do not fit: {' and '.join(faults)}{proof}"


def _excess(more: Column, less: Column) -> Array:
    scale = math.lcm(more.scale, less.scale)
    return more.over(scale) - less.over(scale)


def _worst(routing: Record) -> str:
    network, data, load = routing.network, arrays_of(routing.network), load_of(routing)
    if routing.max_shortfall > routing.max_overload:
        arc = int(_excess(data.lower, load).argmax())
        return _carries(routing, arc, "with a lower bound of", data.lower)
    if routing.max_overload and data.supplies_matter:
        for i in np.flatnonzero(data.supply_limited).tolist():
            sent, supply = depot_load_of(routing).at(i), data.supply.at(i)
            if sent - supply == routing.max_overload and routing.objective != "congestion":
                depot = data.labels.text(data.depots[i])
                return f"depot {depot} sends {short_text(sent)} of {short_text(supply)}"
    used = np.flatnonzero(data.limited & (load.ints > 0))
    if routing.objective is None and routing.fits and len(load):
        flow = Column(np.abs(flow_of(routing).ints), flow_of(routing).scale)
        arc = int(np.abs(_excess(load, flow)).argmax())
        return _carries(routing, arc, "for a fractional flow of", flow)
    if not len(used):
        return f"no {'edge' if network.two_way else 'arc'} in use has a capacity"
    if routing.max_overload and routing.objective != "congestion":
        badness = _excess(load, data.capacity)[used]
    else:
        with np.errstate(all="ignore"):
            badness = load.floats()[used] / data.capacity.floats()[used]
    arc = int(used[badness.argmax()])
    capacity = data.capacity.at(arc)
    use = f" ({percent(Fraction(load.at(arc), capacity))})" if capacity else ""
    return _carries(routing, arc, "of", data.capacity) + use


def _carries(routing: Record, arc: int, relation: str, other: Column) -> str:
    load, value = short_text(load_of(routing).at(arc)), short_text(other.at(arc))
    return f"{routing.network.arc_name(arc)} carries {load} {relation} {value}"


def _cost(routing: Record) -> str:
    cost, fractional = routing.cost, routing.fractional_cost
    if routing.method == "shortest-paths":
        return short_text(cost)
    # Cancelling a cycle that lower bounds forced takes the flow below the optimum's cost.
    is_optimum = routing.objective and not arrays_of(routing.network).lower.ints.any()
    name = "the fractional optimum" if is_optimum else "the fractional flow's cost"
    if cost == fractional:
        return f"{short_text(cost)}, equal to {name}"
    side = "above" if cost > fractional else "below"
    size = f"{percent(abs(Fraction(cost, fractional) - 1))} " if fractional else ""
    return f"{short_text(cost)}, {size}{side} {name} of {short_text(fractional)}"


def _bound(routing: Record) -> str:
    bound, gap = short_text(routing.lower_bound), percent(routing.gap)
    if routing.bound_on == "cost":
        return f"no routing that fits costs less than {bound} (gap {gap})"
    if not routing.lower_bound and routing.gap:
        return ""
    among = " at this cost" if routing.objective == "cost" else ""
    return f"the {_MEASURES[routing.bound_on]}{among} cannot be below {bound} (gap {gap})"
