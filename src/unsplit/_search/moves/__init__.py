"""The moves. Each is one function, which changes routes in the state.

A move touches or lifts each piece before it changes it, and leaves all of them laid. The annealer
then accepts the change or undoes it, and counts both.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from unsplit._model.problem.incumbent import Incumbent
from unsplit._search.moves.buying import bumping, drop, opening, reinsertion, swap
from unsplit._search.moves.chains import detour, ejection_chain, reshare
from unsplit._search.moves.homing import homing
from unsplit._search.moves.resplitting import bypass, crossing, resplit
from unsplit._search.moves.serving import insertion, refill
from unsplit._search.moves.trading import trade
from unsplit._search.needs import has_states
from unsplit._search.state import State


class Move(NamedTuple):
    propose: Callable[[State], None]
    share: Callable[[Incumbent], float]
    """Its weight in the sharing of the work; 0 where it does not apply."""
    breaking_out: float = 0.0
    """That in a packing. An exchange would only move a full row's pieces away from its emphasis."""


def _spliced(run: Incumbent) -> float:
    """The share of the pieces that can change ways in an exchange."""
    problem = run.goal.problem
    if problem.shares_backups:
        return 0.0  # a piece's part in the failures depends on its whole route
    if problem.loads.states > 1 and problem.row_cost.stairs is not None:
        return 0.0  # an exchange would not see the stairs
    return 1 - float((problem.is_pinned | problem.is_protected | problem.is_bundled).mean())


def _if_buying(share: float, run: Incumbent) -> float:
    return share * (run.goal.problem.row_cost.stairs is not None)


def _if_offering(share: float, run: Incumbent) -> float:
    """A step that is offered free draws routes, but shared backups gain by it too seldom."""
    return _if_buying(share, run) / (5 if run.goal.problem.shares_backups else 1)


MOVES = (
    Move(ejection_chain, lambda run: 1.0, breaking_out=0.05),
    Move(resplit, lambda run: 2.0 * _spliced(run)),
    Move(bypass, lambda run: 0.3 * _spliced(run)),
    Move(
        crossing,
        lambda run: (0.5 if run.goal.problem.commodity_count == 1 else 4.0) * _spliced(run),
    ),
    Move(detour, lambda run: 0.7 * run.goal.reference.low.any()),
    Move(reshare, lambda run: 2.0 * (run.goal.problem.max_paths > 1)),
    Move(insertion, lambda run: 1.0 * run.goal.optional.any()),
    Move(refill, lambda run: 3.0 * run.goal.optional.any()),
    Move(homing, lambda run: 0.02 * (run.home is not None)),
    Move(reinsertion, partial(_if_buying, 3.0)),
    Move(bumping, partial(_if_buying, 3.0)),
    Move(drop, partial(_if_buying, 5.0)),
    Move(swap, partial(_if_offering, 5.0)),
    Move(opening, partial(_if_offering, 10.0)),
    Move(trade, lambda run: 0.0, breaking_out=1.0),
)


def propose(state: State, kind: int) -> None:
    """Make the move at this place in `MOVES`. A kernel cannot index a tuple of functions."""
    if kind == 0:
        ejection_chain(state)
    elif kind == 1:
        resplit(state)
    elif kind == 2:
        bypass(state)
    elif kind == 3:
        crossing(state)
    elif kind == 4:
        detour(state)
    elif kind == 5:
        reshare(state)
    elif kind == 6:
        insertion(state)
    elif kind == 7:
        refill(state)
    elif kind == 8:
        homing(state)
    elif kind == 9:
        reinsertion(state)
    elif kind == 10:
        bumping(state)
    elif kind == 11:
        drop(state)
    elif kind == 12:
        swap(state)
    elif kind == 13:
        opening(state)
    elif kind == 14 and has_states(state):
        trade(state)
