import pytest
from formats.helpers import put, refusal, sample, warned


def test_dimacs_capacity_below_lower_bound_is_unlimited(tmp_path):
    path = put(tmp_path / "a.min", "p min 9 2\nn 1 4\nn 02 -4\nn 3 0\na 1 2 0 -1 3\na 01 2 1 5 2\n")
    net = warned("line 5: cap is below low", path)
    assert (net.capacity.tolist(), net.lower.tolist()) == ([None, 5], [0, 1])
    assert (net.source, net.terminals.tolist(), net.tail.tolist()) == ({1: 4}, [2], [1, 1])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("p min 4 6", "p max 4 6", "line 2: expected 'p min NODES ARCS'"),
        ("p min 4 6", "p min 4 7", "declares 7 arcs, but has 6"),
        ("p min 4 6", "c", "line 3: comes before the problem line"),
        ("a 1 2 0 1250", "a 1 5 0 1250", "line 6: '5' is not a node from 1 to 4"),
        ("a 1 2 0 1250", "a 1 2 1250", "line 6: expected 'a tail head low cap cost'"),
        ("1250 1.5", "1250 -1.5", "line 6, cost: -1.5 is negative"),
        ("1250", "1,250", "line 6, cap: '1,250' is not a number"),
        ("n 3", "n 4", "line 5: node 4 is described twice"),
        ("n 3", "x 3", "line 4: a line starts with c, p, n or a"),
    ],
)
def test_bad_dimacs(tmp_path, old, new, message):
    assert message in refusal(put(tmp_path / "a.min", sample("town.min").replace(old, new)))
