from itertools import islice

import pytest
from formats.fuzz import TARGETS, outcomes


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.slow
def test_mutated_files_are_read_or_refused(tmp_path, target):
    count = 60 if target.endswith("xlsx") else 300
    assert set(islice(outcomes(target, tmp_path), count)) == {True, False}
