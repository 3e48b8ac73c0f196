"""The flags that say which whole links may be edited, as the library's keywords."""

from argparse import Namespace
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any

from scipy.sparse import csr_array

from ..api.plans import link_rules
from ..centrality.measures import Measure
from ..errors import InputError
from ..files import lists
from ..files.edits import read_edits
from ..network.network import Network
from ..support.progress import progress
from ..support.wording import counted
from .console import note
from .goals import NodeNames
from .options import listed_pairs, read_side

if TYPE_CHECKING:
    from pandas import DataFrame

# With --similar, a node is paired with this many others.
_NEAREST = 50
_LIMITS = "budget", "per_node", "per_target", "unit"


def link_options(
    args: Namespace, network: Network, measure: Measure, names: NodeNames, rising: Sequence[int]
) -> dict[str, Any]:
    """The keywords of a plan. `rising` has the nodes that the goals are to raise."""
    options = {name: getattr(args, name) for name in _LIMITS}
    options["edits"] = [kind.strip() for kind in args.edits.split(",")]
    options["keep"] = listed_pairs(args.keep, network, args)
    if args.start:
        options["start"] = read_side(read_edits, args.start, network, args)
    if args.cost:
        options["cost"] = read_side(lists.read_costs, args.cost, network, args)
    if args.reachable_from is not None:
        options["reachable_from"] = names.node("--reachable-from", args.reachable_from)
    return options | candidate_options(args, network, measure, names, rising, options["edits"])


def candidate_options(
    args: Namespace,
    network: Network,
    measure: Measure,
    names: NodeNames,
    rising: Sequence[int],
    edits: Sequence[str] = ("add",),
) -> dict[str, Any]:
    """The keywords that say which pairs may gain a link."""
    options = {
        "sources": names.nodes("--from", args.sources),
        "targets": names.nodes("--to", args.targets),
        "forbid": listed_pairs(args.forbid, network, args),
        "symmetric": args.symmetric,
    }
    pattern = None
    if args.editable:
        pattern = read_side(lists.read_pair_frame, args.editable, network, args)
    if args.similar:
        pairs = _similar_pairs(args, network, measure, options, rising)
        if set(edits) != {"add"}:
            pairs = _with_links(pairs, network)
        pattern = pairs if pattern is None else _in_both(pattern, pairs)
    elif args.min_similarity is not None:
        raise InputError("--min-similarity needs --similar FILE, a table of the nodes' vectors")
    if pattern is not None and not network.directed:
        pattern = _both_ways(pattern)
    return options | {"pattern": pattern}


def _similar_pairs(
    args: Namespace,
    network: Network,
    measure: Measure,
    options: dict[str, Any],
    rising: Sequence[int],
) -> "DataFrame":
    """The nearest pairs among those that may gain a link, for the targets or the rising nodes."""
    from ..api.similar import nearest_pairs
    from ..files.vectors import read_vectors

    vectors = read_side(read_vectors, args.similar, network, args)
    progress.info("finding the similar pairs")
    rules = link_rules(network, measure, **options)
    taken = csr_array(network.matrix.shape) if getattr(args, "unit", None) else network.matrix
    if rules.forbid is not None:
        taken = taken + rules.forbid

    def labels(nodes: Any) -> list[Hashable] | None:
        return None if nodes is None or not len(nodes) else list(map(network.label, nodes))

    sources, least = labels(rules.sources), args.min_similarity
    if args.targets or not rising or measure.tails_give:
        targets = labels(rules.targets if args.targets else rising)
        pairs = nearest_pairs(vectors, targets, sources, _NEAREST, least, network, taken)
    else:
        # Here a node rises by links of its own, so each looks for its nearest targets.
        pairs = nearest_pairs(vectors, labels(rising), None, _NEAREST, least, network, taken.T)
        pairs[["source", "target"]] = pairs[["target", "source"]]
    if pairs.empty:
        limit = "" if least is None else f" has a similarity of {least:g} or more"
        raise InputError(f"{args.similar}: no pair that may gain a link{limit or ' has vectors'}")
    note(f"{counted(len(pairs), 'similar pair')} may gain a link")
    return pairs


def _with_links(pairs: "DataFrame", network: Network) -> "DataFrame":
    """Add today's links to a pattern, since similarity limits only the new ones."""
    import pandas as pd

    ends = (list(map(network.label, nodes.tolist())) for nodes in network.matrix.nonzero())
    links = pd.DataFrame(dict(zip(("source", "target"), ends, strict=True)))
    return pd.concat((pairs, links), ignore_index=True)


def _in_both(listed: "DataFrame", similar: "DataFrame") -> "DataFrame":
    return listed.merge(similar, on=["source", "target"], suffixes=(" listed", ""))


def _both_ways(pairs: "DataFrame") -> "DataFrame":
    import pandas as pd

    turned = pairs.rename(columns={"source": "target", "target": "source"})
    return pd.concat((pairs, turned), ignore_index=True)
