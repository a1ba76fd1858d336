"""The text kernels against plain Python."""

import random

import numpy as np

from brickwork.formats.decoding import Chunk
from brickwork.formats.lines import split_lines
from brickwork.formats.lp import tokens
from brickwork.formats.name_index import NameIndex


def random_words(alphabet, count):
    rng = random.Random(1)
    spelled = ["".join(rng.choices(alphabet, k=rng.randint(1, 7))) for _ in range(count)]
    return spelled, split_lines(Chunk("", " ".join(spelled).encode(), 1)).words


def test_fields_are_those_of_split():
    text = "".join(random.Random(1).choices("abé \t\n", k=3000))
    lines = split_lines(Chunk("", text.encode(), 1))
    fields = [
        [lines.words.spelling(first + k) for k in range(count)]
        for first, count in zip(lines.firsts, lines.counts, strict=True)
    ]
    numbered = [(number, line.split()) for number, line in enumerate(text.split("\n"), 1) if line.split()]
    assert list(zip(lines.field(0).lines(), fields, strict=True)) == numbered


def test_numbers_are_those_of_float():
    def plain(word):
        try:
            return float(word.replace("D", "e"))
        except ValueError:
            return np.nan

    spelled, words = random_words("01599.+-eD", 20_000)
    np.testing.assert_array_equal(words.numbers_or_nan(), list(map(plain, spelled)))


def test_keywords_match_in_any_case():
    spelled, words = random_words("aAbB", 500)
    assert words.keywords(["ab", "B"]).tolist() == [
        {"ab": 0, "b": 1}.get(word.lower(), -1) for word in spelled
    ]


def test_names_are_numbered_as_in_a_dict():
    spelled, words = random_words("abcdé", 10_000)
    index, numbers = NameIndex(), {}
    assert index.add(words[:5000]).tolist() == [
        numbers.setdefault(word, len(numbers)) for word in spelled[:5000]
    ]
    assert index.find(words).tolist() == [numbers.get(word, -1) for word in spelled]
    assert list(index.names()) == list(numbers)


def test_lp_terms_have_the_values_that_python_gives_them():
    rng, variables = random.Random(1), ["x", "y[-1, 2]", "z.k"]
    for _ in range(200):
        signs, numbers = ["+", "-", "- -", "+-"], ["", "2", "1.5", ".25", "3e2", "1.E-1"]
        terms = [(rng.choice(signs), rng.choice(numbers), rng.choice(variables)) for _ in range(4)]
        text = "".join(part + rng.choice(["", " ", "\t"]) for term in terms for part in term)
        found, words = tokens.split_tokens(Chunk("", text.encode(), 1))
        assert found.kinds.tolist() == [tokens.TERM] * 4
        assert [(value, words.spelling(k)) for k, value in enumerate(found.values)] == [
            ((-1) ** sign.count("-") * float(number or 1), name) for sign, number, name in terms
        ]
