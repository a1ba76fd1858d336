"""For each class of instances and each solver: the number proved, the mean time, and the gaps left."""

from collections.abc import Mapping, Sequence
from statistics import geometric_mean

from benchmarks import table
from benchmarks.cases import Answer

# Added to every time, so that the quickest instances do not decide the mean.
SHIFT_SECONDS = 0.1
OURS = "brickwork"


def shifted_mean(seconds: Sequence[float]) -> float:
    return geometric_mean(each + SHIFT_SECONDS for each in seconds) - SHIFT_SECONDS


def of_classes(classes: Mapping[str, Sequence[Mapping[str, Answer]]], cap: float) -> str:
    """A class holds each instance's answers by solver. A run that is not done counts with `cap`."""
    solvers = list(dict.fromkeys(name for runs in classes.values() for answers in runs for name in answers))
    lines = ["", table.line(["Class", *solvers, "Speed-up"]), table.line(["---"] * (len(solvers) + 2))]
    for name, runs in classes.items():
        cells = [_cell([answers[solver] for answers in runs if solver in answers], cap) for solver in solvers]
        lines.append(table.line([name, *cells, _speed_up(runs, cap)]))
    return "\n".join(lines)


def _seconds(answer: Answer, cap: float) -> float:
    return min(answer.seconds, cap) if answer.finished else cap


def _cell(answers: Sequence[Answer], cap: float) -> str:
    if not answers:
        return ""
    mean = shifted_mean([_seconds(answer, cap) for answer in answers])
    gaps = ["none" if each.gap is None else table.percent(each.gap) for each in answers if not each.finished]
    proved = f"{len(answers) - len(gaps)} of {len(answers)}, {mean:.3g} s"
    return f"{proved}; gaps {', '.join(gaps)}" if gaps else proved


def _speed_up(runs: Sequence[Mapping[str, Answer]], cap: float) -> str:
    """Against the quickest peer on each instance."""
    if any(len(answers) < 2 for answers in runs):
        return ""
    peers = [min(_seconds(each, cap) for name, each in answers.items() if name != OURS) for answers in runs]
    return table.ratio(shifted_mean(peers), shifted_mean([_seconds(answers[OURS], cap) for answers in runs]))
