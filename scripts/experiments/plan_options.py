"""A plan's keys in the config, as the keywords of `relink_katz` and `relink_pagerank`."""

from typing import Any

from scipy.sparse import csr_array

from enforce_centrality.api.similar import relevant_pattern
from enforce_centrality.centrality.measures import Measure
from enforce_centrality.files.edges import marked
from enforce_centrality.files.edits import read_edits
from enforce_centrality.files.lists import read_costs, read_nodes, read_pairs
from enforce_centrality.files.vectors import read_vectors
from enforce_centrality.goals import Goal
from enforce_centrality.network.network import Network
from enforce_centrality.support.arrays import Vector

from ..storage.networks import read_table
from .configured import configured_nodes


def plan_options(
    request: dict[str, Any], wanted: list[Goal], network: Network, measure: Measure, scores: Vector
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
        options["start"] = read_table(read_edits, request["start"], network)
    if "similar" in request:
        vectors = read_table(read_vectors, request["similar"], network)
        least = request.get("min_similarity")
        pairs = relevant_pattern(network, measure, wanted, vectors, least, options)
        options["pattern"] = list(zip(pairs["source"], pairs["target"], strict=True))
    return options


def _marked_pairs(path: str, network: Network) -> csr_array:
    """In an undirected network, each pair stands for both ways."""
    pairs = marked(read_table(read_pairs, path, network), network.size)
    return pairs if network.directed else pairs + pairs.T
