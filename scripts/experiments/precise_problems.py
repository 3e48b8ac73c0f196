"""The appendix's two problems, with α, the scores and the targets all computed in mpmath."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from mpmath import mp
from scipy.sparse import csr_array

from enforce_centrality.centrality.spectrum import spectral_radius
from enforce_centrality.errors import InputError
from enforce_centrality.qp.problem import Numbers, QuadraticProgram
from enforce_centrality.support.arrays import Indices

from .multiprecision import Sparse, exact

_SWAPPED = 10
# A residual of this many units in the last place counts as rounding.
_ROUNDING = 1000


class Precise(NamedTuple):
    """The program, its target, and the scores of the network that a solution x stands for."""

    program: QuadraticProgram
    target: Numbers
    scores: Callable[[Numbers], Numbers]


def katz_problem(network: csr_array, beta: Any) -> Precise:
    """α = 1/(2ρ(A)). The last node but one gets half the last's score, and node 5 half more."""
    matrix = _checked(network)
    alpha, size = 1 / (2 * _radius(network)), len(matrix)

    def scores(weights: Numbers) -> Numbers:
        return _solve(np.eye(size) - weights * alpha, np.ones(size))

    wanted = scores(matrix)
    wanted[-2], wanted[4] = wanted[-1] / 2, wanted[4] * 1.5
    rows, columns = network.nonzero()
    sums = Sparse(rows, np.arange(rows.size), wanted[columns], (size, rows.size))
    rhs = (wanted - 1) / alpha - matrix @ wanted
    program, changed = _program(matrix, (rows, columns), rows < 0, sums, rhs, beta)
    return Precise(program, wanted, lambda x: scores(changed(x)))


def pagerank_problem(network: csr_array, beta: Any, alpha: Any) -> Precise:
    """The first ten nodes are to swap scores with the last ten."""
    matrix = _checked(network)
    size = len(matrix)
    jump = np.full(size, (1 - alpha) / size)

    def scores(weights: Numbers) -> Numbers:
        return _solve(np.eye(size) - weights.T / weights.sum(axis=1) * alpha, jump)

    wanted = scores(matrix)
    first, last = np.arange(_SWAPPED), np.arange(size - _SWAPPED, size)
    wanted[first], wanted[last] = wanted[last], wanted[first]
    rate = wanted / matrix.sum(axis=1)
    rows, columns = np.nonzero(network.toarray() + np.eye(size))
    sums = Sparse(
        np.append(columns, size + rows),
        np.tile(np.arange(rows.size), 2),
        np.append(rate[rows], exact(np.ones(rows.size))),
        (2 * size, rows.size),
    )
    rhs = np.append((wanted - jump) / alpha - rate @ matrix, exact(np.zeros(size)))
    program, changed = _program(matrix, (rows, columns), rows == columns, sums, rhs, beta)
    return Precise(program, wanted, lambda x: scores(changed(x)))


def _program(
    matrix: Numbers,
    entries: tuple[Indices, Indices],
    free: np.ndarray,
    sums: Sparse,
    rhs: Numbers,
    beta: Any,
) -> tuple[QuadraticProgram, Callable[[Numbers], Numbers]]:
    """Build `standard_form`'s program, with x = p − m and rows of norm 1, and the map to A + Δ."""
    tau, weights, count = (1 - beta) / beta, matrix[entries], free.size
    split = ~free & (tau > 0)
    falls = split[sums.columns]
    second = (count + np.cumsum(split) - 1)[sums.columns[falls]]
    norms = np.array([mp.sqrt(value) for value in (sums * sums) @ np.ones(count)])
    values, total = sums.values / norms[sums.rows], count + int(split.sum())
    program = QuadraticProgram(
        quadratic=exact(np.full(total, 2)),
        linear=np.append(~free, split[split]).astype(object) * tau,
        matrix=Sparse(
            np.append(sums.rows, sums.rows[falls]),
            np.append(sums.columns, second),
            np.append(values, -values[falls]),
            (rhs.size, total),
        ),
        rhs=rhs / norms,
        lower=exact(np.append(np.where(free, -np.inf, -weights * ~split), np.zeros(total - count))),
        upper=exact(np.append(np.full(count, np.inf), weights[split])),
    )

    def changed(x: Numbers) -> Numbers:
        after = matrix.copy()
        after[entries] += x[:count]
        after[entries[0][split], entries[1][split]] -= x[count:]
        return after

    return program, changed


def _checked(network: csr_array) -> Numbers:
    if network.shape[0] < 2 * _SWAPPED or not np.diff(network.indptr).all():
        raise InputError(
            f"config key 'precision.network': it needs {2 * _SWAPPED} nodes, all with out-edges"
        )
    return exact(network.toarray())


def _radius(network: csr_array) -> Any:
    """Inverse iteration from the double-precision value gains about ten digits a step."""
    guess, size = spectral_radius(network) * (1 + 1e-11), network.shape[0]
    inverse = mp.inverse(guess * mp.eye(size) - mp.matrix(network.toarray().tolist()))
    vector = mp.ones(size, 1)
    for _ in range(mp.dps // 4):
        vector = inverse * (vector / mp.norm(vector))
    return guess - 1 / mp.norm(vector)


def _solve(matrix: Numbers, rhs: Numbers) -> Numbers:
    """Refinement with a double-precision inverse, until the corrections stop shrinking.

    Each round gains about fifteen digits, and all of them cost far less than `mp.lu_solve`.
    """
    inverse, rows = np.linalg.inv(matrix.astype(float)), matrix.tolist()
    found, last = exact(np.zeros(rhs.size)), mp.inf
    while True:
        residual = rhs - np.array([mp.fdot(row, found) for row in rows])
        if not 0 < (size := abs(residual).max()) < last / 2:
            break
        found, last = found + exact(inverse @ (residual / size).astype(float)) * size, size
    # Where double precision cannot tell the matrix from a singular one, nothing was gained.
    if size > _ROUNDING * mp.eps * abs(found).max():
        return np.array(list(mp.lu_solve(rows, rhs.tolist())))
    return found
