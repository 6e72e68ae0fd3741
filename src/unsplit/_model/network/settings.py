"""The arguments of `Network` that hold for all of it. They are options of reading too."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from unsplit._model.network.account import LIMITS_OF_A_DESIGN
from unsplit._model.network.arrays import NetworkArrays
from unsplit._model.network.bundles import with_bundles
from unsplit._model.network.headroom import with_headroom
from unsplit._model.network.sites import with_limits
from unsplit._model.numbers import exact_text
from unsplit._model.option_names import names_flags, option, option_name

_HEADROOM = {"share_backups": False, "max_use": 1, "max_use_in_failure": None}
_RULES = {"in_tree": False, "symmetric": False}
SETTINGS: dict[str, Any] = _HEADROOM | dict.fromkeys(LIMITS_OF_A_DESIGN) | _RULES
"""Their defaults."""


def under_settings(data: NetworkArrays, given: Mapping[str, Any]) -> NetworkArrays:
    """With these, checked. One that is not given goes back to its default."""
    data = with_headroom(data, **{name: given[name] for name in _HEADROOM if name in given})
    data = with_bundles(data, **{name: given[name] for name in _RULES if name in given})
    return with_limits(data, **{name: given[name] for name in LIMITS_OF_A_DESIGN if name in given})


def settings_of(data: NetworkArrays) -> dict[str, Any]:
    """Those that are not at their defaults."""
    values = {name: getattr(data, name) for name in SETTINGS}
    return {name: value for name, value in values.items() if value != SETTINGS[name]}


def settings_in_force(data: NetworkArrays, buys: bool = False) -> dict[str, Any]:
    """Those that change the problem. With nothing protected, no failure is planned for."""
    in_force = {"max_use", *_RULES, *(_HEADROOM if data.has_shared_backups else ())}
    in_force |= {*(LIMITS_OF_A_DESIGN if buys else ())}
    return {name: own for name, own in settings_of(data).items() if name in in_force}


def limit_texts(data: NetworkArrays) -> dict[str, str]:
    """The limits on a design that are set, as an account has them."""
    settings = settings_of(data).items()
    return {name: exact_text(value) for name, value in settings if name in LIMITS_OF_A_DESIGN}


def as_options(settings: Mapping[str, Any]) -> str:
    """As their user would type them.

    >>> as_options({"share_backups": True, "most_sites": 4})
    'share_backups=True and most_sites=4'
    """
    joint = " " if names_flags() else "="
    return " and ".join(
        option(name) if value is True else f"{option_name(name)}{joint}{exact_text(value)}"
        for name, value in settings.items()
    )
