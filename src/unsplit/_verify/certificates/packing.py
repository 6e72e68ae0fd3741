"""The demands that must cross a cut cannot be packed into its rows."""

from __future__ import annotations

from bisect import bisect_right
from itertools import accumulate

from unsplit._verify.certificates.fields import Fields, Unproved
from unsplit._verify.certificates.premise import Premise


def refute(fields: Fields, premise: Premise) -> None:
    setting = premise.setting
    cut = fields.rows(setting.row_count)
    least = premise.sizes[fields.position("demand", len(setting.ends))]
    if not least or not premise.whole or premise.left_out is not None:
        raise Unproved("packing needs demands that are all served, each on one path")
    is_open, items = [True] * setting.row_count, []
    for row in cut:
        is_open[row] = False
    for start, demands in setting.by_start.items():
        reached = setting.reached(start, is_open)
        items += [premise.sizes[k] for k in demands if setting.ends[k] not in reached]
    items = sorted(size for size in items if size >= least)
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
