"""Finds the suites, runs their cases and prints their tables."""

import pkgutil
import sys
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from importlib import import_module
from pathlib import Path

from benchmarks import suites, summary, table
from benchmarks.agreement import contradictions
from benchmarks.cases import DEFAULT_SEED, Answer, Case, Solver, Stored, Trial
from benchmarks.kept import KeptResults
from benchmarks.processes import Failed, Measurement, measure, prepare


@dataclass(frozen=True, kw_only=True)
class Plan:
    peers: Sequence[str] | None  # None for all
    cap: float
    data: Path
    seed: int
    threads: int
    method: str = "auto"
    gcg_python: Path | None = None
    kept: KeptResults = field(default_factory=KeptResults)
    public_answers: list[dict[str, Answer]] = field(default_factory=list)  # filled as the cases run

    def peers_of(self, case: Case) -> list[Solver]:
        """Those that are to run, and those whose result is kept."""
        chosen = [peer for peer in case.peers if self.peers is None or peer_key(peer) in self.peers]
        chosen = [peer for peer in chosen if self.gcg_python or peer_key(peer) != "gcg"]
        return [peer for peer in case.peers if peer in chosen or self.kept.find(self.conditions(case, peer))]

    def limit(self, case: Case) -> float:
        return float(min(case.time_limit or self.cap, self.cap))

    def conditions(self, case: Case, peer: Solver) -> str:
        """All that a peer's result depends on, apart from the machine and the peer's version."""
        seed = "" if isinstance(case.source, Stored) else f"seed {self.seed}, "
        limits = f"gap {case.gap:g}, {self.limit(case):g} s, {self.threads} threads"
        return f"{peer.name}: {case.name}, {seed}{limits}, {dict(case.options)}"


def peer_key(peer: Solver) -> str:
    return peer.name.split()[0].lower()


def find_suites(
    patterns: Sequence[str] = (), data: Path | None = None
) -> Iterator[tuple[str, str, list[Case]]]:
    """Each suite's name, title, and the cases whose `suite/name` contains one of the shell patterns.

    A suite lists its `CASES`, or reads them from the folder of public instances with `cases_in`.
    """
    for found in pkgutil.iter_modules(suites.__path__):
        suite = import_module(f"{suites.__name__}.{found.name}")
        cases = [
            case
            for case in (suite.CASES if hasattr(suite, "CASES") else suite.cases_in(data))
            if any(fnmatchcase(f"{found.name}/{case.name}", f"*{pattern}*") for pattern in patterns or ["*"])
        ]
        if cases:
            yield found.name, suite.__doc__.splitlines()[0].rstrip("."), cases


def run_suite(title: str, cases: Sequence[Case], plan: Plan) -> bool:
    """Print a table, and tell whether everything ran and all answers agree."""
    columns = list(dict.fromkeys(peer.name for case in cases for peer in plan.peers_of(case)))
    print(table.heading(title, columns), flush=True)
    earlier: dict[str | None, Answer] = {}
    classes: dict[str, list[dict[str, Answer]]] = {}
    sound = True
    for case in cases:
        if isinstance(case.source, Stored) and not (plan.data / case.source.path).exists():
            print(f"skipped {case.name}: there is no {plan.data / case.source.path}", file=sys.stderr)
            continue
        try:
            ours, peers = _run_case(case, plan)
        except (Failed, TimeoutError) as failure:
            print(f"{case.name}: the input could not be made: {failure!r}", file=sys.stderr)
            sound = False
            continue
        answers = {case.ours.name: ours.answer} | {name: peer.answer for name, peer in peers.items()}
        known = case.optimum if isinstance(case.source, Stored) or plan.seed == DEFAULT_SEED else None
        faults = contradictions(answers, known, case.best_known)
        faults += [f"{name} failed" for name, answer in answers.items() if answer.status == "failed"]
        compared = (known is not None) + sum(map(_claims_something, answers.values())) > 1
        remark = f"**{'; '.join(faults)}**" if faults else "agree" if compared else ""
        cells = {name: peers.get(name) for name in columns}
        print(table.row(case, ours, cells, earlier.get(case.grows_from), remark), flush=True)
        earlier[case.name] = ours.answer
        sound &= not faults
        if case.group:
            classes.setdefault(case.group, []).append(answers)
            if isinstance(case.source, Stored):
                plan.public_answers.append(answers)
    if classes:
        print(summary.of_classes(classes, plan.cap), flush=True)
    return sound


def _claims_something(answer: Answer) -> bool:
    return (answer.objective, answer.bound) != (None, None) or answer.status in ("infeasible", "unbounded")


def _run_case(case: Case, plan: Plan) -> tuple[Measurement, dict[str, Measurement]]:
    with tempfile.TemporaryDirectory() as folder:
        trial = Trial(
            path=prepare(case.source, Path(folder), plan.data, plan.seed),
            folder=Path(folder),
            gap=float(case.gap),
            time_limit=plan.limit(case),
            threads=plan.threads,
            options=case.options,
            method=plan.method,
            gcg_python=plan.gcg_python,
        )
        ours = measure(case.ours, trial)
        peers = {}
        for peer in plan.peers_of(case):
            conditions = plan.conditions(case, peer)
            if not (measured := plan.kept.find(conditions)):
                measured = _capped(measure(peer, trial), trial.time_limit)
                plan.kept.add(conditions, measured)
            peers[peer.name] = measured
        return ours, peers


def _capped(measured: Measurement, limit: float) -> Measurement:
    """A peer's overrun does not count against it."""
    return replace(measured, answer=replace(measured.answer, seconds=min(measured.answer.seconds, limit)))
