"""The search's constants. They were set by comparisons on generated networks."""

from __future__ import annotations

from random import Random
from typing import NamedTuple

from unsplit._search.state import Schedule


class EffortParameters(NamedTuple):
    """A unit of work takes about 40 ns compiled."""

    usual: int = 40_000_000
    """The most for a search with no time limit."""
    per_second: float = 25e6
    slice: int = 1_000_000
    slowdown: int = 300
    """Of interpreted work."""
    tiny: int = 600
    """Arcs times pieces. Up to here the search is over before Numba would have loaded."""
    fit_wait: int = 3
    """Times the usual work, while a fit is hoped for; and while the repair still gains."""
    repair_wait: int = 10
    patience: int = 30
    """Stop once this many times the usual work has brought nothing."""
    greedy_steps: int = 100_000_000
    """Arcs scanned by the greedy routing: this many, or `greedy_share` times the work so far."""
    greedy_share: int = 12
    greedy_visit: int = 10
    """What a visit of a node counts for, in arcs."""


class AnnealingParameters(NamedTuple):
    ticks: int = 400
    """Changes of temperature and penalties in one cooling."""
    steepest_rise: float = 0.4
    decaying_share: float = 0.7
    """Of a cooling, in which penalties may fall."""
    least_penalty: tuple[float, float] = (0.85, 0.2)
    """These shares of its row's price and of a typical cost, together."""
    heaviest: float = 1e7
    """A penalty's most, over its least."""
    rushed_penalty: float = 10
    hopeless: float = 16.0
    """How much more a violation counts where one piece is wider than the row."""
    change_cost: float = 0.3
    """What a piece away from home adds to the energy, in temperatures."""
    path_cost: float = 0.003
    """What stands in for the cost of a typical path, where costs are set aside."""
    temperature_spread: float = 3.5
    cautions: tuple[float, float] = (0.0, 250.0)
    """A short cooling that violates more than it can mend gains nothing, so some hold back."""
    shortest_stride: float = 0.01
    """Of the way from the best level to its bound."""
    idle_aims: int = 20
    """A round ends after so many coolings that had nothing to do."""
    reheating: float = 4
    cool_down_odds: float = 0.15
    restart_odds: float = 0.25
    adapting_work: int = 500_000
    """Between changes of the moves' shares, which remember this share of what went before."""
    memory: float = 0.7
    least_merit: float = 0.04


class PathParameters(NamedTuple):
    visits: int = 20_000
    """The most for a whole path; for a stretch, the more of the next two."""
    local_visits: int = 400
    visits_per_arc: int = 20
    far_odds: float = 0.17
    """How often a search reaches `far` arcs either way; twice as far, half as often."""
    far: float = 50.0
    short: int = 40
    """A path of fewer arcs is never replaced in haste."""
    haste: float = 0.005
    """A* overrates the way still to go by this share: to break ties, or to get far at once."""
    whole_path_haste: float = 0.15
    guide_odds: tuple[float, float] = (0.38, 0.9)
    """Cumulative, for the guides with none and with half of the prices."""
    guide_work: int = 1_500_000
    """Landmarks times arcs."""
    shun: float = 20.0
    """The violation for each unit on a row that is to be kept off."""
    first_arc_odds: float = 0.8
    laxest: float = 3.0
    """Penalties may count for as little as e to minus this."""
    labels: int = 40_000
    """For one search within limits."""
    keep_half_odds: float = 0.5
    """How often a route or a backup stays while the other is replaced."""
    pair_tries: int = 3


class MoveParameters(NamedTuple):
    move_the_content: float = 0.1
    """How often a piece on its cheapest path is drawn all the same."""
    first_pushes: float = 0.6
    """How often a chain's first piece may take a path that is too full; and the others."""
    others_push: float = 0.16
    shun_a_row: float = 0.15
    longest_chain: int = 7
    pushed: int = 2
    """The most pieces that one pushes off; that a move pulls in; and that it lifts in all."""
    pulled: int = 2
    lifted: int = 16
    tries: int = 4
    """For another way between the same nodes, within this much work."""
    tournament_work: int = 30
    junction: float = 0.4
    neighbour: float = 0.4
    """How often the other arc of a crossing shares an end with the first."""
    longest_walk: int = 200
    refilled: int = 5
    """The most pieces on an arc, and left out, in a refill; and the most draws for the latter."""
    left_out_draws: int = 100
    reroute: float = 0.1
    """How often the pieces that give way in a refill look for other paths."""


