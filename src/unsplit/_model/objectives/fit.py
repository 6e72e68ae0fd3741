"""`fit`: the least overload or shortfall on any one row."""

from unsplit._model.problem.goal import Goal


class Fit(Goal):
    name = "fit"
    help = "least overload, then least cost"
    aims_at_zero = True
