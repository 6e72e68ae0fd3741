import dataclasses
import json
import random
from fractions import Fraction

import pytest
from support.brute import every_routing
from support.random_cases import random_flow

import unsplit
from unsplit._stages import rounding

SHAPES = ("plain", "two-way", "depots", "closed", "divisible", "hops", "hubs")
UNITS = (1, Fraction(1, 3), 10**30 + 1)


def small_flow(seed, shape):
    """With arcs that carry nothing, and small demands to use them."""
    rng, unit = random.Random(seed), UNITS[seed % 3]
    arcs = [(rng.randrange(node), node) for node in range(1, 5)]
    arcs += [tuple(sorted(rng.sample(range(5), 2))) for _ in range(3)]
    depots = (0, 1) if shape in ("depots", "closed") else (0,)
    closed = [rng.randrange(5)] if shape == "closed" else []
    ends = rng.choices(range(1, 5), k=3)
    sizes = [rng.choice([1, 4, 8] if shape == "divisible" else [1, 2, 7, 9, 12]) for _ in ends]
    flow = [0] * len(arcs)
    for end, size in zip(ends, sizes, strict=True):
        for _ in range(2 * size):
            node = end
            while node and not (node in depots and rng.random() < 0.5):
                arc = rng.choice([a for a, (_, head) in enumerate(arcs) if head == node])
                flow[arc] += Fraction(unit, 2)
                node = arcs[arc][0]
    arcs += [tuple(rng.sample(range(5), 2)) for _ in range(2)]
    whole = sum(sizes) * unit
    return unsplit.Network(
        *zip(*arcs, strict=True),
        source=dict.fromkeys(depots, whole) if len(depots) > 1 else 0,
        terminals=ends,
        demands=[size * unit for size in sizes],
        flow=[*flow, 0, 0],
        cost=[rng.randrange(5) * Fraction(1, 1 + seed % 2) for _ in arcs],
        two_way=shape == "two-way",
        closed_nodes=closed,
        **{"hops": {"max_hops": 3}, "hubs": {"transit_capacity": whole}}.get(shape, {}),
    )


def level_of(net, load, sent):
    flow = net.flow.tolist()
    gaps = [f - abs(x) for f, x in zip(load, flow, strict=True)]
    for depot in net.source if isinstance(net.source, dict) else ():
        made = sum(net.flow[net.tail == depot]) - sum(net.flow[net.head == depot])
        gaps.append(sent[depot] - made - sum(net.demands[net.terminals == depot]))
    return max(map(abs, gaps))


def deviation_of(net, routing):
    sent = dict.fromkeys(range(5), 0)
    for demand, size in enumerate(net.demands.tolist()):
        sent[routing.nodes(demand)[0]] += size
    return level_of(net, routing.load.tolist(), sent)


def cases(shape, count):
    """Each flow that can be rounded, with its least deviation by `keep_cost`."""
    for seed in range(count):
        try:
            budget = unsplit.round_flow(
                net := small_flow(seed, shape), improve=False
            ).fractional_cost
        except unsplit.InputError:  # the flow passes the closed node, or may break the rule
            continue
        tried = every_routing(net)
        allowed = [t for t in tried if shape != "hops" or max(map(len, t.paths)) <= 3]
        levels = [(level_of(net, t.load, t.sent), t.cost) for t in allowed]
        yield net, {False: min(levels)[0], True: min(at for at, cost in levels if cost <= budget)}


def assert_least(net, routing, least, keep_cost):
    found = unsplit.verify(net, routing, net.flow)
    assert (deviation_of(net, routing), routing.lower_bound) == (least, least)
    assert (routing.status, routing.gap) == ("optimal", 0)
    assert not keep_cost or (
        routing.guarantee.keeps_cost and routing.cost <= routing.fractional_cost
    )
    return found


@pytest.mark.slow
@pytest.mark.parametrize("shape", SHAPES)
def test_exact_is_the_least_and_every_bound_is_true(shape, count=24):
    seen = 0
    for net, least in cases(shape, count):
        for keep_cost in (False, True):
            routing = unsplit.round_flow(net, keep_cost=keep_cost, exact=True)
            found = assert_least(net, routing, least[keep_cost], keep_cost)
            assert found.proved_optimal or shape == "hops"
            routing = unsplit.round_flow(net, keep_cost=keep_cost)
            unsplit.verify(net, routing, net.flow)
            assert routing.lower_bound <= least[keep_cost] <= deviation_of(net, routing)
            assert not routing.load[net.flow == 0].any()
        seen += 1
    assert seen >= 3


@pytest.mark.slow
@pytest.mark.parametrize("shape", SHAPES)
def test_highs_finds_the_same(monkeypatch, shape, count=6):
    monkeypatch.setattr(rounding, "is_small", lambda _: False)
    for net, least in cases(shape, count):
        for keep_cost in (False, True):
            routing = unsplit.round_flow(net, None, keep_cost, improve=keep_cost, exact=True)
            assert_least(net, routing, least[keep_cost], keep_cost)


