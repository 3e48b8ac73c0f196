"""The flags of the measure and of the change, as the library's keywords."""

from argparse import Namespace
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from scipy.sparse import coo_array, csr_array

from ..centrality.scores import (
    DEFAULT_DAMPING,
    Centrality,
    katz_alpha,
    oriented,
    pagerank_alpha,
    teleport_vector,
)
from ..errors import InputError
from ..files import lists
from ..network.network import Network
from ..support.arrays import Vector
from .console import note
from .reading import check_input_spared, side_layout

Read = TypeVar("Read")


def measure_options(args: Namespace, network: Network) -> dict[str, Any]:
    """The keywords that define the measure, checked and with their defaults."""
    foreign = "teleport" if args.measure == "katz" else "direction"
    if getattr(args, foreign, None):
        raise InputError(f"--{foreign} does not apply to {args.measure}")
    if args.measure == "katz":
        direction = args.direction or "out"
        alpha = katz_alpha(oriented(network.matrix, direction), args.alpha)
        return {"alpha": alpha, "direction": direction}
    weights = read_side(lists.read_values, args.teleport, network, args) if args.teleport else None
    try:
        teleport = teleport_vector(network, weights)
    except InputError as error:
        raise InputError(f"{args.teleport}: {error}") from None
    alpha = pagerank_alpha(DEFAULT_DAMPING if args.alpha is None else args.alpha)
    return {"alpha": alpha, "teleport": teleport}


def scores_today(network: Network, measure: dict[str, Any]) -> Vector:
    """The scores under `measure_options`."""
    name = "pagerank" if "teleport" in measure else "katz"
    return Centrality(name, **measure).scores(network.matrix)


def weight_options(args: Namespace, network: Network) -> dict[str, Any]:
    """The keywords that say which weights may change, how far and at what cost."""
    cost = args.cost
    if cost not in (None, "relative"):
        cost = read_side(lists.read_costs, cost, network, args)
    return {
        "beta": args.beta,
        "symmetric": args.symmetric,
        "pattern": _listed_pairs(args.editable, network, args),
        "cost": cost,
        "bounds": args.bounds and tuple(args.bounds),
        "tol": args.tol,
    }


def link_options(args: Namespace, network: Network) -> dict[str, Any]:
    """The keywords that say which whole links may be edited, and how many."""
    return {
        "edits": [kind.strip() for kind in args.edits.split(",")],
        "pattern": _listed_pairs(args.editable, network, args),
        "keep": _listed_pairs(args.keep, network, args),
        **{name: getattr(args, name) for name in ("budget", "per_node", "unit", "symmetric")},
    }


def read_side(
    reader: Callable[..., tuple[Read, list[str]]], path: str, network: Network, args: Namespace
) -> Read:
    """Read a file about the network's nodes, and show the notes on it."""
    check_input_spared(args, network, path)
    content, notes = reader(path, network, side_layout(args))
    for text in notes:
        note(f"{path}: {text}")
    return content


def _listed_pairs(path: str | None, network: Network, args: Namespace) -> csr_array | None:
    """The pairs in a file, if one is given. In an undirected network each stands for both ways."""
    if not path:
        return None
    pairs = read_side(lists.read_pairs, path, network, args)
    marked = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=network.matrix.shape).tocsr()
    return marked if network.directed else marked + marked.T
