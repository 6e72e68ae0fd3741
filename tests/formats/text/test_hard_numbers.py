"""Input on which flow tools are known to fail, from the file to the checked routing."""

import random
from fractions import Fraction

import pytest
from formats.helpers import folder, put, quietly

import unsplit

HEADER = "tail,head,capacity,cost\n"


def solved(path, arcs, demands):
    net = quietly(folder(path, HEADER + arcs.replace(",,", ",inf,"), "node,demand\n" + demands))
    unsplit.write(unsplit.solve(net), path / "routing.json")
    routing = unsplit.read_routing(path / "routing.json", net)
    unsplit.verify(net, routing)
    return routing


def test_decimal_costs_tie_exactly(tmp_path):
    routing = solved(tmp_path, "s,a,,0.1\na,t,,0.2\ns,t,,0.3\nt,s,,0\n", "s,-3\nt,3\n")
    assert routing.cost == routing.fractional_cost == Fraction(9, 10)


def test_thirds_balance_a_supply_of_one(tmp_path):
    routing = solved(tmp_path, "s,t,1.0,1\n", "s,-1.0\n" + f"t,{1 / 3}\n" * 3)
    assert (routing.fits, routing.cost) == (True, 1)


def test_any_floats_balance_their_float_sum(tmp_path):
    for seed in range(20):
        rng = random.Random(seed)
        demands = [rng.random() for _ in range(30)]
        rows = f"s,{-sum(demands)}\n" + "".join(f"t,{demand}\n" for demand in demands)
        routing = solved(tmp_path, "s,t,,1\n", rows)
        assert routing.fits
        assert any("snapped" in note for note in routing.network.notes)


@pytest.mark.parametrize("exponent", [-9, -11, -300])
def test_tiny_costs_choose_the_cheaper_arc(tmp_path, exponent):
    routing = solved(tmp_path, f"s,t,,2e{exponent}\ns,t,,1e{exponent}\nt,s,,5\n", "s,-1\nt,1\n")
    assert (routing.arcs(0), routing.cost) == ([1], Fraction(10) ** exponent)


@pytest.mark.parametrize("bits", [31, 53, 63, 64])
def test_large_amounts_do_not_wrap(tmp_path, bits):
    size = 2**bits + 1
    routing = solved(tmp_path, f"s,t,{size - 1},1\ns,t,{size},3\n", f"s,-{size}\nt,{size}\n")
    assert (routing.arcs(0), routing.cost, routing.fractional_cost) == ([1], 3 * size, size + 2)


def test_solver_noise_is_repaired_and_stated(tmp_path):
    flows = [2 + 5e-7, 1 - 5e-7, 2 - 5e-7, 1 + 5e-7, -5e-7]
    ends = ["s,a", "s,b", "a,t", "b,t", "a,b"]
    rows = "".join(f"{pair},{flow}\n" for pair, flow in zip(ends, flows, strict=True))
    net = quietly(folder(tmp_path, "tail,head,flow\n" + rows, "node,demand\ns,-3\nt,2\nt,1\n"))
    routing = unsplit.round_flow(net)
    unsplit.verify(net, routing)
    assert min(routing.flow) >= 0
    assert routing.flow[0] + routing.flow[1] == 3
    assert max(abs(routing.flow - flows)) < 3e-6
    assert any("repair" in note and "0.000000" in note for note in routing.notes), routing.notes


def test_loops_zero_capacities_and_parallel_and_opposite_arcs(tmp_path):
    arcs = "s,s,,0\ns,a,0,0\ns,a,,2\na,s,,0\ns,a,,1\na,t,inf,0\nt,a,,0\nt,t,0,0\n"
    routing = solved(tmp_path, arcs, "s,-4\nt,4\n")
    assert (routing.arcs(0), routing.cost) == ([4, 5], 4)


def test_the_number_1_and_the_string_1_are_two_nodes(tmp_path):
    arcs = '[{"tail": 0, "head": 1}, {"tail": 1, "head": "1"}]'
    text = f'{{"source": 0, "arcs": {arcs}, "demands": [{{"node": "1", "demand": 1}}]}}'
    assert unsplit.solve(quietly(put(tmp_path / "a.json", text))).nodes(0) == [0, 1, "1"]


def test_infeasible_comes_with_the_cut(tmp_path):
    with pytest.raises(unsplit.InfeasibleError) as caught:
        solved(tmp_path, "s,a,,1\na,t,2.5,1\n", "s,-4\nt,4\n")
    assert (caught.value.cut, caught.value.demand, caught.value.shortfall) == ([1], 4, 1.5)
