"""A row's limits hold no load that whole demands can make."""

from __future__ import annotations

from unsplit._verify.certificates.fields import Fields, Unproved
from unsplit._verify.certificates.premise import Premise


def refute(fields: Fields, premise: Premise) -> None:
    row = fields.position("row", premise.setting.row_count)
    # With one path a demand, `high` is already the largest multiple of the grain.
    low, high = premise.low[row], premise.high[row]
    is_out_of_reach = premise.strict and premise.limited[row] and 0 < high <= low
    if low <= min(high, premise.sizes.sum()) and not is_out_of_reach:
        raise Unproved(f"the limits of row {row} hold a possible load")
