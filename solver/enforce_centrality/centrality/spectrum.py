"""The spectral radius ρ of a nonnegative matrix, whose inverse is the limit of Katz's α.

By the Perron–Frobenius theorem, ρ is itself an eigenvalue. Three methods are tried in the order of
their cost, and each returns a value only if it can be trusted: power iteration with the
Collatz–Wielandt bounds, Lanczos or Arnoldi iteration, and Noda's inverse iteration (Numer. Math.
17, 1971).
"""

from inspect import signature

import numpy as np
from scipy.sparse import csr_array, eye_array

from ..errors import NotConverged
from ..support.arrays import EPS, Vector, major_indices, with_data

# Up to this many nodes, dense eigenvalues or factorisations cost less than iterating.
_DENSE_SIZE = 200
# ARPACK keeps twice its usual number of vectors, since the largest eigenvalues can lie close.
_KRYLOV_SIZE = 40
# After this many of its restarts, inverse iteration takes over.
_RESTARTS = 300
# That converges quadratically in the end, so this many steps only guard against a stall.
_INVERSE_STEPS = 200
# This is the relative accuracy of ρ.
_ACCURACY = 1e-13
# Power iteration is tested after each round of this many steps.
_ROUND_STEPS = 6
# It must gain this factor in every round, or else Krylov methods are cheaper.
_ROUND_GAIN = 10
# Between this and its inverse, weights times the entries of a vector cannot underflow or overflow.
_TINY = 1e-140


def spectral_radius(matrix: csr_array) -> float:
    """Return ρ(A) for A ≥ 0, to about 13 digits. It is exactly 0 for an acyclic network."""
    if matrix.shape[0] > _DENSE_SIZE and (radius := _by_power_iteration(matrix)) is not None:
        return radius
    core = _cyclic_part(matrix)
    if core.nnz == 0:
        return 0.0
    scale = float(core.data.max())
    core = core / scale
    sums = core.sum(axis=1)
    if sums.max() - sums.min() <= 8 * EPS * sums.max():
        return scale * float(sums.mean())
    symmetric = (core != core.T).nnz == 0
    if symmetric and core.shape[0] <= _DENSE_SIZE:
        return scale * float(np.linalg.eigvalsh(core.toarray())[-1])
    radius = _by_krylov(core, symmetric) if core.shape[0] > _DENSE_SIZE else None
    return scale * (_by_inverse_iteration(core) if radius is None else radius)


def _by_power_iteration(matrix: csr_array) -> float | None:
    """Return ρ if power iteration encloses it quickly, as it does on small worlds, or else None.

    For v ≥ 0, the least ratio (Av)ᵢ/vᵢ over vᵢ > 0 is a lower bound on ρ. The largest is an upper
    bound if v is zero only at nodes that lead to no cycle, as v = Aᵏ1 is.
    """
    if not (matrix.nnz and _TINY < matrix.data.min() <= matrix.data.max() < 1 / _TINY):
        return None
    vector, last_change = np.ones(matrix.shape[0]), 1.0
    while True:
        for _ in range(_ROUND_STEPS):
            previous, product = vector, matrix @ vector
            largest = product.max()
            if largest == 0:
                return 0.0
            vector = product / largest
            if vector.min(where=product > 0, initial=1) < _TINY:
                return None
        support = previous > 0
        upper = (product[support] / previous[support]).max()
        change = abs(vector - previous).max()
        if change <= _ACCURACY:
            # Nodes that reach only weaker components have smaller ratios, and are left out.
            support &= product >= (1 - _ACCURACY) * upper * previous
            lower = ((matrix @ (previous * support))[support] / previous[support]).min()
            if lower >= (1 - _ACCURACY) * upper:
                return float(np.clip(product.sum() / previous.sum(), lower, upper))
        if not _ROUND_GAIN * change < last_change:
            return None
        last_change = change


def _cyclic_part(matrix: csr_array) -> csr_array:
    """Keep only the edges and nodes that lie on cycles, since no others affect the spectrum."""
    from scipy.sparse.csgraph import connected_components

    count, component = connected_components(matrix, connection="strong")
    if count == 1:
        return matrix
    inside = component[major_indices(matrix)] == component[matrix.indices]
    core = with_data(matrix, matrix.data * inside).copy()
    core.eliminate_zeros()
    nodes = np.flatnonzero(np.diff(core.indptr))
    return core[nodes][:, nodes]


def _by_krylov(matrix: csr_array, symmetric: bool) -> float | None:
    """Return ρ by Lanczos or Arnoldi iteration, or None if the result cannot be trusted."""
    from scipy.sparse.linalg import ArpackError, eigs, eigsh

    start = np.ones(matrix.shape[0])
    common = {"k": 1, "v0": start, "ncv": _KRYLOV_SIZE, "maxiter": _RESTARTS}
    # ARPACK draws a new start after a breakdown. Before SciPy 1.17 its seed is always the same.
    if "rng" in signature(eigs).parameters:
        common["rng"] = 0
    try:
        if symmetric:
            # A Ritz value's error is the square of its residual, over the spectral gap.
            return float(eigsh(matrix, which="LA", tol=1e-11, **common)[0][0])
        right = eigs(matrix, which="LR", **common)[0][0]
        left = eigs(matrix.T, which="LR", **common)[0][0]
    except ArpackError:
        return None
    # For a matrix that is far from normal, a small residual proves nothing. The left and right
    # eigenvalues then disagree.
    return (
        float(right.real) if abs(right - left) + abs(right.imag) <= _ACCURACY * abs(right) else None
    )


def _by_inverse_iteration(matrix: csr_array) -> float:
    """Noda's iteration, which converges to ρ wherever the other eigenvalues lie.

    For any v > 0, maxᵢ (Av)ᵢ/vᵢ bounds ρ from above, and inverse iteration shifted to that bound
    keeps v positive and lowers it. Rescaling A by v at each step keeps v from underflowing.
    """
    from scipy.sparse.linalg import splu

    size = matrix.shape[0]
    rows, ones = major_indices(matrix), np.ones(size)
    bound = float((matrix @ ones).max())
    for _ in range(_INVERSE_STEPS):
        shifted = (bound * (1 + _ACCURACY) * eye_array(size) - matrix).tocsc()
        vector: Vector = splu(shifted, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0).solve(ones)
        matrix = with_data(matrix, matrix.data * vector[matrix.indices] / vector[rows])
        previous, bound = bound, float((matrix @ ones).max())
        # The row sums of (σ − A)⁻¹ bound 1/(σ − ρ) from above, but a stall proves nothing alone.
        if previous - bound <= _ACCURACY * bound and vector.max() * _ACCURACY * bound > 0.01:
            return bound
    raise NotConverged("the spectral radius did not converge; give alpha yourself")
