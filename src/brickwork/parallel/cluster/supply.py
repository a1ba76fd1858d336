"""Whether a cluster without workers can be expected to get some."""

from typing import Any

from distributed import SpecCluster


def workers_may_come(client: Any) -> bool:
    """A manager can start them, perhaps through a batch queue. A bare scheduler gives no sign of any."""
    manager = client.cluster
    if isinstance(manager, SpecCluster):
        adaptive = getattr(manager, "_adaptive", None)
        return bool(adaptive and adaptive.periodic_callback) or bool(manager.plan - manager.observed)
    return manager is not None or bool(client.get_metadata(["cluster-manager-info"], default=None))
