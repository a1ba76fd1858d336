"""The time file, which says which stage each row and column of the core is in."""

from dataclasses import dataclass

import numpy as np

from brickwork.formats.decoding import FilePath, line_error
from brickwork.formats.lines import Lines
from brickwork.formats.mps.reader import MpsFile
from brickwork.formats.mps.sections import Batch, in_either_layout, read_batches
from brickwork.formats.name_index import NameIndex
from brickwork.formats.words import Words, quoted, repeats
from brickwork.model.arrays import Ints
from brickwork.model.scenario_limits import MOST_STAGES, stage_sizes

SECTIONS = ["TIME", "NAME", "PERIODS", "ROWS", "COLUMNS"]


@dataclass(frozen=True)
class Periods:
    names: NameIndex
    row_stage: Ints
    column_stage: Ints
    # The rows, columns and entries of each stage, counted together.
    sizes: list[int]

    def __len__(self) -> int:
        return len(self.names)

    def find(self, names: Words) -> Ints:
        return self.names.find_known(names, "the time file has no period {}")


def read_periods(path: FilePath, core: MpsFile) -> Periods:
    return in_either_layout(path, lambda fixed: _TimeReader(core).read(path, fixed))


class _TimeReader:
    """An implicit file gives each period's first column and row, and an explicit one lists them all."""

    def __init__(self, core: MpsFile) -> None:
        self.core = core
        self.names = NameIndex()
        self.explicit: bool | None = None
        self.stages = {
            "row": np.full(len(core.rows.names), -1, np.int32),
            "column": np.full(len(core.program.cost), -1, np.int32),
        }
        self.last_starts = {"row": 0, "column": -1}

    def read(self, path: FilePath, fixed: bool) -> Periods:
        line = 1
        for batch in read_batches(path, SECTIONS, fixed, lambda _, position: position < 3):
            line = int(batch.header.whole().lines()[0])
            if len(batch.lines):
                self._read_batch(batch)
        if not len(self.names):
            raise line_error(path, line, "the file names no periods")
        if not self.explicit:
            self.stages = {noun: np.maximum.accumulate(marks) for noun, marks in self.stages.items()}
        program = self.core.program
        row_stage, column_stage = self.stages["row"][self.core.rows.kept], self.stages["column"]
        for noun, stage, names in (
            ("row", row_stage, program.row_names),
            ("column", column_stage, program.column_names),
        ):
            if (stage < 0).any():
                raise line_error(path, line, f"{noun} {quoted(names[int(stage.argmin())])} is in no period")
        entries = program.matrix.tocoo()
        if (late := column_stage[entries.col] > row_stage[entries.row]).any():
            row, column = program.row_names[entries.row[late][0]], program.column_names[entries.col[late][0]]
            raise line_error(path, line, f"row {quoted(row)} holds column {quoted(column)} of a later period")
        sizes = stage_sizes(program, row_stage, column_stage, len(self.names))
        return Periods(self.names, row_stage, column_stage, sizes)

    def _read_batch(self, batch: Batch) -> None:
        if batch.section == "PERIODS":
            self._read_periods(batch.lines)
        elif not self.explicit:
            raise batch.error("{} must come after a PERIODS section that lists only the periods' names")
        else:
            self._read_members("row" if batch.section == "ROWS" else "column", batch.lines)

    def _read_periods(self, lines: Lines) -> None:
        if self.explicit is None:
            self.explicit = bool(lines.counts[0] == 1)
        expected = "a period's name" if self.explicit else "a period's first column, first row and name"
        lines.refuse(lines.counts != (1 if self.explicit else 3), f"expected {expected}, not {{}}")
        names = lines.field(lines.counts - 1)
        stages = self.names.add_new(names, "period {} is declared twice")
        names.refuse(stages >= MOST_STAGES, f"period {{}} is over the limit of {MOST_STAGES:,} stages")
        if not self.explicit:
            for line, stage in enumerate(stages.tolist()):
                self._mark_start("column", lines[line : line + 1].field(0), stage)
                self._mark_start("row", lines[line : line + 1].field(1), stage)

    def _mark_start(self, noun: str, name: Words, stage: int) -> None:
        start = int(self._find(noun, name)[0])
        # The objective stands for the first row, wherever it is declared.
        if noun == "row" and not stage and not self.core.rows.kept[start]:
            start = 0
        # A period may be without rows, but not without columns.
        if start < self.last_starts[noun] + (noun == "column"):
            raise name.error(
                0, f"{noun} {{}} does not come after the start of the previous period in the core"
            )
        self.stages[noun][start], self.last_starts[noun] = stage, start

    def _read_members(self, noun: str, lines: Lines) -> None:
        lines.refuse(lines.counts != 2, f"expected a {noun} and its period, not {{}}")
        members, stages = self._find(noun, lines.field(0)), self.stages[noun]
        lines.field(0).refuse(repeats(members) | (stages[members] >= 0), f"{noun} {{}} is listed twice")
        stages[members] = self.names.find_known(lines.field(1), "period {} is not declared in PERIODS")

    def _find(self, noun: str, names: Words) -> Ints:
        index = self.core.rows.names if noun == "row" else self.core.bounds.columns
        return index.find_known(names, f"the core has no {noun} {{}}")
