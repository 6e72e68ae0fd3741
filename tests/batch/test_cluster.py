"""Batches on a real Dask cluster on the loopback address."""

import json
import os
import signal
import socket
import threading
import time
from pathlib import Path

import pytest
from cli.running import network

import unsplit

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def client():
    """Its workers start in another folder than the tests', so no relative path works for them."""
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with (
        distributed.LocalCluster(n_workers=2, **options) as cluster,
        cluster.get_client() as client,
    ):
        yield client


@pytest.fixture
def inputs(cli):
    for size in range(1, 9):
        Path(f"{size}.json").write_text(json.dumps(network([size], capacity=9)))
    return [f"{size}.json" for size in range(1, 9)]


@pytest.mark.slow
def test_the_scheduler_option(client, cli, inputs):
    Path("bad.json").write_text("{")
    ran = cli("batch --out out --scheduler", client.scheduler.address, "bad.json", *inputs)
    assert ran.status == 2
    assert "8 of 9 networks" in ran.out
    assert "error: bad.json" in ran.err
    assert cli("check 8.json out/8.routing.json").status == 0


@pytest.mark.slow
def test_a_worker_is_ended_midway(client, inputs, tmp_path):
    def hold_the_next_solve(flag):
        """In a worker: its next solve raises the flag and never returns."""
        import unsplit._stages.solve

        unsplit._stages.solve.solve = lambda *_, **__: (flag.touch(), time.sleep(600))
        return os.getpid()

    flag, victim = tmp_path / "held", next(iter(client.nthreads()))
    pid = client.run(hold_the_next_solve, flag, workers=[victim])[victim]

    def end_the_worker():
        while not flag.exists():
            time.sleep(0.02)
        os.kill(pid, signal.SIGTERM)

    threading.Thread(target=end_the_worker, daemon=True).start()
    results = unsplit.batch(inputs, "out", client.get_executor(pure=False))
    assert victim not in client.nthreads()
    assert [result.cost for result in results] == list(range(1, 9))


def test_no_scheduler_answers(cli, inputs, monkeypatch):
    monkeypatch.setattr("unsplit._cli.batching.CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        refused = cli("batch --out out --scheduler", address, *inputs)
    assert (refused.status, refused.err.count("\n")) == (2, 1)
    assert address in refused.err
