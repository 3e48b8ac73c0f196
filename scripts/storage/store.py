"""How the steps store matrices, scores and changes. docs/workflow.md lists the files."""

from __future__ import annotations

import json
from collections.abc import Hashable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from enforce_centrality.errors import InputError

from .atomic import atomic, write_text

# The jobs that need no matrix are done before SciPy would have loaded.
if TYPE_CHECKING:
    from scipy.sparse import csr_array

    from enforce_centrality.support.arrays import Vector

FORMAT_VERSION = 1


class Scores(NamedTuple):
    """A baseline or a target, with the α under which it holds."""

    scores: Vector
    alpha: float


def save_arrays(path: Path, **arrays: Any) -> None:
    """Write an .npz file, leaving out what is None."""
    present = {name: array for name, array in arrays.items() if array is not None}
    with atomic(path) as scratch:
        np.savez(scratch, format_version=FORMAT_VERSION, **present)


def load_arrays(path: Path) -> dict[str, Any]:
    """Everything in a file from `save_arrays` or `save_matrix`."""
    with np.load(path) as stored:
        return _current(dict(stored), path)


def save_matrix(path: Path, matrix: csr_array, **extras: Any) -> None:
    """Write a matrix so that `scipy.sparse.load_npz` reads it too."""
    parts = {name: getattr(matrix, name) for name in ("data", "indices", "indptr", "shape")}
    save_arrays(path, format=b"csr", _is_array=True, **parts, **extras)


def load_matrix(path: Path) -> csr_array:
    """A network's adjacency matrix, or a cell's Δ."""
    from scipy.sparse import csr_array

    stored = load_arrays(path)
    parts = stored["data"], stored["indices"], stored["indptr"]
    return csr_array(parts, shape=tuple(stored["shape"]))


def load_labels(path: Path) -> Sequence[Hashable]:
    """The nodes' names in a user's file, or else their numbers from 1, as in the collection."""
    with np.load(path) as stored:
        return stored["labels"].tolist() if "labels" in stored else range(1, stored["shape"][0] + 1)


def load_coordinates(path: Path) -> Vector:
    """One row of coordinates a node, for a network that comes with them."""
    stored = load_arrays(path)
    if "coordinates" not in stored:
        raise InputError(f"{path}: this network has no coordinates")
    return stored["coordinates"]


def load_scores(path: Path) -> Scores:
    """A baseline or a target."""
    stored = load_arrays(path)
    return Scores(stored["scores"], float(stored["alpha"]))


def save_record(path: Path, record: dict[str, Any]) -> None:
    """Write a JSON object, with what computed it under "provenance". Arrays become lists."""
    from ..measure.provenance import provenance

    computed_by = provenance(factorises=record.get("linear_solver") != "none")
    content = {"format_version": FORMAT_VERSION} | record | {"provenance": computed_by}
    write_text(path, json.dumps(content, indent=1, default=lambda array: array.tolist()) + "\n")


def load_record(path: Path) -> dict[str, Any]:
    """An object as it was given to `save_record`, such as a cell's metrics."""
    record = _current(json.loads(path.read_text(encoding="utf-8")), path)
    record.pop("provenance", None)
    return record


def load_provenance(path: Path) -> dict[str, Any]:
    """What computed a record. It is empty for one from before version 0.4.0."""
    return json.loads(path.read_text(encoding="utf-8")).get("provenance", {})


def _current(content: dict[str, Any], path: Path) -> dict[str, Any]:
    version = content.pop("format_version", None)
    if version != FORMAT_VERSION:
        raise InputError(f"{path} has format version {version}, not {FORMAT_VERSION}; delete it")
    return content
