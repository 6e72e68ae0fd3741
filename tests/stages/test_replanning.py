"""Starting from a routing."""

import json
import random
from fractions import Fraction

import pytest
from cli.running import cli  # noqa: F401
from support.judge import ROUTING_OBJECTIVES

import unsplit
from unsplit import InputError, Network, solve, verify
from unsplit._model.network.columns import columns_of

ROADS = [("s", "a", 10, 1), ("a", "t", 10, 1), ("s", "b", 10, 2), ("b", "t", 10, 2),
         ("a", "u", 10, 1), ("b", "u", 10, 1)]  # fmt: skip
ORDERS = [("s", "t", 4), ("s", "t", 3), ("s", "u", 2), ("s", "b", 1)]


def town(arcs=ROADS, demands=ORDERS, **more):
    tail, head, capacity, cost = zip(*arcs, strict=True)
    origins, terminals, sizes = zip(*demands, strict=True)
    return Network(tail, head, origins=origins, terminals=terminals, demands=sizes,
                   capacity=capacity, cost=cost, **more)  # fmt: skip


def narrowed(capacity):
    return [("s", "a", capacity, 1), *ROADS[1:]]


def replanned(net, start, *arguments, **options):
    routing = solve(net, *arguments, start=start, **options)
    assert verify(net, routing)
    return routing


def saved(routing, tmp_path, as_released=False):
    path = tmp_path / "start.json"
    unsplit.write(routing, path)
    if as_released:
        claims = json.loads(path.read_text())
        del claims["arc_marks"]
        for route in claims["routes"]:
            del route["origin"]
        path.write_text(json.dumps(claims))
    return path


def test_routes_are_kept_mended_new_and_dropped(tmp_path):
    start = solve(town())
    later = town(ROADS[:4] + ROADS[5:], [("s", "a", 1), *ORDERS[2::-1]])
    for given in (start, saved(start, tmp_path), str(saved(start, tmp_path, as_released=True))):
        routing = replanned(later, given, max_changes=1)
        assert routing.changes == unsplit.Changes(2, (1,), (), (0,), dropped=1, limit=1)
        assert ["".join(routing.nodes(i)) for i in range(4)] == ["sa", "sbu", "sat", "sat"]


def test_too_many_forced_changes_are_counted():
    start = solve(town())
    for later in (town(ROADS[1:]), town(closed_nodes=["a"]), town(closed=[1, 0, 0, 0, 0, 0])):
        with pytest.raises(InputError, match="3 routes must change, but at most 2 may"):
            solve(later, start=start, max_changes=2)
        assert replanned(later, start, max_changes=3).changes.mended == (0, 1, 2)
    with pytest.raises(InputError, match="3 routes must change"):
        solve(town(narrowed(0)), "congestion", start=start, max_changes=2)


def test_the_limit_holds_and_the_guarantee_says_what_is_left():
    start, later = solve(town()), town(narrowed(1))
    routing = replanned(later, start, max_changes=0)
    assert (routing.max_overload, routing.changes.count, routing.method) == (8, 0, "start")
    assert routing.guarantee.statements() == ["no arc is overloaded by more than 8"]
    assert replanned(later, start).fits


def test_a_small_overload_is_mended_before_any_search():
    routing = replanned(town(narrowed(6)), solve(town()), max_changes=5, improve=False)
    assert (routing.fits, routing.changes.moved) == (True, (1,))


def test_serving_trims_the_start_and_other_objectives_route_what_it_left_out():
    start, later = solve(town()), town(narrowed(6))
    routing = replanned(later, start, "serve", max_changes=1, improve=False)
    assert (routing.changes.count, routing.fits, routing.served.all()) == (1, True, True)
    assert routing.changes.before == ((0, 1),)
    with pytest.raises(InputError, match="fewest changes found to end that are 1"):
        solve(later, "serve", start=start, max_changes=0)
    part = solve(town(narrowed(6)[:2] + ROADS[4:]), "serve")
    with pytest.raises(InputError, match="the start leaves out 2 that must be served"):
        solve(town(), start=part, max_changes=1)
    assert replanned(town(), part, "serve", max_changes=0).served_value == 6


