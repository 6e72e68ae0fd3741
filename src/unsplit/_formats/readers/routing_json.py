"""Reads the format `unsplit-routing`, keeping false claims for the checker to name."""

from __future__ import annotations

import contextlib
import dataclasses
import io
import math
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from unsplit._explain.proofs import proofs_on_sites
from unsplit._formats.readers import route_tables, sndlib_solution
from unsplit._formats.readers.route_lists import RouteLists
from unsplit._formats.readers.routing_members import GUARANTEE, READERS
from unsplit._formats.readers.sndlib_solution_forms import is_solution
from unsplit._formats.text.decoding import ZIP, marked_encoding
from unsplit._formats.text.files import opened
from unsplit._formats.text.json_stream import JsonStream
from unsplit._formats.text.messages import listed, shown, warn_unknown
from unsplit._formats.writers.routing_json import CLAIMS, FIGURES, FORMATS, PROOF_FORMAT
from unsplit._model.arguments import check_network
from unsplit._model.errors import InputError, warn
from unsplit._model.guarantee import Guarantee
from unsplit._model.network import Network, arrays_of
from unsplit._model.network.account import Account
from unsplit._model.network.settings import SETTINGS, as_options
from unsplit._model.numbers import Rationals, to_float
from unsplit._model.option_names import option_name
from unsplit._model.routing import Routing
from unsplit._model.routing.purchases import built_from
from unsplit._model.routing.routes import Prices

_KEYS = {key: key for key in ("format", *READERS, "origin_flows", "routes")}
_UNCLAIMED = {
    "flow": Rationals(np.zeros(0, np.int64)),
    "method": "start",
    "fits": False,
    **dict.fromkeys(("max_overload", "cost", "fractional_cost"), 0),
}
_REQUIRED = ("routes", *_UNCLAIMED)
_CERTIFICATE_CHARACTERS = 1 << 22
_CHARACTERS_PER_ITEM = 200
"""What a certificate may take beyond those, for each arc and demand in each measure."""


class _Text(io.TextIOWrapper):
    """A file's text, of which only so much more may be read."""

    room = math.inf

    def read(self, size: int | None = -1) -> str:
        if self.room < 0:
            raise OverflowError
        text = super().read(size)
        self.room -= len(text)
        return text


def read(path: Path, network: Network, *, as_start: bool = False) -> Routing:
    """A start needs only its routes, and its labels may match by their text alone."""
    check_network(network)
    if route_tables.is_table(path):
        return route_tables.read_table(path, network, as_start=as_start)
    if is_solution(path):
        return sndlib_solution.read(path, network, as_start=as_start)
    claims = _claims(path, network, FORMATS, as_start)
    if as_start:
        claims = _UNCLAIMED | claims
    absent = [key for key in _REQUIRED if key not in claims]
    if absent:
        raise InputError(f"{path}: is not a routing in {FORMATS[0]}: it has no {listed(absent)}")
    warn_unknown(str(path), "key", [key for key in claims if key not in _KEYS], _KEYS)
    if claims.get("two_way", network.two_way) != network.two_way:
        made, advice = ("one-way arcs", "drop") if network.two_way else ("two-way edges", "pass")
        other = ", unless it is a routing of another network" * as_start
        raise InputError(f"{path}: this routing is for {made}: {advice} --two-way{other}")
    if not as_start:
        _check_settings(path, claims, network)
        _warn_of_sunk_costs(path, claims, network)
    routes, fields = claims["routes"], _fields(claims, network)
    figures = {key: claims[key] for key in FIGURES if key in claims}
    marks, arc_ids = claims.get("arc_marks", (None, None))
    nothing = built_from([]) if fields["objective"] == "design" else None
    built, purchases = claims.get("built", (nothing, None))
    bought = claims["reading"].options.get("bought") if "reading" in claims else None
    stated = routes.stated._replace(
        figures=figures,
        marks=marks,
        arc_ids=arc_ids,
        purchases=purchases,
        measures=claims.get("measures"),
        open_sites=claims.get("open_sites"),
        earlier_plans=len(bought) if isinstance(bought, list) else 0,
    )
    return Routing(
        network=network,
        guarantee=_guarantee(path, claims.get("guarantee", {}), network, fields["max_paths"]),
        **fields,
        _routes=routes._replace(stated=stated),
        _flow=claims["flow"],
        _built=built,
        _by_origin=claims.get("origin_flows"),
        _prices=_prices(claims["prices"], len(claims["flow"])) if "prices" in claims else None,
    )


