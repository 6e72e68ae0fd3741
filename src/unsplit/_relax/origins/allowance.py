"""How long the fractional flow may take, and whom it tells that it is at work."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from unsplit._runtime.clock import Clock

_REPORT_SECONDS = 0.1


@dataclass
class Allowance:
    clock: Clock = field(default_factory=Clock)
    until: float = math.inf
    """The time on the clock at which to make do with the flow so far."""
    report: Callable[[], None] = lambda: None
    _reported: float = 0.0

    def remaining(self) -> float:
        """Seconds. Ask often, as this also reports."""
        now = self.clock.elapsed()
        if now - self._reported >= _REPORT_SECONDS:
            self._reported = now
            self.report()
        return self.until - now

    def share(self, part: float) -> Allowance:
        """That part of what remains."""
        return Allowance(self.clock, self.clock.elapsed() + part * self.remaining(), self.report)
