import logging
import os
import subprocess
import sys

import numpy as np
import pytest
from support.mixed_kernel import EXPECTED, arguments, mix

from unsplit._runtime.machine_code import flatten
from unsplit._runtime.plain import compile_plainly, load_plainly


def test_every_kind_of_argument_and_result(jit, caplog):
    args = arguments()
    with caplog.at_level(logging.INFO, "unsplit.compile"):
        assert mix(*args) == mix(*args) == EXPECTED
    assert args[0].tally["calls"] == 2
    assert mix.is_compiled_for(*args) == (jit == "always")
    assert "plain njit" not in caplog.text


@pytest.mark.slow
def test_plain_njit_takes_them_too():
    args = arguments()
    job = mix.function, flatten(args, []), "digest"
    entry = load_plainly(*job, compile_plainly(*job))
    assert entry(*args) == EXPECTED
    args[0].table.flags.writeable = False
    assert entry(*args) == EXPECTED
    assert args[0].tally["calls"] == 2


def test_a_misspelt_mode_is_named(monkeypatch):
    monkeypatch.setenv("UNSPLIT_JIT", "plane")
    with pytest.warns(RuntimeWarning, match="UNSPLIT_JIT=plane is ignored"):
        assert mix(*arguments()) == EXPECTED


def test_python_integers_are_interpreted(jit):
    mixed, *rest = arguments()
    huge = mixed._replace(table=np.full((2, 3), 10**30), pair=(1, True))
    assert not mix.is_compiled_for(huge, *rest)
    assert mix(huge, *rest)[0] == 10**30 + 1


@pytest.mark.slow
def test_a_bounds_check_finds_a_negative_index_only_where_none_was_promised():
    program = """
import numpy as np
from support.end_kernels import promised, usual
values = np.arange(5)
print(promised(values, 3), usual(values, -1), flush=True)
promised(values, -1)
"""
    path = os.pathsep.join(sys.path)
    checked = {"NUMBA_BOUNDSCHECK": "1", "UNSPLIT_JIT": "always", "PYTHONPATH": path}
    run = subprocess.run(
        [sys.executable, "-c", program], env=os.environ | checked, capture_output=True, text=True
    )
    assert run.stdout == "3 4\n"
    assert "the kernel promised raised" in run.stderr
