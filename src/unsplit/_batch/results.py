"""What a batch says of each network."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from unsplit._model.numbers import Number


@dataclass(frozen=True)
class BatchResult:
    """One network of a batch: a row of `summary.csv`.

    Attributes:
        input: The path as given, or the name of a `Network`.
        origin: Which origin, where a network has many.
        status: The routing's status; or `bad-input`, `infeasible` (no fractional flow exists),
            `crashed` or `not-run`. The figures are then None, and `error` gives the cause.
        routing: The routing's file, for `read_routing`.
        seconds: The time spent reading, solving and writing.
        resumed: The result is from an earlier run.
        total_overload, served_value: What the objectives `total-overload` and `serve` measure.
    """

    input: str
    origin: str | None = None
    status: str = "not-run"
    fits: bool | None = None
    max_overload: Number | None = None
    max_shortfall: Number | None = None
    cost: Number | None = None
    fractional_cost: Number | None = None
    gap: float | None = None
    method: str | None = None
    seconds: float | None = None
    routing: Path | None = None
    error: str | None = None
    warnings: tuple[str, ...] = ()
    resumed: bool = False
    total_overload: Number | None = None
    served_value: Number | None = None
