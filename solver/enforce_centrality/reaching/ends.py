"""Where a descent starts, and the answer that its last iterate gives."""

import numpy as np

from ..arrays import Vector
from .judge import Answer
from .model import Iterate
from .response import respond
from .task import Task

# Changes below this share of a weight are rounding, as is this distance from a limit.
_DUST = 1e-13


def start_of(task: Task, attempt: int) -> Vector | None:
    """No change at first, and then seeded ones, under which every permitted link has weight."""
    if attempt == 0:
        return None
    variables, matrix = task.variables, task.request.network.matrix
    usual = np.median(matrix.data) if matrix.nnz else 1.0
    sizes = np.where(variables.weights > 0, variables.weights, usual)
    if variables.balanced:
        sizes = np.minimum(sizes, variables.spread(variables.room))
    draws = np.random.default_rng(attempt).uniform(-1, 1, variables.size)
    wanted = sizes * np.where(variables.weights > 0, 0.9 * draws, 0.5 * np.abs(draws))
    pull = wanted + np.sign(wanted) * variables.linear
    return respond(variables, np.full(variables.size, 0.5), pull).x


def answer_of(task: Task, iterate: Iterate) -> Answer:
    """The iterate, with what is only rounding cleared away."""
    working, x, tracked = iterate.working, iterate.x, iterate.tracked
    dust = _DUST * np.minimum(np.abs(x).max(initial=0), working.weights)
    if working.balanced and working.size:
        largest = working.spread(np.maximum.reduceat(np.abs(x), working.starts))
        dust = np.where(working.weights > 0, dust, _DUST * largest)
    x = np.where(np.abs(x) <= dust, 0, np.where(x - working.lower <= dust, working.lower, x))
    priced = tracked.multipliers != 0
    delta = working.delta(x, task.today.size)
    return Answer(delta, tracked.rows[priced], tracked.multipliers[priced])
