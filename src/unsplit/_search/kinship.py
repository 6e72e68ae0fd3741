"""For the search: each piece's list of those that a rule between demands binds it to."""

from __future__ import annotations

import numpy as np

from unsplit._model.numbers import Array
from unsplit._model.paths import Paths
from unsplit._model.problem import Problem
from unsplit._search.state import Bundles


def bundles_of(problem: Problem, arcs: Array, arc_number: Array, node_number: Array) -> Bundles:
    """The last three are as in the search's `Numbering`."""
    bundles, demands = problem.bundles, problem.owner
    if bundles is None or not problem.is_bundled.any():
        none, flags = _typed(Paths.empty(0)), np.zeros(0, bool)
        return Bundles(flags, none, none, none, flags, np.zeros(0, np.int32), False, -1)
    each = np.arange(len(demands))
    kin = _alike(problem.terminals if bundles.in_tree else each, each)
    words = bundles.words.select(demands).packed()
    holder = each.repeat(words.lengths)
    sharing = _alike(words.arcs, holder).packed()
    piece = holder.repeat(sharing.lengths)
    is_other = sharing.arcs != piece
    rivals = Paths.from_lengths(
        sharing.arcs[is_other], np.bincount(piece[is_other], minlength=len(each))
    )
    return Bundles(
        binds=problem.is_bundled,
        kin=_typed(kin),
        mates=_typed(_alike(bundles.together.leader[demands], each)),
        rivals=_typed(rivals),
        is_reversed=bundles.together.is_reversed[demands],
        mirror=np.append(arc_number, -1)[bundles.mirror[arcs]].astype(np.int32),
        shares_rows=problem.network.two_way,
        root=int(node_number[-1]) if problem.node[-1] < 0 else -1,
    )


def _alike(keys: Array, pieces: Array) -> Paths:
    """For each key: the pieces that stand beside the same one."""
    order = np.argsort(keys, kind="stable")
    start, stop = (np.searchsorted(keys[order], keys, side) for side in ("left", "right"))
    return Paths(pieces[order], start, stop)


def _typed(lists: Paths) -> Paths:
    """So that one compiled kernel takes them all."""
    return Paths(
        lists.arcs.astype(np.int32), lists.start.astype(np.int64), lists.stop.astype(np.int64)
    )
