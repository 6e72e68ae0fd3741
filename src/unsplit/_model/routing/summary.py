"""A routing in plain words, for the terminal, the notebook and the report."""

from __future__ import annotations

from decimal import Context, Decimal
from fractions import Fraction

import numpy as np

from unsplit._model.network import arrays_of, counted
from unsplit._model.numbers import Array, Number, Rationals, short_text, to_float
from unsplit._model.routing.obstacles import Obstacles, listing, loaded_rows
from unsplit._model.routing.proofs import bound_words, figure, goal_of, noun_of, proof_words
from unsplit._model.routing.record import Record, depot_load_of, flow_of, load_of, prices_of

_NAMED = 3
"""How many demands or arcs a line names."""
_OBSTACLE_WORK = 300_000_000
"""Arcs times the left-out demands whose obstacles are looked for."""


def summary_rows(routing: Record) -> list[tuple[str, str]]:
    """`(label, text)` rows."""
    reason = routing.guarantee.reason
    rows = [
        ("Congestion", _congestion(routing)),
        ("Routes", _verdict(routing)),
        *_service(routing),
        ("Changes", changes_words(routing)),
        ("Worst arc", _worst(routing)),
        ("Cost", _cost(routing)),
        ("Bound", _bound(routing)),
        ("Proof", proof_words(routing)),
        ("Prices", _prices(routing)),
        ("Guarantee", str(routing.guarantee)),
        ("Method", f"{routing.method}: {reason}" if reason else routing.method),
    ]
    return [row for row in rows if row[1]] + [("Note", note) for note in routing.notes]


def percent(share: Number | float) -> str:
    value = 100 * (share if isinstance(share, float) else to_float(share))
    return "under 0.01%" if 0 < value < 0.01 else f"{value:.2f}%"


def congestion_of(routing: Record) -> Number:
    problem, load = loaded_rows(routing)
    return problem.congestion(load)


def changed_demands(routing: Record) -> list[tuple[int, str, tuple[int, ...]]]:
    """Each demand whose route is not the start's, how it changed, and its old arcs if known."""
    changes = routing.changes
    if changes is None:
        return []
    before = dict(zip(changes.moved, changes.before, strict=False))
    kinds = {"mended": changes.mended, "moved": changes.moved, "new": changes.new}
    return [(demand, kind, before.get(demand, ())) for kind in kinds for demand in kinds[kind]]


def changes_words(routing: Record) -> str:
    changes = routing.changes
    if changes is None:
        return ""
    limit = "" if changes.limit is None else f" of at most {changes.limit:,}"
    return (
        f"{counted(changes.count, 'route')} changed{limit}: {changes.kept:,} kept, "
        f"{len(changes.mended):,} mended, {len(changes.moved):,} moved, "
        f"{len(changes.new):,} new, {changes.dropped:,} dropped"
    )


def price_words(routing: Record) -> str:
    """What the dual prices mean; nothing where no capacity binds."""
    prices = prices_of(routing)
    if prices is None or not prices.by_arc.ints.any():
        return ""
    noun = noun_of(routing, prices.measure)
    return f"what one more unit of capacity takes off the fractional flow's {noun}"


def _congestion(routing: Record) -> str:
    if routing.bound_on != "congestion":
        return ""
    congestion = congestion_of(routing)
    if congestion <= routing.lower_bound:
        return f"{figure(congestion)}, proved to be the least"
    return f"{figure(congestion)}, not proved to be the least (gap {percent(routing.gap)})"


def _verdict(routing: Record) -> str:
    data, served = arrays_of(routing.network), int(routing.served.sum())
    routed = counted(len(data.terminals), "demand")
    if served < len(data.terminals):
        routed = f"{served:,} of {routed}"
    if data.origins is not None:
        routed += f" from {counted(len(np.unique(data.origins)), 'origin')}"
    routed += " routed"
    if routing.fits:
        proof = ", and are proved optimal" if routing.status == "optimal" else ""
        return f"{routed}; the routes fit every capacity{proof}"
    faults = []
    if goal_of(routing).sums_rows:
        total, most = short_text(routing.total_overload), short_text(routing.max_overload)
        faults.append(f"a total overload of {total}, and at most {most} in one place")
    elif routing.max_overload:
        size = to_float(Fraction(routing.max_overload, routing.guarantee.largest_demand or 1))
        faults.append(f"overloaded by {short_text(routing.max_overload)} ({size:.2g} D)")
    if routing.max_shortfall:
        faults.append(f"short of a lower bound by {short_text(routing.max_shortfall)}")
    proof = "; it is proved that no routing can fit" if routing.status == "cannot-fit" else ""
    return f"{routed}; the routes do not fit: {' and '.join(faults)}{proof}"


