"""Which engine takes a structure, and how it is run: here, or on a cluster."""

from functools import partial

from brickwork.four_block.engine import solve_four_block
from brickwork.model.scenario_tree import ScenarioTree
from brickwork.nfold.engine import solve_nfold
from brickwork.nfold.sharded.splitting import solve_in_shards
from brickwork.search.rays import MaybeUnbounded, settle_unbounded
from brickwork.search.settings import Settings
from brickwork.search.state import Search, Stalled
from brickwork.stochastic.engine import solve_stochastic
from brickwork.structure.detection import Decomposition


def engine_for(found: Decomposition | ScenarioTree) -> str | None:
    if isinstance(found, ScenarioTree):
        return "stochastic"
    return {"none": None, "4-block": "4-block"}.get(found.kind, "n-fold")


def run_engine(found: Decomposition | ScenarioTree, settings: Settings, search: Search) -> None:
    search.method = found.summary.kind
    try:
        _run(found, settings, search)
    except MaybeUnbounded:
        settle_unbounded(search, partial(_run, found, settings))
        if not search.done:
            raise


def _run(found: Decomposition | ScenarioTree, settings: Settings, search: Search) -> None:
    if isinstance(found, Decomposition) and found.kind == "4-block":
        solve_four_block(found, search)
    elif settings.client is not None:
        _run_on_cluster(found, settings, search)
    elif isinstance(found, ScenarioTree):
        solve_stochastic(found, search)
    else:
        solve_nfold(found, search)


def _run_on_cluster(found: Decomposition | ScenarioTree, settings: Settings, search: Search) -> None:
    from brickwork.parallel.cluster.host import Cluster

    with Cluster(settings.client, settings.threads, search.check) as host:
        if isinstance(found, ScenarioTree):
            solve_stochastic(found, search, host)
            return
        try:
            solve_in_shards(found, search, host)
        except Stalled as stalled:
            search.log.note(f"the shards stop: {stalled}")
    if not search.done:  # what the shards leave, the engine may still do on the whole program
        search.check()
        solve_nfold(found, search)
