"""A plan by the simplest rule, which looks only at the score that each link carries.

In each round, every unmet goal makes one edit, the neediest first. A node that is to rise gains a
link from the weakest giver that suffices, or else from the strongest. A node that is to fall loses
its link with the largest flow. The rule ignores side effects. That is a strength where they
mislead, as among hubs that all link to each other.
"""

import numpy as np
from scipy.sparse import csr_array

from ..centrality.changes import FirstOrder, first_order
from ..network.edits import NO_NODE
from ..support.arrays import Indices, Vector
from .problem import NO_STEPS, LinkProblem, steps_of
from .record import Record

# The rounds end once they have scored so many links in all, within these limits on their number.
_EFFORT, _ROUNDS = 1e8, (10, 1000)


def follow_greedy_rule(problem: LinkProblem, record: Record) -> None:
    """Offer each round's plan to the record, until one meets the goals or costs too much."""
    constraints, steps, point = problem.constraints, NO_STEPS, problem.scored_today
    rule = _Rule(problem)
    for _ in range(int(np.clip(_EFFORT / (problem.matrix.nnz + problem.size), *_ROUNDS))):
        length, slack = len(steps), constraints.relative_slack(point.scores)
        slack[constraints.ceded] = -np.inf
        deciding = constraints.deciding(slack)
        unmet = deciding[np.argsort(slack[deciding])][: np.count_nonzero(slack[deciding] < 0)]
        estimate = first_order(point, point.scores)
        for index, missing in zip(unmet, -constraints.slack(point.scores, unmet)[0], strict=True):
            steps = np.concatenate((steps, rule.edit_for(index, missing, steps, estimate)))
        if len(steps) == length or problem.cost(steps) > min(problem.budget, -record.worth):
            return
        if (scored := record.scored(steps, point.scores)) is None:
            return
        if record.offer(steps, (point := scored).scores):
            return


class _Rule:
    """The choice of one edit for one constraint."""

    def __init__(self, problem: LinkProblem) -> None:
        self._problem, pattern = problem, problem.rules.pattern
        # A row of each matrix lists the givers of one receiver.
        self._old = self._by_receiver(problem.removable)
        self._new = None if pattern is None else self._by_receiver(pattern)

    def _by_receiver(self, pairs: csr_array) -> csr_array:
        return csr_array(pairs.T) if self._problem.sources_give else pairs

    def edit_for(self, index: int, missing: float, steps: Indices, estimate: FirstOrder) -> Indices:
        """Return an edit that may follow `steps`, or none. A goal's own node is served first."""
        problem = self._problem
        normal = problem.constraints.jacobian(np.array([index]))
        if normal.nnz > 2:
            return NO_STEPS
        own = problem.request.goals[problem.constraints.goal[index]].nodes
        sides = sorted(zip(normal.indices, normal.data, strict=True), key=lambda s: s[0] not in own)
        for node, factor in sides:
            edits = self._new_links(node) if factor > 0 else self._removals(node)
            if not len(edits := edits[problem.may_follow(steps, edits)]):
                continue
            changes, costs = problem.changes(edits), problem.rules.costs(edits)
            if factor < 0:
                return edits[[(estimate.lost_flows(changes)[:, 0] / costs).argmax()]]
            return edits[[_choice(factor * estimate.moved(changes)[0][:, 0], costs, missing)]]
        return NO_STEPS

    def _new_links(self, node: int) -> Indices:
        problem = self._problem
        if not problem.adds:
            return NO_STEPS
        givers = np.arange(problem.size) if self._new is None else _row(self._new, node)
        ends = (givers, node) if problem.sources_give else (node, givers)
        edits = steps_of(ends[0], NO_NODE, ends[1])
        return edits[problem.may_link(edits[:, 0], edits[:, 2])]

    def _removals(self, node: int) -> Indices:
        if not self._problem.removes:
            return NO_STEPS
        givers = _row(self._old, node)
        ends = (givers, node) if self._problem.sources_give else (node, givers)
        return steps_of(ends[0], ends[1], NO_NODE)


def _row(matrix: csr_array, row: int) -> Indices:
    return np.asarray(matrix.indices[matrix.indptr[row] : matrix.indptr[row + 1]])


def _choice(flows: Vector, costs: Vector, missing: float) -> int:
    """Return the cheapest and weakest edit that suffices, or else the strongest for its cost."""
    if (enough := np.flatnonzero(flows >= missing)).size:
        return int(enough[np.lexsort((flows[enough], costs[enough]))[0]])
    return int((flows / costs).argmax())
