"""Derives a routing's bounds from its certificate, as docs/internals/certificates.md argues."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from unsplit._model.network import Network, arrays_of, with_arrays
from unsplit._model.numbers import Number, exact_text
from unsplit._model.routing.record import Record
from unsplit._verify.bundles import as_one
from unsplit._verify.certificates import branches, cases, cuts, pairs, prices, purchases
from unsplit._verify.certificates.fields import Fields, Unproved, shown
from unsplit._verify.certificates.premise import Figures, Premise, premise_of
from unsplit._verify.certificates.setting import Setting
from unsplit._verify.exact import plain
from unsplit._verify.findings import Findings
from unsplit._verify.headroom import usable_network
from unsplit._verify.ledger import level_criterion
from unsplit._verify.sites import (
    is_optional,
    paying_one_for_each_site,
    paying_only_for_purchases,
    without_optional,
)

__all__ = ["Figures", "Proved", "check_certificate", "check_no_flow"]

_KINDS: dict[str, Callable[[Fields, Premise], None]] = {
    "prices": prices.refute,
    "narrow": cuts.refute_by_width,
    "packing": cuts.refute_by_packing,
    "grain": cuts.refute_by_grain,
    "cases": cases.refute,
    "branches": branches.refute,
}
"""Each raises `Unproved` unless it shows that no routing meets the premise."""
_COST_KINDS = {"prices": prices.least_cost, "purchases": purchases.least_cost}
_FLOW_KINDS = {"prices": prices.refute, "no-pair": pairs.refute}

_CLAIMS = ("lower_bound", "cost_bound", "cannot-fit")
_MOST_PROOFS = 3


class Proved(NamedTuple):
    bound: Number
    """On the criterion that the routing's `bound_on` names."""
    cost_bound: Number
    cannot_fit: bool
    optimal: bool
    rests_on_highs: tuple[str, ...]
    """The claims that go further than the proofs."""


@dataclass
class _Derived:
    level: Fraction = Fraction(0)
    cost: Fraction = Fraction(0)
    cannot_fit: bool = False


def check_certificate(
    net: Network, routing: Record, figures: Figures, found: Findings
) -> Proved | None:
    """What the certificate proves. None if there is none, or if it fails: `found` says why."""
    stated = routing.proved_bound
    if stated is not None and not isinstance(stated, int | Fraction):
        found.add(f"proved_bound is {stated!r:.60}, which is not an exact number")
        return None
    if routing.certificate is None:
        if stated is not None:
            found.add(f"proved_bound is {exact_text(stated)}, but there is no certificate")
        return None
    derived, faults = _Derived(), found.count
    setting = Setting(net, routing.objective == "design")
    if level_criterion(routing, setting.data) != "unserved":
        setting = _with_bundles_as_one(setting)
    claimed = _each_proof(
        routing.certificate,
        lambda fields: _derive(fields, setting, routing, figures, derived),
        found,
    )
    if found.count > faults:
        return None
    bound = derived.cost if routing.bound_on == "cost" else derived.level
    if stated is not None and not 0 <= stated <= min(bound, routing.lower_bound):
        found.add(
            f"proved_bound is {exact_text(stated)}, but the certificate proves "
            f"{shown(bound)} and lower_bound is {exact_text(routing.lower_bound)}"
        )
    unproved = _unproved_claims(routing, bound, derived)
    for claim in (claim for claim in unproved if claim not in claimed):
        found.add(f"{unproved[claim]}, and it is not said to rest on HiGHS")
    optimal = routing.status == "optimal" and not unproved
    if routing.status == "optimal" and routing.objective and routing.cost_bound < routing.cost:
        found.add("the status is optimal, but cost_bound is below the routes' cost")
    return Proved(plain(bound), plain(derived.cost), derived.cannot_fit, optimal, tuple(unproved))


def check_no_flow(net: Network, certificate: Any) -> None:
    """Raise VerificationError unless the certificate proves that no fractional flow exists."""

    def refute(fields: Fields) -> None:
        if fields.choice("bound_on", ["flow", "sites"]) == "sites":
            _refute_sites(fields, usable_network(net))
            return
        kind = fields.choice("kind", _FLOW_KINDS)
        buying = "objective" in fields and bool(fields.choice("objective", ["design"]))
        usable = usable_network(net)
        if kind == "no-pair" or not fields.integers("prices", sys.maxsize):
            # It is about paths alone, which are the same whether backups are shared or not.
            usable = with_arrays(usable, replace(arrays_of(usable), share_backups=False))
        setting = Setting(usable, buying)
        setting = setting.changed(without_optional) if is_optional(setting.data).any() else setting
        _FLOW_KINDS[kind](fields, premise_of(setting, "overload", Fraction(0), math.inf))

    found = Findings()
    _each_proof(certificate, refute, found)
    if not found.count and not certificate["proofs"]:
        found.add("the certificate has no proof that no flow exists")
    found.raise_any()


def _with_bundles_as_one(setting: Setting) -> Setting:
    if not setting.data.symmetric and setting.data.together is None:
        return setting
    return setting.changed(partial(as_one, may_leave=is_optional(setting.data)))


def _refute_sites(fields: Fields, net: Network) -> None:
    """The proof is one on cost, where each site costs 1 and the optional demands are left out."""
    fields.choice("kind", ["purchases"])
    fields.choice("level", ["0"])
    setting = _with_bundles_as_one(Setting(net, buying=True).changed(without_optional))
    setting = setting.changed(paying_one_for_each_site)
    least = purchases.least_cost(fields, premise_of(setting, "overload", Fraction(0), 1))
    if net.most_sites is None or not net.most_sites < fields.number("bound") <= least:
        raise Unproved("it does not show that more sites are needed than may be open")


