"""The norms that Katz under S1 can have when its top share ends inside a tie.

There are too many choices to try. A local search finds a cheap one and a dear one, and both are
solved with a certificate. So both ends of the range are attained, and the true range holds it.
"""

from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array

from enforce_centrality.api.targets import enforce_katz
from enforce_centrality.enforce.targets import ranking, top_count
from enforce_centrality.support.arrays import Indices, Mask, Vector

from ..launch.job import run
from ..measure.metrics import sizes
from ..storage.store import load_matrix, load_scores, save_record

# Scores within this share of each other can be ranked either way by another program's rounding.
_TIE = 1e-13
# A swap that gains less than this share of the largest term is rounding.
_LEAST_GAIN = 1e-9


def main(inputs: list[Path], settings: dict[str, Any], output: Path) -> None:
    """`inputs` are the matrix and its baseline, and `settings` the cell."""
    matrix, (scores, alpha) = load_matrix(inputs[0]), load_scores(inputs[1])
    top = ranking(scores)[: top_count(scores, settings["fraction"])]
    tied = np.flatnonzero(np.abs(scores - scores[top[-1]]) <= _TIE * scores[top[-1]])
    certain, taken, level = np.setdiff1d(top, tied), np.isin(tied, top), scores[top].mean()

    def target(nodes: Indices) -> Vector:
        wanted = scores.copy()
        wanted[nodes] = level
        return wanted

    quadratic, linear = _squared_norm(matrix, alpha, scores, target(certain), tied, level)
    norms = []
    for sign in (1, -1):
        chosen = tied[descend(sign * quadratic, sign * linear, taken)]
        options = {"alpha": alpha, "beta": settings["beta"], "tol": settings["tol"]}
        result = enforce_katz(matrix, target(np.append(certain, chosen)), **options)
        norms.append(sizes(matrix, result.delta)["rel_norm"])
    found = {"tied": tied.size, "taken": taken.sum(), "lowest": min(norms), "highest": max(norms)}
    save_record(output, settings | found)


def descend(quadratic: np.ndarray, linear: Vector, start: Mask) -> Mask:
    """A choice s, as large as `start`, at which no swap of two nodes lowers sᵀQs + 2cᵀs."""
    chosen, diagonal = start.copy(), quadratic.diagonal()
    least = _LEAST_GAIN * max(np.abs(quadratic).max(), np.abs(linear).max())
    while chosen.any() and not chosen.all():
        slope = 2 * (quadratic @ chosen + linear)
        inside, outside = np.flatnonzero(chosen), np.flatnonzero(~chosen)
        change = np.add.outer((diagonal - slope)[inside], (diagonal + slope)[outside])
        change -= 2 * quadratic[np.ix_(inside, outside)]
        leaving, joining = np.unravel_index(change.argmin(), change.shape)
        if change[leaving, joining] >= -least:
            break
        chosen[[inside[leaving], outside[joining]]] = False, True
    return chosen


def _squared_norm(
    matrix: csr_array, alpha: float, scores: Vector, base: Vector, tied: Indices, level: float
) -> tuple[np.ndarray, Vector]:
    """Q and c of ‖Δ‖_F² ≈ sᵀQs + 2cᵀs + a constant, where s marks the tied nodes that are taken.

    With no bound in the way, row i of Δ has the squared norm bᵢ²/Σμ̂ⱼ², summed over its edges, for
    b = (I/α − A)(μ̂ − μ). The choice hardly moves that sum.
    """
    sums = matrix.astype(bool) @ base**2
    scale = np.divide(1, np.sqrt(sums), out=np.zeros(sums.size), where=sums > 0)
    scaled = diags_array(scale) @ (eye_array(scores.size) / alpha - matrix)
    effects = csr_array(scaled)[:, tied] * (level - scores[tied[0]])
    return (effects.T @ effects).toarray(), effects.T @ (scaled @ (base - scores))


if __name__ == "__main__":
    run(main)
