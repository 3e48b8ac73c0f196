"""A request for goals, in the terms that the solver and the judge both use."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from ..errors import InputError
from ..network.variables import Entries, Variables
from ..support.arrays import Vector
from .constraints import Constraints
from .request import Request

# The searches among choices, for proofs and from other starts take `EFFORT / entries` rounds,
# within these limits: small networks are searched through, and large ones answer soon.
EFFORT, FEWEST_ROUNDS, MOST_ROUNDS = 2e5, 12, 200


def editable_entries(request: Request) -> Entries:
    """The entries that may change. For PageRank, a node with no out-edge gets none."""
    matrix, rules = request.network.matrix, request.rules
    entries = Entries(rules.editable(matrix), rules.symmetric)
    if request.measure == "katz" or rules.pattern is None:
        return entries
    marked, linked = entries.current, np.diff(matrix.indptr) > 0
    kept = linked[entries.rows] & (linked[marked.indices] | (not rules.symmetric))
    pointers = np.append(0, np.cumsum(kept))[marked.indptr].astype(marked.indptr.dtype)
    marked = csr_array((marked.data[kept], marked.indices[kept], pointers), shape=matrix.shape)
    return Entries(marked, rules.symmetric)


def variables_of(request: Request, entries: Entries, tau: float) -> Variables:
    """The variables for these entries."""
    rules, current = request.rules, entries.current
    costs = None if rules.cost is None else rules.costs(request.network.matrix, current)
    quadratic, share = entries.penalties(costs, tau)
    weights, tails = entries.per_variable(current.data), entries.per_variable(entries.rows)
    lower, upper = rules.limits(weights)
    balanced = request.measure == "pagerank" and not rules.symmetric
    if balanced:
        # The balance implies this limit. Stated, it keeps the rounding of huge prices harmless.
        upper = np.minimum(upper, -2 * np.bincount(tails, lower)[tails])
    positions = np.arange(tails.size, dtype=current.indptr.dtype)
    heads = entries.per_variable(current.indices)
    terms = quadratic, quadratic * share, lower, upper
    return Variables(tails, *terms, balanced, positions, heads, weights, rules.symmetric)


@dataclass(frozen=True, eq=False)
class GoalProblem:
    """`today` holds the scores before any change."""

    request: Request
    today: Vector
    entries: Entries
    variables: Variables
    constraints: Constraints

    @property
    def effort(self) -> float:
        """How many descents can be spared on second thoughts: the more the less each costs."""
        return EFFORT / (self.request.network.matrix.nnz + self.variables.size + 1)

    def has_editable_edges(self, nodes: tuple[int, ...]) -> bool:
        """Whether any edge that these nodes' scores are summed over may change."""
        variables, outward = self.variables, self.request.measure == "katz"
        ends = [variables.tails, variables.heads]
        if not variables.symmetric:
            ends = ends[:1] if outward and self.request.direction == "out" else ends[1:]
        return any(np.isin(end, nodes).any() for end in ends)

    @property
    def rounds(self) -> int:
        """How long a search for any answer or proof may go on."""
        return int(np.clip(self.effort, FEWEST_ROUNDS, MOST_ROUNDS))


def goal_problem(request: Request, tau: float) -> GoalProblem:
    """τ is given apart from β, which has lost its digits if the weights' unit is tiny."""
    teleport = request.teleport
    today = request.scores_today()
    for goal in request.goals:
        if goal.times is not None and not today[list(goal.nodes)].any():
            raise InputError(
                f"{goal.name} has no PageRank today, so no multiple of it is a goal; give a score"
            )
    entries = editable_entries(request)
    constraints = Constraints(request.goals, today, teleport is not None and not teleport.all())
    return GoalProblem(request, today, entries, variables_of(request, entries, tau), constraints)


def default_tau(request: Request) -> float:
    """The median of c·weight over the edges."""
    matrix = request.network.matrix
    if matrix.nnz == 0:
        return 1.0
    return float(np.median(request.rules.costs(matrix, matrix) * matrix.data))
