"""A plan by the simplest rule, which looks only at the score that each link carries.

In each round, every unmet goal makes one edit, the neediest first. A node that is to rise gains a
link from the weakest sender that suffices, or else from the strongest. A node that is to fall loses
its link with the largest flow. The rule ignores side effects. That is a strength where they
mislead, as among hubs that all link to each other.
"""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from ...centrality.changes import FirstOrder, first_order
from ...network.edits import NO_NODE
from ...support.arrays import Indices, Vector
from ..steps import NO_STEPS, steps_of
from .incumbent import Search


class GreedySearch(Search):
    """The plan that the rule builds."""

    def run(self) -> None:
        """Add a round of edits at a time, until the plan meets the goals or costs too much."""
        problem, constraints = self.problem, self.problem.constraints
        for _ in range(self.settings.greedy_rounds.at(problem.solve_work)):
            steps, scores = self.steps, self.point.scores
            slack = constraints.relative_slack(scores)
            slack[constraints.ceded] = -np.inf
            deciding = constraints.deciding(slack)
            unmet = deciding[np.argsort(slack[deciding])][: np.count_nonzero(slack[deciding] < 0)]
            estimate = first_order(self.point, scores)
            for index, missing in zip(unmet, -constraints.slack(scores, unmet)[0], strict=True):
                steps = np.concatenate((steps, self._edit_for(index, missing, steps, estimate)))
            is_too_dear = problem.cost(steps) > min(problem.budget, -self.incumbent.fitness)
            if is_too_dear or len(steps) == len(self.steps):
                return
            point = self.scored(steps)
            if point is None or self.move_to(steps, point):
                return

    @cached_property
    def _senders(self) -> tuple[csr_array, csr_array | None]:
        """The removable links and the pattern, with a row of senders for each receiver."""
        old, new = self.problem.removable, self.problem.rules.pattern
        if not self.problem.sources_give:
            return old, new
        return csr_array(old.T), None if new is None else csr_array(new.T)

    def _edit_for(
        self, index: int, missing: float, steps: Indices, estimate: FirstOrder
    ) -> Indices:
        """Return an edit that may follow `steps`, or none. A goal's own node is served first."""
        problem = self.problem
        normal = problem.constraints.jacobian(np.array([index]))
        if normal.nnz > 2:
            return NO_STEPS
        own = problem.request.goals[problem.constraints.goal[index]].nodes
        sides = sorted(zip(normal.indices, normal.data, strict=True), key=lambda s: s[0] not in own)
        for node, factor in sides:
            edits = self._edits_into(node, rises=factor > 0)
            edits = edits[problem.may_follow(steps, edits)]
            if not len(edits):
                continue
            changes, costs = problem.changes(edits), problem.rules.costs(edits)
            if factor < 0:
                return edits[[(estimate.lost_flows(changes)[:, 0] / costs).argmax()]]
            return edits[[_choice(factor * estimate.moved(changes)[0][:, 0], costs, missing)]]
        return NO_STEPS

    def _edits_into(self, node: int, rises: bool) -> Indices:
        """Return the new links that would pass score to the node, or the removals that stop it."""
        problem, listed = self.problem, self._senders[1 if rises else 0]
        if not (problem.adds if rises else problem.removes):
            return NO_STEPS
        if listed is None:
            senders: Indices = np.arange(problem.size)
        else:
            senders = listed.indices[listed.indptr[node] : listed.indptr[node + 1]]
        sources, targets = (senders, node) if problem.sources_give else (node, senders)
        if rises:
            return problem.linkable(steps_of(sources, NO_NODE, targets))
        return steps_of(sources, targets, NO_NODE)


def _choice(flows: Vector, costs: Vector, missing: float) -> int:
    """Return the cheapest and weakest edit that suffices, or else the strongest for its cost."""
    if (enough := np.flatnonzero(flows >= missing)).size:
        return int(enough[np.lexsort((flows[enough], costs[enough]))[0]])
    return int((flows / costs).argmax())
