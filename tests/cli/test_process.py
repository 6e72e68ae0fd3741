"""What only a process of its own shows: signals, streams and imports."""

import json
import os
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from cli.running import in_process_of_its_own, network

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses signals and a pseudo-terminal")

CTRL_C = """
import os, signal, time, unsplit._formats as formats, unsplit._cli.display as display
signal.signal(signal.SIGINT, signal.default_int_handler)
def ctrl_c(*_, **__):
    signal.raise_signal(signal.SIGINT)
"""


@pytest.fixture(autouse=True)
def net(cli):
    Path("net.json").write_text(json.dumps(network([2, 3, 2], terminal="Łódź")))


def test_ctrl_c_with_no_routing_yet():
    ran = in_process_of_its_own("solve net.json -o r.json", CTRL_C + "formats.read = ctrl_c")
    assert ran == (130, "", "interrupted\n")
    assert not Path("r.json").exists()


@pytest.mark.slow
def test_ctrl_c_in_the_search_writes_the_best_so_far(cli):
    cli("example city")
    hook = "display.Display.__call__ = lambda _, progress: progress.cost and ctrl_c()"
    ran = in_process_of_its_own("solve city.json -o r.json", CTRL_C + hook)
    assert ran.status == 0
    assert ran.err.endswith("interrupted: this is the best routing so far, and it is in r.json\n")
    assert ran.out.startswith("Routes:")
    assert cli("check city.json r.json").status == 0


@pytest.mark.slow
def test_one_ctrl_c_while_writing_loses_nothing(cli):
    hook = "write = formats.write; formats.write = lambda *a, **k: (ctrl_c(), write(*a, **k))"
    assert in_process_of_its_own("solve net.json -o r.json", CTRL_C + hook).status == 0
    assert cli("check net.json r.json").status == 0


@pytest.mark.slow
def test_an_ascii_terminal():
    ran = in_process_of_its_own("solve net.json", env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert ran.status == 0
    assert r"\u0141" in ran.out


@pytest.mark.slow
def test_a_closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    ran = in_process_of_its_own("solve net.json -o r.json", stdout=writer)
    os.close(writer)
    assert (ran.status, ran.err) == (0, "")
    assert Path("r.json").exists()


@pytest.mark.slow
def test_a_terminal_shows_the_figures():
    wait_to_be_shown = """
import time, unsplit._cli.display as display
display.DELAY_SECONDS, tell = 0, display.Display.__call__
def tell_and_show(self, progress):
    tell(self, progress)
    self._timer.join()
    self._live.refresh()
display.Display.__call__ = tell_and_show
"""
    screen, terminal = os.openpty()
    env = os.environ | {"TERM": "xterm", "COLUMNS": "100"}
    shown = bytearray()

    def watch():
        while not shown.endswith(b"<end>"):
            shown.extend(os.read(screen, 1 << 16))

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    ran = in_process_of_its_own("solve net.json", wait_to_be_shown, stderr=terminal, env=env)
    os.write(terminal, b"<end>")
    watcher.join()
    os.close(screen)
    os.close(terminal)
    assert ran.status == 0
    assert all(word in shown for word in (b"rounding", b"overload", b"cost", b"gap"))
    assert "\x1b" not in ran.out


@pytest.mark.slow
def test_a_tiny_rounding_imports_nothing_heavy(cli):
    cli("example goemans")
    command = [sys.executable, "-X", "importtime", "-m", "unsplit", "round", "goemans.json"]
    env = {name: value for name, value in os.environ.items() if name != "UNSPLIT_JIT"}
    done = subprocess.run(command, capture_output=True, text=True, check=True, env=env)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "numpy" in imported
    assert not imported & {"numba", "rich.console", "highspy", "networkx", "distributed", "scipy"}
