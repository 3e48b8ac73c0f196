"""The problem of whole links, which the searches, the bounds and the certificate share.

    minimise  the cost of the edits    subject to  the constraints on the scores, and the rules

An edit costs 1 unless it has a cost of its own. A request may have another objective
(`objectives.py`), and then the rules limit the edits.

An edit changes W in z = b + Wz, as `centrality/measures.py` defines it with its senders and
receivers. The sender on a link is its source, except for Katz's direction "out".
"""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from ..centrality.changes import Changes
from ..centrality.derivatives import ScoredNetwork, scored_network
from ..constraints.constraints import Constraints
from ..errors import NotConverged
from ..network.edits import NO_NODE
from ..support.arrays import Indices, Mask, Vector, sample
from .allowed import UNIT_ROUNDING, AllowedEdits
from .objectives import PlanObjective, plan_objective
from .plan import PlanRequest
from .rules import values_at
from .steps import NO_INDICES, NO_STEPS


class LinkProblem(AllowedEdits):
    """The allowed edits of a request, with the scores that they lead to.

    `objective` is None where the cost is minimised. `today` holds the scores under `matrix`.
    """

    def __init__(self, request: PlanRequest) -> None:
        super().__init__(request.network, request.rules)
        self.request, self.measure, rules = request, request.measure, request.rules
        self.sources_give = self.measure.tails_send or rules.symmetric
        self.targets_give = not self.measure.tails_send or rules.symmetric
        self.today = request.scores_today()
        self.constraints = Constraints(request.goals, self.today, self.measure.may_vanish)
        self.start = NO_STEPS if rules.start is None else rules.start.astype(np.int64)
        self._original: LinkProblem | None = None
        self.objective: PlanObjective | None = None
        if request.objective is not None:
            self.objective = plan_objective(request.objective, request.network, self.today)

    @property
    def original(self) -> "LinkProblem":
        """The problem as it was asked, of which this may be the remainder."""
        return self._original or self

    def remainder(self) -> "LinkProblem":
        """Return the problem of the edits that follow the start, which must obey the rules.

        There, "today" is the network with the start made. The goals and the objective still refer
        to the scores before the start.
        """
        if not len(self.start):
            return self
        rest = LinkProblem(self.request)
        rest._original, rest.start, rest.matrix = self, NO_STEPS, self.changed(self.start)
        rest.today = self.measure.scores(rest.matrix)
        rest._use_up(self, self.start)
        return rest

    @property
    def solve_work(self) -> int:
        """The work that a solve on the whole network counts for."""
        return int(self.matrix.nnz + self.size)

    @cached_property
    def has_one_subject(self) -> bool:
        """Whether the request is about one node or one group, beside any floor."""
        goals = [goal for goal in self.request.goals if not goal.is_safeguard]
        return len(goals) == 1 and (
            bool(goals[0].nodes) or len(goals[0].singled_out(self.today)) < 2
        )

    def weights(self, steps: Indices) -> Vector:
        """Return the weight that each step adds, removes or moves."""
        sources, old, _ = steps.T
        if self.rules.unit:
            return np.full(len(steps), self.rules.unit)
        return np.where(old == NO_NODE, self.new_weight, values_at(self.matrix, sources, old))

    def changes(self, steps: Indices) -> Changes:
        """Return the changes of W, with a row for each step."""
        (sources, old, new), weights = steps.T, self.weights(steps)
        gained, lost = weights * (new != NO_NODE), weights * (old != NO_NODE)
        old, new = (np.where(end == NO_NODE, sources, end) for end in (old, new))
        parts, none = [], np.zeros(len(steps))
        if self.sources_give:
            parts.append((sources, new, old, gained, lost))
        if self.targets_give:
            # The two directions of a self-loop are one entry.
            back = lost * (old != sources) if self.rules.symmetric else lost
            gain, loss = (new, sources, sources, gained, none), (old, sources, sources, none, back)
            if self.rewires:
                parts += [gain, loss]
            else:
                parts.append((np.where(gained > 0, new, old), sources, sources, gained, back))
        return Changes._make(np.column_stack(part) for part in zip(*parts, strict=True))

    def delta(self, steps: Indices) -> csr_array:
        """Return Δ. A link that loses all of its weight loses exactly that."""
        unit = self.rules.unit
        moved = np.ones(len(steps)) if unit else self.weights(steps)
        ends = np.tile(steps[:, 0], 2), steps[:, 1:].T.ravel()
        delta = self.sum_at_pairs(*ends, np.append(-moved, moved))
        if unit:
            before, change = sample(self.matrix, delta), unit * delta.data
            delta.data = np.where(before + change <= 2 * UNIT_ROUNDING * unit, -before, change)
        return delta

    def changed(self, steps: Indices) -> csr_array:
        """Return A + Δ."""
        return self.matrix + self.delta(steps) if len(steps) else self.matrix

    @cached_property
    def scored_today(self) -> ScoredNetwork:
        """Today's network with its scores."""
        return scored_network(self.measure, self.matrix, self.today)

    def scored(
        self, steps: Indices, guess: Vector | None = None, accuracy: float = 1e-9
    ) -> ScoredNetwork | None:
        """Return the network after these steps with its scores, or None if it has no Katz scores.

        Without a guess, the scores are those of `katz` or `pagerank`. With one they come sooner,
        and have about this relative accuracy.
        """
        if not len(steps):
            return self.scored_today
        measure, matrix = self.measure, self.changed(steps)
        try:
            # A score of zero stays exact only if it is computed from the start.
            if guess is None or measure.may_vanish:
                point = scored_network(measure, matrix, measure.scores(matrix))
            else:
                point = scored_network(measure, matrix, guess)
                point.refine(accuracy)
        except NotConverged:
            if measure.always_exists:
                raise
            return None
        return point if measure.are_scores(point.scores, matrix) else None

    def unreachable(self, steps: Indices) -> Indices:
        """Return the nodes that must stay reachable, and are not once these steps are made."""
        if self.rules.reachable_from is None or not self.takes_links:
            return NO_INDICES
        return np.flatnonzero(
            self.original._reachable_today & ~self._reachable(self.changed(steps))
        )

    @cached_property
    def _reachable_today(self) -> Mask:
        return self._reachable(self.matrix)

    def _reachable(self, matrix: csr_array) -> Mask:
        from scipy.sparse.csgraph import breadth_first_order

        is_reached, root = np.zeros(self.size, dtype=bool), self.rules.reachable_from
        is_reached[breadth_first_order(matrix, root, return_predecessors=False)] = True
        return is_reached

    def scored_if_feasible(self, steps: Indices) -> ScoredNetwork | None:
        """Return the network after these steps, if it meets the goals and cuts off no node."""
        point = self.scored(steps)
        if point is None or not self.is_met(point.scores) or self.unreachable(steps).size:
            return None
        return point

    def shortfall(self, scores: Vector) -> float:
        """Return the largest relative shortfall of a goal, which is 0 if they all hold."""
        return float(self.constraints.shortfall(scores).max())

    def is_met(self, scores: Vector) -> bool:
        """Return whether all goals hold, to the request's tolerance."""
        return bool(self.constraints.holding(scores, self.request.tol).all())

    def value(self, scores: Vector) -> float:
        """Return the value of the objective, or 0 if there is none."""
        return 0.0 if self.objective is None else self.objective.value(scores)

    def fitness(self, steps: Indices, scores: Vector) -> float:
        """Return what makes one plan better than another: its value, or else minus its cost."""
        return -self.cost(steps) if self.objective is None else self.objective.value(scores)

    def deciding_constraints(self, scores: Vector) -> Indices:
        """Return for each goal with constraints the tightest one that may not be violated."""
        return self.constraints.deciding(self.constraints.relative_slack(scores))
