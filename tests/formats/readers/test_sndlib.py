import pytest
from formats.helpers import put, quietly, refusal, said, sample, town, warned


def test_sndlib_with_modules_to_buy_asks_for_capacity(tmp_path):
    text = sample("town.sndlib.txt")
    for capacity in ("1250", "800.5", "400", "900", "1000"):
        path = put(tmp_path / "a.txt", text)
        text = text.replace(f") {capacity} ", ") 0.00 ")
    warned("5 of 6 links have no pre-installed capacity", path, source=1)
    assert "give capacity=" in refusal(put(path, text), source=1)
    assert set(quietly(path, source=1, capacity="module_capacity").capacity) == {160, 0}
    assert set(quietly(path, source=1, capacity="75").capacity) == {75}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("300.5 UNLIMITED", "300.5 3", "limits on a path's length are ignored"),
        ("1.5 0.00", "1.5 70", "the setup costs of 1 links are left out"),
        ("PATHS (\n", "PATHS (\n D0 ( P0 ( L1 ) )\n", "ADMISSIBLE_PATHS is ignored"),
    ],
)
def test_sndlib_says_what_it_ignores(tmp_path, old, new, message):
    path = put(tmp_path / "a.txt", sample("town.sndlib.txt").replace(old, new))
    assert warned(message, path, source=1) == town(two_way=True)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("type: network", "type: solution", "is an SNDlib solution"),
        ("L0 ( 1 2 )", "L0 ( 1 9 )", "line 16: the node '9' is not in NODES"),
        ("1250 0.00", "1250", "line 16: expected 'id ( source target )"),
        ("PATHS (\n)", "PATHS (", "but the file ends"),
    ],
)
def test_bad_sndlib(tmp_path, old, new, message):
    path = put(tmp_path / "a.txt", sample("town.sndlib.txt").replace(old, new))
    assert message in refusal(path, source=1)


@pytest.mark.parametrize(
    ("name", "model", "shape"),
    [
        ("a-model.txt", "LINK_MODEL = DIRECTED", (False, 6)),
        ("a--D-B-M-N-C-A-N-N.txt", "LINK_MODEL = BIDIRECTED", (False, 12)),
        ("model.xml", "<model><linkModel>UNDIRECTED</linkModel></model>", (True, 6)),
        ("b-model.txt", "LINK_MODEL = DIRECTED", (True, 6)),
    ],
)
def test_sndlib_model_says_which_way_links_run(tmp_path, name, model, shape):
    put(tmp_path / name, model)
    net, _ = said(put(tmp_path / "a.txt", sample("town.sndlib.txt")))
    assert (net.two_way, len(net.tail)) == shape
