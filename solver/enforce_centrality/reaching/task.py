"""A request for goals, in the terms that the solver and the judge both use."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Vector
from ..errors import InputError
from ..models.entries import Entries
from ..request import Request
from .constraints import Constraints
from .settings import EFFORT, FEWEST_ROUNDS, MOST_ROUNDS
from .variables import Variables, editable_entries, variables_of


@dataclass(frozen=True, eq=False)
class Task:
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

    def has_levers(self, nodes: tuple[int, ...]) -> bool:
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


def task_of(request: Request, tau: float) -> Task:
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
    return Task(request, today, entries, variables_of(request, entries, tau), constraints)


def default_tau(request: Request) -> float:
    """The median of c·weight over the edges."""
    matrix = request.network.matrix
    if matrix.nnz == 0:
        return 1.0
    return float(np.median(request.rules.costs(matrix, matrix) * matrix.data))
