"""The public instances of the index, by class."""

import csv
from pathlib import Path

from benchmarks.cases import Case, Stored
from benchmarks.solvers.ours import SOLVE
from benchmarks.solvers.peers import GCG, HIGHS

SECONDS = 30
# These optima were published at a gap of 1e-4, so they prove no bound of their own.
ROUGH_OPTIMA = ("siplib",)


def cases_in(data: Path | None) -> list[Case]:
    if data is None or not (data / "index.csv").exists():
        return []
    with (data / "index.csv").open(encoding="utf-8", newline="") as file:
        return [_case(row) for row in csv.DictReader(file)]


def _case(row: dict[str, str]) -> Case:
    value = float(row["value"]) if row["value"] else None
    proved = row["proved"] == "yes" and row["class"] not in ROUGH_OPTIMA
    return Case(
        row["file"].removesuffix(".gz").rpartition(".")[0],
        Stored(row["file"]),
        SOLVE,
        (HIGHS, GCG) if row["gcg"] else (HIGHS,),
        gap=float(row["gap"]),
        time_limit=SECONDS,
        optimum=value if proved else None,
        best_known=None if proved else value,
        group=row["class"],
    )
