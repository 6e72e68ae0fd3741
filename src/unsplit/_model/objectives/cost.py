"""`cost`: the least overload among routings that cost no more than the fractional flow."""

from unsplit._model.problem.goal import Goal


class Cost(Goal):
    name = "cost"
    help = "no dearer than the fractional optimum, then least overload"
    noun = "overload at this cost"
    keeps_cost = True
    refuses = ("share_backups", "bundles")
