"""Checks on the options of the public functions."""

from __future__ import annotations

import math
from numbers import Integral, Real
from typing import Any

from unsplit._model.errors import InputError
from unsplit._model.network import Network


def check_network(network: Any) -> None:
    if not isinstance(network, Network):
        raise InputError(
            f"expected an unsplit.Network, not {type(network).__name__}; "
            "unsplit.read and unsplit.from_networkx make one"
        )


def whole_number(value: Any, name: str, least: float = -math.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{value!r} is not a whole number", name)
    if int(value) < least:
        raise InputError(f"{value} is below {least}", name)
    return int(value)


def seconds(time_limit: Any) -> float | None:
    if time_limit is None:
        return None
    if not isinstance(time_limit, Real) or not float(time_limit) >= 0:
        raise InputError(f"{time_limit!r} is not a number of seconds, 0 or more", "time_limit")
    return None if time_limit == math.inf else float(time_limit)
