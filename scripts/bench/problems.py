"""The benchmark's matrices and targets, made by the workflow's own steps.

They depend on nothing that is timed, and the large ones take a while, so they are made once.
"""

from pathlib import Path

from ..steps import baseline, target
from ..storage.store import save_matrix
from .graphs import planar, scale_free

GRAPHS = {"planar": planar, "scale_free": scale_free}
TAUS = (0, 100)
TOL = 1e-8

_ALPHA = {"katz": {"times_radius": 0.5}, "pagerank": {"value": 0.9}}
_FRACTION = 0.1


def seeded(graph: str, size: int, folder: Path) -> Path:
    """The file of a seeded graph."""
    path = folder / "networks" / f"{graph}_{size}.npz"
    if not path.is_file():
        save_matrix(path, GRAPHS[graph](size))
    return path


def targets(matrix: Path, measure: str, scenarios: tuple[str, ...]) -> dict[str, Path]:
    """The file of each scenario's target."""
    folder = matrix.parents[1] / "targets" / measure / matrix.stem
    if not (folder / "baseline.npz").is_file():
        baseline.main(matrix, measure, _ALPHA[measure], folder / "baseline.npz")
    files = {scenario: folder / f"{scenario}.npz" for scenario in scenarios}
    for scenario, path in files.items():
        if not path.is_file():
            target.main(folder / "baseline.npz", scenario, _FRACTION, path)
    return files
