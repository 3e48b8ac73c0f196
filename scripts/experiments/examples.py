"""The paper's worked examples, and a check of its PageRank bound in the induced norm."""

from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from enforce_centrality import theory
from enforce_centrality.api.scores import pagerank
from enforce_centrality.api.targets import enforce_pagerank

from ..launch.job import run
from ..measure.metrics import norms
from ..storage.store import save_record

_RING = 100


def main(inputs: list[Path], settings: dict[str, Any], output: Path) -> None:
    """`settings` are the published examples. There are no inputs."""
    found = {"path": path_example(**settings["path"]), "ring": ring_example()}
    save_record(output, found | {"kendall": theory.kendall(*settings["kendall"]["rankings"])})


def path_example(matrix: list[list[int]], alpha: float, sigma: list[str]) -> dict[str, Any]:
    """The 3×3 example: σ* for its uniform target, and the target that the printed σ* gives."""
    weights, printed = np.array(matrix, float), np.array([Fraction(s) for s in sigma], float)
    uniform, degrees = np.full(len(weights), 1 / len(weights)), weights.sum(axis=1)
    base, slope = theory.pagerank_scalings(weights, uniform, alpha)
    found: dict[str, Any] = {
        "alpha": alpha,
        "target": uniform,
        # Edges stay nonnegative for σ ≥ −1, and loops for σ ≤ 0.
        "gammas": [((-1 - base) / slope).max(), (-base / slope).min()],
    }
    for name, scaling in (("ours", base), ("printed", printed)):
        changed = weights + scaling[:, None] * (weights - np.diag(degrees))
        shifted, new_alpha, r_hat = theory.shift(csr_array(changed), alpha)
        parts = {"sigma": scaling, "changed": changed, "r_hat": r_hat, "new_alpha": new_alpha}
        parts |= {"shifted": shifted.toarray(), "scores": pagerank(shifted, new_alpha)}
        found |= {f"{name}_{part}": value for part, value in parts.items()}
    return {name: _fractions(value) for name, value in found.items()}


def ring_example() -> dict[str, float]:
    """A directed ring whose nodes are in turn to gain and to lose a tenth of their PageRank."""
    ring = np.roll(np.eye(_RING), 1, axis=1)
    wanted = np.resize([1.1, 0.9], _RING) / _RING
    found = {"nodes": _RING, "bound": theory.pagerank_bound(ring, wanted)}
    return found | norms(enforce_pagerank(ring, wanted, loops="free").delta)


def _fractions(values: ArrayLike) -> Any:
    """Each number as the small fraction that it equals up to rounding, or else as a decimal."""

    def spell(value: float) -> str:
        fraction = Fraction(value).limit_denominator(1000)
        return (str(fraction) if abs(fraction - value) < 1e-12 else f"{value:.6g}").replace(
            "-", "−"
        )

    return np.vectorize(spell, otypes=[object])(np.asarray(values, float)).tolist()


if __name__ == "__main__":
    run(main)