def test_serving_finds_the_few_changes_that_a_greedy_choice_misses():
    """The longest route relieves most, but it is the two halves that must go."""
    demands = [(0, 1, 1), (5, 6, 1), (1, 5, 1), (0, 3, 1), (3, 6, 1)]
    wide, narrow = (town([(v, v + 1, most, 1) for v in range(6)], demands) for most in (2, 1))
    start = solve(wide, improve=False)
    routing = replanned(narrow, start, "serve", max_changes=2, improve=False)
    assert routing.changes.moved == (3, 4)
    with pytest.raises(InputError, match="at most 1 may be made"):
        solve(narrow, "serve", start=start, max_changes=1)


def test_a_start_is_no_way_round_a_network_with_no_flow():
    with pytest.raises(unsplit.InfeasibleError, match="no number of changes"):
        solve(town(narrowed(1), [("s", "t", 12)]), start=solve(town()), max_changes=9)


def test_the_cost_objective_keeps_its_budget_unless_changes_are_limited():
    net = town(narrowed(8))
    start = solve(net)
    assert start.cost > start.fractional_cost
    assert replanned(net, start, "cost").cost <= start.fractional_cost
    assert replanned(net, start, "cost", max_changes=0).method == "start"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_changes": 1, "start": None}, "none is given"),
        ({"max_changes": -1}, "below 0"),
        ({"max_changes": 1, "max_paths": 2}, "cannot be combined with max_paths"),
        ({"start": 7}, "expected a Routing, its file"),
        ({"start": "missing.json"}, "missing.json"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        solve(town(), **{"start": solve(town(), improve=False)} | options)


def test_another_network_is_refused(tmp_path):
    other = town([("x", "y", 1, 1), ("y", "t", 1, 1)], [("x", "t", 1)])
    for start in (solve(town()), saved(solve(town()), tmp_path)):
        with pytest.raises(InputError, match="a routing of another network"):
            solve(other, start=start)


def test_labels_that_have_become_text_still_match(tmp_path):
    start = saved(solve(town([(1, 2, 5, 1)], [(1, 2, 3)])), tmp_path)
    later = town([("1", "2", 5, 1), ("2", "x", 5, 1)], [("1", "2", 3)])
    assert replanned(later, start).changes.kept == 1


PARALLEL = {
    "id": {"arc_ids": ["one", "two"]},
    "key": {"keys": ["one", "two"]},
    "capacity": {"capacity": [7, 8]},
    "lower": {"lower": [1, 0]},
    "cost": {"cost": [1, 2]},
    "flow": {"flow": [5, 0]},
    "closed": {"closed": [False, True]},
    "delay": {"delay": [1, 9]},
    "tags": {"tags": ["", "sea"]},
    "risks": {"risks": ["duct", "bridge"]},
    "fixed_cost": {"fixed_cost": [10, 1000]},
    "module_capacity": {"module_capacity": [5, 6], "module_cost": [1, 1]},
    "module_cost": {"module_capacity": [5, 5], "module_cost": [1, 9]},
    "one_module": {"one_module": [True, False]},
    "sunk": {"sunk": [False, True]},
    "duplex_link": {"duplex_link": ["one", "two"]},
    "infinite": {"module_capacity": [5, 5], "module_cost": [1, 1], "capacity": [None, "inf"]},
}


def twins(flipped=False, **columns):
    columns = {name: cells[::-1] if flipped else cells for name, cells in columns.items()}
    return Network(["a"] * 2, ["b"] * 2, source="a", terminals=["b"], demands=[5], **columns)


def on_first(net):
    """A solved routing, which has marks, on arc 0."""
    return solve(net, start=["a > [#0] > b"], max_changes=0)


def test_every_column_of_the_arcs_has_its_twins():
    assert set(columns_of("arcs")) - set(PARALLEL) == {"tail", "head"}


@pytest.mark.parametrize("column", PARALLEL)
def test_parallel_arcs_that_differ_in_one_column_are_told_apart(column, tmp_path):
    start = on_first(twins(**PARALLEL[column]))
    for given in (start, saved(start, tmp_path)):
        routing = replanned(twins(True, **PARALLEL[column]), given, max_changes=0)
        assert (routing.arcs(0), routing.notes) == ([1], ())


@pytest.mark.parametrize("other", [(5, 1, 2), (5, 2, 1), (6, 1, 1)])
def test_parallel_arcs_are_told_apart_by_a_table_of_modules(other, tmp_path):
    start = on_first(
        twins().replace(modules=[(0, 5, 1, 1), (0, 9, 9, 9), (1, 9, 9, 9), (1, *other)])
    )
    later = twins().replace(modules=[(1, 9, 9, 9), (1, 5, 1, 1), (0, 9, 9, 9), (0, *other)])
    assert replanned(later, saved(start, tmp_path), max_changes=0).arcs(0) == [1]


@pytest.mark.parametrize("edit", [{"capacity": [9, 9]}, {"cost": [3, 3]}, {"tags": ["new"] * 2}])
def test_an_edit_of_one_column_leaves_the_others_to_tell_arcs_apart(edit):
    start = on_first(twins(delay=[1, 9]))
    assert replanned(twins(True, delay=[1, 9], **edit), start, max_changes=0).arcs(0) == [1]


def test_a_start_with_the_marks_of_release_0_3_is_matched_as_it_was_then(tmp_path):
    path = saved(on_first(twins(delay=[9, 0])), tmp_path)
    claims = json.loads(path.read_text())
    del claims["arc_marks"]["columns"], claims["arc_marks"]["delay"]
    path.write_text(json.dumps(claims))
    routing = replanned(twins(delay=[9, 0]), path, max_changes=0)
    assert (routing.arcs(0), "does not tell parallel arcs apart" in routing.notes[0]) == ([0], True)
    assert replanned(twins(True, delay=[9, 0], cost=[0, 1]), path, max_changes=0).notes == ()


def shuffled_pair(seed):
    """A network with parallel arcs and repeated demands, itself reordered, and the orders."""
    rng = random.Random(seed)
    ends = [(v, (v + 1) % 4) for v in range(4)] * 2 + [(0, 2), (0, 2), (3, 1)]
    arcs = [(*pair, 9 + a, rng.randrange(4)) for a, pair in enumerate(ends)]
    origins = [0] if seed % 2 else [0, 1]
    sizes = rng.sample([0, 1, 2, 3, 4, 5, Fraction(1, 3)], 6)
    demands = [(rng.choice(origins), rng.choice([0, 2, 3]), size) for size in sizes]
    arc_order, order = rng.sample(range(11), 11), rng.sample(range(6), 6)
    more = {"two_way": seed % 3 == 0}
    again = town([arcs[a] for a in arc_order], [demands[i] for i in order], **more)
    return town(arcs, demands, **more), again, arc_order, order


@pytest.mark.parametrize("objective", ROUTING_OBJECTIVES)
@pytest.mark.slow
def test_a_reordered_network_gives_no_change(objective, tmp_path):
    for seed in range(6):
        net, again, arc_order, order = shuffled_pair(seed)
        start = solve(net, objective, improve=False)
        for given in (start, saved(start, tmp_path)):
            routing = replanned(again, given, objective, max_changes=0, improve=False)
            paths = [[arc_order[arc] for arc in routing.arcs(i)] for i in range(6)]
            assert (paths, routing.changes.kept) == ([start.arcs(i) for i in order], 6)


@pytest.mark.parametrize("max_paths", [1, pytest.param(3, marks=pytest.mark.slow)])
def test_a_continued_run_is_never_worse(max_paths, tmp_path):
    for seed in range(4):
        net, again, _, _ = shuffled_pair(seed)
        start = solve(net, "congestion", max_paths=max_paths)
        path = saved(start, tmp_path)
        routing = replanned(again, path, "congestion", max_paths=max_paths, improve=False)
        after, before = ((max(r.load / (Fraction(1) * r.network.capacity)), r.cost)
                         for r in (routing, start))  # fmt: skip
        assert after <= before


def bins(*rows):
    return town([("s", "t", *row) for row in rows], [("s", "t", 5), ("s", "t", 9)])


def test_parallel_arcs_are_told_apart(tmp_path):
    start = solve(bins((5, 1), (9, 2), (20, 7)))
    path = saved(start, tmp_path)
    for rows, arcs, mended in [
        ([(30, 0), (5, 1), (9, 2), (20, 7)], [[1], [2]], ()),
        ([(5, 1), (8, 2), (20, 7)], [[0], [1]], ()),
        ([(9, 2), (20, 7)], [[1], [0]], (0,)),
    ]:
        routing = replanned(bins(*rows), path, max_changes=len(mended), improve=False)
        assert ([routing.arcs(0), routing.arcs(1)], routing.changes.mended) == (arcs, mended)


def test_parallel_arcs_in_a_file_of_the_first_release(tmp_path):
    path = saved(solve(bins((5, 1), (9, 2), (20, 7))), tmp_path, as_released=True)
    routing = replanned(bins((20, 7), (9, 2), (5, 1)), path, max_changes=0)
    assert (routing.arcs(0), routing.arcs(1)) == ([2], [1])
    assert "matched by order and load" in routing.notes[-1]
    assert replanned(bins((5, 1), (8, 2), (20, 7)), path, max_changes=0).arcs(1) == [1]


def test_a_depot_that_closes_mends_its_routes():
    def shops(source):
        return Network(list("pq"), list("tt"), source=source, terminals=list("tq"), demands=[2, 1],
                       cost=[1, 2])  # fmt: skip

    start = solve(shops({"p": 2, "q": 9}))
    assert replanned(shops({"q": 9, "p": 2}), start, max_changes=0).changes.kept == 2
    assert replanned(shops("q"), start, max_changes=1).changes.mended == (0,)


def test_the_command_line_may_write_over_its_start(cli):  # noqa: F811
    unsplit.write(town(), "net.json")
    unsplit.write(town(ROADS[1:]), "later.json")
    assert cli("solve net.json -o plan.json").status == 0
    failed = cli("solve later.json --start plan.json --max-changes 1 -o plan.json")
    assert (failed.status, "3 routes must change" in failed.err) == (2, True)
    assert cli("check net.json plan.json").status == 0
    assert cli("solve later.json --start plan.json --max-changes 3 -o plan.json").status == 0
    assert cli("check later.json plan.json").status == 0
    assert cli("solve later.json --max-changes 3").status == 2
    again = cli("solve later.json --start plan.json --max-changes fewest")
    assert "0 routes changed, the fewest possible" in again.out
    for wrong in ("-1", "few"):
        failed = cli(f"solve later.json --start plan.json --max-changes {wrong}")
        assert (failed.status, "neither a number from 0 nor fewest" in failed.err) == (2, True)


def test_a_demand_that_was_left_out_keeps_its_place_when_all_sizes_change():
    net = Network(["s"], ["t"], source="s", terminals=["t"] * 3, demands=[2, 6, 5], capacity=11)
    later = net.replace(demands=[4, 12, 10], capacity=22)
    assert unsplit.solve(later, "serve", start=unsplit.solve(net, "serve")).changes.count == 0


def test_a_change_that_meets_a_lower_bound_is_not_idle_under_congestion():
    arcs = {"capacity": [12, 7, 3], "cost": [1, 2, 4], "lower": [1, 0, 3]}
    net = Network([0] * 3, [1] * 3, source=0, terminals=[1] * 3, demands=[6, 4, 1], **arcs)
    routing = replanned(net, ["0 > [#0] > 1"] * 3, objective="congestion")
    assert routing.max_shortfall == 0
    assert routing.cost_bound <= routing.cost


def test_an_idle_route_that_leaves_no_backup_gives_way_to_a_pair():
    ends = {"source": "s", "terminals": ["t", "t"], "demands": [1, 0]}
    net = unsplit.Network(list("sabsa"), list("abtbt"), **ends, capacity=5, cost=[1, 1, 1, 9, 9])
    start = unsplit.solve(net)
    protected = net.replace(protect=[None, "link"])
    routing = unsplit.solve(protected, start=start)
    unsplit.verify(protected, routing)
    assert routing.backup(1).nodes in (["s", "a", "t"], ["s", "b", "t"])
    assert routing.changes.count == 1
