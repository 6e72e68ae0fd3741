"""What only Windows does. `make windows` runs these."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from cli.running import cli  # noqa: F401

import unsplit

pytestmark = pytest.mark.skipif(sys.platform != "win32", reason="only on Windows")
COMMAND = [sys.executable, "-m", "unsplit", "solve", "東.json"]


@pytest.fixture(autouse=True)
def net(cli):  # noqa: F811
    net = unsplit.Network(
        ["Łódź"] * 2,
        ["東京"] * 2,
        capacity=[5, 5],
        cost=[1, 2],
        source="Łódź",
        terminals=["東京"] * 2,
        demands=[4, 3],
    )
    unsplit.write(net, "東.json")
    return net


def test_a_console_that_is_not_utf_8_gets_escapes():
    env = os.environ | {"PYTHONIOENCODING": "cp437"}
    shown = subprocess.check_output([*COMMAND, "-o", "routes.csv"], env=env)
    assert r"\u0141ód\u017a -> \u6771\u4eac" in shown.decode("cp437")
    assert "Łódź > 東京" in Path("routes.csv").read_text(encoding="utf-8")


def test_a_run_goes_on_when_its_reader_has_left():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(COMMAND, **pipes) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_an_output_that_is_held_open_is_refused_before_reading(cli):  # noqa: F811
    Path("bad.json").write_text("never read")
    with Path("routes.csv").open("w"):
        refused = cli("solve bad.json -o routes.csv")
    assert refused.status == 2
    assert "routes.csv: cannot be written: another program" in refused.err


def test_a_result_is_kept_beside_a_file_that_is_held_open(net):
    routing = unsplit.solve(net)
    with Path("routes.csv").open("w"), pytest.raises(unsplit.InputError) as caught:
        unsplit.write(routing, "routes.csv")
    (kept,) = Path().glob("routes.*.csv")
    assert "another program" in str(caught.value) and kept.name in str(caught.value)
    assert "Łódź > 東京" in kept.read_text(encoding="utf-8")


def test_a_batch_expands_wildcards_since_the_shell_does_not(cli):  # noqa: F811
    assert "1 of 1 network" in cli("batch *.json --out out").out
