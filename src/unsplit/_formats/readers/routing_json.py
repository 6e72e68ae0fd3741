"""Reads the format `unsplit-routing/1`, keeping false claims for the checker to name."""

from __future__ import annotations

import dataclasses
import io
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any, get_args

from unsplit._formats.readers.route_lists import (
    RouteLists,
    exact_column,
    exact_number,
    whole_number,
)
from unsplit._formats.text.decoding import ZIP, marked_encoding, opened
from unsplit._formats.text.json_stream import JsonStream, Numeral
from unsplit._formats.text.messages import listed, shown, warn_unknown
from unsplit._formats.writers.routing_json import CLAIMS, FORMAT
from unsplit._model.errors import InputError
from unsplit._model.guarantee import Band, Guarantee
from unsplit._model.network import Network, arrays_of
from unsplit._model.numbers import Column, to_float
from unsplit._model.record import Measure, Status
from unsplit._model.routing import Routing

_KEYS = {key: key for key in ("format", *CLAIMS, "two_way", "guarantee", "flow", "routes")}
_REQUIRED = ("routes", "flow", "method", "fits", "max_overload", "cost", "fractional_cost")


def read(path: Path, network: Network) -> Routing:
    claims = _claims(path, network)
    absent = [key for key in _REQUIRED if key not in claims]
    if absent:
        raise InputError(f"{path}: is not a routing in {FORMAT}: it has no {listed(absent)}")
    warn_unknown(str(path), "key", [key for key in claims if key not in _KEYS], _KEYS)
    if claims.get("two_way", network.two_way) != network.two_way:
        made, advice = ("one-way arcs", "drop") if network.two_way else ("two-way edges", "pass")
        raise InputError(f"{path}: this routing is for {made}: {advice} --two-way")
    stated = claims.get("guarantee", {})
    known = {name: name for name in (*_GUARANTEE, "statement")}
    warn_unknown(f"{path}, guarantee", "key", [key for key in stated if key not in known], known)
    max_paths = claims.get("max_paths", 1)
    demands = arrays_of(network).demands
    guarantee = Guarantee(Column(demands.ints, demands.scale * max(max_paths, 1)).max())
    lower_bound = claims.get("lower_bound", 0)
    fields = {
        "objective": None,
        "max_paths": max_paths,
        "max_shortfall": 0,
        "status": "fits" if claims["fits"] else "overloaded",
        "bound_on": "cost" if claims["fits"] else "overload",
        "lower_bound": lower_bound,
        "cost_bound": 0,
        "notes": (),
        **{key: claims[key] for key in CLAIMS if key in claims},
    }
    if "gap" not in fields:
        overload = max(fields["max_overload"], fields["max_shortfall"])
        value = fields["cost"] if fields["bound_on"] == "cost" else overload
        fields["gap"] = to_float(Fraction(value - lower_bound, value)) if value else 0.0
    return Routing(
        network=network,
        guarantee=dataclasses.replace(
            guarantee, **{k: stated[k] for k in _GUARANTEE if k in stated}
        ),
        _routes=claims["routes"],
        _flow=claims["flow"],
        **fields,
    )


def _claims(path: Path, network: Network) -> dict[str, Any]:
    claims: dict[str, Any] = {}
    with opened(path) as binary:
        head = binary.peek(4096)[:4096]
        if head.startswith(ZIP) or path.suffix.lower() in (".csv", ".tsv"):
            raise InputError(f"{path}: a table cannot be read as a routing: save that as JSON")
        encoding = marked_encoding(path, head) or "utf-8"
        stream = JsonStream(path, io.TextIOWrapper(binary, encoding))
        for key in stream.keys():  # noqa: SIM118
            if stream.is_null():
                continue
            if key == "routes":
                claims[key] = RouteLists(network).read(stream)
                continue
            line, value = stream.line, stream.value()
            try:
                claims[key] = _READERS.get(key, _as_is)(value)
            except ValueError as error:
                raise stream.error(f"{key}: {error}", line) from None
    return claims


def _as_is(value: Any) -> Any:
    return value


def _typed(kind: type, what: str) -> Callable[[Any], Any]:
    def check(value: Any) -> Any:
        if type(value) is not kind:
            raise ValueError(f"expected {what}, not {shown(value)}")
        return value

    return check


def _one_of(*choices: str) -> Callable[[Any], Any]:
    def check(value: Any) -> Any:
        if value not in choices:
            raise ValueError(f"expected one of {listed(choices)}, not {shown(value)}")
        return value

    return check


_text = _typed(str, "a string")
_flag = _typed(bool, "true or false")
_list = _typed(list, "a list")
_object = _typed(dict, "an object")


def _format(value: Any) -> str:
    if str(value).startswith("unsplit-network/"):
        raise ValueError("this is a network, where a routing is expected")
    if value != FORMAT:
        raise ValueError(f"{shown(value)} is not {FORMAT!r}, which this version reads")
    return FORMAT


def _gap(value: Any) -> float:
    return float(value) if isinstance(value, Numeral) else to_float(exact_number(value))


def _band(value: Any) -> Band:
    if set(_object(value)) != set(Band._fields):
        raise ValueError(f"expected the keys 'factor' and 'slack', not {listed(value)}")
    return Band(exact_number(value["factor"]), exact_number(value["slack"]))


def _guarantee(value: Any) -> dict[str, Any]:
    fields = {}
    for key, member in _object(value).items():
        try:
            if member is not None:
                fields[key] = _GUARANTEE.get(key, _as_is)(member)
        except ValueError as error:
            raise ValueError(f"{key}: {error}") from None
    return fields


_GUARANTEE: dict[str, Callable[[Any], Any]] = {
    "largest_demand": exact_number,
    "upper": _band,
    "lower": _band,
    "keeps_cost": _flag,
    "capacity": _band,
    "shortfall": exact_number,
    "reason": _text,
    "per_origin": _flag,
    "total_overload": exact_number,
}
_READERS: dict[str, Callable[[Any], Any]] = {
    "format": _format,
    "method": _text,
    "objective": _text,
    "max_paths": whole_number,
    "status": _one_of(*get_args(Status)),
    "fits": _flag,
    "max_overload": exact_number,
    "max_shortfall": exact_number,
    "cost": exact_number,
    "fractional_cost": exact_number,
    "bound_on": _one_of(*get_args(Measure)),
    "lower_bound": exact_number,
    "gap": _gap,
    "cost_bound": exact_number,
    "notes": lambda value: tuple(map(_text, _list(value))),
    "two_way": _flag,
    "guarantee": _guarantee,
    "flow": lambda value: exact_column(_list(value)),
}
