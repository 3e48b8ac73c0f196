"""The flags that say which whole links may be edited, as the library's keywords."""

from argparse import Namespace
from typing import Any

from ..centrality.measures import Measure
from ..errors import InputError
from ..files import lists
from ..files.edits import read_edits
from ..goals import Goal
from ..network.network import Network
from ..support.progress import progress
from .goals import NodeNames
from .options import listed_pairs, read_side

_LIMITS = "budget", "per_node", "per_target", "unit"


def link_options(
    args: Namespace, network: Network, measure: Measure, names: NodeNames, wanted: list[Goal]
) -> dict[str, Any]:
    """The keywords of a plan for these goals."""
    options = {name: getattr(args, name) for name in _LIMITS}
    options["edits"] = [kind.strip() for kind in args.edits.split(",")]
    options["keep"] = listed_pairs(args.keep, network, args)
    if args.start:
        options["start"] = read_side(read_edits, args.start, network, args)
    if args.cost:
        options["cost"] = read_side(lists.read_costs, args.cost, network, args)
    if args.reachable_from is not None:
        options["reachable_from"] = names.node("--reachable-from", args.reachable_from)
    kinds = {name: options[name] for name in ("edits", "unit")}
    return options | candidate_options(args, network, measure, names, wanted, **kinds)


def candidate_options(
    args: Namespace,
    network: Network,
    measure: Measure,
    names: NodeNames,
    wanted: list[Goal],
    **kinds: Any,
) -> dict[str, Any]:
    """The keywords that say which pairs may gain a link. `kinds` has `edits` and `unit`."""
    options = {
        "sources": names.nodes("--from", args.sources),
        "targets": names.nodes("--to", args.targets),
        "forbid": listed_pairs(args.forbid, network, args),
        "symmetric": args.symmetric,
    }
    pattern = None
    if args.editable:
        pattern = read_side(lists.read_pair_frame, args.editable, network, args)
        pattern = pattern if network.directed else _both_ways(pattern)
    if args.similar:
        from ..api.similar import relevant_pattern
        from ..files.vectors import read_vectors

        vectors = read_side(read_vectors, args.similar, network, args)
        progress.info("finding the similar pairs")
        similar = relevant_pattern(
            network, measure, wanted, vectors, args.min_similarity, options | kinds
        )
        if pattern is not None:
            similar = pattern.merge(similar, on=["source", "target"], suffixes=(" listed", ""))
        pattern = similar
    elif args.min_similarity is not None:
        raise InputError("--min-similarity needs --similar FILE, a table of the nodes' vectors")
    return options | {"pattern": pattern}


def _both_ways(pairs: Any) -> Any:
    import pandas as pd

    turned = pairs.rename(columns={"source": "target", "target": "source"})
    return pd.concat((pairs, turned), ignore_index=True)
