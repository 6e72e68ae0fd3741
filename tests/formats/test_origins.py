from concurrent.futures import ThreadPoolExecutor

import pytest
from formats.helpers import SAMPLES, quietly, refusal, trips_of

import unsplit
from unsplit._formats import origins


@pytest.mark.parametrize("name", ["town_net.tntp", "town.sndlib.txt"])
def test_many_origins_list_the_busiest(name):
    assert origins(SAMPLES / name) == [1, 2]
    assert sorted(trips_of(quietly(SAMPLES / name)))[::2] == [(1, 3, 300.5), (2, 4, 10)]
    assert "source: 3 is not one of its origins; the busiest are 1 (sends 1,500.5)" in refusal(
        SAMPLES / name, source="3"
    )
    assert quietly(SAMPLES / name, source="2").demands.tolist() == [10]


def test_other_formats_have_no_origins():
    assert origins(SAMPLES / "town") == []


def test_batch_solves_each_origin_of_any_input_alone(tmp_path):
    path = SAMPLES / "town-origins.json"
    with ThreadPoolExecutor(1) as executor:
        results = unsplit.batch([path, quietly(path)], tmp_path, executor)
    assert [(result.origin, result.cost) for result in results] == [("1", 20), ("2", 2.5)] * 2