@pytest.mark.slow
@pytest.mark.parametrize(
    "method", ["divisible", "planar", "upper", "lower", "scaling", "two-sided"]
)
def test_a_method_neither_hides_a_better_routing_nor_is_named_falsely(method):
    names = set()
    for net, least in cases("divisible", 15):
        routing = unsplit.round_flow(net, method=method, exact=True)
        assert_least(net, routing, least[False], False)
        names.add(routing.method)
    assert names == {method, "exact"} if method in ("divisible", "scaling") else method in names


def test_the_search_goes_on_where_enumeration_stops(monkeypatch):
    net = random_flow(3, 7, 5)
    least = unsplit.round_flow(net, exact=True).lower_bound
    for work in (0, 3000):
        limits = rounding.ENUMERATION._replace(work=work, exact_work=work)
        monkeypatch.setattr(rounding, "ENUMERATION", limits)
        routing = unsplit.round_flow(net, exact=True)
        unsplit.verify(net, routing)
        assert (routing.status, routing.lower_bound) == ("optimal", least)


def test_only_exact_leaves_the_support():
    """Within the cost, the second demand is best sent over a free arc that carries nothing."""
    net = unsplit.Network(
        [0, 0, 0, 0], [1, 1, 2, 2], source=0, terminals=[1, 2], demands=[10, 2], cost=[1, 0, 1, 0]
    )
    close, least = (unsplit.round_flow(net, [9, 1, 2, 0], True, exact=on) for on in (False, True))
    assert (close.load.tolist(), close.status, close.method) == ([0, 10, 2, 0], "fits", "divisible")
    assert (least.load.tolist(), least.status, least.method) == ([10, 0, 0, 2], "optimal", "exact")
    assert close.lower_bound == least.lower_bound == 2
    assert "go where the flow does not" in least.guarantee.reason
    assert unsplit.verify(net, least).proved_optimal


@pytest.mark.slow
def test_a_time_limit_ends_a_proof_that_is_out_of_reach():
    sizes = [random.Random(seed).randint(10**8, 10**9) for seed in range(40)]
    net = unsplit.Network([0] * 3, [1] * 3, source=0, terminals=[1] * 40, demands=sizes)
    routing = unsplit.round_flow(net, [Fraction(sum(sizes), 3)] * 3, exact=True, time_limit=0.3)
    unsplit.verify(net, routing)
    assert routing.status == "fits"
    assert routing.gap > 0


def test_the_least_deviation_may_overload():
    net = unsplit.Network([0, 0], [1, 1], source=0, terminals=[1], demands=[5], capacity=[4, 5])
    routing = unsplit.round_flow(net, [4, 1], exact=True)
    unsplit.verify(net, routing)
    assert (routing.status, routing.lower_bound, routing.gap) == ("overloaded", 1, 0)


@pytest.fixture(scope="module")
def goemans():
    net = unsplit.example("goemans")
    return net, unsplit.round_flow(net, keep_cost=True)


def test_a_proof_by_cases_is_written_in_a_version_of_its_own(goemans, tmp_path):
    (net, routing), path = goemans, tmp_path / "routing.json"
    unsplit.write(routing, path)
    assert json.loads(path.read_text())["format"] == "unsplit-routing/3"
    found = unsplit.verify(net, unsplit.read_routing(path, net))
    assert (found.proved_optimal, found.proved_bound) == (True, 16)
    assert "cannot be below 16 within the flow's cost" in routing.summary()
    unsplit.write(unsplit.round_flow(net, keep_cost=True, improve=False), path)
    assert json.loads(path.read_text())["format"] == "unsplit-routing/1"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda cases: {"cases": []}, "end before"),
        (lambda cases: {"cases": [*cases, 0]}, "go on after"),
        (lambda cases: {"cases": [0], "bound": "31"}, "leaves a path"),
        (lambda cases: {"bound": "17"}, "leaves a path"),
        (lambda cases: {"cases": [0.5]}, "not all integers"),
    ],
)
def test_a_false_proof_by_cases_fails(goemans, change, message):
    net, routing = goemans
    (proof,) = routing.certificate["proofs"]
    certificate = routing.certificate | {"proofs": [proof | change(proof["cases"])]}
    with pytest.raises(unsplit.VerificationError, match=message):
        unsplit.verify(net, dataclasses.replace(routing, certificate=certificate))


def test_a_bound_within_the_cost_is_none_without_it(goemans):
    net, routing = goemans
    guarantee = dataclasses.replace(routing.guarantee, keeps_cost=False)
    with pytest.raises(unsplit.VerificationError, match="leaves a path"):
        unsplit.verify(net, dataclasses.replace(routing, method="exact", guarantee=guarantee))
