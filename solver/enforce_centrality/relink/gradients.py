"""The goals of a plan as linear functions of the scores."""

import numpy as np
from scipy.sparse import csr_array, diags_array

from ..centrality.changes import FirstOrder, first_order
from ..centrality.derivatives import ScoredNetwork
from ..constraints.constraints import Constraints
from ..support.arrays import Indices, Vector, with_data
from .problem import LinkProblem

# This is enough to put edits in order.
_RANKING_ACCURACY = 1e-6


def side_weights(constraints: Constraints, indices: Indices) -> tuple[csr_array, csr_array]:
    """Return the weights of the scores on the greater and on the lesser side of constraints."""
    normals = constraints.jacobian(indices)
    greater, lesser = (np.maximum(sign * normals.data, 0) for sign in (1, -1))
    return with_data(normals, greater), with_data(normals, lesser)


def slack_gradients(constraints: Constraints, scores: Vector, indices: Indices) -> csr_array:
    """Return a row with the gradient, by the scores, of each constraint's relative slack."""
    slack, scale = constraints.slack(scores, indices)
    factors = np.where(constraints.equal(indices) & (slack > 0), -1, 1) / scale
    greater, lesser = side_weights(constraints, indices)
    # The scale is the larger side, so that side's derivative shrinks by the ratio of the two.
    shares = 1 - np.maximum(slack, 0) / scale, 1 + np.minimum(slack, 0) / scale
    return diags_array(factors * shares[0]) @ greater - diags_array(factors * shares[1]) @ lesser


def linear_form(problem: LinkProblem, index: int) -> tuple[Vector, float, float]:
    """Return a, h and the scale of a·scores + h ≥ 0. An equation counts as its violated half."""
    constraints, indices = problem.constraints, np.array([index])
    slack, scale = constraints.slack(problem.today, indices)
    offset = constraints.slack(np.zeros(problem.size), indices)[0]
    sign = -1.0 if slack[0] > 0 and constraints.equal(indices)[0] else 1.0
    return sign * constraints.jacobian(indices).toarray()[0], sign * offset[0], scale[0]


def estimate_of_sum(point: ScoredNetwork, weights: Vector) -> FirstOrder:
    """Return the estimate of what edits at this point do to weights·scores."""
    return first_order(point, point.adjoint(weights, weights, _RANKING_ACCURACY))


def estimate_today(problem: LinkProblem) -> FirstOrder:
    """Return the estimate of what edits do today for the objective, or else for the unmet goals."""
    constraints, today = problem.constraints, problem.today
    if problem.objective is not None:
        return estimate_of_sum(problem.scored_today, problem.objective.gradient(today))
    deciding = problem.deciding_constraints(today)
    unmet = deciding[constraints.relative_slack(today)[deciding] < 0]
    gradient = np.ones(unmet.size) @ slack_gradients(constraints, today, unmet)
    return estimate_of_sum(problem.scored_today, gradient)


def adjoint_today(problem: LinkProblem, weights: Vector, accuracy: float) -> tuple[Vector, Vector]:
    """Return w = weights + Wᵀw, or a column for each of `weights`, and the size of its residual.

    A bound that allows for the residual holds however inexact w is.
    """
    today = problem.scored_today
    sizes = np.abs(weights.T / today.error_scale).max(axis=-1)
    scale = np.multiply.outer(today.error_scale, np.where(sizes > 0, sizes, 1.0))
    adjoint = today.system.solve(weights, weights, scale, accuracy, adjoint=True)
    return adjoint, np.abs(weights + today.system.transition.T @ adjoint - adjoint)
