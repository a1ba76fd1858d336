"""Parts of a program that stay where they are and answer small questions, here or on other machines."""

from collections.abc import Callable, Sequence
from typing import Generic, Protocol, TypeAlias, TypeVar

from brickwork._kernels import Workers

Shard = TypeVar("Shard")
Shard_co = TypeVar("Shard_co", covariant=True)
Answer = TypeVar("Answer")

# Builds a shard where it is to live. Recipes, questions and answers can be pickled.
Recipe: TypeAlias = Callable[[Workers], Shard]


class Shards(Protocol[Shard_co]):
    """Between two questions, a shard may be built afresh from its recipe, and forget what it was asked."""

    def ask(self, question: Callable[[Shard_co], Answer]) -> list[Answer]:
        """Every shard's answer, in the order of the recipes."""

    def ask_each(self, questions: Sequence[Callable[[Shard_co], Answer]]) -> list[Answer]:
        """The same, with a question of its own for each shard."""


class Host(Protocol):
    """Where shards live."""

    remote: bool  # whether a round takes milliseconds even without work

    @property
    def places(self) -> int:
        """How many shards keep it busy."""

    def open(self, recipes: Sequence[Recipe[Shard]]) -> Shards[Shard]: ...


class LocalHost:
    """This process. One shard is enough, as its kernels use all the threads."""

    remote = False
    places = 1

    def __init__(self, workers: Workers) -> None:
        self.workers = workers

    def open(self, recipes: Sequence[Recipe[Shard]]) -> Shards[Shard]:
        return _LocalShards([recipe(self.workers) for recipe in recipes])


class _LocalShards(Generic[Shard]):
    def __init__(self, shards: list[Shard]) -> None:
        self._shards = shards

    def ask(self, question: Callable[[Shard], Answer]) -> list[Answer]:
        return [question(shard) for shard in self._shards]

    def ask_each(self, questions: Sequence[Callable[[Shard], Answer]]) -> list[Answer]:
        return [question(shard) for question, shard in zip(questions, self._shards, strict=True)]
