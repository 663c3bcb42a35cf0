"""Sources on a tree whose links fail independently: which recurrence answers which question."""

from collections.abc import Sequence

import numpy as np

from graphrel.algorithms.model import FloatArray
from graphrel.algorithms.placement import search
from graphrel.algorithms.placement.clock import Clock, OutOfTime
from graphrel.algorithms.placement.problem import Choice, Placement, Problem
from graphrel.algorithms.placement.trees import centres, medians, pairs
from graphrel.algorithms.placement.trees.reach import farthest_cost, reach_cost
from graphrel.algorithms.placement.trees.rooted import Tree
from graphrel.algorithms.placement.trees.sides import loss_as_source, sides


def place_on_tree(problem: Problem, tree: Tree, clock: Clock) -> Placement:
    position = tree.position
    problem = problem._replace(
        weight=problem.weight[tree.site],
        candidate=problem.candidate[tree.site],
        fixed=position[problem.fixed].tolist(),
    )
    if not problem.free:
        choice = Choice(problem.fixed, "fixed")
    elif problem.objective == "sum":
        choice = _for_sum(problem, tree, clock)
    else:
        choice = _for_min(problem, tree)
    cost = reach_cost(tree, choice.sources, problem.is_united)
    return Placement(choice._replace(sources=tree.site[choice.sources].tolist()), cost[position])


def _for_sum(problem: Problem, tree: Tree, clock: Clock) -> Choice:
    weight, candidate = problem.weight, problem.candidate

    def one_more(sources: Sequence[int]) -> FloatArray:
        return loss_as_source(tree, sides(tree, weight, sources))

    if problem.ranks_singles:
        return search.rank_singles(problem, one_more([]), "single")
    try:
        if problem.k == problem.free == 2:
            best_pair = pairs.united_pair if problem.is_united else pairs.superior_pair
            pair = best_pair(tree, weight, candidate, clock.task("Trying every pair"))
            return Choice(pair, "tree-pair")
        if problem.is_united:
            return search.best_placement(problem, one_more, clock)
        check = clock.task("Dividing the tree")
        best = medians.best_medians(tree, weight, candidate, problem.fixed, problem.k, check)
        return Choice(best, "tree-median")
    except OutOfTime:
        # United sources lose no more than superior ones, so their floor holds for both.
        return search.swapped_greedy(problem, one_more, clock)


def _for_min(problem: Problem, tree: Tree) -> Choice:
    target = problem.target
    if problem.ranks_singles:
        return search.rank_singles(problem, farthest_cost(tree, target), "single")
    pieces = len(np.unique(tree.piece[target]))
    is_open_pair = problem.k == problem.free == 2 and problem.candidate[target].all()
    if problem.is_united and is_open_pair and pieces == 1:
        choice = Choice(centres.united_centres(tree, target), "tree-pair")
    else:
        sources = centres.best_centres(tree, target, problem.candidate, problem.fixed, problem.k)
        # With one source in each piece, no site has a second route.
        choice = Choice(sources, "tree-centre", not problem.is_united or pieces == problem.k)
    # Sources that the worst site does not need go where reach is least.
    while len(choice.sources) < problem.k:
        choice.sources.extend(problem.best_open(-reach_cost(tree, choice.sources), choice.sources))
    return choice
