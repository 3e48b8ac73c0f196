"""A plan's options from the files that the command or the workflow's config names."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
from scipy.sparse import coo_array, csr_array

from ..centrality.measures import Measure
from ..files import lists
from ..files.edits import read_edits
from ..goals import Goal
from ..network.network import Network
from ..options.fields import Kind, option_fields
from ..options.links import LinkOptions
from ..support.arrays import Indices
from ..support.progress import progress


def with_files_read(
    network: Network,
    measure: Measure,
    wanted: Iterable[Goal],
    given: Mapping[str, Any],
    read: Callable[[Any, str], Any],
) -> dict[str, Any]:
    """Return the keywords of a plan, given a path for each option that is a table.

    `read` calls a reader on a path, and reports its notes. Beside the options, `given` may have
    `similar`, the path of the nodes' vectors, and `min_similarity`. They narrow the pattern.
    """
    options = {}
    for name, field in option_fields(LinkOptions).items():
        value = given.get(name)
        if value is None:
            continue
        if name == "pattern":
            # The other columns of this table are carried into the plan's.
            value = _both_ways(network, read(lists.read_pair_frame, value))
        elif field.kind is Kind.PAIRS:
            value = pair_matrix(network, read(lists.read_pairs, value))
        elif field.kind is Kind.EDIT_COSTS:
            value = read(lists.read_costs, value)
        elif field.kind is Kind.EDITS:
            value = read(read_edits, value)
        options[name] = value
    if given.get("similar"):
        from ..files.vectors import read_vectors
        from .similar import relevant_pattern

        vectors, listed = read(read_vectors, given["similar"]), options.pop("pattern", None)
        progress.info("finding the similar pairs")
        least = given.get("min_similarity")
        pairs = relevant_pattern(network, measure, wanted, vectors, least, options)
        if listed is not None:
            pairs = listed.merge(pairs, on=["source", "target"], suffixes=(" listed", ""))
        options["pattern"] = pairs
    return options


def pair_matrix(network: Network, pairs: Indices) -> csr_array:
    """Mark these pairs of positions. In an undirected network, each stands for both ways."""
    marked = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=network.matrix.shape).tocsr()
    return marked if network.directed else marked + marked.T


def _both_ways(network: Network, pairs: Any) -> Any:
    import pandas as pd

    if network.directed:
        return pairs
    turned = pairs.rename(columns={"source": "target", "target": "source"})
    return pd.concat((pairs, turned), ignore_index=True)
