"""The shapes of line that several sections share."""

import numpy as np

from brickwork.formats.lines import Lines
from brickwork.formats.words import Words, quoted
from brickwork.model.arrays import Ints


def pairs(lines: Lines, skip: int | Ints) -> tuple[Ints, Words, Words]:
    """The line, name and value of each of the one or two pairs that follow a line's first `skip` fields."""
    firsts, line = lines.firsts + skip, np.arange(len(lines))
    if (double := lines.counts - skip == 4).any():
        line = np.repeat(line, 1 + double)
        firsts = firsts[line]
        firsts[1:] += 2 * (line[1:] == line[:-1])
    return line, lines.words[firsts], lines.words[firsts + 1]


class SetName:
    """The name that the lines of RHS, RANGES or BOUNDS start with. Solvers disagree on a second one."""

    def __init__(self, section: str) -> None:
        self.section = section
        self.name: str | None = None

    def check(self, names: Words) -> None:
        if len(names):
            self.name = self.name or names.spelling(0)
            cause = f"{{}} is a second {self.section} set, after {quoted(self.name)}; keep only one"
            names.refuse(names.keywords([self.name]) < 0, cause)
