"""The files of a result. docs/formats.md describes them."""

import hashlib
import json
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from ..arrays import Indices, Vector
from ..files.writing import EDGE_COLUMNS, edge_rows, quoted, write_like, write_table
from ..result import Result
from ..targets import ranking
from .folder import SUMMARY
from .page import render
from .parser import installed_version
from .request import Scored

FORMAT_VERSION = 1
PROOF = "proof.npz"
CHANGE_COLUMNS = ("source", "target", "before", "after", "delta")
SCORE_COLUMNS = ("node", "before", "target", "after", "rank_before", "rank_target", "rank_after")
CERTIFIED = ("alpha", "r_hat", "objective", "error", "gap", "gap_floor")


def write_result(
    folder: Path, scored: Scored, change: dict[str, Any], result: Result
) -> dict[str, Any]:
    """Write every file, and return the summary."""
    network, cells = scored.network, [quoted(label) for label in scored.labels]
    write_table(folder / "network.csv", EDGE_COLUMNS, edge_rows(result.matrix, cells))
    write_like(folder, scored.format, result, scored.labels)
    changes = change_columns(network.matrix, result.matrix, result.delta)
    rows = zip(*(column.tolist() for column in changes), strict=True)
    write_table(
        folder / "changes.csv",
        CHANGE_COLUMNS,
        ((cells[i], cells[j], *rest) for i, j, *rest in rows),
    )
    target, after = (
        network.per_node(values, "scores") for values in (result.target, result.scores)
    )
    # Equal targets come out equal only to within the error, which should not reorder them.
    ranks = _ranks(scored.scores), _ranks(target), _ranks(after, 2 * result.error)
    scores = [scored.scores, target, after, *ranks]
    rows = zip(cells, *(column.tolist() for column in scores), strict=True)
    write_table(folder / "scores.csv", SCORE_COLUMNS, rows)
    _write_proof(folder / PROOF, scored, change["pattern"], result.multipliers)
    summary = _summary(scored, change, result)
    page = render(scored, summary, scores, changes, result.matrix)
    (folder / "report.html").write_text(page, encoding="utf-8")
    summary["files"] = {path.name: file_digest(path) for path in sorted(folder.iterdir())}
    summary["digest"] = summary_digest(summary)
    (folder / SUMMARY).write_text(json.dumps(summary, indent=2) + "\n", encoding="utf-8")
    return summary


def change_columns(before: csr_array, after: csr_array, delta: csr_array) -> list[Any]:
    """Source, target, both weights and Δ for each entry of Δ, the largest first."""
    entries = delta.tocoo()
    order = np.argsort(-np.abs(entries.data), kind="stable")
    rows, columns = entries.row[order], entries.col[order]
    weights = (matrix[rows, columns] if order.size else np.zeros(0) for matrix in (before, after))
    return [rows, columns, *weights, entries.data[order]]


def file_digest(path: Path) -> str:
    """The SHA-256 of a file."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def summary_digest(summary: dict[str, Any]) -> str:
    """The SHA-256 of everything else in the summary."""
    content = {key: value for key, value in summary.items() if key != "digest"}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def _ranks(scores: Vector, slack: float = 0) -> Indices:
    return np.argsort(ranking(scores, slack)) + 1


def _write_proof(
    path: Path, scored: Scored, pattern: csr_array | None, multipliers: Vector
) -> None:
    """What the certificate needs beyond the tables."""
    edges = scored.network.matrix.tocoo()
    arrays: dict[str, Any] = {"edges": np.stack(edges.coords), "weights": edges.data}
    if pattern is not None:
        arrays["editable"] = np.stack(pattern.tocoo().coords)
    if "teleport" in scored.options:
        arrays["teleport"] = scored.options["teleport"]
    np.savez(path, multipliers=multipliers, **arrays)


def _summary(scored: Scored, change: dict[str, Any], result: Result) -> dict[str, Any]:
    delta = result.delta.data
    is_katz = scored.measure == "katz"
    return {
        "format_version": FORMAT_VERSION,
        "version": installed_version(),
        "measure": scored.measure,
        **{name: float(getattr(result, name)) for name in CERTIFIED},
        "alpha_given": scored.options["alpha"],
        "beta": change["beta"],
        "symmetric": change["symmetric"],
        **(
            {"direction": scored.options["direction"]}
            if is_katz
            else {"loops": result.info["loops"]}
        ),
        "nodes": scored.network.size,
        "directed": scored.network.directed or not change["symmetric"],
        "raised": int((delta > 0).sum()),
        "lowered": int((delta < 0).sum()),
        "norm_fro": float(np.linalg.norm(delta)),
        "info": result.info,
    }
