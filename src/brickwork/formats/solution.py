"""Solution files: MIPLIB's format, and on reading also those of SCIP, HiGHS and Gurobi."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from brickwork.formats.decoding import Chunk, FilePath, read_chunks
from brickwork.formats.lines import Lines, split_lines
from brickwork.formats.name_index import NameIndex, packed
from brickwork.formats.output import compressed_as_named
from brickwork.formats.words import Words, repeats
from brickwork.model.arrays import Floats
from brickwork.model.program import Program
from brickwork.model.stochastic import StochasticProgram, flat
from brickwork.search.start import Start

LINES_PER_WRITE = 1 << 16
# HiGHS writes about 100 bytes before the values.
LONGEST_PREAMBLE = 1 << 12

OBJECTIVE = re.compile(rb"(?:=obj=|objective\s+value\s*:|#\s*objective\s+value\s*=)\s*(\S+)$", re.I)
NO_SOLUTION = re.compile(rb"=infeas=|=unbounded=|no\s+solution\s+available", re.I)
REMARK = re.compile(rb"#|solution\s+status\s*:", re.I)
HIGHS_START = re.compile(rb"\s*Model\s+status\s*\n")
HIGHS_OBJECTIVE = re.compile(rb"^[ \t]*Objective[ \t]+(\S+)", re.M)
HIGHS_COLUMNS = re.compile(rb"^[ \t]*#\s+Columns\s+(-?)(\d{1,18}).*\n?", re.M)


def write_solution(path: FilePath, program: Program | StochasticProgram, x: Floats, objective: float) -> None:
    """Writes `=obj= VALUE`, then `name value` for each nonzero, with digits enough to read back exactly."""
    with compressed_as_named(path) as file:
        file.writelines(_solution_text(flat(program), np.asarray(x, np.float64), objective))


def _solution_text(program: Program, x: Floats, objective: float) -> Iterator[bytes]:
    yield b"=obj= %s\n" % _digits(float(objective))
    names, nonzeros = packed(program.column_names), np.flatnonzero(x)
    for first in range(0, len(nonzeros), LINES_PER_WRITE):
        columns = nonzeros[first : first + LINES_PER_WRITE]
        distinct, which = np.unique(x[columns], return_inverse=True)
        endings = [b" %s\n" % _digits(value) for value in distinct.tolist()]
        begins, ends = names.starts[columns].tolist(), names.starts[columns + 1].tolist()
        places = zip(begins, ends, which.tolist(), strict=True)
        yield b"".join([names.text[begin:end] + endings[value] for begin, end, value in places])


def _digits(value: float) -> bytes:
    return b"%d" % value if value.is_integer() else b"%r" % value


def read_solution(path: FilePath, program: Program | StochasticProgram) -> tuple[Floats, float | None]:
    """The value of each column (0 where the file gives none), and the objective that the file claims."""
    reader = _read(path, program)
    return reader.x, reader.objective


def read_start(path: FilePath, program: Program | StochasticProgram) -> Start:
    """A file that states an objective is a whole solution. Any other may be a part of one."""
    reader = _read(path, program)
    return Start(np.where(reader.given | (reader.objective is not None), reader.x, np.nan), omits_zeros=True)


def _read(path: FilePath, program: Program | StochasticProgram) -> "_SolutionReader":
    chunks = read_chunks(path)
    first = next(chunks)
    reader = _SolutionReader(flat(program))
    if HIGHS_START.match(first.text):
        reader.read_highs(first, chunks)
    else:
        for chunk in chain([first], chunks):
            reader.read_miplib(split_lines(chunk))
    return reader


class _SolutionReader:
    def __init__(self, program: Program) -> None:
        self.columns = NameIndex(program.column_names)
        self.x: Floats = np.zeros(len(self.columns))
        self.given = np.zeros(len(self.columns), bool)
        self.objective: float | None = None

    def read_miplib(self, lines: Lines) -> None:
        last = lines.field(lines.counts - 1)
        scip_cost = replace(last, ends=np.minimum(last.ends, last.begins + 5)).keywords(["(obj:"]) == 0
        lines = replace(lines, counts=lines.counts - (scip_cost & (lines.counts > 2)))
        is_value = self.columns.find(_names(lines)) >= 0
        for line in np.flatnonzero(~is_value).tolist():
            is_value[line] = not self._read_remark(lines[line : line + 1].whole())
            if is_value[line]:
                break
        self._read_values(lines[is_value])

    def read_highs(self, chunk: Chunk, later: Iterator[Chunk]) -> None:
        while not (heading := HIGHS_COLUMNS.search(chunk.text)):
            if len(chunk.text) > LONGEST_PREAMBLE or not (more := next(later, None)):
                raise chunk.error_at_end("the file holds no solution")
            chunk = Chunk(chunk.path, chunk.text + more.text, chunk.first_line)
        if claim := HIGHS_OBJECTIVE.search(chunk.text, 0, heading.start()):
            self._read_objective(chunk, claim)
        sparse, missing = bool(heading[1]), int(heading[2])
        rest = Chunk(chunk.path, chunk.text[heading.end() :], chunk.line_at(heading.end()))
        for chunk in chain([rest], later):
            lines = split_lines(chunk)[:missing]
            missing -= len(lines)
            # The sparse style ends each line with the column's number.
            self._read_values(replace(lines, counts=np.maximum(lines.counts - sparse, 1)))
        if missing:
            raise chunk.error_at_end("the file ends before its last column: is it cut short?")

    def _read_remark(self, line: Words) -> bool:
        """Whether the line is something other than a name and a value."""
        place = line.chunk.text, int(line.begins[0]), int(line.ends[0])
        if NO_SOLUTION.match(*place):
            raise line.error(0, "the file holds no solution, only the claim {}")
        if claim := OBJECTIVE.match(*place):
            if self.objective is not None:
                raise line.error(0, "a second objective value; a file may hold only one solution")
            self._read_objective(line.chunk, claim)
        return bool(claim or REMARK.match(*place))

    def _read_objective(self, chunk: Chunk, claim: re.Match[bytes]) -> None:
        value = Words(chunk, np.array([claim.start(1)]), np.array([claim.end(1)]))
        self.objective = float(value.numbers(finite=True)[0])

    def _read_values(self, lines: Lines) -> None:
        lines.refuse(lines.counts < 2, "expected a name and a value, not {}")
        names = _names(lines)
        columns = self.columns.find_known(names, "the model has no column {}")
        names.refuse(self.given[columns] | repeats(columns), "column {} is given twice")
        self.x[columns] = lines.field(lines.counts - 1).numbers(finite=True)
        self.given[columns] = True


def _names(lines: Lines) -> Words:
    """All fields but the last, because a name from fixed MPS may hold spaces."""
    return lines.span(np.maximum(lines.counts - 1, 1))