class DesignParameters(NamedTuple):
    usual: tuple[int, int] = (1_000, 300_000_000)
    """The least work with no time limit, for the search's size; but no more than the second."""
    ample: int = 8_000
    """For its size, the work of a cooling that can find a good design from nothing."""
    longest: int = 16_000
    temperatures: tuple[float, float] = (0.15, 0.9)
    """The most at first, in typical steps: for the least effort, and for ample."""
    temperature_spread: float = 6.0
    fading: float = 1.5
    """The blend falls as this power of the cooling that is left."""
    steepening: float = 0.005
    """The last ramp over the first."""
    noise: float = 0.3
    """The most on what a path search is asked for a step."""
    guides: int = 4
    """Every node is a landmark if that is at most so many times the usual work."""
    reinserted: int = 6
    bumped: int = 4
    """Draws on each row that is too full."""
    lifted: int = 400
    """The most pieces that leave a row in a drop."""
    emptying_odds: float = 0.15
    regrafting_odds: float = 0.7
    farthest_graft: float = 100.0
    """How often the pieces off an emptied row keep their ends; and from how far on, at most."""
    busy_odds: float = 0.3
    draws: int = 6
    """For a row of the kind that a move needs."""
    rivals: int = 32
    """The most draws for a cheap arc that leads where another does."""
    attracted: int = 30
    """The most users of one arc that are weighed for an opening."""
    attracted_from_outside: int = 60
    """The same of the pieces that are left out."""
    shedding_odds: float = 0.7
    """How often a move may leave out the optional pieces that it has lifted."""
    haggling: tuple[float, float] = (0.02, 0.05)
    """Under a budget, the change of the values at each tick: in a cooling, and after it."""
    filling: float = 3.0
    """The values count so many times as much while the last of a budget is spent."""
    attracting_slope: float = 0.2
    """The share of its rows' slopes that a piece might save by leaving, beyond the blend."""
    listed: tuple[int, int] = (8, 64)
    """The fewest and the most purchases in a menu's list, where modules have shapes."""
    listed_cells: int = 2_000_000
    guided_arcs: int = 300_000
    """On more, the bound's guide comes too late, and a second landscape costs too much."""
    first_round: int = 4_000_000
    """A shorter cooling is not worth a guide. Under a time limit the first is no longer."""
    least_opened: tuple[float, ...] = (0.02, 1e-3, 1e-5)
    """In turn, a guided cooling keeps to the arcs that the bound opens so far."""
    guided_heats: tuple[float, ...] = (0.3, 1.0, 0.1, 1.0, 0.5)
    """Factors on the temperature, in turn. The guide has chosen most steps, so some stay cool."""
    elite: int = 4
    elite_share: float = 0.3
    """So many designs give their arcs to a cooling, which has this share of a round's work."""
    well_filled: float = 0.6
    """The slopes are a full guide where they account for this share of the purchases."""
    bare_heat: float = 3.0
    """A cooling that has no slope blended in is so many times as hot."""
    most_guided: float = 0.8
    """It is tried only if that leaves at most this share of the arcs."""
    discount: float = 0.5
    """Of its slope: what the routes that it starts from save on a row that is fully open."""
    misses: int = 5
    """Pieces that may turn an opening down."""


class PackingParameters(NamedTuple):
    parallel: int = 4
    """A packing has several states, and its arcs lie in bundles of about so many or more."""
    emphasis: float = 0.15
    """What a state that is too full gains when no trade helps. It begins at 1."""
    fading: float = 0.01
    """The share of its gains that it loses, in as many moves as there are rows."""
    steps: tuple[float, ...] = (0.1, 0.4, 0.04)
    """The annealers take these in turn, as no one suits every packing."""
    hopeful_share: float = 0.7
    """Of the time limit, in which it aims only for a fit."""


