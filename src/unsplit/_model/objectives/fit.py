"""`fit`: the least overload or shortfall on any one row."""

from typing import ClassVar

from unsplit._model.problem.goal import Goal


class Fit(Goal):
    name: ClassVar[str | None] = "fit"
    help = "least overload, then least cost"
    aims_at_zero = True
