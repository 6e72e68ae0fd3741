"""What is proved about a routing."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from unsplit._model.numbers import Number, short_text


class Band(NamedTuple):
    """A limit on each arc's load: `factor` times a reference value, give or take `slack`."""

    factor: Number
    slack: Number


@dataclass(frozen=True)
class Guarantee:
    """Bounds that hold exactly on every arc and depot. None means that nothing is claimed.

    With `f` the load and `x` the routing's fractional flow:

    Attributes:
        largest_demand: D; with `max_paths` K, D/K.
        upper: `f ≤ factor·x + slack`.
        lower: `f ≥ factor·x − slack`.
        keeps_cost: The routing costs no more than `x`.
        capacity: `f ≤ factor·capacity + slack`.
        shortfall: No arc is further than this below its lower bound.
        reason: Why the method was chosen.
        per_origin: On each arc the slack of `upper` is only the sum, over the origins whose split
            flow uses the arc, of each one's largest split demand. `slack` is the largest such sum.
        total_overload: The loads above the capacities sum to no more.
    """

    largest_demand: Number
    upper: Band | None = None
    lower: Band | None = None
    keeps_cost: bool = False
    capacity: Band | None = None
    shortfall: Number | None = None
    reason: str = ""
    per_origin: bool = False
    total_overload: Number | None = None

    def statements(self) -> list[str]:
        """Each claim in plain words."""
        claims = []
        if self.total_overload is not None:
            claims.append(f"the total overload is at most {short_text(self.total_overload)}")
        if self.capacity == Band(1, 0):
            claims.append("no arc is overloaded")
        elif self.capacity and self.capacity.factor == 1:
            claims.append(f"no arc is overloaded by more than {short_text(self.capacity.slack)}")
        elif self.capacity:
            claims.append(_limit("more", self.capacity, "its capacity plus"))
        if self.shortfall is not None:
            claims.append(f"no arc is more than {short_text(self.shortfall)} below its lower bound")
        if self.upper and self.upper == self.lower and self.upper.factor == 1:
            slack = short_text(self.upper.slack)
            claims.append(f"every arc's load is within {slack} of its fractional flow")
        elif self.upper and self.per_origin:
            sums = (
                "its fractional flow plus the sum of D over the origins that split there, at most"
            )
            claims.append(_limit("more", self.upper, sums))
        else:
            if self.upper:
                claims.append(_limit("more", self.upper, "its fractional flow plus"))
            if self.lower:
                claims.append(_limit("less", self.lower, "its fractional flow minus"))
        if self.keeps_cost:
            claims.append("the routes cost no more than the fractional flow")
        return claims

    def __str__(self) -> str:
        claims = self.statements()
        if not claims:
            return "none"
        return f"{'; '.join(claims)} (D = {short_text(self.largest_demand)})"


def _limit(side: str, band: Band, reference: str) -> str:
    factor = "" if band.factor == 1 else f"{short_text(band.factor)} times "
    limit = f"{reference} {short_text(band.slack)}"
    return f"no arc carries {side} than {factor}{limit.removesuffix(' plus 0')}"
