"""The pairs of nodes whose vectors are most alike: the public function, and a plan's pattern."""

from collections.abc import Hashable, Iterable, Mapping
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, Union

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from ..centrality.measures import Measure
from ..constraints.kinds import resolve_goals
from ..constraints.members import resolve_nodes
from ..errors import InputError
from ..goals import FrozenSeries, Goal, Group, Who, frozen
from ..network.edges import is_a
from ..network.network import Network
from ..support.arrays import Indices, highest
from ..support.progress import log
from ..support.wording import counted, first_few
from .plans import link_rules

if TYPE_CHECKING:
    from pandas import DataFrame, Series

Vectors = Union[Mapping[Any, Any], "DataFrame", "Series"]

# Vectors and similarities are handled in blocks of about this many numbers.
_BLOCK_ENTRIES = 8_000_000
# A message names this many nodes.
_NAMES_SHOWN = 4
# So many sources leave a plan a choice, and keep the pairs few enough for its joint bound.
_NEAREST = 50


def similar_pairs(
    vectors: Vectors,
    targets: Who | None = None,
    *,
    sources: Who | None = None,
    nearest: int = _NEAREST,
    at_least: float | None = None,
) -> "DataFrame":
    """List, for each target, the sources whose vectors are nearest to its own by cosine.

    The list serves as the `pattern` of a plan, which then links only nodes that are alike, such as
    pages on the same subject. It does not know the network, so it may have pairs that are linked
    already, which a plan passes over.

    Parameters
    ----------
    vectors : mapping, Series or frame
        A vector for each node, such as the embedding of its text. A frame is indexed by node, and
        has numeric columns, or one column of lists or of numbers joined by commas.
    targets, sources : node, or list of nodes and groups, optional
        The nodes that the pairs may end and begin at. By default, all that have a vector. Those
        without one, or with only zeros, get no pair, and a warning counts them.
    nearest : int, default 50
        The most sources for one target.
    at_least : float, optional
        The least cosine of a pair, from −1 to 1.

    Returns
    -------
    pandas.DataFrame
        Its columns are `source`, `target` and `similarity`, which has six decimals. Each target's
        most similar source comes first, and no node is paired with itself.

    Raises
    ------
    InputError
        If the vectors differ in length, if one has a NaN, or if no target or source has one.

    Examples
    --------
    >>> vectors = {"tea": [1, 0], "coffee": [4, 3], "bikes": [0, 1]}
    >>> similar_pairs(vectors, "tea", at_least=0.5)
       source target  similarity
    0  coffee    tea         0.8
    """
    return _nearest_pairs(vectors, targets, sources, nearest, at_least)


def relevant_pattern(
    network: Network,
    measure: Measure,
    wanted: Iterable[Goal],
    vectors: Vectors,
    at_least: float | None,
    options: Mapping[str, Any],
) -> "DataFrame":
    """Return the pattern under which a plan with these options makes only relevant links.

    It has the nearest pairs that may gain a link, for the `targets` or else for the nodes that the
    goals raise. If links may be taken away, it has today's links too.
    """
    import pandas as pd

    def labels(nodes: Any) -> list[Hashable] | None:
        return None if nodes is None or not len(nodes) else list(map(network.label, nodes))

    rules = link_rules(network, measure, **options)
    taken = csr_array(network.matrix.shape) if rules.unit else network.matrix
    if rules.forbid is not None:
        taken = taken + rules.forbid
    raising = (goal for goal in resolve_goals(network, wanted) if goal.raises)
    rising = labels(sorted({node for goal in raising for node in goal.nodes}))
    if options.get("targets") is not None or rising is None or measure.tails_send:
        targets = rising if options.get("targets") is None else labels(rules.targets)
        sources = labels(rules.sources)
        pairs = _nearest_pairs(vectors, targets, sources, _NEAREST, at_least, network, taken)
    else:
        # Here a node rises by links of its own, so each looks for its nearest targets.
        pairs = _nearest_pairs(vectors, rising, None, _NEAREST, at_least, network, taken.T)
        pairs[["source", "target"]] = pairs[["target", "source"]]
    if pairs.empty:
        enough = "vectors" if at_least is None else f"a similarity of {at_least:g} or more"
        raise InputError(f"no pair that may gain a link has {enough}")
    if rules.edits == ("add",):
        return pairs
    sources, targets = (labels(nodes.tolist()) or [] for nodes in network.matrix.nonzero())
    links = pd.DataFrame({"source": sources, "target": targets})
    return pd.concat((pairs, links), ignore_index=True)


