"""The optimisation problem behind a request for goals, which the solver and the certificate share.

    minimise  Σ quadratic·x² + linear·|x|    subject to  the constraints on the scores of A + Δ(x),
                                                         lower ≤ x ≤ upper

The objective is J/β. There is one variable x for each editable entry of Δ, or for each editable
pair in a symmetric change. Where PageRank keeps the out-degrees, each row's variables sum to zero.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from ..constraints.constraints import Constraints
from ..constraints.outcomes import Outcome, goal_outcomes
from ..constraints.request import GoalRequest, tau_of
from ..network.rules import WeightRules, entries_where
from ..network.variables import Entries, Variables
from ..support.arrays import Indices, Mask, Vector, sum_by


@dataclass(frozen=True, eq=False)
class GoalProblem:
    """The variables and the constraints of a request. `today` holds the unchanged scores."""

    request: GoalRequest
    tau: float
    today: Vector
    entries: Entries
    variables: Variables
    constraints: Constraints

    def outcomes(
        self, scores: Vector, indices: Indices, multipliers: Vector
    ) -> tuple[Outcome, ...]:
        """Return each goal's outcome, priced by the multipliers of the constraints at `indices`."""
        goals = self.request.goals
        # The solver minimises J/β, so its multipliers are those of J divided by β.
        prices = sum_by(self.constraints.goal[indices], self.request.beta * multipliers, len(goals))
        return goal_outcomes(goals, self.today, scores, prices)

    def has_editable_edges(self, nodes: tuple[int, ...]) -> bool:
        """Return whether any edge may change along which these nodes collect their scores."""
        variables = self.variables
        ends = self.request.measure.senders_and_receivers(variables.tails, variables.heads)
        if variables.symmetric:
            return bool(np.isin(ends, nodes).any())
        return bool(np.isin(ends[1], nodes).any())


def goal_problem(request: GoalRequest, default_beta: bool = False) -> GoalProblem:
    """Return the problem for a request.

    With `default_beta`, τ = (1 − β)/β comes from the weights, since β rounds to 1 if they are tiny.
    """
    matrix, rules = request.network.matrix, request.rules
    tau = default_tau(matrix, rules) if default_beta else tau_of(request.beta)
    today = request.scores_today()
    entries = _editable_entries(request)
    constraints = Constraints(request.goals, today, request.measure.may_vanish)
    variables = _variables(request, entries, tau)
    return GoalProblem(request, tau, today, entries, variables, constraints)


def _editable_entries(request: GoalRequest) -> Entries:
    """Return the entries that may change.

    For PageRank, a node with no out-edge gets none. Its walkers teleport today, and all of them
    would follow a new edge however light it was, so no weight for that edge would be the smallest.
    """
    matrix, rules = request.network.matrix, request.rules
    entries = Entries(rules.editable(matrix), rules.symmetric)
    if rules.pattern is None:
        return entries
    jumps = request.measure.jumps_at(matrix)
    dropped = jumps[entries.rows]
    if rules.symmetric:
        dropped |= jumps[entries.current.indices]
    return Entries(entries_where(entries.current, ~dropped), rules.symmetric)


def dangling_in_pattern(request: GoalRequest) -> Indices:
    """Return the nodes whose listed pairs are not editable, since they have no out-edge."""
    matrix, rules = request.network.matrix, request.rules
    if rules.pattern is None:
        return np.zeros(0, dtype=int)
    listed = np.diff(rules.editable(matrix).indptr) > 0
    return np.flatnonzero(listed & request.measure.jumps_at(matrix))


def needs_free_degrees(request: GoalRequest) -> bool:
    """Return whether no PageRank can change while the out-degrees are kept, but some can if not."""
    entries, matrix = _editable_entries(request), request.network.matrix
    lower, upper = request.rules.limits(entries.current.data)

    def count(marked: Mask) -> Indices:
        return np.bincount(entries.rows[marked], minlength=request.network.size)

    movable = count((lower < 0) | (upper > 0))
    # To keep its degree, a row needs one entry that can rise and another that can fall.
    if ((count(upper > 0) > 0) & (count(lower < 0) > 0) & (movable > 1)).any():
        return False
    # The weight of a node's only edge has no effect on PageRank.
    edges = np.diff(matrix.indptr) + count(entries.current.data == 0)
    return bool(((movable > 0) & (edges > 1)).any())


def _variables(request: GoalRequest, entries: Entries, tau: float) -> Variables:
    """Return the variables for these entries, each with its cost and its bounds."""
    rules, current = request.rules, entries.current
    costs = None if rules.cost is None else rules.costs(request.network.matrix, current)
    quadratic, threshold = entries.penalties(costs, tau)
    weights, tails = entries.per_variable(current.data), entries.per_variable(entries.rows)
    lower, upper = rules.limits(weights)
    balanced = request.keeps_degrees
    if balanced:
        # An entry cannot gain more than its row can give up, so this bound never binds. It keeps
        # the variables finite where a huge gradient is rounded.
        upper = np.minimum(upper, -2 * np.bincount(tails, lower)[tails])
    return Variables(
        rows=tails,
        quadratic=quadratic,
        linear=quadratic * threshold,
        lower=lower,
        upper=upper,
        balanced=balanced,
        positions=np.arange(tails.size, dtype=current.indptr.dtype),
        heads=entries.per_variable(current.indices),
        weights=weights,
        symmetric=rules.symmetric,
    )


def default_tau(matrix: csr_array, rules: WeightRules) -> float:
    """Return the median of c·weight over the edges, which is τ where no β is given."""
    if matrix.nnz == 0:
        return 1.0
    return float(np.median(rules.costs(matrix, matrix) * matrix.data))
