"""The coolings. Each use scales the temperature. docs/search.md says how these were set."""

from unsplit._search.state import Schedule

REPAIR = Schedule(1e-4, 1.0, rise=0.08, urgency=1.0, stops_on_target=True, whole_path_odds=0.7)
RUSH = REPAIR._replace(rise=0.3, step=0.1)
"""The repair of an interpreted search, which has no work to spare for cheap routes."""
TIGHTEN = Schedule(
    0.06, 0.2, 0.01, urgency=0.8, stops_on_target=True, decay=0.05, whole_path_odds=0.2, step=0.04
)
SPREAD = TIGHTEN._replace(temperature=0.006, cooling=0.01, rise=0.0, step=0.0, is_uniform=True)
COOL = Schedule(0.28, 0.01, rise=0.05, urgency=0.65, stops_on_target=False, decay=0.8)
COOL_WITHIN_A_SUM = COOL._replace(step=0.0, is_uniform=True)
SERVE = COOL._replace(temperature=2.0, rise=0.04, decay=0.7, may_shed=True)


def shedding(cooling: Schedule) -> Schedule:
    """Under `serve`: all penalties rise, until pieces are left out rather than rows violated."""
    return settling(cooling)._replace(rise=0.04, decay=-1.0, urgency=0.6, stops_on_target=False)


def settling(cooling: Schedule) -> Schedule:
    """The repair that follows a cooling, from its last temperature."""
    last = cooling.temperature * cooling.cooling
    return REPAIR._replace(
        temperature=last, cooling=0.1, whole_path_odds=0.0, may_shed=cooling.may_shed
    )
