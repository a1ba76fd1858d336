"""The stoch file, read as a list of outcomes, each with a probability and some values."""

from dataclasses import dataclass, replace

import numpy as np

from brickwork.formats.decoding import FilePath, line_error
from brickwork.formats.lines import Lines
from brickwork.formats.mps.sections import Batch, in_either_layout, read_batches
from brickwork.formats.name_index import NameIndex
from brickwork.formats.pile import Pile
from brickwork.formats.smps.sites import Sites
from brickwork.formats.smps.values import Values
from brickwork.formats.words import Words, contradictions, quoted
from brickwork.model.arrays import Flags, Floats, Ints
from brickwork.model.scenario_limits import SAMPLE_ADVICE
from brickwork.model.tolerances import PROBABILITY_SLACK

SECTIONS = ["STOCH", "NAME", "SCENARIOS", "INDEP", "BLOCKS"]
UNSUPPORTED = ["NODES", "DISTRIB", "SIMPLE", "ROBUST", "PLINQUAD", "CHANCE", "ICC"]
RULES = ("REPLACE", "ADD", "MULTIPLY")
LAWS = ("DISCRETE", "NORMAL", "UNIFORM")
DISCRETE, NORMAL, UNIFORM = range(len(LAWS))
ROOT = -1


@dataclass(frozen=True)
class Outcomes:
    """Either scenarios, or the outcomes of independent distributions.

    `origin` is a scenario's parent, or a number that the outcomes of one distribution share.
    `stage` is the first in which an outcome is known. A continuous distribution is one outcome: its value
    plus `spread` times a standard normal number, or one between 0 and 1, as `law` says.
    """

    path: FilePath
    are_scenarios: bool
    origin: Ints
    stage: Ints
    probability: Floats
    line: Ints
    values: Values
    value_line: Ints
    law: Ints
    spread: Floats

    def refuse(self, wrong: Flags, cause: str) -> None:
        if wrong.any():
            raise line_error(self.path, int(self.line[wrong.argmax()]), cause)

    def refuse_values(self, wrong: Flags, cause: str) -> None:
        if wrong.any():
            raise line_error(self.path, int(self.value_line[wrong.argmax()]), cause)

    def check_probabilities(self, distribution: Ints, noun: str) -> None:
        sums = np.bincount(distribution, self.probability)[distribution]
        wrong = np.abs(sums - 1) > PROBABILITY_SLACK
        self.refuse(wrong, f"the probabilities of {noun} sum to {sums[wrong.argmax()]:.6g}, not 1")


def read_outcomes(path: FilePath, sites: Sites, sampled: bool) -> Outcomes:
    return in_either_layout(path, lambda fixed: _StochReader(sites, sampled).read(path, fixed))


