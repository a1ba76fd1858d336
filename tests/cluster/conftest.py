import pytest

distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")


@pytest.fixture(scope="session")
def cluster():
    """Two workers in processes of their own. One that is killed is started again."""
    from benchmarks.cluster import loopback_cluster

    with loopback_cluster(2) as running:
        yield running


@pytest.fixture
def client(cluster):
    with distributed.Client(cluster, set_as_default=False) as connected:
        connected.wait_for_workers(2, timeout=120)
        yield connected
