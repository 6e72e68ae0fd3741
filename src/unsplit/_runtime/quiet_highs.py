"""HiGHS as a guest in the user's process: silent, and with no pool of threads.

HiGHS keeps a pool for each thread that calls it. A pool hangs for ever after a fork, and one that
the user's own code has made refuses any other size. So each run has a new thread, and no helpers.
"""

from __future__ import annotations

from typing import Any

from unsplit._runtime.clock import side_by_side


def quiet_highs(**options: Any) -> Any:
    """A `highspy.Highs` with these options. Solve with `run_highs`, not with its own `run`."""
    import highspy

    highs: Any = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        highs.setOptionValue(name, value)
    return highs


def run_highs(highs: Any) -> None:
    side_by_side([highs.run])
