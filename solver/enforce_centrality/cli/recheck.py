"""A stored result's certificate, computed again from its files."""

import csv
import json
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import coo_array, csr_array

from ..certificate import Certificate, certify
from ..errors import InputError, NotConverged
from ..files.guard import unguard
from ..models import Model, katz_model, pagerank_model
from .folder import SUMMARY
from .stored import FORMAT_VERSION, PROOF, file_digest, summary_digest

_ROUNDING = 1e-12


def recheck(folder: Path) -> Certificate:
    """The certificate, if it holds and the files agree with it and with their checksums."""
    summary = _read_summary(folder)
    try:
        _require(summary["digest"] == summary_digest(summary), folder / SUMMARY, "was edited")
        for name, digest in summary["files"].items():
            _require((folder / name).is_file(), folder / name, "is missing")
            _require(file_digest(folder / name) == digest, folder / name, "was edited")
        return _recompute(folder, summary)
    except (LookupError, ValueError, TypeError, AttributeError, csv.Error) as error:
        raise NotConverged(f"{folder} does not verify: its files are damaged ({error!r})") from None


def _read_summary(folder: Path) -> dict[str, Any]:
    path = folder / SUMMARY
    try:
        summary = json.loads(path.read_bytes())
        version = summary["format_version"]
    except OSError as error:
        raise InputError(f"{folder} is not a result: {path}: {error.strerror}") from None
    except (ValueError, LookupError, TypeError):
        raise InputError(f"{path} is not the summary of a result") from None
    if version != FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}; this release reads {FORMAT_VERSION}"
        )
    return summary


def _recompute(folder: Path, summary: dict[str, Any]) -> Certificate:
    """Checksums can be forged, so the numbers have to stand on their own."""
    scores = _columns(folder / "scores.csv")
    nodes = {unguard(cell): node for node, cell in enumerate(scores["node"])}
    with np.load(folder / PROOF) as stored:
        proof = dict(stored)
    model = _model(summary, proof, np.array(scores["target"], float))
    delta = _matrix(folder / "changes.csv", "delta", nodes)
    verdict = certify(model, delta, proof["multipliers"])
    figures = f"has error {verdict.error:.1e} and gap {verdict.gap:.1e}"
    _require(verdict.holds(), folder / "changes.csv", figures)
    difference = abs(_matrix(folder / "network.csv", "weight", nodes) - verdict.matrix)
    is_same = (difference > _ROUNDING * verdict.matrix).nnz == 0
    _require(is_same, folder / "network.csv", "is not the network with the changes applied")
    is_same = np.allclose(np.array(scores["after"], float), verdict.scores, rtol=1e-9, atol=0)
    _require(is_same, folder / "scores.csv", "does not hold the network's scores")
    for name in ("alpha", "r_hat", "objective"):
        is_same = np.isclose(summary[name], getattr(verdict, name), rtol=_ROUNDING, atol=0)
        _require(is_same, folder / SUMMARY, f"has the wrong {name}")
    return verdict


def _model(summary: dict[str, Any], proof: dict[str, Any], target: Any) -> Model:
    shape = target.size, target.size
    matrix = coo_array((proof["weights"], tuple(proof["edges"])), shape=shape)
    options = {key: summary[key] for key in ("beta", "symmetric")} | {
        "alpha": summary["alpha_given"]
    }
    if "editable" in proof:
        pairs = proof["editable"]
        options["pattern"] = coo_array((np.ones(pairs.shape[1]), tuple(pairs)), shape=shape)
    if summary["measure"] == "katz":
        return katz_model(matrix, target, direction=summary["direction"], **options)
    return pagerank_model(
        matrix, target, teleport=proof["teleport"], loops=summary["loops"], **options
    )


def _columns(path: Path) -> dict[str, list[str]]:
    with path.open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    return {name: [row[at] for row in rows] for at, name in enumerate(header)}


def _matrix(path: Path, column: str, nodes: dict[str, int]) -> csr_array:
    table = _columns(path)
    ends = tuple([nodes[unguard(cell)] for cell in table[end]] for end in ("source", "target"))
    return coo_array((np.array(table[column], float), ends), shape=(len(nodes),) * 2).tocsr()


def _require(holds: Any, path: Path, fault: str) -> None:
    if not holds:
        raise NotConverged(f"the result does not verify: {path} {fault}")
