"""GCG's `.dec` files, which say which block each row is in."""

import numpy as np

from brickwork.formats.decoding import FilePath, read_whole
from brickwork.formats.lines import Lines, split_lines
from brickwork.formats.name_index import NameIndex
from brickwork.formats.words import Words, quoted, repeats
from brickwork.model.arrays import Flags, Floats, Ints
from brickwork.model.program import Program
from brickwork.structure.detection import LINKING

PRESOLVED, INCOMPLETE, DEFAULT_MASTER, BLOCK_COUNT = range(4)
BLOCK_ROWS, BLOCK_COLUMNS, MASTER_ROWS, OTHER_COLUMNS = range(4, 8)
SECTIONS = {
    "PRESOLVED": PRESOLVED,
    "INCOMPLETE": INCOMPLETE,
    "CONSDEFAULTMASTER": DEFAULT_MASTER,
    "NBLOCKS": BLOCK_COUNT,
    **dict.fromkeys(["BLOCK", "BLOCKCONS", "BLOCKCONSS"], BLOCK_ROWS),
    **dict.fromkeys(["BLOCKVAR", "BLOCKVARS"], BLOCK_COLUMNS),
    **dict.fromkeys(["MASTERCONS", "MASTERCONSS"], MASTER_ROWS),
    **dict.fromkeys(["MASTERVAR", "MASTERVARS", "LINKINGVAR", "LINKINGVARS"], OTHER_COLUMNS),
    **dict.fromkeys(["STATICVAR", "STATICVARS"], OTHER_COLUMNS),
}
NUMBERED = [PRESOLVED, INCOMPLETE, DEFAULT_MASTER, BLOCK_COUNT, BLOCK_ROWS, BLOCK_COLUMNS]


def read_dec(path: FilePath, program: Program) -> Ints:
    """For each row its block, counted from 0, or -1 if it is a linking row."""
    rows = NameIndex(program.row_names)
    lines = split_lines(read_whole(path))
    words, opens_line = _words(lines.cut_at(lines.words.initials() == ord("\\")), rows)
    heads, sections = _sections(words, opens_line, rows)
    numbered = np.isin(sections, NUMBERED)
    numbers = _section_numbers(words, heads, numbered)
    blocks = _blocks(words[heads], sections, numbers)

    head_of = np.repeat(np.arange(len(heads)), np.diff(heads, append=len(words)))
    is_name = np.arange(len(words)) > (heads + numbered)[head_of]
    names, head_of = words[is_name], head_of[is_name]
    is_row = np.isin(sections, [BLOCK_ROWS, MASTER_ROWS])[head_of]
    is_column = np.isin(sections, [BLOCK_COLUMNS, OTHER_COLUMNS])[head_of]
    names.refuse(~is_row & ~is_column, "expected a keyword such as BLOCK or MASTERCONSS, not {}")

    hint = "; the file is for a presolved model" if numbers[sections == PRESOLVED].any() else ""
    listed = rows.find_known(names[is_row], "the model has no row {}" + hint)
    names[is_row].refuse(repeats(listed), "row {} is listed twice")
    if is_column.any():
        NameIndex(program.column_names).find_known(names[is_column], "the model has no column {}" + hint)
    all_listed = not numbers[sections == DEFAULT_MASTER].all() and not numbers[sections == INCOMPLETE].any()
    if all_listed and len(listed) < len(rows):
        unlisted = quoted(rows[int(np.setdiff1d(np.arange(len(rows)), listed)[0])])
        cause = f"{{}} is 0, but row {unlisted} is not listed"
        words[heads].refuse(sections == DEFAULT_MASTER, cause)

    block_of_row = np.full(len(rows), LINKING, np.int32)
    block_of_row[listed] = blocks[head_of[is_row]]
    return block_of_row


def _words(lines: Lines, rows: NameIndex) -> tuple[Words, Flags]:
    """All words, and which open a line. A line that spells a row's name, with its spaces, is one word."""
    line, position = lines.fields()
    continuing = np.zeros(len(lines.words), bool)
    continuing[lines.firsts[line] + position] = (position > 0) & (rows.find(lines.whole()) >= 0)[line]
    lines = lines.joined(continuing)
    line, position = lines.fields()
    return lines.words[lines.firsts[line] + position], position == 0


def _sections(words: Words, opens_line: Flags, rows: NameIndex) -> tuple[Ints, Ints]:
    """Which words are keywords, and of which sections."""
    if not len(words):
        raise words.chunk.error_at_end("the file lists no blocks")
    keywords = words.keywords(SECTIONS)
    heads = np.flatnonzero(opens_line & (keywords >= 0))
    # A row may be called "block".
    heads = heads[(rows.find(words[heads]) < 0) | (words[heads].initials() < ord("a"))]
    if not len(heads) or heads[0]:
        raise words.error(0, "expected a keyword such as NBLOCKS, not {}")
    return heads, np.array(list(SECTIONS.values()))[keywords[heads]]


def _section_numbers(words: Words, heads: Ints, numbered: Flags) -> Floats:
    """The number after each keyword that takes one."""
    words[heads].refuse(numbered & (np.diff(heads, append=len(words)) == 1), "{} needs a number")
    spelled = words[heads[numbered] + 1]
    values = spelled.numbers(finite=True)
    spelled.refuse((values < 0) | (values != np.rint(values)), "expected 0, 1, 2, ..., not {}")
    numbers = np.zeros(len(heads))
    numbers[numbered] = values
    return numbers


def _blocks(heads: Words, sections: Ints, numbers: Floats) -> Ints:
    """The block of each section, checked against NBLOCKS."""
    heads.refuse((sections <= BLOCK_COUNT) & repeats(sections), "{} is given twice")
    heads.refuse((sections < BLOCK_COUNT) & (numbers > 1), "{} must be 0 or 1")
    is_block = np.isin(sections, [BLOCK_ROWS, BLOCK_COLUMNS])
    distinct = np.unique(numbers[is_block])
    declared = numbers[sections == BLOCK_COUNT]
    count = int(declared[0]) if len(declared) else len(distinct)
    # GCG counts blocks from 1, and SCIP from 0.
    blocks = numbers - (0 not in distinct)
    heads.refuse(is_block & (blocks >= count), f"the number of this {{}} is too high for {count} blocks")
    if len(distinct) < count:
        cause = f"{{}} is {count}, but the file lists {len(distinct)}: is it cut short?"
        heads.refuse(sections == BLOCK_COUNT, cause)
    return np.where(is_block, blocks, LINKING).astype(np.int32)