def _check_settings(path: Path, claims: dict[str, Any], network: Network) -> None:
    """What the file claims of loads and bounds holds only under the settings that it names."""
    made = {name: claims[name] for name in SETTINGS if claims.get(name, False) is not False}
    if lacking := {name: own for name, own in made.items() if own != getattr(network, name)}:
        cause = f"this routing is for a network with {as_options(lacking)}, and this one is not"
        raise InputError(f"{path}: {cause}")
    is_for_least_cost = claims.get("bound_on", "unserved") != "unserved"
    if claims.get("objective") == "design" and is_for_least_cost and network.budget is not None:
        budget = as_options({"budget": network.budget})
        raise InputError(f"{path}: this design is for no budget, but the network has {budget}")


def _warn_of_sunk_costs(path: Path, claims: dict[str, Any], network: Network) -> None:
    """Before `/4` no cost was sunk, but the same SNDlib file may now have some."""
    is_older_design = claims.get("objective") == "design" and claims.get("format") in FORMATS[:3]
    if is_older_design and len(arrays_of(network).sunk_arcs):
        cause = "this design counts no sunk costs, but the network has some"
        advice = "as the start of a solve that allows no changes, it is totalled again"
        warn(f"{path}: {cause}; {advice}")


def read_proof(path: Path, network: Network) -> dict[str, Any]:
    """The certificate in a proof that no flow exists."""
    claims = _claims(path, network, (PROOF_FORMAT,), False)
    if "certificate" not in claims:
        raise InputError(f"{path}: is not a proof in {PROOF_FORMAT}: it has no 'certificate'")
    if (share := claims.get("max_use")) and share < network.max_use:
        cause = f"this proof is for a network with {as_options({'max_use': share})}"
        raise InputError(f"{path}: {cause}, and this one may use more")
    certificate: dict[str, Any] = claims["certificate"]
    if proofs_on_sites(certificate) and network.most_sites is None:
        cause = f"this proof is for a network with {option_name('most_sites')}"
        raise InputError(f"{path}: {cause}, and this one may open any number of sites")
    return certificate


def is_proof(path: Path) -> bool:
    """The file says that it is a proof. A pipe is not looked into, as it can be read only once."""
    if not path.is_file():
        return False
    with contextlib.suppress(InputError, OverflowError), _json(path) as (stream, text):
        text.room = _CERTIFICATE_CHARACTERS
        for key in stream.keys():  # noqa: SIM118
            if key not in ("certificate", "statement"):
                return key == "format" and stream.value() == PROOF_FORMAT
            stream.value()
    return False


def made_with(path: Path) -> Account | None:
    """The account of reading in a routing file. It is for messages: it never shapes a problem."""
    if not path.is_file():
        return None
    with contextlib.suppress(ValueError, OverflowError), _json(path) as (stream, text):
        text.room = 8 * _CERTIFICATE_CHARACTERS
        for key in stream.keys():  # noqa: SIM118
            if key in ("reading", "flow", "routes"):
                return Account.from_json(stream.value()) if key == "reading" else None
            stream.value()
    return None


