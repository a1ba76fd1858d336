"""Whole-number combinations of vectors, in exact arithmetic."""


def echelon_basis(vectors: list[list[int]]) -> dict[int, list[int]]:
    """A basis of the vectors' lattice, by the place of each one's first entry, which is positive."""
    basis = {}
    for place in range(len(vectors[0]) if vectors else 0):
        # Euclid's algorithm leaves one vector with an entry here.
        while len(active := sorted((v for v in vectors if v[place]), key=lambda v: abs(v[place]))) > 1:
            others = [reduced(vector, active[0], place) for vector in active[1:]]
            vectors = [active[0], *others, *(vector for vector in vectors if not vector[place])]
        if active:
            basis[place] = [entry if active[0][place] > 0 else -entry for entry in active[0]]
            vectors = [vector for vector in vectors if not vector[place]]
    return basis


def reduced(vector: list[int], pivot: list[int], place: int) -> list[int]:
    times = vector[place] // pivot[place]
    return [entry - times * step for entry, step in zip(vector, pivot, strict=True)]
