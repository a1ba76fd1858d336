"""A Markdown table, row by row."""

from collections.abc import Mapping, Sequence

from benchmarks.cases import Answer, Case
from benchmarks.processes import Measurement


def heading(title: str, peers: Sequence[str]) -> str:
    columns = ["Case", "Gap", "Objective", "Method", "brickwork", "Growth", *peers, "Speed-up", "Answers"]
    return f"\n### {title}\n\n{_line(columns)}\n{_line(['---'] * len(columns))}"


def row(
    case: Case,
    ours: Measurement,
    peers: Mapping[str, Measurement | None],
    smaller: Answer | None,
    remark: str,
) -> str:
    answer = ours.answer
    grew = smaller and smaller.finished and answer.finished
    return _line(
        [
            case.name,
            f"{case.gap:g}",
            answer.status if answer.objective is None else f"{answer.objective:.12g}",
            answer.method,
            _cell(ours),
            _ratio(answer.seconds, smaller.seconds) if grew else "",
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
    if answer.bound is None or not answer.objective:
        return f"found {answer.objective:.12g}"
    percent = 100 * abs(answer.objective - answer.bound) / abs(answer.objective)
    return f"gap {percent:.0f}%" if percent >= 10 else f"gap {percent:.2g}%"


def _speed_up(ours: Answer, peers: list[Answer]) -> str:
    """Against the quickest peer. One that is not done counts with its time limit."""
    peers = [peer for peer in peers if peer.status != "failed"]
    if not (ours.finished and peers):
        return ""
    quickest = min(peers, key=lambda peer: peer.seconds)
    return ("" if quickest.finished else "> ") + _ratio(quickest.seconds, ours.seconds)


def _ratio(a: float, b: float) -> str:
    return f"{a / b:,.0f}x" if a >= 100 * b else f"{a / b:.3g}x"


def _line(cells: Sequence[str]) -> str:
    return f"| {' | '.join(cells)} |"