def _fields(claims: dict[str, Any], network: Network) -> dict[str, Any]:
    """The routing's plain fields. Those that the file leaves out claim nothing."""
    fits, objective = claims["fits"], claims.get("objective")
    serves = objective == "serve" or claims.get("bound_on") == "unserved"
    serves |= objective == "design" and network.budget is not None
    fields = {
        "objective": None,
        "max_paths": 1,
        "max_shortfall": 0,
        "status": "fits" if fits else "overloaded",
        "bound_on": "unserved" if serves else "cost" if fits else "overload",
        "lower_bound": 0,
        "cost_bound": 0,
        "notes": (),
        **{
            key: claims[key]
            for key in (*CLAIMS, "proved_bound", "certificate", "changes")
            if key in claims
        },
    }
    if "gap" not in fields:
        bound, overload = (
            fields["lower_bound"],
            max(fields["max_overload"], fields["max_shortfall"]),
        )
        values = {"cost": fields["cost"], "total-overload": claims.get("total_overload", overload)}
        base = value = values.get(fields["bound_on"], overload)
        if serves:
            whole = arrays_of(network).worth.sum()
            base, value = whole - bound, whole - claims.get("served_value", whole)
        fields["gap"] = to_float(Fraction(value - bound, base)) if base else 0.0
    return fields


def _guarantee(path: Path, stated: dict[str, Any], network: Network, max_paths: int) -> Guarantee:
    known = {name: name for name in (*GUARANTEE, "statement")}
    warn_unknown(f"{path}, guarantee", "key", [key for key in stated if key not in known], known)
    demands = arrays_of(network).demands
    least = Guarantee(Rationals(demands.ints, demands.scale * max(max_paths, 1)).max())
    return dataclasses.replace(least, **{key: stated[key] for key in GUARANTEE if key in stated})


def _prices(stated: dict[str, Any], arc_count: int) -> Prices:
    arcs, values = stated["arcs"], stated["values"]
    by_arc = np.zeros(arc_count, values.ints.dtype)
    within = arcs < arc_count  # the checker names a flow that is too short
    by_arc[arcs[within]] = values.ints[within]
    return Prices(stated["measure"], Rationals(by_arc, values.scale))


@contextlib.contextmanager
def _json(path: Path) -> Iterator[tuple[JsonStream, _Text]]:
    with opened(path) as binary:
        head = binary.peek(4096)[:4096]
        if head.startswith(ZIP) or route_tables.is_table(path):
            raise InputError(f"{path}: is not JSON; a table of routes ends in .csv, .tsv or .xlsx")
        text = _Text(binary, marked_encoding(path, head) or "utf-8")
        yield JsonStream(path, text), text


def _claims(
    path: Path, network: Network, formats: tuple[str, ...], by_text: bool
) -> dict[str, Any]:
    claims: dict[str, Any] = {}
    data, lists = arrays_of(network), RouteLists(network, by_text)
    items = (len(data.tail) + len(data.terminals)) * max(len(data.measures), 1)
    most = _CERTIFICATE_CHARACTERS + _CHARACTERS_PER_ITEM * items
    long_lists = {"routes": lists.read_routes, "origin_flows": lists.read_origin_flows}
    with _json(path) as (stream, text):
        for key in stream.keys():  # noqa: SIM118
            if stream.is_null():
                continue
            if key in long_lists:
                claims[key] = long_lists[key](stream)
                continue
            line, text.room = stream.line, most if key == "certificate" else math.inf
            try:
                value = stream.value()
            except OverflowError:
                cause = f"has over {most:,} characters, more than any for this network needs"
                raise stream.error(f"certificate: {cause}", line) from None
            text.room = math.inf
            try:
                if key == "format":
                    _check_format(value, formats)
                claims[key] = READERS[key](value) if key in READERS else value
            except ValueError as error:
                raise stream.error(f"{key}: {error}", line) from None
    if "open_sites" in claims:
        claims["open_sites"] = lists.node_numbers(claims["open_sites"])
    return claims


def _check_format(value: Any, formats: tuple[str, ...]) -> None:
    if value in formats:
        return
    kinds = {"network": "a network", "routing": "a routing", "proof": "a proof that no flow exists"}
    given, wanted = (
        str(name).partition("/")[0].removeprefix("unsplit-") for name in (value, formats[0])
    )
    if given in kinds and given != wanted:
        raise ValueError(f"this is {kinds[given]}, where {kinds[wanted]} is expected")
    raise ValueError(
        f"{shown(value)} is not {' or '.join(map(repr, formats))}, which this version reads"
    )
