"""The tree of INDEP and BLOCKS sections, which has a scenario for every combination of outcomes."""

from dataclasses import replace

import numpy as np

from brickwork.formats.smps.sites import Sites
from brickwork.formats.smps.stoch import DISCRETE, Outcomes
from brickwork.formats.smps.values import RandomTree, Values
from brickwork.model.arrays import Ints
from brickwork.model.scenario_limits import check_tree_size, check_value_count

# Far beyond any limit. Counting stops here, so that a million distributions do not make huge integers.
COUNTLESS = 10**18


def product_tree(outcomes: Outcomes, sites: Sites) -> RandomTree:
    """A node's number within its stage has a digit for each distribution that is known by then."""
    outcomes, distribution = by_distribution(outcomes, sites)
    sizes = np.bincount(distribution)
    firsts = np.cumsum(sizes) - sizes
    # The combinations of each distribution and those before it.
    combinations = [1]
    for size in sizes.tolist():
        combinations.append(min(combinations[-1] * size, COUNTLESS))
    known = np.searchsorted(outcomes.stage[firsts], np.arange(len(sites.periods)), side="right")
    nodes = [combinations[count] for count in known]
    check_tree_size(nodes, sites.periods.sizes)

    values = full_values(outcomes, firsts[distribution])
    value_stage, value_distribution = sites.stages(values.site), distribution[values.holder]
    check_value_count(int((np.array(nodes)[value_stage] / sizes[value_distribution]).sum()))

    starts = np.cumsum([0, *nodes])
    parents, probabilities, pieces = [], [], []
    probability = np.ones(1)
    for stage, count in enumerate(nodes):
        node = np.arange(count)
        parents.append(starts[stage - 1] + node // (count // nodes[stage - 1]) if stage else np.array([-1]))
        for each in range(known[stage - 1], known[stage]) if stage else ():
            probability = np.outer(probability, outcomes.probability[firsts[each] :][: sizes[each]]).ravel()
        probabilities.append(probability)
        of_stage = values[value_stage == stage]
        for each in np.unique(distribution[of_stage.holder]).tolist():
            digit = node // (count // combinations[each + 1]) % sizes[each]
            pieces.append(of_stage.copied(firsts[each] + digit, starts[stage]))
    return RandomTree(np.concatenate(parents), np.concatenate(probabilities), Values.joined(pieces))


def full_values(outcomes: Outcomes, leader: Ints) -> Values:
    """The later outcomes of a block list only what differs from its first, their `leader`."""
    return outcomes.values.inherited(np.where(leader < np.arange(len(leader)), leader, -1))


def by_distribution(outcomes: Outcomes, sites: Sites) -> tuple[Outcomes, Ints]:
    """The outcomes, checked and sorted by stage and distribution, and the distribution of each."""
    _, firsts, which = np.unique(outcomes.origin, return_index=True, return_inverse=True)
    leader, values = firsts[which], outcomes.values
    _check(outcomes, leader, sites)
    order = np.lexsort((leader, outcomes.stage))
    ordered = replace(
        outcomes,
        stage=outcomes.stage[order],
        probability=outcomes.probability[order],
        values=values.copied(order),
        law=outcomes.law[order],
        spread=outcomes.spread[order],
    )
    return ordered, np.cumsum(leader[order] == order) - 1


def _check(outcomes: Outcomes, leader: Ints, sites: Sites) -> None:
    """`leader` is the first outcome of each outcome's distribution."""
    stage, values = outcomes.stage, outcomes.values
    outcomes.refuse(stage != stage[leader], "this outcome is in another period than its distribution's first")
    continuous = outcomes.law != DISCRETE
    again = (leader < np.arange(len(leader))) & (continuous | continuous[leader])
    outcomes.refuse(again, "this place already has another distribution")
    outcomes.refuse(continuous & (stage == 0), "the first period cannot be random")
    outcomes.check_probabilities(leader, "this distribution")
    outcomes.refuse((stage == 0) & (leader < np.arange(len(leader))), "the first period cannot be random")
    early = sites.stages(values.site) < stage[values.holder]
    outcomes.refuse_values(early, "this value belongs to a period before the one in which it becomes known")
    _, firsts, which = np.unique(values.site, return_index=True, return_inverse=True)
    shared = leader[values.holder] != leader[values.holder[firsts[which]]]
    outcomes.refuse_values(shared, "this place already has another distribution")