def _nearest_pairs(
    vectors: Vectors,
    targets: Who | None,
    sources: Who | None,
    nearest: int,
    at_least: float | None,
    network: Network | None = None,
    excluded: csr_array | None = None,
) -> "DataFrame":
    """Return `similar_pairs`, or with a `network` only pairs of its nodes, under its labels.

    The pairs that `excluded` stores, by their positions in that network, are passed over.
    """
    import pandas as pd

    if isinstance(nearest, bool) or not isinstance(nearest, Integral) or nearest < 1:
        raise InputError(f"nearest must be a whole number, at least 1, not {nearest!r}")
    if at_least is not None and not (isinstance(at_least, Real) and -1 <= float(at_least) <= 1):
        raise InputError(f"the least similarity must be a cosine, from -1 to 1, not {at_least!r}")
    labels, units = _unit_vectors(vectors)
    if network is None:
        network = _nodes_of(labels, targets, sources)
    rows = _rows_of_nodes(network, labels, units.any(axis=1))
    heads, tails = (
        _with_vectors(network, rows, *end) for end in ((targets, "target"), (sources, "source"))
    )
    into = csr_array(network.matrix.shape) if excluded is None else csr_array(excluded.T)
    pairs, width = [], max(_BLOCK_ENTRIES // len(units), 1)
    for first in range(0, heads.size, width):
        block = heads[first : first + width]
        for target, cosines in zip(block, units[rows[block]] @ units.T, strict=True):
            barred = rows[
                np.append(into.indices[into.indptr[target] : into.indptr[target + 1]], target)
            ]
            cosines[barred[barred >= 0]] = -np.inf
            best = tails[highest(cosines[rows[tails]], nearest)]
            similarities = cosines[rows[best]].astype(float).round(6)
            is_kept = similarities >= (-2 if at_least is None else at_least)
            pairs.append(
                (best[is_kept], np.full(is_kept.sum(), target), similarities[is_kept].clip(-1, 1))
            )
    *ends, similarities = map(np.concatenate, zip(*pairs, strict=True))
    source, target = ([network.label(node) for node in end.tolist()] for end in ends)
    return pd.DataFrame({"source": source, "target": target, "similarity": similarities})


def _unit_vectors(vectors: Any) -> tuple[list[Hashable], NDArray[np.float32]]:
    """Return the labels, and for each its vector divided by its length. Zeros stay zeros."""
    if is_a(vectors, "pandas", "DataFrame"):
        labels = vectors.index.tolist()
        if vectors.shape[1] == 1 and vectors.dtypes.iloc[0].kind not in "biuf":
            rows = vectors.iloc[:, 0].tolist()
        elif text := [name for name, kind in vectors.dtypes.items() if kind.kind not in "biuf"]:
            raise InputError(
                f"the column {text[0]!r} of the vectors must hold numbers; if it names the nodes, "
                f"give frame.set_index({text[0]!r})"
            )
        elif vectors.isna().any(axis=None):
            rows = vectors.to_numpy(na_value=np.nan)
        else:
            rows = vectors.to_numpy()
    elif hasattr(vectors, "items"):
        labels, rows = [label for label, _ in vectors.items()], [row for _, row in vectors.items()]
    else:
        raise InputError(
            "vectors must be a mapping from nodes to vectors, or a frame indexed by node"
        )
    if not labels:
        raise InputError("there are no vectors")
    units = np.zeros((len(labels), _vector(labels[0], rows[0]).size), dtype=np.float32)
    for unit, label, row in zip(units, labels, rows, strict=True):
        vector = _vector(label, row)
        if vector.size != unit.size:
            raise InputError(
                f"the vector of node {label!r} has {counted(vector.size, 'number')}, but that of "
                f"node {labels[0]!r} has {unit.size:,}"
            )
        largest = np.abs(vector).max()
        if not np.isfinite(largest):
            raise InputError(f"the vector of node {label!r} has a number that is NaN or infinite")
        if largest:
            vector = vector / largest
            unit[:] = vector / np.sqrt(vector @ vector)
    return labels, units


def _vector(label: Hashable, given: Any) -> NDArray[np.float64]:
    try:
        numbers = given.strip("[]() ").split(",") if isinstance(given, str) else given
        vector = np.asarray(numbers, dtype=float)
    except (TypeError, ValueError):
        vector = np.zeros(0)
    if vector.ndim != 1 or not vector.size:
        raise InputError(f"the vector of node {label!r} must be a list of numbers")
    return vector


def _nodes_of(labels: list[Hashable], *ends: Who | None) -> Network:
    """Return a network without edges, of the nodes with a vector and any others that are named."""

    def without_edges(nodes: list[Hashable]) -> Network:
        return Network(csr_array((len(nodes), len(nodes))), tuple(nodes))

    labels = list(dict.fromkeys(labels))
    known = without_edges(labels)
    named: list[Hashable] = []
    for who in map(frozen, filter(lambda end: end is not None, ends)):
        if isinstance(who, FrozenSeries):
            named += who.values if who.is_list(known.size) else who.index
        elif known.find(who) is None:
            items = getattr(who, "nodes", who if isinstance(who, tuple | frozenset) else [who])
            named += [
                node for it in items for node in (it.nodes if isinstance(it, Group) else [it])
            ]
    return without_edges([*labels, *dict.fromkeys(n for n in named if known.find(n) is None)])


def _rows_of_nodes(
    network: Network, labels: list[Hashable], is_usable: NDArray[np.bool_]
) -> Indices:
    """Return the row of each node's vector, or −1 if it has none."""
    rows, seen = np.full(network.size, -1), set()
    for row, label in enumerate(labels):
        if (node := network.find(label)) is None:
            continue
        if node in seen:
            raise InputError(f"node {network.name(node)} has two vectors")
        seen.add(node)
        if is_usable[row]:
            rows[node] = row
    return rows


def _with_vectors(network: Network, rows: Indices, who: Who | None, end: str) -> Indices:
    """Return those of the nodes that have a vector, and warn of the others."""
    nodes = np.arange(network.size) if who is None else resolve_nodes(network, who, f"{end}s")
    without = nodes[rows[nodes] < 0]
    names = first_few(without, _NAMES_SHOWN, network.name)
    if without.size == nodes.size:
        raise InputError(f"no {end} has a vector: {names}")
    if without.size:
        log.warning(f"{counted(without.size, end, 'has/have')} no vector, and so no pair: {names}")
    return nodes[rows[nodes] >= 0]
