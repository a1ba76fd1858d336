"""Trees of a given number of scenarios, drawn from a stoch file's distribution."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from brickwork.formats.smps.product import by_distribution, full_values
from brickwork.formats.smps.scenarios import scenario_tree
from brickwork.formats.smps.sites import Sites
from brickwork.formats.smps.stoch import DISCRETE, NORMAL, Outcomes
from brickwork.formats.smps.values import RandomTree, Values
from brickwork.model.arrays import Floats, Ints
from brickwork.model.scenario_limits import check_tree_size, check_value_count


def sampled_tree(outcomes: Outcomes, sites: Sites, count: int, rng: Generator) -> RandomTree:
    return (_of_scenarios if outcomes.are_scenarios else _of_distributions)(outcomes, sites, count, rng)


def _of_distributions(outcomes: Outcomes, sites: Sites, count: int, rng: Generator) -> RandomTree:
    """Each stage in which something becomes known branches about equally often."""
    outcomes, distribution = by_distribution(outcomes, sites)
    sizes = np.bincount(distribution)
    firsts = np.cumsum(sizes) - sizes
    known, stages = outcomes.stage[firsts], np.arange(len(sites.periods))
    forks = np.cumsum(np.isin(stages, known) & (stages > 0))
    nodes = [round(count ** (each / forks[-1])) if each else 1 for each in forks[:-1].tolist()] + [count]
    check_tree_size(nodes, sites.periods.sizes)
    values = full_values(outcomes, firsts[distribution])
    value_stage = sites.stages(values.site)
    check_value_count(int((np.array(nodes)[value_stage] / sizes[distribution[values.holder]]).sum()))

    starts = np.cumsum([0, *nodes])
    above = [np.array([-1])] + [np.arange(nodes[t]) * nodes[t - 1] // nodes[t] for t in stages[1:]]
    probabilities, pieces = [np.ones(1)], []
    for parent in above[1:]:
        probabilities.append((probabilities[-1] / np.bincount(parent))[parent])
    edges = np.searchsorted(values.holder, np.append(firsts, len(distribution)))
    for each, (first, size, born) in enumerate(
        zip(firsts.tolist(), sizes.tolist(), known.tolist(), strict=True)
    ):
        drawn, law = (
            first + _drawn(outcomes.probability[first : first + size], nodes[born], rng),
            outcomes.law[first],
        )
        noise = np.zeros(nodes[born])
        if law != DISCRETE:
            noise = outcomes.spread[first] * (rng.standard_normal if law == NORMAL else rng.random)(
                nodes[born]
            )
        own, own_stage = values[edges[each] : edges[each + 1]], value_stage[edges[each] : edges[each + 1]]
        for stage in range(born, int(own_stage.max(initial=born)) + 1):
            if stage > born:
                drawn, noise = drawn[above[stage]], noise[above[stage]]
            piece = own[own_stage == stage].copied(drawn, starts[stage])
            pieces.append(replace(piece, value=piece.value + noise[piece.holder - starts[stage]]))
    parents = [above[0], *(starts[t - 1] + above[t] for t in stages[1:])]
    return RandomTree(np.concatenate(parents), np.concatenate(probabilities), Values.joined(pieces))


def _of_scenarios(outcomes: Outcomes, sites: Sites, count: int, rng: Generator) -> RandomTree:
    """Leaves are drawn with replacement, and keep their ancestors."""
    check_tree_size([1] * (len(sites.periods) - 1) + [count], sites.periods.sizes)
    whole = scenario_tree(outcomes, sites)
    leaves = np.flatnonzero(np.bincount(whole.parent[1:], minlength=len(whole.parent)) == 0)
    levels = [leaves[np.sort(_drawn(whole.probability[leaves], count, rng))]]
    probabilities, above = [np.full(count, 1 / count)], list[Ints]()
    while levels[0][0]:
        parents, parent = np.unique(whole.parent[levels[0]], return_inverse=True)
        levels.insert(0, parents)
        above.insert(0, parent)
        probabilities.insert(0, np.bincount(parent, probabilities[0]))
    starts = np.cumsum([0, *map(len, levels)])
    probabilities[0] = np.ones(1)
    parent = np.concatenate([[-1], *(start + each for start, each in zip(starts, above, strict=False))])
    values = whole.values[np.argsort(whole.values.holder, kind="stable")]
    return RandomTree(parent, np.concatenate(probabilities), values.copied(np.concatenate(levels)))


def _drawn(probability: Floats, count: int, rng: Generator) -> Ints:
    return rng.choice(len(probability), count, p=probability / probability.sum())
