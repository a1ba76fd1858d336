"""Shares the threads between an engine and its rival."""

import math
from contextlib import suppress
from pathlib import Path
from time import perf_counter

from brickwork.search.state import Search

# On one thread, a side keeps its turn until it leads by this share of the time so far, within these limits.
TURN_SHARE = 0.1
SHORTEST_TURN, LONGEST_TURN = 0.02, 0.3
# The rival's first turn also makes up for the head start, and for starting its process.
FIRST_TURN = 0.2
# The rival is plainly lost while its gap is this many times the engine's...
LOST_FACTOR = 4
# ... and the engine has cut its own to this share, within this last share of the time so far.
GAIN, RECENT_SHARE = 0.7, 0.4
# Before this, its gap says little: it has hardly started, and small programs end all at once.
TRIAL_SECONDS = 0.7
# Less free memory than this is gone before the next look.
LEAST_MEMORY = 2**29
CGROUP = Path("/sys/fs/cgroup")


class Pacing:
    def __init__(self, engine: Search, rival: Search, threads: int) -> None:
        self.engine, self.rival, self.threads = engine, rival, threads
        self._has_integers = bool(engine.program.integer.any())
        self._began = self._last = perf_counter()
        self._lead = FIRST_TURN  # on one thread: the seconds that the engine has had more than its rival
        self._gained = math.inf, -math.inf  # the engine's gap at its last gain, and the time

    def share(self, engine_runs: bool, rival_runs: bool) -> None:
        engine, rival = self.engine.workers, self.rival.workers
        if not (engine_runs and rival_runs):
            engine.threads, engine.paused, rival.paused = self.threads, False, False
        elif self.threads == 1:
            self._take_turns()
        else:
            rival.paused = self._rival_is_lost()
            if rival.paused:
                self.rival.log.phase("HiGHS rests whenever it is far behind")
            engine.threads = self.threads if rival.paused and rival.resting else self.threads - 1

    def _take_turns(self) -> None:
        """A side goes on only when the other has come to rest."""
        engine, rival, now = self.engine.workers, self.rival.workers, perf_counter()
        self._lead += (now - self._last) * (rival.resting - engine.resting or not engine.resting)
        self._last = now
        turn = min(max(TURN_SHARE * (now - self._began), SHORTEST_TURN), LONGEST_TURN)
        ahead, behind = (engine, rival) if self._lead > 0 else (rival, engine)
        if abs(self._lead) >= turn or ahead.paused:
            ahead.paused = True
            behind.paused = behind.paused and not ahead.resting

    def _rival_is_lost(self) -> bool:
        now, gap = perf_counter(), self.engine.best - self.engine.bound
        if gap <= self._gained[0] * GAIN and gap < math.inf:
            self._gained = gap, now
        gains = now - self._gained[1] <= RECENT_SHARE * (now - self._began)
        behind = self.engine.best - self.rival.bound
        # Without integers, a rival that has no bound is on the one linear program that it needs. Nor is one
        # behind that found the best solution before its first bound.
        judged = behind < math.inf or (self._has_integers and not self._rival_found_best())
        tried = now - self._began > TRIAL_SECONDS
        return tried and gains and LOST_FACTOR * gap < behind and judged

    def _rival_found_best(self) -> bool:
        return self.rival.method != "" and self.engine.claims()[0].method == self.rival.method


def memory_is_short() -> bool:
    import psutil

    free = psutil.virtual_memory().available
    with suppress(OSError, ValueError):  # there is no container, or it has no limit
        limit = int((CGROUP / "memory.max").read_text())
        held = dict(line.split() for line in (CGROUP / "memory.stat").read_text().splitlines())
        free = min(free, limit - int(held.get("anon", 0)))
    return bool(free < LEAST_MEMORY)
