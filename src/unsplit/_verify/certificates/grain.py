"""A row's limits hold no load that whole demands can make."""

from __future__ import annotations

from unsplit._verify.certificates.fields import Fields, Unproved
from unsplit._verify.certificates.premise import Premise


def refute(fields: Fields, premise: Premise) -> None:
    row = fields.position("row", premise.setting.row_count)
    # With one path a demand, `high` is already the largest multiple of the grain.
    if premise.low[row] <= min(premise.high[row], premise.sizes.sum()):
        raise Unproved(f"the limits of {premise.setting.row_name(row)} hold a possible load")
