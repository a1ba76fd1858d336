import math

import pytest

from brickwork import Program
from brickwork.search import pacing
from brickwork.search.state import Search


@pytest.mark.parametrize(
    ("finder", "rival_bound", "rests"),
    [("n-fold", -math.inf, True), ("highs", -math.inf, False), ("highs", 0, True), ("n-fold", 80, False)],
)
def test_the_rival_rests_only_when_it_is_plainly_behind(finder, rival_bound, rests, monkeypatch):
    monkeypatch.setattr(pacing, "TRIAL_SECONDS", -1)
    engine = Search(Program([1], [[1]], 0, integer=True))
    rival = engine.fresh()
    engine.method, rival.method = "n-fold", "highs"
    engine.offer(100, lambda: None, finder)
    engine.raise_bound(90)
    rival.raise_bound(rival_bound)
    pacing.Pacing(engine, rival, threads=2).share(engine_runs=True, rival_runs=True)
    assert rival.workers.paused == rests
