"""Points from which to descend again: downhill from a saddle point, or drawn at random."""

from dataclasses import replace
from itertools import product

import numpy as np

from ...centrality.derivatives import ScoredNetwork
from ...qp.proximal import proximal_point
from ...support.arrays import Vector
from ..certificate import check_first_order, doubtful_choice
from ..curvature import check_second_order
from ..problem import GoalProblem
from .iterate import scored_change
from .loop import Descent


def along_negative_curvature(descent: Descent) -> Descent | None:
    """A new descent that starts downhill from a saddle point, or None if none is found.

    It moves along the direction of least curvature, to where the Lagrangian is lower. If
    the doubt comes from tied rivals instead, it stays in place and passes the other rivals.
    """
    problem, variables, answer = descent.problem, descent.problem.variables, descent.answer()
    _, saddle = check_first_order(problem, answer, descent.active.adjoint)
    if saddle is None:
        return None
    direction = check_second_order(problem, saddle).direction
    if direction is None:
        choice = doubtful_choice(problem, answer, saddle)
        if not choice:
            return None
        enforced = descent.enforced.copy()
        enforced[list(choice)] = list(choice.values())
        return descent.with_constraints(enforced)

    def lagrangian(x: Vector, point: ScoredNetwork) -> float:
        slack, _ = problem.constraints.slack(point.scores, answer.indices)
        return variables.cost(x) - float(answer.multipliers @ slack)

    # No variable crosses zero, where the 1-norm would make it dearer again.
    limits, kinked = saddle.point.step_limits(variables, saddle.x), variables.linear > 0
    lower = np.where(kinked & (saddle.x > 0), 0, limits.lower)
    upper = np.where(kinked & (saddle.x < 0), 0, limits.upper)
    # Without the 1-norm, a proximal point is the projection on the bounds and the balanced rows.
    limits = replace(limits, lower=lower, upper=upper, linear=np.zeros(variables.size))
    # The direction gets the length of the whole change, in the norm of the cost.
    direction *= np.sqrt((variables.quadratic @ saddle.x**2) / (variables.quadratic @ direction**2))
    least, found = lagrangian(saddle.x, saddle.point), None
    enough = least - descent.settings.escape_saving * descent.iterate.cost
    for length, sign in product(descent.settings.escape_lengths, (1, -1)):
        wanted = saddle.x + sign * length * direction
        x = proximal_point(limits, limits.quadratic, 2 * limits.quadratic * wanted).x
        point = scored_change(problem, variables, x, saddle.point.scores, 0.0)
        if point is None:
            continue
        value = lagrangian(x, point)
        if value < least:
            least, found = value, (x, point)
        if least < enough:
            break
    if found is None:
        return None
    x, point = found
    other = descent.with_constraints(descent.enforced)
    other.iterate = replace(other.iterate, working=variables, x=x, point=point, accuracy=0.0)
    return other


def random_start(problem: GoalProblem, attempt: int) -> Vector | None:
    """None for the first attempt. Later ones get a seeded change that leaves no weight at zero."""
    if attempt == 0:
        return None
    variables, matrix = problem.variables, problem.request.network.matrix
    usual = np.median(matrix.data) if matrix.nnz else 1.0
    sizes = np.where(variables.weights > 0, variables.weights, usual)
    if variables.balanced:
        sizes = np.minimum(sizes, variables.spread(variables.room))
    draws = np.random.default_rng(attempt).uniform(-1, 1, variables.size)
    wanted = sizes * np.where(variables.weights > 0, 0.9 * draws, 0.5 * np.abs(draws))
    price = wanted + np.sign(wanted) * variables.linear
    return proximal_point(variables, np.full(variables.size, 0.5), price).x