class _StochReader:
    def __init__(self, sites: Sites, sampled: bool) -> None:
        self.sites, self.sampled = sites, sampled
        self.are_scenarios: bool | None = None
        self.rule, self.law = "REPLACE", DISCRETE
        self.first_of_section = 0
        # Of scenarios, or of blocks.
        self.names = NameIndex()
        self.origin, self.stage, self.line, self.value_line = (Pile(np.int64) for _ in range(4))
        self.probability, self.spread, self.laws = Pile(np.float64), Pile(np.float64), Pile(np.int64)
        self.values: list[Values] = []

    def read(self, path: FilePath, fixed: bool) -> Outcomes:
        for batch in read_batches(path, SECTIONS + UNSUPPORTED, fixed, self._are_names):
            if batch.opens and batch.section not in ("STOCH", "NAME"):
                self._open(batch)
            if len(batch.lines) and batch.section == "INDEP":
                self._read_independent(batch.lines)
            elif len(batch.lines):
                self._read_groups(batch.lines)
        if not len(self.line):
            raise line_error(path, 1, "the file has no SCENARIOS, INDEP or BLOCKS with any outcome")
        values = Values.joined(self.values)
        outcomes = Outcomes(
            path,
            bool(self.are_scenarios),
            self.origin.array(),
            self.stage.array(),
            self.probability.array(),
            self.line.array(),
            values,
            self.value_line.array(),
            self.laws.array(),
            self.spread.array(),
        )
        twice = contradictions(values.keys(), values.value)
        twice &= self.sites.split(values.site)[0] != self.sites.unused_row
        outcomes.refuse_values(twice, "this outcome already has a different value for this place")
        return outcomes

    def _are_names(self, words: Words, positions: Ints) -> Flags:
        rows, periods = self.sites.core.rows.names, self.sites.periods.names
        return (positions < 3) | (rows.find(words) >= 0) | (periods.find(words) >= 0)

    def _open(self, batch: Batch) -> None:
        if batch.section in UNSUPPORTED:
            raise batch.error("section {} is not supported; SCENARIOS, INDEP and BLOCKS are")
        are_scenarios = batch.section == "SCENARIOS"
        if self.are_scenarios not in (None, are_scenarios):
            raise batch.error("{}: SCENARIOS cannot be combined with INDEP or BLOCKS")
        self.are_scenarios, self.rule, self.first_of_section = are_scenarios, "REPLACE", len(self.line)
        self.law = DISCRETE
        for option in batch.options():
            stated = f"{{}} has the distribution {quoted(option)}"
            if option.upper() in RULES:
                self.rule = option.upper()
            elif option.upper() in LAWS[1:] and batch.section == "INDEP":
                self.law = LAWS.index(option.upper())
                if not self.sampled:
                    raise batch.error(f"{stated}, which is continuous; {SAMPLE_ADVICE}")
            elif option.upper() != "DISCRETE" and not (are_scenarios and option.isdigit()):
                raise batch.error(
                    f"{stated}, but only DISCRETE is supported, and in INDEP also NORMAL and UNIFORM"
                )

    def _read_independent(self, lines: Lines) -> None:
        """Each line is an outcome: a place, a value, perhaps a period, and a probability.

        In place of value and probability, a normal distribution has its mean and variance, and a uniform one
        its two ends.
        """
        own = 3 + self.sites.is_bound(lines)
        dated = lines.counts == own + 2
        wrong = ~dated & (lines.counts != own + 1)
        lines.refuse(wrong, "expected a column, row, value, period and probability, not {}")
        holders = len(self.line) + np.arange(len(lines))
        line, sites = self._read_values(replace(lines, counts=own), holders)
        firsts = np.flatnonzero(np.diff(line, prepend=-1))
        stages = self.sites.stages(sites[firsts])
        stages[dated] = self.sites.periods.find(lines[dated].field(own[dated]))
        # An FX bound has two sites. Blocks have the negative numbers.
        origins = 2 * sites[firsts] + (np.bincount(line) > 1)
        last = lines.field(lines.counts - 1)
        if self.law == DISCRETE:
            self._add_outcomes(origins, stages, last)
            return
        first, second = lines.field(own - 1).numbers(), last.numbers()
        lines.refuse(
            ~np.isfinite(first) | ~np.isfinite(second), "a distribution needs finite numbers, not {}"
        )
        if self.law == NORMAL:
            last.refuse(second < 0, "the variance {} is negative")
            spread = np.sqrt(second)
        else:
            last.refuse(second < first, "the upper end {} is below the lower end")
            spread = second - first
        if self.rule == "MULTIPLY":
            in_core = self.sites.core_values(sites[firsts])
            lines.refuse(np.isinf(in_core), "MULTIPLY does not give a number with the core's value: {}")
            spread = spread * in_core
        self._add_outcomes(origins, stages, last, spread)

    def _read_groups(self, lines: Lines) -> None:
        """An SC or BL line opens an outcome, and its values follow."""
        code = "SC" if self.are_scenarios else "BL"
        opens = lines.field(0).keywords([code]) == 0
        opens[opens] = ~self.sites.is_entry(lines[opens])
        holders = len(self.line) - 1 + np.cumsum(opens)
        lines.refuse(holders < self.first_of_section, f"expected a line that starts with {code}, not {{}}")
        (self._read_scenarios if self.are_scenarios else self._read_blocks)(lines[opens])
        self._read_values(lines[~opens], holders[~opens])

    def _read_scenarios(self, lines: Lines) -> None:
        wrong = ~np.isin(lines.counts, (5, 6))
        lines.refuse(wrong, "expected SC, a name, a parent, a probability and a period, not {}")
        numbers = self.names.add_new(lines.field(1), "scenario {} is declared twice")
        parents = self.names.find(lines.field(2))
        earlier = (parents >= 0) & (parents < numbers)
        is_root = lines.field(2).keywords(["ROOT", "'ROOT'", '"ROOT"']) >= 0
        lines.field(2).refuse(~earlier & ~is_root, "the parent {} is neither ROOT nor an earlier scenario")
        # A field after the period means nothing, unless it is the rest of a fixed name with a space.
        rest = replace(lines.field(4), ends=lines.whole().ends)
        stages = self.sites.periods.names.find(rest)
        stages[stages < 0] = self.sites.periods.find(lines[stages < 0].field(4))
        self._add_outcomes(np.where(earlier, parents, ROOT), stages, lines.field(3))

    def _read_blocks(self, lines: Lines) -> None:
        lines.refuse(
            ~np.isin(lines.counts, (4, 5)), "expected BL, a name, a period and a probability, not {}"
        )
        stages = self.sites.periods.find(lines.field(2))
        self._add_outcomes(-1 - self.names.add(lines.field(1)), stages, lines.field(3))

    def _add_outcomes(
        self, origins: Ints, stages: Ints, spelled: Words, spread: Floats | None = None
    ) -> None:
        probabilities = spelled.numbers() if spread is None else np.ones(len(spread))
        spelled.refuse((probabilities < 0) | (probabilities > 1), "the probability {} is not between 0 and 1")
        self.spread.add(np.zeros(len(origins)) if spread is None else spread)
        self.laws.add(np.full(len(origins), self.law))
        self.origin.add(origins)
        self.stage.add(stages)
        self.probability.add(probabilities)
        self.line.add(spelled.lines())

    def _read_values(self, lines: Lines, holders: Ints) -> tuple[Ints, Ints]:
        """Returns the line and the site of each value."""
        line, sites, values = self.sites.read(lines)
        if self.rule != "REPLACE":
            in_core = self.sites.core_values(sites)
            with np.errstate(all="ignore"):
                combined = in_core + values if self.rule == "ADD" else in_core * values
            wrong = np.isnan(combined) | (np.isinf(combined) & np.isfinite(in_core) & np.isfinite(values))
            lines[line].refuse(wrong, f"{self.rule} does not give a number with the core's value: {{}}")
            values = combined
        self.values.append(Values(holders[line], sites, values))
        self.value_line.add(lines.field(0).lines()[line])
        return line, sites
