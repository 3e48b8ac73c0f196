"""The linear system behind both measures: x = s + Wx, for s ≥ 0 and W ≥ 0 with ρ(W) < 1."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array

from .arrays import EPS, Vector, major_indices, with_data
from .errors import NotConverged
from .kernels.threads import product

_SWEEPS = 70
_ROUNDS = 6
_KRYLOV_STEPS = 400
_KRYLOV_ACCURACY = 1e-9
# Residuals are relative to each node's own score.
_SETTLED = 2 * EPS
_ACCEPTED = 1e-13


@np.errstate(all="ignore")
def sum_walks(
    step: csr_array, source: Vector, start: Vector | None = None, settled: float = _SETTLED
) -> Vector:
    """Σₖ Wᵏs, with every node's equation met to the share `settled` of its score.

    Plain sweeps add only nonnegative terms, so small scores are as accurate as large ones, and
    they suffice for Katz's usual α. BiCGSTAB takes over where they are slow. A factorisation,
    which can fill in, comes last. A `start` near the answer saves sweeps.
    """
    loops = step.diagonal()
    if loops.any():
        # Heavy self-loops would only slow the sweeps: divide them out.
        step = csr_array(diags_array(1 / (1 - loops)) @ (step - diags_array(loops)))
        source = source / (1 - loops)
    settled = max(settled, _SETTLED)
    sweep = partial(_sweep, product(step), source, settled)
    # A score that is really 0 would only decay from a positive start, and never settle.
    scores, residual = sweep(source if start is None else start * (source > 0), _SWEEPS)
    for _ in range(_ROUNDS):
        if not settled < residual < np.inf:
            break
        refined, smaller = sweep(_refine(step, source, scores), 4)
        if not smaller < residual / 2:
            break
        scores, residual = refined, smaller
    if not residual <= _ACCEPTED:
        scores, residual = sweep(_factorise(step, source), 4)
    if not residual <= _ACCEPTED:
        raise NotConverged(f"the scores did not converge: their residual is {residual:.1e}")
    return scores


def _sweep(
    walk: Callable[[Vector], Vector], source: Vector, settled: float, scores: Vector, count: int
) -> tuple[Vector, float]:
    residual = np.inf
    for done in range(1, count + 1):
        previous, scores = scores, source + walk(scores)
        if done % 2 == 0:
            change = np.abs(scores - previous) / np.maximum(scores, np.finfo(float).tiny)
            residual = float(change.max())
            if residual <= settled:
                break
    return scores, residual


def _refine(step: csr_array, source: Vector, scores: Vector) -> Vector:
    """One correction by BiCGSTAB, in units of each node's score."""
    from scipy.sparse.linalg import bicgstab

    unit = np.where(scores > 0, scores, scores[scores > 0].min())
    scaled = with_data(step, step.data * unit[step.indices] / unit[major_indices(step)])
    residual = (source + step @ scores - scores) / unit
    size = np.abs(residual).max()
    if size == 0:
        return scores
    correction, _ = bicgstab(
        eye_array(source.size, format="csr") - scaled,
        residual / size,
        rtol=max(_KRYLOV_ACCURACY, 0.01 * EPS / size),
        maxiter=_KRYLOV_STEPS,
    )
    refined = scores + size * unit * correction
    return np.maximum(refined, source) if np.isfinite(refined).all() else scores


def _factorise(step: csr_array, source: Vector) -> Vector:
    from scipy.sparse.linalg import splu

    system = (eye_array(source.size) - step).tocsc()
    try:
        return splu(system, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0).solve(source)
    except RuntimeError:
        raise NotConverged("the scores do not exist: their system is singular") from None
