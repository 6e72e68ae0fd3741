"""The proofs that need no prices: a row's range, a demand's width, and a cut's bins."""

from __future__ import annotations

from bisect import bisect_right
from itertools import accumulate

import numpy as np

from unsplit._verify.certificates.fields import Fields, Unproved
from unsplit._verify.certificates.lengths import reaches
from unsplit._verify.certificates.premise import Premise


def refute_by_grain(fields: Fields, premise: Premise) -> None:
    """A row's limits hold no load that whole demands can make."""
    row = fields.position("row", premise.setting.rows.count)
    # With one path a demand, `high` is already the largest multiple of the grain.
    low, high = premise.low[row], premise.high[row]
    is_out_of_reach = premise.strict and premise.limited[row] and 0 < high <= low
    if low <= min(high, premise.most_load) and not is_out_of_reach:
        raise Unproved(f"the limits of {premise.setting.rows.name(row)} hold a possible load")


def refute_by_width(fields: Fields, premise: Premise) -> None:
    """A demand has no path that is wide enough."""
    setting = premise.setting
    demand = fields.position("demand", len(setting.ends))
    size, holds = premise.sizes[demand], premise.high * int(premise.max_paths)
    if not size or premise.left_out is not None:
        raise Unproved(f"{setting.name(demand)} needs no path")
    wide = ~premise.limited | (holds > size if premise.strict else holds >= size)
    if reaches(setting, np.array([demand]), wide)[0]:
        raise Unproved(f"{setting.name(demand)} has a path that is wide enough")


def refute_by_packing(fields: Fields, premise: Premise) -> None:
    """The demands that must cross a cut cannot be packed into its rows."""
    setting = premise.setting
    cut = fields.rows(setting.rows.count)
    least = premise.sizes[fields.position("demand", len(setting.ends))]
    if not least or not premise.whole or premise.left_out is not None:
        raise Unproved("packing needs demands that are all served, each on one path")
    is_open, large = np.ones(setting.rows.count, bool), np.flatnonzero(premise.sizes >= least)
    is_open[cut] = False
    items = sorted(premise.sizes[large[~reaches(setting, large, is_open)]].tolist())
    bins = sorted(room for room in premise.high[cut].tolist() if room >= least)
    if not (_too_many(items, bins) or _too_much(items, bins, least)):
        raise Unproved(
            f"neither by number nor by volume are the {len(items):,} demands "
            f"that must cross its cut too much for its {len(bins):,} rows"
        )


def _too_many(items: list[int], bins: list[int]) -> bool:
    """No bin takes more items than it can of the smallest."""
    smallest = list(accumulate(items))
    return sum(bisect_right(smallest, room) for room in bins) < len(items)


def _too_much(items: list[int], bins: list[int], least: int) -> bool:
    """An item that can share no bin uses up a whole one. There is a bin if there is an item."""
    shared = bisect_right(items, max(bins, default=0) - least)
    alone = sum(map(max, items[shared:], bins))
    return sum(items[:shared]) + alone > sum(bins)
