"""The columns of a network: what they accept, what they refuse, and copies with some changed."""

import inspect
import math
import pickle
import random
import re
from fractions import Fraction

import numpy as np
import pytest

from unsplit import InputError, Network, UnsplitWarning
from unsplit._model.network import arrays_of, of_origin, placed_at
from unsplit._model.network.columns import COLUMNS, columns_of
from unsplit._model.network.settings import SETTINGS


def square(**more):
    """Arcs a→b, b→d, a→c, c→d and a→d; demands a→d and b→d."""
    given = {"origins": ["a", "b"], "terminals": ["d", "d"], "demands": [3, 4]}
    return Network(list("abaca"), list("bdcdd"), **given | more)


EVERYTHING = {
    "capacity": [5, None, 7, math.inf, 9],
    "arc_ids": ["007", "L2", 3, None, 5.0],
    "demand_ids": ["S1", "S2"],
    "delay": [1, 2, 0.5, 1, 9],
    "tags": ["sea, slow", ["sea"], None, "", {"air"}],
    "risks": [1, None, "duct 1", None, None],
    "max_delay": [3, None],
    "max_hops": [None, 1],
    "avoid": ["air", None],
    "pinned": ["a > b > d", None],
    "protect": [None, "Node"],
    "transit_capacity": {"c": 2.5},
    "fixed_cost": [0, 1, 2, None, 4],
    "modules": [("L2", 10, 3), {"capacity": 40, "cost": 9, "most": 2}],
    "positions": {"a": (0, 1)},
    "closed_nodes": ["d"],
}


def test_every_argument_is_a_declared_column():
    arguments = set(inspect.signature(Network).parameters) - {"source", "two_way", *SETTINGS}
    assert {column.argument for column in COLUMNS} == arguments


@pytest.mark.parametrize("table", ["arcs", "demands", "nodes", "modules"])
def test_no_name_means_two_columns(table):
    names = [name for column in columns_of(table).values() for name in column.spellings]
    assert len(set(names)) == len(names)


def test_columns_come_back_as_properties():
    net = square(**EVERYTHING)
    assert net.arc_ids == ["007", "L2", "3", "", "5"]
    assert net.delay.tolist() == [1, 2, Fraction(1, 2), 1, 9]
    assert net.tags == [{"sea", "slow"}, {"sea"}, set(), set(), {"air"}]
    assert net.risks == [{"1"}, set(), {"duct", "1"}, set(), set()]
    assert (net.max_delay.tolist(), net.max_hops.tolist()) == ([3, None], [None, 1])
    assert net.pinned == [["a", "b", "d"], None]
    assert net.protect == [None, "node"]
    assert net.transit_capacity == {"c": Fraction(5, 2)}
    assert net.modules == [
        {"arc": "L2", "capacity": 10, "cost": 3, "most": None},
        {"arc": None, "capacity": 40, "cost": 9, "most": 2},
    ]
    assert net.arc_name(1) == "arc L2 (b -> d)"
    assert net.arc_name(3) == "arc 3 (c -> d)"
    assert net.demand_name(1) == "demand S2 (b -> d)"
    assert net.replace(**{name: getattr(net, name) for name in EVERYTHING}) == net
    assert pickle.loads(pickle.dumps(net)) == net


def test_blank_columns_are_no_columns():
    blank = dict.fromkeys(["max_delay", "max_hops", "avoid", "pinned", "protect"], [None, ""])
    net = square(**blank, tags="", fixed_cost=0, modules=[], transit_capacity={"b": None})
    assert net == square()
    assert not arrays_of(net).has_route_rules
    assert (net.tags, net.fixed_cost, net.modules, net.transit_capacity) == (None,) * 4


def test_one_value_holds_for_every_row():
    net = square(capacity=8, delay=2, max_hops=2, tags="x y", protect="link", transit_capacity=1)
    assert net.capacity.tolist() == [8] * 5
    assert net.tags == [{"x", "y"}] * 5
    assert net.protect == ["link", "link"]
    assert net.transit_capacity == dict.fromkeys("abcd", 1)


def test_a_blank_capacity_is_nothing_installed_only_beside_modules():
    net = square(capacity=[5, None, None, math.inf, 9], modules=[(1, 4, 1), (3, 4, 1)])
    data = arrays_of(net)
    assert data.limited.tolist() == [True, False, False, False, True]
    assert data.installed.limited.tolist() == [True, True, False, False, True]


