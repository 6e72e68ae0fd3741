"""The objectives of `solve`, one a file: its criterion, how routings compare, and its wording."""

from unsplit._model.network import Network
from unsplit._model.objectives.congestion import Congestion
from unsplit._model.objectives.cost import Cost
from unsplit._model.objectives.design import Design, WithinBudget
from unsplit._model.objectives.fit import Fit
from unsplit._model.objectives.serve import Serve
from unsplit._model.objectives.total_overload import TotalOverload
from unsplit._model.problem.goal import Goal

OBJECTIVES: dict[str, type[Goal]] = {
    str(goal.name): goal for goal in (Fit, Cost, Congestion, TotalOverload, Serve, Design)
}


def goal_for(objective: str, network: Network) -> type[Goal]:
    """What the objective of this name means on this network."""
    goal = OBJECTIVES[objective]
    return WithinBudget if goal.buys and network.budget is not None else goal
