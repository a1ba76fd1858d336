"""Both engines on a real cluster of two processes."""

import json
import os
import pickle
import socket
import sys
import threading
import time

import psutil
import pytest
from distributed import Event

from benchmarks.workloads.programs import generate
from brickwork import InputError, Program, solve
from brickwork._kernels import Stopped
from brickwork.parallel.cluster import connection
from brickwork.parallel.cluster import host as clustering
from brickwork.parallel.cluster.host import Cluster, RemoteShards
from tests.cluster.questions import keep, wait_for_stop
from tests.conftest import ROOT
from tests.stochastic.trees import random_tree


@pytest.fixture
def asked(monkeypatch):
    """The names of the questions so far. `asked.before[name]` is called once, before that one is sent."""

    class Names(list):
        before = {}  # noqa: RUF012

    names, exchange = Names(), RemoteShards.exchange

    def watched(shards, questions):
        question = pickle.loads(questions[0])
        names.append(getattr(question, "func", question).__name__)
        names.before.pop(names[-1], lambda: None)()
        return exchange(shards, questions)

    monkeypatch.setattr(RemoteShards, "exchange", watched)
    return names


def killer(client):
    """Kills one of the test's own workers while a question is on its way to it."""
    worker = psutil.Process(min(client.run(os.getpid).values()))

    def kill():
        worker.suspend()
        threading.Timer(0.2, worker.kill).start()

    return kill


def eventually(condition):
    for _ in range(600):
        if condition():
            return True
        time.sleep(0.1)
    return False


def holds_nothing(client):
    return not any(client.run(lambda dask_worker: len(dask_worker.state.actors)).values())


@pytest.mark.parametrize(
    ("family", "size", "question"),
    [("coupons3", 4000, "sums"), ("plants", 3000, "sums"), ("stock", 40, "tabulate")],
)
def test_the_optimum_is_the_same_as_without(client, asked, family, size, question):
    program = generate(family, size)
    alone, shared = solve(program), solve(program, client=client)
    assert (shared.status, shared.objective, shared.method) == ("optimal", alone.objective, alone.method)
    assert shared.prices == pytest.approx(alone.prices, rel=0.01)
    assert question in asked
    assert eventually(lambda: holds_nothing(client))


def test_a_worker_is_killed_while_bricks_are_priced(client, asked):
    program = generate("coupons3", 4000)
    asked.before["bound"] = killer(client)
    result = solve(program, client=client)
    assert not asked.before
    assert (result.status, result.objective, result.method) == ("optimal", solve(program).objective, "n-fold")


def test_a_worker_is_killed_with_the_solution_of_its_scenarios(client, asked):
    program = random_tree(1, "binary", "mixed", branching=(40, 41))[0]
    alone = solve(program)
    asked.before["evaluated_solution"] = killer(client)
    result = solve(program, client=client)
    assert not asked.before
    assert (result.status, result.method) == ("optimal", "two-stage")
    assert result.objective == pytest.approx(alone.objective)


def test_a_shard_that_ends_its_workers_is_given_up(client, monkeypatch):
    monkeypatch.setattr(clustering, "MOST_LOSSES", 0)
    with Cluster(client, None) as host, pytest.raises(InputError, match="more memory"):
        host.open([bool]).ask(os._exit)


def test_a_cluster_without_workers(client, monkeypatch):
    monkeypatch.setattr(clustering, "WORKER_SECONDS", 0)
    monkeypatch.setattr(client, "nthreads", dict)
    with pytest.raises(InputError, match="no workers"):
        solve(generate("coupons", 50), client=client)


def test_a_stop_reaches_the_worker(client):
    def stop():
        raise Stopped

    with Cluster(client, None) as host:
        shards = host.open([keep, keep])
        assert len(shards.ask(bool)) == 2
        host.check = stop
        with pytest.raises(Stopped):
            shards.ask(wait_for_stop)
    # A worker's actors share one thread, so these answers show that the earlier question has ended.
    with Cluster(client, None) as host:
        assert host.open([keep, keep]).ask(bool) == [True, True]


def test_the_command(cluster, command, asked):
    ended = command("solve", ROOT / "examples/offers.lp", "--json", "--scheduler", cluster.scheduler_address)
    assert json.loads(ended.stdout)["objective"] == 397
    assert "pane" in asked


def test_the_address_of_a_worker_or_the_dashboard(cluster, client, command, monkeypatch):
    ((address, worker), _) = client.scheduler_info(n_workers=-1)["workers"].items()
    for each in (address, worker["nanny"]):
        ended = command("solve", ROOT / "examples/offers.lp", "--scheduler", each)
        assert (ended.exit_code, ended.stderr.count("\n")) == (2, 1)
        assert "is the address of a Dask worker" in ended.stderr
    monkeypatch.setattr(connection, "CONNECT_SECONDS", 0.5)
    dashboard = f"127.0.0.1:{cluster.scheduler.http_server.port}"
    ended = command("solve", ROOT / "examples/offers.lp", "--scheduler", dashboard)
    assert (ended.exit_code, ended.stderr) == (
        2,
        f"Error: no Dask scheduler answered at {dashboard} within 0.5 s\n",
    )


def test_a_scheduler_that_is_not_there(command, monkeypatch):
    monkeypatch.setattr(connection, "CONNECT_SECONDS", 0.5)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        address = f"tcp://127.0.0.1:{listener.getsockname()[1]}"
    ended = command("solve", ROOT / "examples/offers.lp", "--scheduler", address)
    assert (ended.exit_code, ended.stderr) == (
        2,
        f"Error: no Dask scheduler answered at {address} within 0.5 s\n",
    )


@pytest.mark.parametrize(
    ("address", "cause"), [(" ", "empty"), ("tcp://127.0.0.1:port", "not a scheduler's")]
)
def test_an_address_that_is_none(command, address, cause):
    ended = command("solve", ROOT / "examples/offers.lp", "--scheduler", address)
    assert ended.exit_code == 2
    assert cause in ended.stderr


def test_without_dask(command, cluster, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    ended = command("solve", ROOT / "examples/offers.lp", "--scheduler", cluster.scheduler_address)
    assert "brickwork[dask]" in ended.stderr


def test_clients_that_cannot_be_used(client):
    program = Program([1, 2], [[1, 1]], 1)
    with pytest.raises(InputError, match="Client, not str"):
        solve(program, client="a client")
    with pytest.raises(InputError, match="only the methods auto and blocks"):
        solve(program, method="highs", client=client)
    client.close()
    with pytest.raises(InputError, match="closed"):
        solve(program, client=client)


def test_a_worker_that_is_busy_is_left_out(client):
    released = Event(client=client)
    busy = client.submit(Event.wait, released, 120)
    try:
        assert eventually(lambda: any(client.processing().values()))
        assert solve(generate("stock", 40), client=client, time_limit=100).status == "optimal"
        assert not busy.done()
    finally:
        released.set()
    assert busy.result()
