"""A Markdown table, row by row."""

from collections.abc import Mapping, Sequence

from benchmarks.cases import Answer, Case
from benchmarks.processes import Measurement


def heading(title: str, peers: Sequence[str]) -> str:
    columns = ["Case", "Gap", "Objective", "Method", "brickwork", "Growth", *peers, "Speed-up", "Answers"]
    return f"\n### {title}\n\n{line(columns)}\n{line(['---'] * len(columns))}"


def row(
    case: Case,
    ours: Measurement,
    peers: Mapping[str, Measurement | None],
    smaller: Answer | None,
    remark: str,
) -> str:
    answer = ours.answer
    grew = smaller and smaller.finished and answer.finished
    return line(
        [
            case.name,
            f"{case.gap:g}",
            answer.status if answer.objective is None else f"{answer.objective:.12g}",
            answer.method,
            _cell(ours),
            ratio(answer.seconds, smaller.seconds) if grew else "",
            *(_cell(measured) if measured else "" for measured in peers.values()),
            _speed_up(answer, [measured.answer for measured in peers.values() if measured]),
            remark,
        ]
    )


def _cell(measured: Measurement) -> str:
    answer = measured.answer
    if answer.status == "failed":
        return "failed"
    parts = [f"{answer.seconds:.3g} s"]
    if not answer.finished:
        parts.append(_shortfall(answer))
    if measured.mebibytes is not None:
        parts.append(f"{measured.mebibytes:.0f} MiB")
    return ", ".join(parts)


def _shortfall(answer: Answer) -> str:
    if answer.objective is None:
        return "killed" if answer.status == "killed" else "no solution"
    if answer.gap is None:
        return f"found {answer.objective:.12g}"
    return f"gap {percent(answer.gap)}"


def percent(gap: float) -> str:
    return f"{100 * gap:.0f}%" if gap >= 0.1 else f"{100 * gap:.2g}%"


def _speed_up(ours: Answer, peers: list[Answer]) -> str:
    """Against the quickest peer. One that is not done counts with its time limit."""
    peers = [peer for peer in peers if peer.status != "failed"]
    if not (ours.finished and peers):
        return ""
    quickest = min(peers, key=lambda peer: peer.seconds)
    return ("" if quickest.finished else "> ") + ratio(quickest.seconds, ours.seconds)


def ratio(a: float, b: float) -> str:
    return f"{a / b:,.0f}x" if a >= 100 * b else f"{a / b:.3g}x"


def line(cells: Sequence[str]) -> str:
    return f"| {' | '.join(cells)} |"
