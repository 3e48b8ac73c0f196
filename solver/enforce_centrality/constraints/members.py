"""The nodes that a goal or an option names: from labels to positions, with their weights."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from numbers import Real
from sys import float_info
from typing import Any

import numpy as np

from ..errors import InputError
from ..goals import FrozenSeries, Group, Who, frozen
from ..network.network import Network
from ..support.arrays import Indices, Vector
from ..support.messages import message_of

# Messages list the members of a group up to this size, and only count those of a larger one.
_MEMBERS_SHOWN = 3


@dataclass(frozen=True)
class Members:
    """A weighted sum of scores: sorted positions, a weight for each, and what messages call it."""

    nodes: tuple[int, ...]
    weights: tuple[float, ...]
    name: str

    @property
    def is_weighted(self) -> bool:
        """Whether some weight is not 1."""
        return any(weight != 1 for weight in self.weights)

    @property
    def is_named(self) -> bool:
        """Whether the group has a name of its own, which says nothing of its nodes."""
        return self.name.startswith("weighted group " if self.is_weighted else "group ")

    def possible_names(self, labels: Sequence[str]) -> list[str]:
        """Return the names that fit these members, given all labels as a result stores them.

        A name spells a label by its `repr`, which for text has quotes and for a number has none.
        """
        texts = [labels[node] for node in self.nodes]
        if len(texts) > _MEMBERS_SHOWN:
            return [_name(texts, self.weights)]
        spellings = [
            (repr(text), text, text.removesuffix(f" #{node}"))
            for node, text in zip(self.nodes, texts, strict=True)
        ]
        return [_name(spelt, self.weights) for spelt in product(*spellings)]

    @property
    def node(self) -> int | None:
        """The node, if the sum is just one node's score. Only then does it have a rank."""
        return self.nodes[0] if self.weights == (1,) else None

    @cached_property
    def arrays(self) -> tuple[Indices, Vector]:
        """The positions and the weights, as arrays."""
        return np.array(self.nodes, dtype=np.intp), np.array(self.weights, dtype=float)

    def total(self, scores: Vector) -> float:
        """Return the sum under these scores."""
        if self.node is not None:
            return float(scores[self.node])
        nodes, weights = self.arrays
        return float((weights * scores[nodes]).sum())

    def coefficients(self, size: int) -> Vector:
        """Return the weight of each of `size` nodes, which is 0 for one that is no member."""
        nodes, weights = self.arrays
        return np.bincount(nodes, weights, size).astype(float)


def members_of(network: Network, who: Hashable) -> Members:
    """Return the members of what `goals.frozen` made of a goal's argument."""
    group = _as_group(network, who)
    if not group.nodes:
        raise InputError("a goal's group has no nodes")
    weights: dict[int, float] = {}
    for label, weight in zip(group.nodes, group.weights or [1.0] * len(group.nodes), strict=True):
        node = network.index(label)
        if not _is_weight(weight):
            raise InputError(
                f"the weight of node {network.name(node)} must be a positive number, not {weight}"
            )
        if weights.setdefault(node, float(weight)) != float(weight):
            raise InputError(f"node {network.name(node)} is given two different weights")
    nodes = tuple(sorted(weights))
    ordered = tuple(weights[node] for node in nodes)
    name = _name([network.name(node) for node in nodes], ordered, group.name)
    return Members(nodes=nodes, weights=ordered, name=name)


def _name(spelt: Sequence[str], weights: Sequence[float], group: str | None = None) -> str:
    """Return what messages call some members, given each one's label as messages spell it."""
    is_weighted = any(weight != 1 for weight in weights)
    noun = "weighted group" if is_weighted else "group"
    if group is not None:
        return f"{noun} {group}"
    if len(spelt) > _MEMBERS_SHOWN:
        return f"the {noun} of {len(spelt):,} nodes"
    if len(spelt) > 1:
        return f"the {noun} of nodes {', '.join(spelt)}"
    return f"{weights[0]:g}× node {spelt[0]}" if is_weighted else f"node {spelt[0]}"


def resolve_nodes(network: Network, who: Who, what: str) -> Indices:
    """Return the sorted positions of a node, or of a collection of nodes and groups.

    `what` names the argument in errors, such as "sources".
    """
    try:
        items: Iterable[Any] = _as_group(network, frozen(who)).nodes
        labels = [node for it in items for node in (it.nodes if isinstance(it, Group) else [it])]
        positions = np.unique(network.indices(labels))
    except InputError as error:
        raise InputError(f"{what}: " + message_of(error)) from None
    if not labels:
        raise InputError(f"{what} names no node; leave it out to allow all nodes")
    return positions


def _as_group(network: Network, who: Hashable) -> Group:
    if isinstance(who, Group):
        return who
    if isinstance(who, FrozenSeries):
        return _read_series(network, who)
    if isinstance(who, tuple | frozenset) and who not in (network.labels or ()):
        return Group(tuple(who))
    return Group((who,))


def _read_series(network: Network, series: FrozenSeries) -> Group:
    """Read a Series as a list of labels, or as weights by label."""
    listed, weighted = Group(series.values), Group(series.index, weights=series.values)
    if series.values and all(isinstance(value, bool) for value in series.values):
        raise InputError(
            "a Series of True and False names no nodes; for those that it marks, give "
            "series.index[series]"
        )
    if series.is_list(network.size):
        return listed
    unknown_values, unknown_keys = (
        sum(network.find(label) is None for label in labels)
        for labels in (series.values, series.index)
    )
    if not unknown_values and all(isinstance(value, Real) for value in series.values):
        raise InputError(
            "the numbers in this Series could be weights or nodes. To mean weights by node, give "
            "series.to_dict(); to mean the nodes that it lists, give series.tolist()"
        )
    # If neither reading fits, the error should be about the one that comes nearer.
    return listed if unknown_values <= unknown_keys else weighted


def _is_weight(value: Any) -> bool:
    return isinstance(value, Real) and bool(0 < value <= float_info.max)  # type: ignore[operator]
