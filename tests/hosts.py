"""A stand-in for a cluster, in this process."""

import pickle

import numpy as np

from brickwork._kernels import Workers


class WatchedHost:
    """Pickles what passes, and keeps each round. A `forgetful` one loses a shard before one in three."""

    def __init__(self, places, forgetful=False):
        self.places, self.forgetful = places, forgetful
        self.remote = places > 1
        self.losses = np.random.default_rng(0)
        self.rounds = []

    def open(self, recipes):
        self.recipes = _sent(recipes)
        self.shards = [recipe(Workers(1)) for recipe in self.recipes]
        return self

    def ask(self, question):
        return self.ask_each([question] * len(self.shards))

    def ask_each(self, questions):
        if self.forgetful and self.losses.random() < 1 / 3:
            self.shards[0] = self.recipes[0](Workers(1))
        answers = [question(shard) for question, shard in zip(_sent(questions), self.shards, strict=True)]
        self.rounds.append((getattr(questions[0], "func", questions[0]), answers))
        return _sent(answers)


def _sent(message):
    return pickle.loads(pickle.dumps(message))
