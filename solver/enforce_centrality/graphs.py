"""Edges between labels, and those of networkx and igraph graphs, without importing either."""

import sys
from collections.abc import Collection, Hashable, Sequence
from difflib import get_close_matches
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from .arrays import Indices
from .errors import InputError

_LABELS_COMPARED = 20_000


class Edges(NamedTuple):
    """Edges as their owner lists them, with weights that are not checked yet.

    `ends` has a row of two places in `labels` for each edge. `both` marks the edges that go both
    ways, or says so of all.
    """

    labels: Sequence[Hashable]
    ends: Indices
    weights: Any
    both: Any = False


def is_a(source: object, library: str, kind: str) -> bool:
    """Whether this is an instance of a library's class, found out without importing the library."""
    return isinstance(source, getattr(sys.modules.get(library), kind, ()))


def networkx_edges(graph: Any, weight: Hashable | None) -> Edges:
    """An edge without the attribute `weight` weighs 1."""
    places = {label: i for i, label in enumerate(graph)}
    edges = list(graph.edges(data=True))
    if weight not in (None, "weight") and edges and not any(weight in data for *_, data in edges):
        pairs = (pair for *_, data in edges for pair in data.items())
        raise no_attribute(weight, {key: 0 for key, value in pairs if isinstance(value, Real)})
    ends = np.array([places[end] for edge in edges for end in edge[:2]], int).reshape(-1, 2)
    weights = [data.get(weight, 1.0) for *_, data in edges]
    return Edges(tuple(graph), ends, weights, not graph.is_directed())


def igraph_edges(graph: Any, weight: Hashable | None) -> Edges:
    """The labels are the vertex attribute "name", or else the vertices' numbers."""
    ends = np.array(graph.get_edgelist(), int).reshape(-1, 2)
    weights: Any = np.ones(len(ends))
    if weight in graph.es.attributes():
        weights = [1.0 if value is None else value for value in graph.es[weight]]
    elif weight not in (None, "weight"):
        raise no_attribute(weight, graph.es.attributes())
    is_named = "name" in graph.vs.attributes()
    labels = tuple(graph.vs["name"]) if is_named else range(graph.vcount())
    check_distinct(labels, "the graph has two vertices")
    return Edges(labels, ends, weights, not graph.is_directed())


def check_distinct(labels: Sequence[Hashable], fault: str) -> None:
    """Refuse a label that comes twice."""
    if len(set(labels)) < len(labels):
        last = {label: at for at, label in enumerate(labels)}
        repeated = next(label for at, label in enumerate(labels) if last[label] != at)
        raise InputError(f"{fault} called {repeated!r}")


def no_attribute(weight: Hashable, candidates: Collection[Hashable]) -> InputError:
    """The error for a weight that was asked for by a name that the edges do not have."""
    others = f"; there is {', '.join(map(repr, candidates))}" if candidates else ""
    return InputError(f"the edges have no {weight!r} to be their weight{others}")


def nearest(label: Hashable, labels: Sequence[Hashable]) -> Hashable | None:
    """The label that a mistyped one may stand for."""
    typed = str(label).casefold()
    spellings = {str(known).casefold(): known for known in labels}
    pool = list(spellings)
    if len(pool) > _LABELS_COMPARED:
        # One slip leaves one half of the label as it should be.
        start, end = typed[: len(typed) // 2], typed[len(typed) // 2 :]
        pool = [known for known in pool if known.startswith(start) or known.endswith(end)]
    found = get_close_matches(typed, pool[:_LABELS_COMPARED], n=1, cutoff=0.5)
    return spellings.get(typed, spellings[found[0]] if found else None)