class SharingParameters(NamedTuple):
    near: float = 0.1
    """The share of an arc's slope that a backup pays for coming near its worst failure."""
    reach: float = 2.0
    """At this distance from the worst, in its own sizes, it pays half of that."""
    halvings: tuple[float, float] = (1.0, 5.0)
    """Of the ramp, in a steep cooling."""
    cooler: float = 2.5
    draws: int = 4
    """Times as many draws for a piece, as most on a row are no part of its worst failure."""


class BundleParameters(NamedTuple):
    rewriting_odds: float = 0.3
    """How often a path may leave its terminal's tree where others pass, and so drag those along."""
    pushing_odds: float = 0.2
    """How often it may take the links of one that it is apart from, which must then give way."""
    late_odds: float = 0.1
    """How often the limits of an optional piece in the company are not heeded."""


BUNDLES = BundleParameters()
DESIGN, PACKING, SHARING = DesignParameters(), PackingParameters(), SharingParameters()
EFFORT, ANNEALING = EffortParameters(), AnnealingParameters()
PATHS, ODDS = PathParameters(), MoveParameters()

# The coolings. Each use scales the temperature.
REPAIR = Schedule(1e-4, 1.0, rise=0.08, urgency=1.0, stops_on_target=True, whole_path_odds=0.7)
RUSH = REPAIR._replace(rise=0.3, step=0.1)
"""The repair of an interpreted search, which has no work to spare for cheap routes."""
TIGHTEN = Schedule(
    0.06, 0.2, 0.01, urgency=0.8, stops_on_target=True, decay=0.05, whole_path_odds=0.2, step=0.04
)
BREAK_OUT = Schedule(1e-6, 1.0, rise=0.0, urgency=1.0, stops_on_target=True, breaks_out=True)
SPREAD = TIGHTEN._replace(temperature=0.006, cooling=0.01, rise=0.0, step=0.0, is_uniform=True)
COOL = Schedule(0.28, 0.01, rise=0.05, urgency=0.65, stops_on_target=False, decay=0.8)
COOL_WITHIN_A_SUM = COOL._replace(step=0.0, is_uniform=True)
REDESIGN = COOL._replace(cooling=0.08, rise=0.1, urgency=0.2, decay=0.5, blend=0.97, ramp=5.0)
SERVE = COOL._replace(temperature=2.0, rise=0.04, decay=0.7, may_shed=True)


def redesign(random: Random, step: float, effort: float, fullness: float) -> Schedule:
    """A drawn cooling. `step` is what a typical step costs, and `effort` the work for its size.

    With little effort it is cool and begins on the bare slope. With more it may be hot enough to
    forget the design that it starts from, or smooth so little that it only touches that up.
    Where the rows are far from full, their slopes mislead, and the stairs are hardly smoothed.
    """
    ample, smooth = min(effort / DESIGN.ample, 1.0), min(fullness / DESIGN.well_filled, 1.0)
    coolest, hottest = DESIGN.temperatures
    coolest *= DESIGN.bare_heat ** (1 - smooth)
    temperature = max(hottest * ample**1.5, coolest) / DESIGN.temperature_spread ** random.random()
    return REDESIGN._replace(
        temperature=temperature * step,
        blend=REDESIGN.blend * smooth * (1 - ample * random.random() ** 2),
        ramp=REDESIGN.ramp * smooth * 2 ** random.uniform(-1, 1),
    )


def for_shared_backups(random: Random, cooling: Schedule, is_longest: bool) -> Schedule:
    """Few coolings must not be hot. Once there is time for many of the longest, they are steep."""
    if is_longest:
        return cooling._replace(ramp=cooling.ramp / 2 ** random.uniform(*SHARING.halvings))
    return cooling._replace(temperature=cooling.temperature / SHARING.cooler)


def shedding(cooling: Schedule) -> Schedule:
    """Under `serve`: all penalties rise, until pieces are left out rather than rows violated."""
    return settling(cooling)._replace(rise=0.04, decay=-1.0, urgency=0.6, stops_on_target=False)


def settling(cooling: Schedule) -> Schedule:
    """The repair that follows a cooling, from its last temperature."""
    last = cooling.temperature * cooling.cooling
    return REPAIR._replace(
        temperature=last,
        cooling=0.1,
        whole_path_odds=0.0,
        may_shed=cooling.may_shed,
        haggles=DESIGN.haggling[1] if cooling.haggles else 0.0,
    )
