"""What `inspect` reports, as JSON fields and in plain words."""

import textwrap
from dataclasses import asdict, dataclass
from typing import Self

import numpy as np

from brickwork.engines import engine_for
from brickwork.model.arrays import Ints
from brickwork.model.divisibility import indivisible
from brickwork.model.program import Program
from brickwork.model.result import Structure
from brickwork.model.stochastic import StochasticProgram, flat
from brickwork.model.summary import aligned, counted
from brickwork.reformulation.reformulation import Reformulation
from brickwork.structure.choice import find_structure
from brickwork.structure.detection import LINKING, Decomposition
from brickwork.structure.ordering import Ordering, ordering_of
from brickwork.structure.treedepth import Forest, dual_forest, primal_forest

# Sentences are wrapped for the narrowest usual terminal.
LINE_WIDTH = 79
# As many linking rows or columns as usually fit on a line. JSON has them all.
MOST_NAMED = 5
# The share of all columns that the first stage and one block may have: two equal scenarios must pass.
STOCHASTIC_SHARE = 0.7

_RACE = " Unless it is done at once, HiGHS runs beside it, and the first proof ends both."
_SEARCH = "and then searches only the choices that the remaining gap can pay for."
# What the engine does on each kind of structure.
_WORK = {
    "n-fold": f"It prices the linking rows, solves each block alone, {_SEARCH}",
    "tree-fold": (
        f"Each block has linking rows of its own. It prices the top ones, solves each block alone, {_SEARCH}"
    ),
    "separable": "No row links the blocks, so it solves each alone.",
    "4-block": (
        "It searches the linking columns, prices the linking rows for them, and solves each block alone."
    ),
    "two-stage": "It searches the linking columns, and solves each scenario alone for them.",
    "multistage": (
        "It searches the linking columns, and solves each branch of the scenario tree alone for them."
    ),
}


@dataclass(frozen=True, eq=False)
class Inspection:
    stated: Program
    program: Program  # with its ordered sets and indicators as rows
    structure: Structure
    ordering: Ordering
    engine: str | None
    reason: str  # why no engine applies
    indivisible: bool  # which `solve` finds before any engine runs
    primal: Forest
    dual: Forest
    branching: str  # why the rows do not say all

    @classmethod
    def of(cls, model: Program | StochasticProgram, row_blocks: Ints | None) -> Self:
        stated = program = flat(model)
        branching = ""
        if stated.sos or stated.indicators:
            restated = Reformulation.of(stated)
            program, branching = restated.program, restated.remark
            row_blocks = None if row_blocks is None else restated.row_blocks(row_blocks)
        found = find_structure(
            program, row_blocks, model.tree if isinstance(model, StochasticProgram) else None
        )
        reason = found.reason if isinstance(found, Decomposition) else ""
        return cls(
            stated=stated,
            program=program,
            structure=found.summary,
            ordering=ordering_of(program.matrix, found),
            engine=engine_for(found),
            reason=reason,
            indivisible=indivisible(program),
            primal=primal_forest(program.matrix),
            dual=dual_forest(program.matrix),
            branching=branching,
        )

    def fields(self) -> dict[str, object]:
        rows, columns = self.stated.matrix.shape
        return {
            "sense": self._sense(),
            "rows": rows,
            "columns": columns,
            "integer_columns": int(self.stated.integer.sum()),
            "nonzeros": self.stated.matrix.nnz,
            "sos": len(self.stated.sos),
            "indicators": len(self.stated.indicators),
            "structure": asdict(self.structure),
            "linking_names": self._linking_names(),
            "largest_block": dict(zip(("rows", "columns"), self._largest_block(), strict=True)),
            "treedepth": {
                side: {"depth": forest.depth, "exact": forest.exact}
                for side, forest in (("primal", self.primal), ("dual", self.dual))
            },
            "stochastic": self._stochastic(),
            "engine": self.engine or "highs",
            "explanation": self._explanation(),
        }

    def paragraphs(self) -> list[str]:
        program = self.stated
        rows, columns = program.matrix.shape
        lines = [
            ("sense", self._sense()),
            ("rows", f"{rows:,}"),
            ("columns", f"{columns:,} ({program.integer.sum():,} integer)"),
            ("nonzeros", f"{program.matrix.nnz:,}"),
        ]
        disjunctions = ("ordered sets", len(program.sos)), ("indicators", len(program.indicators))
        lines += [(label, f"{count:,}") for label, count in disjunctions if count]
        lines.append(("structure", str(self.structure)))
        if names := self._linking_names():
            more = f" and {len(names) - MOST_NAMED:,} more" if len(names) > MOST_NAMED else ""
            lines.append(("linking", ", ".join(names[:MOST_NAMED]) + more))
        if self.structure.kind != "none":
            rows, columns = self._largest_block()
            lines.append(("largest block", f"{counted(rows, 'row')}, {counted(columns, 'column')}"))
        lines.append(("treedepth", f"primal {_depth(self.primal)}, dual {_depth(self.dual)}"))
        if split := self._stochastic():
            lines.append(("matrix", "({p}, {q})-stochastic".format(**split)))
        return [aligned(lines), textwrap.fill(self._explanation(), LINE_WIDTH)]

    def _sense(self) -> str:
        return "maximize" if self.program.maximize else "minimize"

    def _linking_names(self) -> list[str]:
        program, ordering = self.program, self.ordering
        sides = [(program.row_names, ordering.row_blocks), (program.column_names, ordering.column_blocks)]
        if self.structure.kind != "4-block":
            sides = [sides[self.structure.linked_by_columns]]
        return [names[at] for names, blocks in sides for at in np.flatnonzero(blocks == LINKING).tolist()]

    def _largest_block(self) -> tuple[int, int]:
        """The rows and columns of the block with the most columns."""
        rows, columns = self.ordering.row_blocks, self.ordering.column_blocks
        sizes = np.bincount(columns[columns >= 0], minlength=1)
        return int(np.count_nonzero(rows == sizes.argmax())), int(sizes.max())

    def _stochastic(self) -> dict[str, int] | None:
        """Any matrix is (p, q)-stochastic for some p and q. It is news only if they are small beside it."""
        p, q = self.primal.split
        return {"p": p, "q": q} if q and p + q <= STOCHASTIC_SHARE * len(self.program.cost) else None

    def _explanation(self) -> str:
        if self.stated is self.program:
            return self._engine_at_work()
        but = f", but {self.branching}" if self.branching else ""
        return f"The ordered sets and indicators become rows{but}. {self._engine_at_work()}"

    def _engine_at_work(self) -> str:
        if self.indivisible:
            return "No engine will run: exact elimination shows that the equations have no integer solution."
        if not self.engine:
            return (
                f"HiGHS will solve this model. The n-fold engine does not apply, because {self.reason}. "
                "Nor were there scenarios, tied by a few columns, for the stochastic engine."
            )
        return f"The {self.engine} engine will run. {_WORK[self.structure.kind]}{_RACE}"


def _depth(forest: Forest) -> str:
    return f"{'' if forest.exact else 'at most '}{forest.depth:,}"
