"""Runs the work on a thread of its own, so that the time limit and Ctrl-C hold whatever it is doing."""

import atexit
from collections.abc import Callable
from contextlib import suppress
from threading import Event, Thread
from threading import enumerate as running_threads

from brickwork._kernels import Stopped, Workers
from brickwork.model.program import Program
from brickwork.model.result import Status
from brickwork.search.blas import single_threaded_blas
from brickwork.search.log import Log
from brickwork.search.progress import Progress
from brickwork.search.settings import Settings
from brickwork.search.state import Search

# How often progress is drawn. The end of the work is noticed at once.
TICK_SECONDS = 0.1
# What stopped work gets to hand in its last solution. It leaves time to check one within two seconds.
GRACE_SECONDS = 1.2
# How long the interpreter's exit waits for work that was left behind.
EXIT_SECONDS = 2.0


class Worker(Thread):
    """Keeps what its work raises, and sets `news` as well as `ended` at the end."""

    def __init__(self, work: Callable[[], None], news: Event | None = None) -> None:
        super().__init__(name="brickwork-search", daemon=True)
        self.work = work
        self.ended, self.news = Event(), news or Event()
        self.failure: BaseException | None = None

    def run(self) -> None:
        try:
            self.work()
        except Stopped:
            pass
        except BaseException as failure:
            self.failure = failure
        finally:
            self.ended.set()
            self.news.set()


def new_search(program: Program, settings: Settings, began: float, scale: float) -> Search:
    """Its log and its line of progress show values times `scale`."""
    gap = None if settings.gap is None else float(settings.gap)
    workers, log = Workers(settings.thread_count), Log(settings.log, began, scale)
    search = Search(program, gap, began + settings.seconds, workers, int(settings.seed), log)
    search.absolute_gap = max(search.absolute_gap, float(settings.abs_gap or 0))
    log.watched = search.claims
    return search


def supervise(work: Callable[[], None], search: Search, progress: bool = False) -> Status:
    """Run `work`, and return the status that holds unless the search is done."""
    with single_threaded_blas(), Progress(search.log, progress) as line:
        if _interrupted(work, search, line.tick):
            return Status.INTERRUPTED
    # Work that ends undone before any limit has run out of precision or memory: only its gap is proved.
    return Status.TIME_LIMIT if search.stopped else Status.APPROXIMATE


def _interrupted(work: Callable[[], None], search: Search, tick: Callable[[], None]) -> bool:
    """Run `work` until it ends, the deadline passes or Ctrl-C is pressed. Tell whether it was Ctrl-C."""
    worker, interrupted = Worker(work), False
    try:
        worker.start()
        while not worker.ended.wait(min(TICK_SECONDS, max(search.seconds_left, 0))) and not search.stopped:
            search.log.tick()
            tick()
    except KeyboardInterrupt:
        interrupted = True
    finally:
        if not worker.ended.is_set():
            search.workers.stop()
        try:
            if worker.ident is not None:
                worker.join(GRACE_SECONDS)
        except KeyboardInterrupt:
            interrupted = True
    if worker.failure:
        raise worker.failure
    return interrupted


def work_left_behind() -> list[Worker]:
    """The threads whose work has not ended yet."""
    return [
        thread for thread in running_threads() if isinstance(thread, Worker) and not thread.ended.is_set()
    ]


@atexit.register
def _await_work_left_behind() -> None:
    """A thread that returns from C++ while the interpreter shuts down can abort the process."""
    with suppress(KeyboardInterrupt):
        for worker in work_left_behind():
            worker.ended.wait(EXIT_SECONDS)