def test_modules_take_many_shapes():
    pandas = pytest.importorskip("pandas")
    columns = {"arc": [0, 2], "capacity": [10, 20], "cost": [3, 4]}
    shapes = [columns, pandas.DataFrame(columns), [(0, 10, 3), (2, 20, 4)]]
    shapes += [pandas.DataFrame(columns).to_dict("records"), np.array(shapes[2])]
    by_arc = square(module_capacity=[10, None, 20, 0, None], module_cost=[3, None, 4, 0, None])
    assert [square(modules=shape) for shape in shapes] == [by_arc] * 5
    trucks = square(module_capacity=24, module_cost=[3, None, 4, None, None])
    assert [(kind["arc"], kind["capacity"]) for kind in trucks.modules] == [(0, 24), (2, 24)]


def test_pandas_columns_with_gaps():
    pandas = pytest.importorskip("pandas")
    demands = pandas.DataFrame({"id": [19, None], "hops": [2, None], "pin": [None, "b > d"]})
    nodes = pandas.DataFrame({"id": ["c", "b"], "most": [None, 4]})
    net = square(demand_ids=demands.id, max_hops=demands.hops, pinned=demands.pin)
    assert (net.demand_ids, net.max_hops.tolist()) == (["19", ""], [2, None])
    assert net.pinned == [None, ["b", "d"]]
    assert square(nodes=nodes.id, transit_capacity=nodes.most).transit_capacity == {"b": 4}
    assert square(transit_capacity=nodes.set_index("id").most).transit_capacity == {"b": 4}


def test_a_pin_chooses_between_parallel_arcs():
    net = Network([1, 1, 3], [2, 2, 2], source=1, terminals=[3], demands=[1], two_way=True)
    with pytest.raises(InputError, match=re.escape("name one, as in 1 > [0] > 2")):
        net.replace(pinned=["1 > 2 > 3"])
    pinned = net.replace(pinned=["1->[1]->2->3"])
    assert arrays_of(pinned).pinned.paths.path(0).tolist() == [1, 2]
    assert pinned.pinned == [[1, "[1]", 2, 3]]
    by_tag = net.replace(tags=["x", None, None], avoid="x", pinned={0: [1, 2, 3]})
    assert by_tag.pinned == pinned.pinned


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"max_delay": [None, 4]}, "max_delay[1]: there is a limit on delay, but the arcs have no"),
        ({"delay": [1, -2, 1, 1, 1]}, "delay[1]: -2 is negative"),
        ({"delay": [1, 2]}, "delay: has 2 values, but tail has 5"),
        ({"max_hops": [2, 2.5]}, "max_hops[1]: 2.5 is not a whole number"),
        ({"tags": "sea", "avoid": ["", "Sea"]}, "avoid[1]: no arc has the tag 'Sea'; did you mean"),
        ({"avoid": "sea"}, "avoid[0]: no arc has the tag 'sea'; the arcs have no tags"),
        ({"protect": [None, "ring"]}, "protect[1]: 'ring' is neither link, node nor none"),
        ({"transit_capacity": {"b": 1, "z": 2}}, "transit_capacity[1]: unknown node z"),
        ({"transit_capacity": {"b": -1}}, "transit_capacity[0]: -1 is negative"),
        ({"pinned": ["a > z", None]}, "pinned[0]: demand 0 (a -> d): z is not a node"),
        ({"pinned": ["a b d", None]}, "write a path as a > b > c"),
        ({"pinned": ["a > b > c > d", None]}, "no arc leads from b to c"),
        ({"pinned": [None, "a > d"]}, "pinned[1]: demand 1 (b -> d): the pin starts at a, not at"),
        ({"pinned": ["a > b", None]}, "the pin ends at b, not at d"),
        ({"pinned": ["a > b > a > d", None], "two_way": True}, "visits a more than once"),
        ({"pinned": {0: "a > b > d"}, "closed_nodes": ["b"]}, "passes b, which is closed"),
        ({"pinned": {0: "a > d"}, "closed": [0, 0, 0, 0, 1]}, "arc 4 (a -> d), which is closed"),
        ({"pinned": {0: "a > d"}, "tags": "x", "avoid": "x"}, "the tag 'x' that the demand avoids"),
        ({"pinned": {0: "a > b > d"}, "max_hops": 1}, "has 2 hops, above its max_hops of 1"),
        ({"pinned": {0: "a > d"}, "delay": 2, "max_delay": 1.5}, "a delay of 2, above its max_"),
        ({"pinned": {"S9": "a > d"}}, "'S9' is not one demand's id or position"),
        ({"fixed_cost": [0, 0, -1, 0, 0]}, "fixed_cost[2]: -1 is negative"),
        ({"module_cost": [0, 0, 1, 0, 0]}, "module_capacity[2]: a module needs a capacity above"),
        ({"module_capacity": 5}, "module_cost[0]: a module needs a cost"),
        ({"modules": [(5, 1), (0, 1)]}, "modules.capacity[1]: a module needs a capacity above 0"),
        ({"modules": [(5, -1)]}, "modules.cost[0]: -1 is negative"),
        ({"modules": [(5, 1, 1)]}, "modules.arc[0]: '5' is none of the arcs"),
        ({"modules": [(0, 1, 1)], "arc_ids": list("vwxyz")}, "no arc has the id '0'"),
        ({"modules": [("x", 1, 1)], "arc_ids": list("vxxyz")}, "2 arcs have the id x"),
        ({"modules": [(0, 1, 1, 0.5)]}, "modules.most[0]: 0.5 is not a whole number"),
        ({"modules": {"capacity": [1], "cost": [1], "lease": [1]}}, "'lease' is no column of it"),
        ({"modules": [7]}, "modules[0]: expected a dict"),
    ],
)
def test_bad_input_is_named_with_its_place(columns, message):
    with pytest.raises(InputError, match=re.escape(message)):
        square(**columns)
    with pytest.raises(InputError, match=re.escape(message)):
        square().replace(**columns)


