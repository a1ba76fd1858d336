"""Draw time against size for docs/benchmarks.md: `python -m benchmarks.growth [--out FOLDER]`."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from matplotlib.figure import Figure

from benchmarks.cases import DEFAULT_SEED, Generated, Solver, Trial
from benchmarks.figures import BLUE, GREEN, GREY, ORANGE, save_figures
from benchmarks.processes import measure, prepare
from benchmarks.solvers.ours import SOLVE
from benchmarks.solvers.peers import HIGHS
from brickwork.search.settings import usable_cores

CAP = 15.0
SIZES = (10, 30, 100, 300, 10**3, 3 * 10**3, 10**4, 10**5, 10**6)
# Each family's colour and largest size.
FAMILIES = {"coupons": (BLUE, 10**6), "plants": (ORANGE, 10**5), "stock": (GREEN, 10**5)}


def times(solver: Solver, family: str, largest: int) -> Iterator[tuple[int, float]]:
    """Up to the first size that is not proved, which counts with the cap."""
    for size in (size for size in SIZES if size <= largest):
        with tempfile.TemporaryDirectory() as name:
            path = prepare(Generated(family, size), Path(name), Path(), DEFAULT_SEED)
            limits = {"gap": 0.0, "time_limit": CAP, "threads": usable_cores()}
            answer = measure(solver, Trial(path=path, folder=Path(name), options={}, **limits)).answer
        print(f"{solver.name}, {family} {size}: {answer.status} in {answer.seconds:.3g} s", flush=True)
        yield size, answer.seconds if answer.finished else CAP
        if not answer.finished:
            return


def time_against_size() -> Figure:
    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes = figure.add_subplot(xlabel="blocks", ylabel="seconds to a gap of 0", xscale="log", yscale="log")
    axes.spines[["top", "right"]].set_visible(False)
    axes.axhline(CAP, color=GREY, linewidth=0.8)
    axes.annotate("time limit", (10, CAP), (0, 3), textcoords="offset points", color=GREY, fontsize=9)
    for solver, style in ((SOLVE, "o-"), (HIGHS, "s--")):
        for family, (colour, largest) in FAMILIES.items():
            points = zip(*times(solver, family, largest), strict=True)
            axes.plot(*points, style, color=colour, label=f"{solver.name}, {family}", markersize=4)
    axes.legend(frameon=False, fontsize=9, loc="lower right")
    return figure


if __name__ == "__main__":
    save_figures(__doc__, {"time-against-size.png": time_against_size})
