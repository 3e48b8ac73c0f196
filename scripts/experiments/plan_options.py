"""A plan's keys in the config, as the keywords of `relink_katz` and `relink_pagerank`."""

from typing import Any

from scipy.sparse import csr_array

from enforce_centrality.api.similar import nearest_pairs
from enforce_centrality.constraints.kinds import resolve_goals
from enforce_centrality.errors import InputError
from enforce_centrality.files.edges import marked
from enforce_centrality.files.lists import read_costs, read_nodes, read_pairs
from enforce_centrality.files.vectors import read_vectors
from enforce_centrality.goals import Goal
from enforce_centrality.network.network import Network
from enforce_centrality.support.arrays import Vector

from ..storage.networks import read_table
from .configured import configured_nodes

# The most similar sources that one target may get a link from, as in `similar_pairs`.
_NEAREST = 50


def plan_options(
    request: dict[str, Any], wanted: list[Goal], network: Network, scores: Vector
) -> dict[str, Any]:
    """Return the keywords, with the nodes found and the files read."""
    own_keys = ("wanted", "similar", "min_similarity")
    options = {key: value for key, value in request.items() if key not in own_keys}
    for key in options.keys() & {"sources", "targets", "reachable_from"}:
        options[key] = configured_nodes(options[key], network, scores, read_nodes)
    if "cost" in request:
        options["cost"] = read_table(read_costs, request["cost"], network)
    if "forbid" in request:
        options["forbid"] = _marked_pairs(request["forbid"], network)
    if "start" in request:
        options["start"] = _read_edits(request["start"])
    if "similar" in request:
        options["pattern"] = _similar_pairs(request, options, wanted, network)
    return options


def _marked_pairs(path: str, network: Network) -> csr_array:
    """In an undirected network, each pair stands for both ways."""
    pairs = marked(read_table(read_pairs, path, network), network.size)
    return pairs if network.directed else pairs + pairs.T


def _read_edits(path: str) -> Any:
    import pandas as pd

    try:
        return pd.read_csv(path, dtype=str, keep_default_na=False, index_col=False)
    except ValueError as error:
        raise InputError(f"{path} is not a CSV file like a plan.csv: {error}") from None


def _similar_pairs(
    request: dict[str, Any], options: dict[str, Any], wanted: list[Goal], network: Network
) -> list[tuple[Any, Any]]:
    """The pairs into the plan's `targets`, or else its goals' nodes, that may gain a link."""
    named = sorted({node for goal in resolve_goals(network, wanted) for node in goal.nodes})
    pairs = nearest_pairs(
        read_table(read_vectors, request["similar"], network),
        targets=options.get("targets", list(map(network.label, named)) or None),
        sources=options.get("sources"),
        nearest=_NEAREST,
        at_least=request.get("min_similarity"),
        network=network,
        excluded=network.matrix + options["forbid"] if "forbid" in options else network.matrix,
    )
    return list(zip(pairs["source"], pairs["target"], strict=True))
