"""The table of networks, computed from their matrices."""

from pathlib import Path

from scipy.sparse.csgraph import connected_components

from ..launch.job import run
from ..plan.published import printed
from ..storage.store import load_matrix, save_record
from .tabular import Column, Row, Table, beside

_COLUMNS = (
    Column("network", "network"),
    Column("kind", "kind"),
    Column("nodes", "nodes", ",d"),
    Column("nnz", "entries", ",d"),
    Column("symmetric", "symmetric"),
    Column("weighted", "weighted"),
    Column("loops", "self-loops", ",d"),
    Column("components", "strong components", ",d"),
)


def main(inputs: list[Path], settings: Row, folder: Path, output: Path) -> None:
    """`settings` gives the kind of each network, in the order of the matrices in `inputs`."""
    rows = []
    for (name, kind), matrix in zip(settings.items(), map(load_matrix, inputs), strict=True):
        row = {"network": name, "kind": kind, "nodes": matrix.shape[0], "nnz": matrix.nnz}
        row |= {
            "symmetric": "no" if (matrix != matrix.T).nnz else "yes",
            "weighted": "yes" if (matrix.data != 1).any() else "no",
            "loops": int((matrix.diagonal() > 0).sum()),
            "components": connected_components(matrix, connection="strong")[0],
        }
        sizes = zip(("nodes", "nnz"), printed()["dataset"].get(name, ()), strict=False)
        rows.append(row | beside(dict(sizes)))
    save_record(output, {"table": Table("dataset", "The networks", _COLUMNS, rows).save(folder)})


if __name__ == "__main__":
    run(main)
