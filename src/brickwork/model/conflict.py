"""The reason why a program is infeasible."""

from dataclasses import dataclass, field

from brickwork.model.summary import some_of


@dataclass(frozen=True, kw_only=True, repr=False)
class Conflict:
    """Constraints that are proved not to hold together, by name. Integer columns stay integer.

    Attributes
    ----------
    rows, columns, sets
        Rows, the columns whose bounds take part, and special ordered sets.
    irreducible
        Whether dropping any one of them is known to mend the conflict.
    reason
        What they have in common, in words, if that is known.
    """

    rows: list[str]
    columns: list[str]
    sets: list[str] = field(default_factory=list)
    irreducible: bool
    reason: str = ""

    def __repr__(self) -> str:
        parts = (("row", self.rows), ("set", self.sets), ("the bounds of column", self.columns))
        named = (f"{noun}{'s' * (len(names) > 1)} {some_of(names)}" for noun, names in parts if names)
        return "; ".join(named)
