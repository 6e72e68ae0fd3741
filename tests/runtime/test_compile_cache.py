import os
import shutil
import subprocess
import sys
import time

import pytest

from unsplit._runtime import cache

KERNELS = """
from callee import step
from unsplit._runtime.jit import kernel

@kernel
def total(values):
    result = 0
    for value in values:
        result += step(value)
    return result
"""
START = """
import logging, sys, time
import numpy as np
from kernels import total
from unsplit._runtime.clock import Clock
logging.basicConfig(level=logging.INFO, format="%(message)s")
values = np.arange(4)
"""
CALL = "print(total.sized(10**9)(values)); assert ('numba' in sys.modules) == {}"


@pytest.fixture
def project(tmp_path):
    folder = tmp_path / "project"
    folder.mkdir()
    (folder / "kernels.py").write_text(KERNELS)
    write_callee(folder, "FACTOR * value", 1)
    return folder


def write_callee(folder, expression, factor):
    (folder / "callee.py").write_text(f"FACTOR = {factor}\ndef step(value): return {expression}")


def start(folder, script=None, **changes):
    env = {k: v for k, v in os.environ.items() if not k.startswith(("NUMBA", "UNSPLIT"))}
    env |= {"NUMBA_CACHE_DIR": str(folder.parent / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    command = [sys.executable, "-c", START + (script or CALL.format(False))]
    return subprocess.Popen(command, cwd=folder, env=env | changes, **pipes)


def outcome(process):
    """The result, and whether it was compiled."""
    output, log = process.communicate()
    assert process.returncode == 0, log
    return int(output), "compiling" in log


def stored(project):
    return list((project.parent / "cache").rglob("*.kernel"))


@pytest.mark.slow
def test_the_cache_follows_the_content_of_a_kernel_and_its_callees(project):
    assert [outcome(process)[0] for process in [start(project), start(project)]] == [6, 6]
    moved = shutil.copytree(project, project.with_name("moved"))
    (moved / "kernels.py").write_text("\n\n" + KERNELS)
    assert outcome(start(moved)) == (6, False)
    write_callee(project, "FACTOR + value", 1)
    assert outcome(start(project)) == (10, True)
    write_callee(project, "FACTOR + value", 2)
    assert outcome(start(project)) == (14, True)
    for file in stored(project):
        file.write_bytes(file.read_bytes()[:-1])
    assert [outcome(start(project)) for _ in range(2)] == [(14, True), (14, False)]


@pytest.mark.slow
def test_an_unwritable_cache_costs_only_time(project):
    # A file in a folder's place stops even root from writing there.
    assert outcome(start(project, NUMBA_CACHE_DIR=str(project / "callee.py"))) == (6, True)


@pytest.mark.slow
def test_plain_njit_takes_over_if_numbas_internals_change(project):
    (project / "site").mkdir()
    (project / "site/sitecustomize.py").write_text(
        "import sys; sys.modules['unsplit._runtime.intrinsics'] = None"
    )
    path = os.pathsep.join([str(project / "site"), *sys.path])
    assert outcome(start(project, CALL.format(True), PYTHONPATH=path)) == (6, True)
    assert outcome(start(project, CALL.format(True), UNSPLIT_JIT="plain")) == (6, False)


@pytest.mark.slow
def test_under_a_limit_a_kernel_is_interpreted_until_it_is_ready(project):
    script = """with Clock(60).applied():
    assert not total.is_compiled_for(values)
    assert total.sized(10**9)(values) == 6 and not total.is_compiled_for(values)
    while not total.is_compiled_for(values):
        time.sleep(0.05)
    print(total(values))"""
    assert outcome(start(project, script)) == (6, True)


@pytest.mark.slow
def test_what_a_short_run_asked_for_is_there_for_the_next(project):
    script = "with Clock(1).applied(): print(int(total.is_compiled_for(values))); time.sleep(0.2)"
    assert outcome(start(project, script)) == (0, True)
    deadline = time.monotonic() + 120
    while not stored(project) and time.monotonic() < deadline:
        time.sleep(0.1)
    assert outcome(start(project, script)) == (1, False)


def test_the_files_unused_for_longest_make_room(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "MOST_BYTES", 25_000)
    (tmp_path / "notes.txt").write_bytes(bytes(50_000))
    for age, name in enumerate(["used", "unused"]):
        cache.store(tmp_path, name, bytes(10_000))
        os.utime(tmp_path / f"{name}.kernel", (age, age))
    assert cache.fetch([tmp_path], "used") == bytes(10_000)
    cache.store(tmp_path, "new", bytes(10_000))
    assert {path.stem for path in tmp_path.iterdir()} == {"notes", "used", "new"}


def test_a_small_input_never_loads_a_compiler():
    script = (
        "import sys, unsplit; net = unsplit.example('goemans');"
        "unsplit.round_flow(net); unsplit.solve(net); print('llvmlite' in sys.modules)"
    )
    env = {**os.environ, "UNSPLIT_JIT": "auto"}
    assert subprocess.check_output([sys.executable, "-c", script], env=env).strip() == b"False"