def _service(routing: Record) -> list[tuple[str, str]]:
    if routing.upper_bound is None:
        return []
    data, left_out = arrays_of(routing.network), int((~routing.served).sum())
    value, whole = routing.served_value, data.worth.sum()
    served = f"a value of {short_text(value)} out of {short_text(whole)}"
    if not left_out:
        return [("Served", served)]
    obstacles = Obstacles.of(routing, max(_NAMED, _OBSTACLE_WORK // max(len(data.tail), 1)))
    names = [_demand(routing, demand) for demand in obstacles.demands[:_NAMED].tolist()]
    return [
        ("Served", served),
        ("Left out", f"{counted(left_out, 'demand')}: {listing(names, left_out)}"),
        ("In the way", _in_the_way(obstacles, left_out)),
    ]


def _demand(routing: Record, demand: int) -> str:
    data = arrays_of(routing.network)
    origin = "" if data.origins is None else f" from {data.labels.text(data.origins[demand])}"
    size, end = short_text(data.demands.at(demand)), data.labels.text(data.terminals[demand])
    return f"#{demand} ({size}{origin} to {end})"


def _in_the_way(obstacles: Obstacles, left_out: int) -> str:
    counts, parts = obstacles.counts, []
    if len(rows := _largest(counts)):
        name = obstacles.problem.row_name
        blocking = [f"{name(row)} blocks {counts[row]:,}" for row in rows[:_NAMED].tolist()]
        parts.append(f"too full: {listing(blocking, len(rows))}")
    if pathless := int((~obstacles.has_room & (obstacles.rows.lengths == 0)).sum()):
        parts.append(f"no path leads to {counted(pathless, 'demand')}")
    if roomy := int(obstacles.has_room.sum()):
        parts.append(f"there is room for {counted(roomy, 'demand')}")
    searched = len(obstacles.demands)
    return "; ".join(parts) + (f" (of the {searched:,} most valuable)" * (searched < left_out))


def _prices(routing: Record) -> str:
    prices, meaning = prices_of(routing), price_words(routing)
    if prices is None or not meaning:
        return ""
    ints, scale = prices.by_arc.ints, prices.by_arc.scale
    arcs, named = _largest(ints), []
    for arc in arcs[:_NAMED].tolist():
        price = Context(prec=6).divide(Decimal(int(ints[arc])), scale)
        named.append(f"{short_text(Fraction(price))} on {routing.network.arc_name(arc)}")
    return f"dual prices ({meaning}): {listing(named, len(arcs))}"


def _largest(values: Array) -> Array:
    """The positions of the positive values, largest first."""
    positive = np.flatnonzero(values > 0)
    return positive[np.argsort(-values[positive], kind="stable")]


def _worst(routing: Record) -> str:
    network, data, load = routing.network, arrays_of(routing.network), load_of(routing)
    if routing.max_shortfall > routing.max_overload:
        arc = int(data.lower.minus(load).ints.argmax())
        return _carries(routing, arc, "with a lower bound of", data.lower)
    if routing.max_overload and data.supplies_matter:
        for i in np.flatnonzero(data.supply_limited).tolist():
            sent, supply = depot_load_of(routing).at(i), data.supply.at(i)
            if sent - supply == routing.max_overload and routing.objective != "congestion":
                depot = data.labels.text(data.depots[i])
                return f"depot {depot} sends {short_text(sent)} of {short_text(supply)}"
    used = np.flatnonzero(data.limited & (load.ints > 0))
    if routing.objective is None and routing.fits and len(load):
        flow = Rationals(np.abs(flow_of(routing).ints), flow_of(routing).scale)
        arc = int(np.abs(load.minus(flow).ints).argmax())
        return _carries(routing, arc, "for a fractional flow of", flow)
    if not len(used):
        return f"no {'edge' if network.two_way else 'arc'} in use has a capacity"
    if routing.max_overload and routing.objective != "congestion":
        badness = load.minus(data.capacity).ints[used]
    else:
        with np.errstate(all="ignore"):
            badness = load.floats()[used] / data.capacity.floats()[used]
    arc = int(used[badness.argmax()])
    capacity = data.capacity.at(arc)
    use = f" ({percent(Fraction(load.at(arc), capacity))})" if capacity else ""
    return _carries(routing, arc, "of", data.capacity) + use


def _carries(routing: Record, arc: int, relation: str, other: Rationals) -> str:
    load, value = short_text(load_of(routing).at(arc)), short_text(other.at(arc))
    return f"{routing.network.arc_name(arc)} carries {load} {relation} {value}"


def _cost(routing: Record) -> str:
    cost, fractional = routing.cost, routing.fractional_cost
    if routing.method == "shortest-paths" or goal_of(routing).may_leave_out:
        return short_text(cost)
    name = "the fractional optimum" if _flow_is_cheapest(routing) else "the fractional flow's cost"
    if cost == fractional:
        return f"{short_text(cost)}, equal to {name}"
    side = "above" if cost > fractional else "below"
    size = f"{percent(abs(Fraction(cost, fractional) - 1))} " if fractional else ""
    return f"{short_text(cost)}, {size}{side} {name} of {figure(fractional)}"


def _flow_is_cheapest(routing: Record) -> bool:
    """Several origins' flow is only near it; a cycle that lower bounds force may be cancelled."""
    data = arrays_of(routing.network)
    cost_comes_first = routing.objective is not None and goal_of(routing).relaxed == "capacity"
    return cost_comes_first and data.origins is None and not data.lower.ints.any()


def _bound(routing: Record) -> str:
    if not routing.lower_bound and routing.gap and routing.bound_on not in ("cost", "unserved"):
        return ""
    return f"{bound_words(routing, routing.lower_bound)} (gap {percent(routing.gap)})"
