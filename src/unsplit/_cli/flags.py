"""The options that `solve`, `round` and `batch` share."""

from enum import StrEnum
from typing import Annotated

import typer

from unsplit._model.objectives import OBJECTIVES

Goal = StrEnum("Goal", {name: name for name in OBJECTIVES})  # type: ignore[misc]
DEFAULT_GOAL = Goal("fit")


def _seconds(value: float | None) -> float | None:
    if value is not None and not value >= 0:
        raise typer.BadParameter(f"{value:g} is not a number of seconds from 0 up.")
    return value


Objective = Annotated[
    Goal,
    typer.Option(
        metavar="NAME", help=" ".join(f"{name}: {goal.help}." for name, goal in OBJECTIVES.items())
    ),
]
TimeLimit = Annotated[
    float | None,
    typer.Option(
        metavar="SECONDS",
        callback=_seconds,
        help="Stop by then, reading included. With none, the same seed gives the same routing.",
    ),
]
Seed = Annotated[int, typer.Option(metavar="N", help="The search's random seed.")]
Exact = Annotated[bool, typer.Option("--exact", help="Go on to prove the optimum with HiGHS.")]
NoImprove = Annotated[
    bool, typer.Option("--no-improve", help="Keep the first routing, with no search.")
]
MaxPaths = Annotated[
    int, typer.Option(min=1, metavar="K", help="Let each demand use up to K paths.")
]
