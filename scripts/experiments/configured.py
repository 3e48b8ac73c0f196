"""The goals and the nodes that a config names, as the library takes them."""

import re
from typing import Any

from enforce_centrality import goals
from enforce_centrality.constraints.kinds import resolve_goals
from enforce_centrality.enforce.targets import ranking
from enforce_centrality.errors import InputError
from enforce_centrality.files.lists import read_priorities
from enforce_centrality.network.network import Network
from enforce_centrality.support.arrays import Vector

from ..plan.study import listed_file
from ..storage.networks import read_table


def configured_nodes(
    who: Any, network: Network, scores: Vector, reader: Any = read_priorities
) -> Any:
    """Return a label, a list of them or a group, where "rank:N" is today's Nth node.

    `reader` reads the table of "file:PATH", by default with its weights.
    """
    if isinstance(who, list):
        return [configured_nodes(name, network, scores) for name in who]
    if isinstance(who, dict):
        nodes = configured_nodes(list(who), network, scores)
        if len(set(nodes)) < len(nodes):
            raise InputError(f"two of {', '.join(who)} are the same node")
        return dict(zip(nodes, who.values(), strict=True))
    if file := listed_file(who):
        listed = read_table(reader, file, network)
        return goals.Group(nodes=listed.nodes, name=who, weights=listed.weights)
    place = re.fullmatch(r"rank:(\d+)", str(who))
    if not place or who in (network.labels or ()):
        return str(who)
    if not 1 <= int(place[1]) <= network.size:
        raise InputError(f"there is no rank {place[1]} among {network.size} nodes")
    return network.label(ranking(scores)[int(place[1]) - 1])


def configured_goal(wanted: dict[str, Any], network: Network, scores: Vector) -> goals.Goal:
    """Return a goal. The keys of `wanted` are those that the schema allows for its kind."""
    named = [wanted[key] for key in ("who", "other") if key in wanted]
    nodes = [configured_nodes(who, network, scores) for who in named]
    numbers = {key: wanted[key] for key in ("score", "times", "k") if key in wanted}
    return getattr(goals, wanted["kind"])(*nodes, **numbers)


def in_words(wanted: list[goals.Goal], network: Network) -> str:
    """Return the goals as a result words them, for a request that has no result."""
    return "; ".join(map(str, resolve_goals(network, wanted)))
