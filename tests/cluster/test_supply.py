"""Clusters on which an ordinary task would run, though not at once or not on every worker."""

import logging
import time

import pytest
from distributed import Client, LocalCluster

from benchmarks.workloads.programs import generate
from brickwork import InputError, solve
from brickwork.parallel.cluster import host as clustering
from brickwork.parallel.cluster.host import Cluster
from tests.cluster.questions import keep


@pytest.fixture
def own():
    """A cluster in this process, without workers."""
    with (
        LocalCluster(
            n_workers=0,
            threads_per_worker=1,
            processes=False,
            protocol="tcp://",
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            worker_dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            silence_logs=logging.CRITICAL,
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def paused(client, count):
    """Starts workers, and returns one that Dask has paused."""
    client.cluster.scale(count)
    client.wait_for_workers(count, timeout=120)
    worker = client.cluster.workers[0]
    worker.memory_manager.memory_pause_fraction = 1e-9
    while client.scheduler_info(n_workers=-1)["workers"][worker.address]["status"] != "paused":
        time.sleep(0.02)
    return worker


def test_a_paused_worker_is_left_out(own):
    paused(own, 2)
    assert solve(generate("stock", 40), client=own, threads=1, time_limit=100).status == "optimal"


def test_a_worker_that_pauses_once_it_is_chosen_is_left(own, monkeypatch):
    monkeypatch.setattr(clustering, "ROLL_CALL_SECONDS", 0)
    choices, vacancy = [(paused(own, 2).address, 1)], Cluster.vacancy
    monkeypatch.setattr(Cluster, "vacancy", lambda host: choices.pop() if choices else vacancy(host))
    with Cluster(own, 1) as host:
        assert host.open([keep]).ask(bool) == [True]


def test_the_only_worker_is_awaited_while_it_is_paused(own, monkeypatch):
    monkeypatch.setattr(clustering, "WORKER_SECONDS", 0)
    memory = paused(own, 1).memory_manager
    with Cluster(own, 1, lambda: setattr(memory, "memory_pause_fraction", 1)) as host:
        with pytest.warns(UserWarning, match="waiting for one"):
            shards = host.open([keep] * host.places)
        assert shards.ask(bool) == [True]


@pytest.mark.parametrize("by_address", [False, True])
def test_an_adaptive_cluster_is_asked_for_a_worker_however_long_that_takes(own, monkeypatch, by_address):
    monkeypatch.setattr(clustering, "WORKER_SECONDS", 0)
    own.cluster.adapt(minimum=0, maximum=2, interval="100ms")
    with (
        Client(own.scheduler.address if by_address else own.cluster, set_as_default=False) as client,
        pytest.warns(UserWarning, match="waiting for one"),
    ):
        assert solve(generate("stock", 40), client=client, threads=1, time_limit=100).status == "optimal"


def test_a_cluster_that_will_start_no_worker_is_refused(own, monkeypatch):
    monkeypatch.setattr(clustering, "WORKER_SECONDS", 0)
    with pytest.raises(InputError, match="no workers"):
        solve(generate("stock", 40), client=own)
