"""Closest string as an n-fold program, solved by the thesis's proximity algorithm.

Find the word whose largest Hamming distance to a few given words is least. A position is a brick that
chooses a letter, and one linking row for each given word keeps its distance within the radius.
"""

import numpy as np
from scipy.linalg import block_diag

from brickwork import Program, theory

WORDS = ["ACGTACGTACGT", "ACCTAGGTTCGA", "TCGAACGTAGCT"]


def main() -> None:
    # A letter that no word has at a position is never better than one that some word has.
    letters = [sorted(set(column)) for column in zip(*WORDS, strict=True)]
    choices = [(position, letter) for position, own in enumerate(letters) for letter in own]
    differs = [[word[position] != letter for position, letter in choices] for word in WORDS]
    choose_one = block_diag(*(np.ones(len(own)) for own in letters))
    words, positions = len(WORDS), len(letters)
    program = Program(
        cost=np.r_[np.zeros(len(choices)), 1],  # the last column is the radius
        matrix=np.c_[np.vstack([differs, choose_one]), np.r_[-np.ones(words), np.zeros(positions)]],
        row_lower=np.r_[np.full(words, -np.inf), np.ones(positions)],
        row_upper=np.r_[np.zeros(words), np.ones(positions)],
        upper=np.r_[np.ones(len(choices)), positions],
        integer=True,
    )
    result = theory.solve_by_proximity(program)
    closest = "".join(letter for (_, letter), chosen in zip(choices, result.x, strict=False) if chosen)
    print(f"{closest} is within distance {result.objective} of every word")
    print(f"{result.rounds} parallel rounds, {result.operations} comparisons")


if __name__ == "__main__":
    main()
