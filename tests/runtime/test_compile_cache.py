import os
import subprocess
import sys

import pytest

CALLER = """
import logging
import numpy as np
from callee import step
from unsplit._runtime.jit import kernel

@kernel
def total(values):
    result = 0
    for value in values:
        result += step(value)
    return result

logging.basicConfig(level=logging.INFO, format="%(message)s")
print(total(np.arange(4)))
"""


@pytest.fixture
def project(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER)
    write_callee(tmp_path, "FACTOR * value", 1)
    return tmp_path


def write_callee(folder, expression, factor):
    (folder / "callee.py").write_text(f"FACTOR = {factor}\ndef step(value): return {expression}")


def start(folder, **changes):
    env = {k: v for k, v in os.environ.items() if not k.startswith("NUMBA")}
    env |= {"UNSPLIT_JIT": "always", **changes}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, "-B", "caller.py"], cwd=folder, env=env, **pipes)


def outcome(process):
    """The result, and whether it was compiled."""
    output, log = process.communicate()
    assert process.returncode == 0, log
    return int(output), "compiling" in log


def test_a_kernel_is_cached_until_a_callee_in_another_file_changes(project):
    assert outcome(start(project)) == (6, True)
    assert outcome(start(project)) == (6, False)
    write_callee(project, "FACTOR + value", 1)
    assert outcome(start(project)) == (10, True)
    write_callee(project, "FACTOR + value", 2)
    assert outcome(start(project)) == (14, True)


def test_processes_may_start_together(project):
    assert [outcome(process)[0] for process in [start(project) for _ in range(3)]] == [6] * 3
    assert outcome(start(project)) == (6, False)


@pytest.mark.skipif(sys.platform != "linux", reason="finds the user's cache the Linux way")
def test_a_read_only_install_uses_the_users_cache_or_none(project):
    # A file in a folder's place stops even root from writing there.
    (project / "__pycache__").touch()
    home = {"XDG_CACHE_HOME": str(project / "home")}
    assert [outcome(start(project, **home)) for _ in range(2)] == [(6, True), (6, False)]
    nowhere = str(project / "__pycache__" / "home")
    assert outcome(start(project, XDG_CACHE_HOME=nowhere, HOME=nowhere)) == (6, True)


def test_a_damaged_cache_is_replaced(project):
    outcome(start(project))
    for file in (project / "__pycache__").iterdir():
        file.write_bytes(file.read_bytes()[:40])
    assert outcome(start(project)) == (6, True)
    assert outcome(start(project)) == (6, False)


def test_a_small_input_never_loads_numba():
    script = (
        "import sys, unsplit; net = unsplit.example('goemans');"
        "unsplit.round_flow(net); unsplit.solve(net); print('numba' in sys.modules)"
    )
    env = {**os.environ, "UNSPLIT_JIT": "auto"}
    assert subprocess.check_output([sys.executable, "-c", script], env=env).strip() == b"False"
