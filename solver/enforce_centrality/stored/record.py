"""A request as summary.json and proof.npz hold it, and the way back."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csr_array

from ..network import Network, as_network
from ..reaching.placed import Placed
from ..request import Request
from ..rules import check_rules
from ..version import installed_version
from .contents import FIGURES, Contents
from .layout import FORMAT_VERSION

Json = dict[str, Any]
Arrays = dict[str, NDArray[Any]]

# What format 1 had no way to say.
FORMAT_1_DEFAULTS: Json = {
    "optimality": "global",
    "tol": 1e-8,
    "cost": None,
    "bounds": None,
    "goals": [],
}
_SIDES = ("nodes", "others")
_CONSTRAINTS = "constraints_"


def summary_of(contents: Contents) -> Json:
    """All of summary.json but the checksums."""
    request, rules = contents.request, contents.request.rules
    own = (
        {"direction": request.direction} if request.measure == "katz" else {"loops": request.loops}
    )
    return {
        "format_version": FORMAT_VERSION,
        "version": installed_version(),
        "measure": request.measure,
        "optimality": "local" if request.goals else "global",
        **{name: float(contents.figures[name]) for name in FIGURES},
        "alpha_given": float(request.alpha),
        "beta": float(request.beta),
        "tol": float(request.tol),
        "symmetric": rules.symmetric,
        "cost": "given" if isinstance(rules.cost, csr_array) else rules.cost,
        "bounds": rules.bounds and [None if bound == inf else bound for bound in rules.bounds],
        **own,
        "nodes": request.network.size,
        "directed": request.network.directed or not rules.symmetric,
        **contents.counts,
        "norm_fro": float(np.linalg.norm(contents.delta.data)),
        "goals": [
            asdict(outcome) | {"asked": {k: v for k, v in goal.record().items() if k not in _SIDES}}
            for goal, outcome in zip(request.goals, contents.outcomes, strict=True)
        ],
        "info": dict(contents.info),
    }


def arrays_of(contents: Contents) -> Arrays:
    """All of proof.npz: what the certificate needs beyond the tables and the summary."""
    request, rules = contents.request, contents.request.rules
    matrix = request.network.matrix
    arrays = {"multipliers": contents.multipliers, "edges": _pairs(matrix), "weights": matrix.data}
    if rules.pattern is not None:
        arrays["editable"] = _pairs(rules.pattern)
    if isinstance(rules.cost, csr_array):
        arrays |= {"cost_pairs": _pairs(rules.cost), "costs": rules.cost.data}
    if request.teleport is not None:
        arrays["teleport"] = request.teleport
    for side in _SIDES if request.goals else ():
        members = [
            (at, node) for at, goal in enumerate(request.goals) for node in getattr(goal, side)
        ]
        arrays[f"goal_{side}"] = np.array(members, dtype=np.int64).reshape(-1, 2).T
    return arrays | {_CONSTRAINTS + name: array for name, array in contents.proof.items()}


def request_from(summary: Json, arrays: Arrays, labels: Sequence[str]) -> Request:
    """The request that was stored, checked as a new one is."""

    def matrix(pairs: str, values: NDArray[Any]) -> csr_array:
        return coo_array((values, tuple(arrays[pairs])), shape=(len(labels),) * 2).tocsr()

    network = as_network(Network(matrix("edges", arrays["weights"]), labels, summary["directed"]))
    pattern = None
    if "editable" in arrays:
        pattern = matrix("editable", np.ones(arrays["editable"].shape[1]))
    cost = matrix("cost_pairs", arrays["costs"]) if summary["cost"] == "given" else summary["cost"]
    bounds = None
    if summary["bounds"] is not None:
        low, high = summary["bounds"]
        bounds = low, inf if high is None else high
    if summary["measure"] == "pagerank":
        own = {"teleport": arrays["teleport"], "loops": summary["loops"]}
    elif summary["measure"] == "katz":
        own = {"direction": summary["direction"]}
    else:
        raise ValueError(f"there is no measure {summary['measure']!r}")
    return Request(
        network,
        summary["measure"],
        summary["alpha_given"],
        summary["beta"],
        check_rules(network, pattern, summary["symmetric"], cost, bounds),
        summary["tol"],
        goals=tuple(_goal(at, goal["asked"], arrays) for at, goal in enumerate(summary["goals"])),
        **own,
    )


def constraints_from(arrays: Mapping[str, NDArray[Any]]) -> Arrays:
    """The arrays that say which constraint of the goals each multiplier belongs to."""
    return {
        name.removeprefix(_CONSTRAINTS): array
        for name, array in arrays.items()
        if name.startswith(_CONSTRAINTS)
    }


def _goal(at: int, asked: Json, arrays: Arrays) -> Placed:
    members = {side: arrays[f"goal_{side}"] for side in _SIDES}
    return Placed.from_record(
        asked | {side: nodes[goals == at].tolist() for side, (goals, nodes) in members.items()}
    )


def _pairs(matrix: csr_array) -> NDArray[Any]:
    return np.stack(matrix.tocoo(copy=False).coords)