def test_repeated_ids_warn_but_not_those_of_one_link(recwarn):
    Network([1, 2], [2, 1], source=1, terminals=[2], demands=[1], arc_ids=["x", "x"])
    assert not recwarn
    with pytest.warns(UnsplitWarning, match="2 demands have the id S1"):
        square(demand_ids=["S1", "S1"])


def test_words_that_differ_in_case_warn_where_a_rule_needs_them(recwarn):
    tags = ["sea", "Sea", None, None, None]
    square(tags=tags)
    assert not recwarn
    with pytest.warns(UnsplitWarning, match="tags: 'Sea' and 'sea' look alike"):
        square(tags=tags, avoid="sea")


def test_replace_changes_only_what_it_names():
    net = square(**EVERYTHING)
    edited = net.replace(max_hops=None, demands=[1, 1], capacity=2)
    assert edited == square(**EVERYTHING | {"max_hops": None, "demands": [1, 1], "capacity": 2})
    assert edited.arc_ids == net.arc_ids
    assert net.replace() == net == square(**EVERYTHING)
    assert net.replace(source="a").source == "a"
    with pytest.raises(InputError, match="max_hop: a network has no such column"):
        net.replace(max_hop=2)
    with pytest.raises(InputError, match="above its max_delay of 2"):
        net.replace(max_delay=2)
    with pytest.raises(InputError, match="no longer a path"):
        net.replace(head=list("cdcdd"))
    with pytest.raises(InputError, match="has a table of modules"):
        net.replace(module_cost=3)


def test_replace_keeps_the_other_column_of_a_module():
    trucks = square(module_capacity=24, module_cost=[3, None, 4, None, None])
    assert trucks.replace(module_cost=5) == square(modules=[(0, 24, 5), (2, 24, 5)])
    assert trucks.replace(modules=None) == square()


@pytest.mark.parametrize("name", sorted(EVERYTHING.keys() - {"arc_ids", "demand_ids"}))
def test_each_column_counts_in_equality(name):
    rules = {"delay": {"max_delay": None}, "tags": {"avoid": None}}.get(name, {})
    net = square(**EVERYTHING | rules)
    assert net.replace(**{name: None}) != net


def test_one_origin_keeps_its_own_rules():
    net = square(**EVERYTHING)
    own = {"demand_ids", "max_delay", "max_hops", "avoid", "pinned", "protect"}
    for row, origin in enumerate("ab"):
        alone = of_origin(net, net.nodes.tolist().index(origin))
        columns = {name: EVERYTHING[name][row : row + 1] for name in own}
        assert alone == net.replace(source=origin, terminals=["d"], demands=[3 + row], **columns)
        assert alone.demand_ids == columns["demand_ids"]
    assert placed_at(net, np.zeros((4, 2))).pinned == net.pinned


def test_links_pair_opposite_arcs_in_order():
    rng = random.Random(0)
    for _ in range(30):
        arcs = [(rng.randrange(3), rng.randrange(3)) for _ in range(rng.randint(1, 12))]
        expected = list(range(len(arcs)))
        for u, v in [(0, 1), (0, 2), (1, 2)]:
            ways = ([i for i, arc in enumerate(arcs) if arc == way] for way in [(u, v), (v, u)])
            for one, other in zip(*ways, strict=False):
                expected[one] = expected[other] = min(one, other)
        net = Network(*zip(*arcs, strict=True), source=arcs[0][0], terminals=[], demands=[])
        assert arrays_of(net).links.tolist() == expected
