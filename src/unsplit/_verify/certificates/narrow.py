"""A demand has no path that is wide enough."""

from __future__ import annotations

from unsplit._verify.certificates.fields import Fields, Unproved
from unsplit._verify.certificates.premise import Premise


def refute(fields: Fields, premise: Premise) -> None:
    setting = premise.setting
    demand = fields.position("demand", len(setting.ends))
    size, holds = premise.sizes[demand], premise.high * int(premise.max_paths)
    if not size or premise.left_out is not None:
        raise Unproved(f"demand {demand} needs no path")
    wide = ~premise.limited | (holds > size if premise.strict else holds >= size)
    if setting.ends[demand] in setting.reached(setting.starts[demand], wide.tolist()):
        raise Unproved(f"demand {demand} has a path that is wide enough")
