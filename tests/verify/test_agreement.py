"""The checker takes no routes that break a rule between demands, and no false `mirrored` proof."""

import math
import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import pytest
from support.judge import expected_refusals
from support.judge_starts import some_routes
from support.mixes import bundled
from verify.claims import refused

import unsplit
from unsplit._verify.certificates import Fields, Setting, _with_bundles_as_one, premise_of, prices
from unsplit._verify.certificates.fields import Unproved
from unsplit._verify.headroom import usable_network

WORDS = {"in_tree": "an in-tree does not", "together": "is together with", "apart": "must be apart"}


def test_routes_are_refused_for_just_the_rules_that_they_break():
    seen = Counter()
    for seed in range(200):
        mix = bundled(seed, 4, 6, sites=0, penalties=0, budget=0)
        chosen, routing = some_routes(mix.without_bundles(), random.Random(seed), 0.1)
        if routing is None or expected_refusals(mix, "serve", {}):
            continue
        try:
            unsplit.verify(mix.net, replace(routing, network=mix.net))
            faults = ""
        except unsplit.VerificationError as error:
            faults = "\n".join(error.problems)
        broken = mix.broken_rules(chosen)
        assert bool(faults) == bool(broken), seed
        assert all(WORDS[rule] in faults for rule in broken), seed
        seen.update(broken or ["none"])
    assert min(seen[rule] for rule in (*WORDS, "none")) >= 10


def links(count, **columns):
    """So many between s and t. Arc 2k leads to t, and arc 2k + 1 leads back."""
    return unsplit.Network([*"st"] * count, [*"ts"] * count, **columns)


def there_and_back(count, **columns):
    return links(count, origins=[*"st"], terminals=[*"ts"], demands=[2, 2], **columns)


def routes(*arcs):
    return [[unsplit.Route(2, [arc], [*("ts" if arc % 2 else "st")])] for arc in arcs]


@pytest.mark.parametrize(
    ("rule", "arcs", "backups", "named"),
    [
        ({"symmetric": True}, (0, 3), (), "is together with"),
        ({"together": ["a", "a"]}, (0, 3), (), "is together with"),
        ({"symmetric": True}, (0, 1), (2, 5), "is together with"),
        ({"apart": ["a", "a"]}, (0, 1), (), "must be apart by 'a'"),
        ({"apart": ["a", "a"]}, (0, 5), (), "share the risk 'duct'"),
    ],
)
def test_links_count_in_both_directions(rule, arcs, backups, named):
    protect = ["link"] * 2 if backups else None
    free = there_and_back(3, protect=protect, risks=["duct", "", "", "", "", "duct"])
    routing = unsplit.evaluate(free, routes(*arcs), backups=routes(*backups) or None)
    net = free.replace(**rule)
    refused(net, replace(routing, network=net), named)


def with_proof(routing, **proof):
    return replace(routing, certificate={"proofs": [proof], "rests_on_highs": []})


MIRRORED = {"bound_on": "overload", "bound": "1", "kind": "prices", "mirrored": 1}


@pytest.fixture(scope="module")
def lopsided():
    """Each link is wide in one direction only."""
    routing = unsplit.solve(there_and_back(2, capacity=[2, 1, 1, 2], symmetric=True))
    return with_proof(routing, **MIRRORED, rows=[1, 2], prices=[1, 1])


def test_a_mirrored_proof_shows_what_no_flow_does(lopsided):
    assert unsplit.verify(lopsided.network, lopsided).proved_cannot_fit
    refused(lopsided.network, with_proof(lopsided, **MIRRORED | {"bound": "2"}), "pay no more")


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"symmetric": False, "max_hops": [1, 1]}, "mirrored needs"),
        ({"symmetric": False, "in_tree": True}, "pay no more"),
        ({"symmetric": False, "together": ["a", "b"]}, "pay no more"),
    ],
)
def test_a_mirrored_proof_fails_where_the_demands_may_part(lopsided, change, named):
    net = lopsided.network.replace(**change)
    refused(net, replace(lopsided, network=net), named)


def test_a_mirrored_proof_fails_where_a_demand_may_be_left_out(lopsided):
    routing = unsplit.solve(lopsided.network, "serve")
    assert routing.served_value == 2
    proof = MIRRORED | {"bound_on": "unserved", "bound": "4", "forfeit": "1"}
    refused(routing.network, with_proof(routing, **proof), "mirrored needs")


def test_a_mirrored_proof_names_no_failure():
    """The risk sends both circuits to the third link, but only on their way to t."""
    net = links(
        3,
        origins=[*"stst"],
        terminals=[*"tsts"],
        demands=[2] * 4,
        capacity=[2, 2, 2, 2, 4, 2],
        risks=["duct", "", "duct", "", "", ""],
        together=[*"aabb"],
        protect=["link"] * 4,
        share_backups=True,
    )
    routing = unsplit.solve(net, exact=True)
    assert routing.fits
    forged = with_proof(routing, **MIRRORED, rows=[5], prices=[1], failure=6)
    refused(net, forged, "mirrored cannot be combined with a failure")


def test_no_mirrored_prices_refute_a_routing():
    met = 0
    for seed in range(150):
        mix = bundled(seed, 3, 5, two_way=0, opposite_arcs=1, origins=1, symmetric=0.7, apart=0)
        mix, rng = mix.under("fit"), random.Random(seed)
        if not mix.has_bundles or expected_refusals(mix, "fit", {}):
            continue
        ranks = ((one.level("fit"), one.cost) for one in mix.routings(most=300) or [])
        level, cost = min(ranks, default=[math.inf] * 2)
        if level == math.inf:
            continue
        setting = _with_bundles_as_one(Setting(usable_network(mix.net)))
        premise, count = (
            premise_of(setting, "overload", Fraction(level), 1),
            setting.rows.cell_count,
        )
        for _ in range(4):
            rows = rng.sample(range(count), rng.randint(0, 3))
            proof = {"mirrored": 1, "rows": rows, "prices": [rng.randint(0, 6) for _ in rows]}
            with pytest.raises(Unproved, match="pay no more"):
                prices.refute(Fields(proof), premise)
            least = prices.least_cost(Fields(proof | {"unit": "1/3"}), premise)
            assert least <= cost, seed
            plain = {"rows": rows, "prices": proof["prices"], "unit": "1/3"}
            met += prices.least_cost(Fields(plain), premise) < least == cost
    assert met >= 10
