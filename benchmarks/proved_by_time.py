"""The number of instances that each solver has proved, against time."""

from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure

from benchmarks.cases import Answer
from benchmarks.figures import BLUE, GREEN, GREY, ORANGE

FIRST_SECONDS = 0.01


def proved_by_time(runs: Sequence[Mapping[str, Answer]], cap: float) -> Figure:
    """A run has one instance's answers by solver."""
    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes = figure.add_subplot(xlabel="seconds", ylabel="instances proved", xscale="log")
    axes.spines[["top", "right"]].set_visible(False)
    solvers = dict.fromkeys(name for answers in runs for name in answers)
    for name, colour in zip(solvers, (BLUE, ORANGE, GREEN, GREY), strict=False):
        tried = [answers[name] for answers in runs if name in answers]
        times = sorted(min(max(each.seconds, FIRST_SECONDS), cap) for each in tried if each.finished)
        counts, label = [*range(len(times) + 1), len(times)], f"{name}: {len(times)} of {len(tried)}"
        axes.step([FIRST_SECONDS, *times, cap], counts, where="post", color=colour, label=label)
    axes.legend(frameon=False, loc="upper left")
    return figure
