"""An allocation as arrays, and as an integer program with a column for each row of the table."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse

from brickwork.allocation.ledger import Ledger, grouped, ledgers_of
from brickwork.allocation.request import Request
from brickwork.formats.tables.table import Table
from brickwork.model.arrays import Floats, Ints, Matrix
from brickwork.model.errors import InputError
from brickwork.model.program import Program
from brickwork.model.tolerances import LARGEST_ENTRY


@dataclass(frozen=True, eq=False)
class Problem:
    """The program's first rows are the accounts of the ledgers. Then comes one for each owner of options."""

    request: Request
    owner: Ints
    owners: int
    ledgers: list[Ledger]
    program: Program

    @classmethod
    def of(cls, table: Table, request: Request, *, whole: bool = True) -> Self:
        """Only the `whole` table, and not each part of it, draws warnings."""
        keys, value = table.keys(request.by), table.own_numbers(request.objective)
        if not len(table):
            raise InputError(f"{table.source}: there are no rows below the header")
        ledgers, owners = ledgers_of(table, request.limits), len(keys.values)
        if whole:
            scopes = {each.per: each.keys for each in ledgers if each.per and each.keys}
            for name, values in (scopes | {request.by: keys}).items():
                table.warn_of_lookalikes(name, values)
        for name, numbers in [(request.objective, value), *((each.column, each.usage) for each in ledgers)]:
            if max(numbers.max(), -numbers.min()) >= LARGEST_ENTRY:
                row = int(np.argmax(np.abs(numbers)))
                raise table.error(
                    row, f"{name!r} is {numbers[row]:g}; its size must be below {LARGEST_ENTRY:g}"
                )
        parts = [ledger.entries() for ledger in ledgers]
        parts.append((*grouped(keys.codes, owners), np.ones(len(table))))
        counts, columns, entries = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
        starts = np.concatenate([[0], np.cumsum(counts)])
        # SciPy widens the columns to the type of the starts.
        starts = starts.astype(np.int32) if len(entries) < 2**31 else starts
        matrix = sparse.csr_array((entries, columns, starts), (len(counts), len(table)))
        least = np.full(owners, 1 if request.exactly_one else -np.inf)
        lower = np.concatenate([*(ledger.lower for ledger in ledgers), least])
        upper = np.concatenate([*(ledger.upper for ledger in ledgers), np.ones(owners)])
        program = Program(value, matrix, lower, upper, 0, 1, True, request.maximize)
        return cls(request, keys.codes.astype(np.int32, copy=False), owners, ledgers, program)

    @cached_property
    def first_rows(self) -> list[int]:
        """Of each ledger, and last of the owners."""
        return np.cumsum([0, *map(len, self.ledgers)]).tolist()  # type: ignore[no-any-return]

    @property
    def accounts(self) -> int:
        return self.first_rows[-1]

    @property
    def limits(self) -> tuple[Floats, Floats]:
        return self.program.row_lower[: self.accounts], self.program.row_upper[: self.accounts]

    @property
    def gain(self) -> Floats:
        """The objective, to be maximised."""
        return self.program.cost if self.program.maximize else -self.program.cost

    @property
    def usage(self) -> Matrix:
        """The accounts' rows, without a copy."""
        matrix = self.program.matrix
        starts = matrix.indptr[: self.accounts + 1]
        parts = matrix.data[: starts[-1]], matrix.indices[: starts[-1]], starts
        return sparse.csr_array(parts, (self.accounts, matrix.shape[1]))

    def name(self, row: int) -> str:
        index = int(np.searchsorted(self.first_rows, row, side="right")) - 1
        return self.ledgers[index].name(row - self.first_rows[index])

    def indicator(self, chosen: Ints) -> Floats:
        x = np.zeros(len(self.owner))
        x[chosen] = 1
        return x

    def with_limits(self, lower: Floats, upper: Floats) -> Program:
        program, accounts = self.program, self.accounts
        return program._with(
            row_lower=np.concatenate([lower, program.row_lower[accounts:]]),
            row_upper=np.concatenate([upper, program.row_upper[accounts:]]),
        )

    def best_values(self, score: Floats) -> Floats:
        """The highest score that each owner can have. Choosing nothing scores 0."""
        best = np.full(self.owners, -np.inf if self.request.exactly_one else 0.0)
        np.maximum.at(best, self.owner, score)
        return best

    def best_options(self, score: Floats) -> Ints:
        """Each owner's option of the highest score, or -1 if nothing is as good."""
        best = np.flatnonzero(score == self.best_values(score)[self.owner])[::-1]
        best = best if self.request.exactly_one else best[score[best] > 0]
        held = np.full(self.owners, -1)
        held[self.owner[best]] = best
        return held
