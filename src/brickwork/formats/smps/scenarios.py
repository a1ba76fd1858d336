"""The tree of a SCENARIOS section, in which each scenario follows its parent until it branches off."""

from dataclasses import replace

import numpy as np

from brickwork.formats.smps.sites import Sites
from brickwork.formats.smps.stoch import ROOT, Outcomes
from brickwork.formats.smps.values import RandomTree, Values
from brickwork.model.arrays import Flags, Ints
from brickwork.model.scenario_limits import check_tree_size, check_value_count


def scenario_tree(scenarios: Outcomes, sites: Sites) -> RandomTree:
    """A node belongs to the first scenario that passes through it. The core is the scenario ROOT."""
    count, stages = len(scenarios.origin), range(len(sites.periods))
    scenarios.check_probabilities(np.zeros(count, np.int32), "the scenarios")
    branch = np.maximum(scenarios.stage, 1)
    # The first stage is the same for all, so only the ancestor of all may change it.
    if np.count_nonzero(scenarios.origin == ROOT) == 1 and not scenarios.stage[0]:
        branch[0] = 0
    check_tree_size([max(int(np.count_nonzero(branch <= stage)), 1) for stage in stages], sites.periods.sizes)
    _check_early_values(
        scenarios, sites, sites.stages(scenarios.values.site) < branch[scenarios.values.holder]
    )
    values = scenarios.values.inherited(scenarios.origin)
    value_stage = sites.stages(values.site)

    parents, probabilities, pieces = [], [], []
    first, previous = 0, np.full(count, -1)
    for stage in stages:
        owners, firsts, node = np.unique(
            _owners(scenarios.origin, branch <= stage), return_index=True, return_inverse=True
        )
        parents.append(previous[firsts])
        probabilities.append(np.bincount(node, scenarios.probability) if stage else np.ones(1))
        pieces.append(values[value_stage == stage].copied(owners, first))
        check_value_count(sum(map(len, pieces)))
        first, previous = first + len(owners), first + node
    return RandomTree(np.concatenate(parents), np.concatenate(probabilities), Values.joined(pieces))


def _owners(parent: Ints, branched: Flags) -> Ints:
    """For each scenario, the nearest of itself and its ancestors that has branched off, or ROOT."""
    owners = np.append(np.where(branched, np.arange(len(parent)), parent), ROOT)
    while ((further := owners[owners]) != owners).any():
        owners = further
    return owners[:-1]


def _check_early_values(scenarios: Outcomes, sites: Sites, early: Flags) -> None:
    """Before it branches off, a scenario may only repeat the values of its parent."""
    if not early.any():
        return
    given = scenarios.values[early]
    settled = scenarios.values[~early & np.isin(scenarios.values.site, given.site)].inherited(
        scenarios.origin
    )
    both = Values.joined([settled, replace(given, value=sites.core_values(given.site))])
    _, firsts, which = np.unique(both.keys(), return_index=True, return_inverse=True)
    wrong = np.zeros(len(early), bool)
    wrong[early] = both.value[firsts[which[len(settled) :]]] != given.value
    scenarios.refuse_values(wrong, "this value belongs to a period before its scenario branches off")