def _each_proof(certificate: Any, check: Callable[[Fields], None], found: Findings) -> list[str]:
    """Returns the claims that are said to rest on HiGHS."""
    if not isinstance(certificate, Mapping) or set(certificate) != {"proofs", "rests_on_highs"}:
        found.add("the certificate is not an object of just proofs and rests_on_highs")
        return []
    proofs, claimed = certificate["proofs"], certificate["rests_on_highs"]
    if not isinstance(claimed, list) or not all(claim in _CLAIMS for claim in claimed):
        found.add(f"the certificate's rests_on_highs is not a list out of {', '.join(_CLAIMS)}")
        return []
    if not isinstance(proofs, list) or len(proofs) > _MOST_PROOFS:
        found.add(f"the certificate's proofs are not a list of at most {_MOST_PROOFS}")
        return []
    for number, entry in enumerate(proofs):
        try:
            check(fields := Fields(entry))
            fields.finish()
        except Unproved as reason:
            found.add(f"proof {number} of the certificate fails: {reason}")
    return claimed


def _derive(
    fields: Fields, setting: Setting, routing: Record, figures: Figures, derived: _Derived
) -> None:
    criterion = level_criterion(routing, setting.data)
    # Under `serve`, routes that leave demands out fit whatever a proof on overload says.
    criteria = [criterion, "cost"] if criterion == "unserved" else [criterion, "overload", "cost"]
    bound_on = fields.choice("bound_on", dict.fromkeys(criteria))
    bound = fields.number("bound")
    if bound_on == "cost":
        level = fields.number("level")
        if figures.level is None or level < figures.level:
            raise Unproved(f"it holds only up to a lower {criterion} than the routes have")
        premise = premise_of(setting, criterion, level, routing.max_paths, figures)
        buys = setting.rows.catalogue is not None and (criterion == "unserved" or not level)
        if is_optional(setting.data).any():
            fields.choice("kind", ["purchases"])  # prices know nothing of penalties
        kind = fields.choice("kind", ["prices", *["purchases"] * buys])
        if (least := _COST_KINDS[kind](fields, premise)) < bound:
            raise Unproved(f"it proves a cost of {shown(Fraction(least))}, below its bound")
        derived.cost = max(derived.cost, bound)
        return
    has_budget = setting.data.budget is not None
    kind = fields.choice("kind", [*_KINDS, *["purchases"] * has_budget])
    if not bound:
        raise Unproved("its bound is 0")
    if kind == "purchases":
        setting = setting.changed(paying_only_for_purchases)
        premise = premise_of(setting, bound_on, bound, routing.max_paths, figures, below=True)
        if purchases.least_cost(fields, premise) <= (setting.data.budget or 0):
            raise Unproved("with less left out, its purchases would still be within the budget")
        derived.level = max(derived.level, bound)
        return
    if bound_on == "overload" and is_optional(setting.data).any():
        setting = setting.changed(without_optional)
    if setting.states and kind not in ("prices", "narrow", "packing"):
        raise Unproved(f"its kind {kind} cannot be combined with shared backups")
    if setting.states and "failure" in fields:
        if "mirrored" in fields:  # a risk may send only one direction to its backup
            raise Unproved("mirrored cannot be combined with a failure")
        damaged = setting.states.in_failure(fields.position("failure", setting.states.count))
        setting = Setting(damaged, setting.rows.catalogue is not None)
    if setting.rows.has_measures and kind not in ("prices", "branches"):
        setting = _of_one_measure(fields, kind, setting)
    premise = premise_of(setting, bound_on, bound, routing.max_paths, figures, below=True)
    if bound_on == "deviation" and routing.guarantee.keeps_cost:
        premise = replace(premise, most_cost=figures.fractional_cost)
    if kind == "prices" and "unit" in fields and routing.objective == "cost":
        # The flow is the file's own word, so one that is too cheap must not shrink the budget.
        if prices.least_cost(fields, premise) <= max(figures.fractional_cost, routing.cost):
            raise Unproved("it leaves room for a routing that is no dearer than the flow or routes")
    else:
        _KINDS[kind](fields, premise)
        fitting = {"overload": 0, "total-overload": 0, "congestion": 1}.get(bound_on, bound)
        derived.cannot_fit |= bound > fitting
    if bound_on == criterion:
        derived.level = max(derived.level, bound)


def _of_one_measure(fields: Fields, kind: str, setting: Setting) -> Setting:
    """A routing that meets a premise in all measures meets it in the one that the proof names."""
    if kind not in ("narrow", "packing"):
        raise Unproved(f"its kind {kind} cannot be combined with several measures")
    return setting.with_only(fields.position("measure", len(setting.by_measure)))


def _unproved_claims(routing: Record, bound: Fraction, derived: _Derived) -> dict[str, str]:
    unproved = {
        name: f"{name} is {exact_text(stated)}, above the {shown(proved)} that is proved"
        for name, stated, proved in (
            ("lower_bound", routing.lower_bound, bound),
            ("cost_bound", routing.cost_bound, derived.cost),
        )
        if stated > proved
    }
    if routing.status == "cannot-fit" and not derived.cannot_fit:
        unproved["cannot-fit"] = "the status is cannot-fit, which the certificate does not prove"
    return unproved
