"""Two simple ways to choose the links into one node, with which plans are compared.

People choose the sources with the highest PageRank. A better rule divides each source's PageRank by
its out-degree with the new link, since that is the share of its walkers which the link receives.
"""

from collections.abc import Iterator

import numpy as np

from enforce_centrality.network.edits import NO_NODE
from enforce_centrality.relink.problem import LinkProblem
from enforce_centrality.relink.steps import steps_of
from enforce_centrality.support.arrays import Vector, highest

RULES = {"by_share": "sources by score / (links + 1)", "by_score": "sources by score"}


def rules_apply(problem: LinkProblem) -> bool:
    """Return whether the request is to raise one node's PageRank by new links."""
    goal, *others = problem.request.goals
    raises_one = len(goal.nodes) == 1 and goal.kind in ("at_least", "top", "maximize")
    return problem.measure.dilutes and problem.adds and raises_one and not others


def scores_by_rule(problem: LinkProblem, rule: str, links: int) -> Iterator[Vector]:
    """Yield the scores after each of the first `links` links that one of the `RULES` adds."""
    (node,) = problem.request.goals[0].nodes
    steps = steps_of(np.arange(problem.size), NO_NODE, node)
    steps = steps[problem.may_link(steps[:, 0], steps[:, 2])]
    merits = problem.today
    if rule == "by_share":
        merits = merits / (problem.matrix.sum(axis=1) + problem.new_weight)
    steps = steps[highest(merits[steps[:, 0]], links)]
    for count in range(1, len(steps) + 1):
        yield problem.measure.scores(problem.changed(steps[:count]))
