"""Unsplittable flow: one path for every demand, with a proven bound.

The names in `__all__` are the public interface. Modules that start with `_` are private.
"""

import importlib
from typing import TYPE_CHECKING, Any

from unsplit._version import __version__

if TYPE_CHECKING:
    from unsplit import discrepancy, plot
    from unsplit._api import evaluate, read_routing, solve, verify_moves, verify_proof, write_proof
    from unsplit._batch import BatchResult, batch
    from unsplit._compare import Comparison, compare
    from unsplit._examples import example
    from unsplit._failures import Failure, Failures, failures
    from unsplit._formats import from_frames, from_networkx, read, write
    from unsplit._model.errors import (
        InfeasibleError,
        InputError,
        MissingExtraError,
        NotPlanarError,
        UnsplitError,
        UnsplitWarning,
        VerificationError,
    )
    from unsplit._model.guarantee import Band, Guarantee
    from unsplit._model.network import Network
    from unsplit._model.progress import Progress
    from unsplit._model.routing import Interrupted, Routing
    from unsplit._model.routing.purchases import Purchase
    from unsplit._model.routing.record import Route
    from unsplit._model.routing.start import Changes
    from unsplit._report import write_report
    from unsplit._stages.lanes import Lane, lanes
    from unsplit._stages.rounding import round_flow, sample
    from unsplit._verify import Verification, verify

# Imported on first use, so that a command loads only what it runs, and takes Ctrl-C from the start.
_HOMES = {
    "_api": ("evaluate", "read_routing", "solve", "verify_moves", "verify_proof", "write_proof"),
    "_batch": ("BatchResult", "batch"),
    "_compare": ("Comparison", "compare"),
    "_examples": ("example",),
    "_failures": ("Failure", "Failures", "failures"),
    "_formats": ("from_frames", "from_networkx", "read", "write"),
    "_model.errors": (
        "InfeasibleError",
        "InputError",
        "MissingExtraError",
        "NotPlanarError",
        "UnsplitError",
        "UnsplitWarning",
        "VerificationError",
    ),
    "_model.guarantee": ("Band", "Guarantee"),
    "_model.network": ("Network",),
    "_model.progress": ("Progress",),
    "_model.routing": ("Interrupted", "Routing"),
    "_model.routing.purchases": ("Purchase",),
    "_model.routing.record": ("Route",),
    "_model.routing.start": ("Changes",),
    "_report": ("write_report",),
    "_stages.lanes": ("Lane", "lanes"),
    "_stages.rounding": ("round_flow", "sample"),
    "_verify": ("Verification", "verify"),
}

__all__ = [
    "Band",
    "BatchResult",
    "Changes",
    "Comparison",
    "Failure",
    "Failures",
    "Guarantee",
    "InfeasibleError",
    "InputError",
    "Interrupted",
    "Lane",
    "MissingExtraError",
    "Network",
    "NotPlanarError",
    "Progress",
    "Purchase",
    "Route",
    "Routing",
    "UnsplitError",
    "UnsplitWarning",
    "Verification",
    "VerificationError",
    "__version__",
    "batch",
    "compare",
    "discrepancy",
    "evaluate",
    "example",
    "failures",
    "from_frames",
    "from_networkx",
    "lanes",
    "plot",
    "read",
    "read_routing",
    "round_flow",
    "sample",
    "solve",
    "verify",
    "verify_moves",
    "verify_proof",
    "write",
    "write_proof",
    "write_report",
]


def __getattr__(name: str) -> Any:
    if name in ("discrepancy", "plot"):
        return importlib.import_module(f"unsplit.{name}")
    for home, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"unsplit.{home}"), name)
    raise AttributeError(f"module 'unsplit' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
