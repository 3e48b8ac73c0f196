"""Goals as a nonlinear program for IPOPT, with Δ and the scores as its variables.

Every constraint is linear but for products of one change and one score. The Jacobian is written
out, since CasADi's own would take a sweep for each edge of the largest hub.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.sparse import coo_array, csc_matrix

from enforce_centrality.reach.certificate import Answer
from enforce_centrality.reach.problem import GoalProblem
from enforce_centrality.support.arrays import Indices, Vector


class _Program:
    """Variables with limits, and constraints Σ coefficient·v[a]·v[b]. The variable 0 is 1."""

    def __init__(self) -> None:
        self.start, self.lower, self.upper, self.constraints = np.ones(1), np.ones(1), np.ones(1), 0
        self.terms: list[tuple[Any, ...]] = []

    def variables(self, start: Vector, lower: Any = -np.inf, upper: Any = np.inf) -> Indices:
        self.lower = np.append(self.lower, np.broadcast_to(lower, start.size))
        self.upper = np.append(self.upper, np.broadcast_to(upper, start.size))
        self.start = np.append(self.start, start)
        return np.arange(self.start.size - start.size, self.start.size)

    def rows(self, count: int) -> Indices:
        self.constraints += count
        return np.arange(self.constraints - count, self.constraints)

    def add(self, rows: Any, coefficients: Any, a: Any = 0, b: Any = 0) -> None:
        self.terms.append(np.broadcast_arrays(*map(np.atleast_1d, (rows, coefficients, a, b))))


def ipopt(problem: GoalProblem, indices: Indices, tol: float) -> Callable[[], tuple[Answer, str]]:
    """Set up a solve under these constraints, which returns its answer and IPOPT's status."""
    import casadi

    variables, program = problem.variables, _Program()
    zeros = np.zeros(variables.size)
    # With a 1-norm, each change is the difference of two nonnegative parts.
    parts = [(1.0, program.variables(zeros, variables.lower, variables.upper))]
    if variables.linear.any():
        program = _Program()
        rises = program.variables(zeros, 0, variables.upper)
        parts = [(1.0, rises), (-1.0, program.variables(zeros, 0, -variables.lower))]
    scores, total = (_katz if problem.request.measure.name == "katz" else _pagerank)(
        problem, program, parts
    )
    first = program.constraints
    scale = problem.constraints.slack(problem.today, indices)[1] * program.start[total]
    goals, normals = program.rows(indices.size), problem.constraints.jacobian(indices).tocoo()
    program.add(goals[normals.row], normals.data / scale[normals.row], scores[normals.col])
    program.add(goals, problem.constraints.slack(0 * problem.today, indices)[0] / scale, total)

    v = casadi.MX.sym("v", program.start.size)
    cost = sum(
        casadi.dot(v[part.tolist()], v[part.tolist()] * variables.quadratic + variables.linear)
        for _, part in parts
    )
    values, jacobian = _constraints(program, v)
    options: Any = {
        "jac_g": casadi.Function("jac_g", [v, casadi.MX.sym("p", 0)], [values, jacobian]),
        "print_time": False,
        "ipopt": {"tol": tol, "print_level": 0, "sb": "yes", "bound_relax_factor": 0},
    }
    solver = casadi.nlpsol("goals", "ipopt", {"x": v, "f": cost, "g": values}, options)
    highest = np.append(np.zeros(first), np.where(problem.constraints.equal(indices), 0, np.inf))

    def solve() -> tuple[Answer, str]:
        found = solver(x0=program.start, lbx=program.lower, ubx=program.upper, lbg=0, ubg=highest)
        point, duals = (found[name].full().ravel() for name in ("x", "lam_g"))
        x = np.clip(
            sum(sign * point[part] for sign, part in parts), variables.lower, variables.upper
        )
        multipliers = -duals[goals] * point[total] / scale
        multipliers = np.where(
            problem.constraints.equal(indices), multipliers, np.maximum(multipliers, 0)
        )
        answer = Answer(variables.delta(x, problem.today.size), indices, multipliers)
        return answer, solver.stats()["return_status"]

    return solve


