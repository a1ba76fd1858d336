"""Reads an MPS file, section by section."""

import re
from dataclasses import dataclass

from brickwork.formats.decoding import FilePath, line_error, naming_file
from brickwork.formats.indicator_list import IndicatorList
from brickwork.formats.lines import Lines
from brickwork.formats.mps.bounds import Bounds
from brickwork.formats.mps.columns import Columns
from brickwork.formats.mps.rows import RowList, Rows
from brickwork.formats.mps.sections import Batch, in_either_layout, read_batches
from brickwork.formats.mps.sets import Sets
from brickwork.formats.words import Words
from brickwork.model.arrays import Flags, Ints
from brickwork.model.errors import InputError
from brickwork.model.program import Program

AFTER_COLUMNS = ["RHS", "RANGES", "BOUNDS", "SOS", "SETS", "INDICATORS"]
SECTIONS = [
    "NAME",
    "OBJSENSE",
    "OBJSENCE",
    "OBJNAME",
    "ROWS",
    "LAZYCONS",
    "COLUMNS",
    *AFTER_COLUMNS,
]
UNSUPPORTED = {
    **dict.fromkeys(["QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "QUADS"], "quadratic terms"),
    "CSECTION": "cones",
    "GENCONS": "general constraints",
    "PWLOBJ": "piecewise-linear objectives",
    "USERCUTS": "user cuts",
    "SCENARIOS": "Gurobi's multiple scenarios",
}
SENSES = ["MIN", "MAX", "MINIMIZE", "MAXIMIZE", "MINIMISE", "MAXIMISE"]
# Under the same comment `*SENSE:Maximize`, PuLP 4 negates the costs and PuLP 3 does not. Only their exponents
# tell them apart: e0 and e-1 against e+00 and e-01.
PULP_EXPONENT = re.compile(rb"\.\d{12}e(?:(?P<bare>\d|-\d\b)|\+\d\d|-0\d)", re.I)


@dataclass(frozen=True)
class MpsFile:
    """A program, and what an SMPS file needs to refer to its parts."""

    program: Program
    rows: Rows
    bounds: Bounds


def read_mps(path: FilePath, *, core: bool = True) -> MpsFile:
    """The `core` of an SMPS model is copied for each scenario, which its sets and indicators would not be."""
    found = in_either_layout(path, lambda fixed: _MpsReader(path).read(path, fixed))
    if core and (found.program.sos or found.program.indicators):
        with naming_file(path):
            raise InputError("the core of a stochastic program cannot have SOS or indicator constraints")
    return found


class _MpsReader:
    def __init__(self, path: FilePath) -> None:
        self.sets, self.indicators = Sets(path), IndicatorList(path)
        self.section = ""
        self.seen: set[str] = set()
        self.maximize: bool | None = None
        self.maximize_by_comment = False
        self.pulp_exponent: re.Match[bytes] | None = None
        self.objective: Words | None = None
        self.declared = RowList()
        self.columns: Columns
        self.rows: Rows
        self.bounds: Bounds | None = None

    def read(self, path: FilePath, fixed: bool) -> MpsFile:
        last = None
        for last in read_batches(
            path, [*SECTIONS, *UNSUPPORTED], fixed, self._are_names, self._read_comments
        ):
            if last.opens:
                self._open(last)
            if len(last.lines):
                self._read_lines(last)
            if self.maximize_by_comment and not self.pulp_exponent:
                self.pulp_exponent = PULP_EXPONENT.search(last.lines.words.chunk.text)
        if "COLUMNS" not in self.seen:
            cause = "the file has no COLUMNS section"
            raise last.error(cause) if last else line_error(path, 1, cause)
        bounds = self._bounds()
        cost = self.columns.cost.array()
        negated = self.maximize is None and self.pulp_exponent and self.pulp_exponent["bare"]
        program = Program(
            0.0 - cost if negated else cost,
            self.columns.take_matrix(),
            *self.rows.limits(),
            bounds.lower,
            bounds.upper,
            bounds.integer,
            self.maximize_by_comment if self.maximize is None else self.maximize,
            offset=self.rows.offset(),
            semicontinuous=bounds.semicontinuous,
            column_names=self.columns.names.names(),
            row_names=self.rows.names.names(self.rows.kept),
            sos=self.sets.sets(),
            indicators=self.indicators.indicators(
                self.columns.names, bounds.integer, bounds.lower, bounds.upper
            ),
        )
        return MpsFile(program, self.rows, bounds)

    def _are_names(self, words: Words, _: Ints) -> Flags:
        known = self.columns.names if self.section in AFTER_COLUMNS[2:] else self.declared.names
        return (known.find(words) >= 0) & ("COLUMNS" in self.seen)

    def _read_comments(self, comments: Lines) -> None:
        """PuLP states the sense only in a comment."""
        self.maximize_by_comment |= bool((comments.field(0).keywords(["*SENSE:Maximize"]) == 0).any())

    def _open(self, batch: Batch) -> None:
        section = self.section = batch.section
        # Gurobi writes one for each level of laziness, and Pyomo one for each set.
        if section in self.seen and section not in ("LAZYCONS", "SOS"):
            raise batch.error("a second {} section")
        if section in ("NAME", "ROWS", "LAZYCONS", "OBJNAME") and "COLUMNS" in self.seen:
            raise batch.error("{} must come before COLUMNS")
        if section in AFTER_COLUMNS and "COLUMNS" not in self.seen:
            raise batch.error("{} must come after COLUMNS")
        self.seen.add(section)
        if section == "COLUMNS":
            self.rows = Rows(self.declared, self.objective)
            self.columns = Columns(self.rows, self.sets)
        elif section in ("OBJSENSE", "OBJSENCE", "OBJNAME") and (count := len(batch.options())):
            self._read_option(section, batch.header.rest() if count > 1 else batch.header.field(1))
        elif section != "NAME" and section not in UNSUPPORTED and len(batch.options()) > (section != "SOS"):
            raise batch.header.rest().error(0, f"unexpected {{}} after {section}")

    def _read_lines(self, batch: Batch) -> None:
        match batch.section:
            case "ROWS" | "LAZYCONS":
                self.declared.read(batch.lines)
            case "COLUMNS":
                self.columns.read(batch.lines)
            case "RHS":
                self.rows.read_sides(batch.lines)
            case "RANGES":
                self.rows.read_ranges(batch.lines)
            case "BOUNDS":
                self._bounds().read(batch.lines)
            case "SOS" | "SETS":
                self.sets.read(batch.lines, self.columns.names)
            case "INDICATORS":
                self._read_indicators(batch.lines)
            case section if section in UNSUPPORTED:
                raise batch.error(f"{UNSUPPORTED[section]} are not supported (section {{}})")
            case section:
                for line in range(len(batch.lines)):
                    self._read_option(section, batch.lines[line : line + 1].whole())

    def _read_indicators(self, lines: Lines) -> None:
        wrong = (lines.counts != 4) | (lines.field(0).keywords(["IF"]) < 0)
        lines.refuse(wrong, "expected IF, a row, a binary column and its value, not {}")
        rows = self.rows.numbers[self.rows.find(lines.field(1))]
        lines.field(1).refuse(rows < 0, "{} is an N row, which cannot have an indicator")
        switches = self.columns.names.find_known(lines.field(2), "column {} is not declared in COLUMNS")
        self.indicators.add(rows, switches, lines.field(3).numbers(), lines.whole().lines())

    def _read_option(self, section: str, word: Words) -> None:
        if (self.objective if section == "OBJNAME" else self.maximize) is not None:
            raise word.error(0, f"unexpected {{}}: {section} already has its value")
        if section == "OBJNAME":
            self.objective = word
        else:
            sense = word.keywords(SENSES)
            word.refuse(sense < 0, "expected MIN or MAX, not {}")
            self.maximize = bool(sense[0] % 2)

    def _bounds(self) -> Bounds:
        self.bounds = self.bounds or Bounds(self.columns.names, self.columns.integer.array())
        return self.bounds