def _katz(
    problem: GoalProblem, program: _Program, parts: list[tuple[float, Indices]]
) -> tuple[Indices, int]:
    scores, rows = program.variables(problem.today), program.rows(problem.today.size)
    program.add(rows, -1.0, scores)
    program.add(rows, 1.0)
    for tails, heads, weights, changes in _edges(problem, parts):
        senders, gainers = problem.request.measure.senders_and_receivers(tails, heads)
        program.add(
            rows[gainers], problem.request.measure.alpha * weights, changes, scores[senders]
        )
    return scores, 0


def _pagerank(
    problem: GoalProblem, program: _Program, parts: list[tuple[float, Indices]]
) -> tuple[Indices, int]:
    """Scores that are not normalised and near 1, with their total as one more variable."""
    request, variables, size = problem.request, problem.variables, problem.today.size
    degrees, edges = request.network.matrix.sum(axis=1), _edges(problem, parts)
    inverse = np.divide(1, degrees, out=np.zeros(size), where=degrees > 0)
    scores, total = (
        program.variables(size * problem.today),
        program.variables(np.array([1.0 * size])),
    )
    rows, summed = program.rows(size), program.rows(1)
    jumping = size * (
        1 - request.measure.alpha + request.measure.alpha * problem.today[degrees == 0].sum()
    )
    program.add(rows, -1.0, scores)
    program.add(rows, jumping * request.measure.keywords()["teleport"])
    program.add(summed, 1 / size, scores)
    program.add(summed, -1 / size, total)
    if variables.balanced:
        kept = variables.spread(program.rows(variables.starts.size))
        for sign, part in parts:
            program.add(kept, sign, part)
        for tails, heads, weights, changes in edges:
            program.add(
                rows[heads],
                request.measure.alpha * weights * inverse[tails],
                changes,
                scores[tails],
            )
        return scores, int(total[0])
    rates, shared = program.variables(size * problem.today * inverse), program.rows(size)
    program.add(shared, -1.0, np.where(degrees > 0, scores, rates))
    for tails, heads, weights, changes in edges:
        program.add(shared[tails], weights, changes, rates[tails])
        program.add(rows[heads], request.measure.alpha * weights, changes, rates[tails])
    return scores, int(total[0])


def _edges(problem: GoalProblem, parts: list[tuple[float, Indices]]) -> list[tuple[Any, ...]]:
    """A + Δ as tails, heads, coefficients and the variables that those multiply."""
    links, variables = problem.request.network.matrix.tocoo(), problem.variables
    edges: list[tuple[Any, ...]] = [(links.row, links.col, links.data, 0)]
    for sign, part in parts:
        edges.append((variables.tails, variables.heads, sign, part))
        if variables.symmetric:
            pair = variables.tails != variables.heads
            edges.append((variables.heads[pair], variables.tails[pair], sign, part[pair]))
    return edges


def _constraints(program: _Program, v: Any) -> tuple[Any, Any]:
    import casadi

    rows, coefficients, a, b = map(np.concatenate, zip(*program.terms, strict=True))
    shape = program.constraints, program.start.size

    def matrix(values: Vector, position: tuple[Indices, Indices], shape: tuple[int, int]) -> Any:
        return casadi.DM(csc_matrix(coo_array((values, position), shape=shape)))

    sums = matrix(coefficients, (rows, np.arange(rows.size)), (shape[0], rows.size))
    linear, products = b == 0, np.flatnonzero(b)
    values = casadi.mtimes(matrix(coefficients * linear, (rows, a), shape), v)
    values += casadi.mtimes(
        sums[:, products.tolist()], v[a[products].tolist()] * v[b[products].tolist()]
    )
    by, other = np.append(a, b[products]), np.append(b, a[products])
    rows, coefficients = (np.append(each, each[products]) for each in (rows, coefficients))
    keys, places = np.unique(by.astype(np.int64) * shape[0] + rows, return_inverse=True)
    pattern = casadi.Sparsity.triplet(
        *shape, (keys % shape[0]).tolist(), (keys // shape[0]).tolist()
    )
    entries = casadi.mtimes(matrix(coefficients, (places, other), (keys.size, shape[1])), v)
    return values, casadi.MX(pattern, entries)
