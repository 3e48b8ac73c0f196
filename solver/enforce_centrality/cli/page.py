"""report.html: one page that needs nothing else to open."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from scipy.sparse import csr_array

from ..arrays import Vector
from .request import Scored

_ROWS_SHOWN = 25
_LARGEST_DRAWN = 80
_CANVAS = np.array([640, 480])
_MARGIN = 55
_NAME_LENGTH = 18
_LETTER = np.array([7, 13])


def render(
    scored: Scored,
    summary: dict[str, Any],
    scores: list[Any],
    changes: list[Any],
    changed: csr_array,
) -> str:
    """`scores` and `changes` are the columns of the two tables."""
    before, target, after = scores[:3]
    labels = scored.labels
    moved = np.argsort(-np.abs(target - before), kind="stable")[:_ROWS_SHOWN]
    shown = sorted(moved, key=lambda node: scores[-1][node])
    pages = Environment(
        loader=PackageLoader(__package__, "."), autoescape=True, undefined=StrictUndefined
    )
    return pages.get_template("page.html.jinja").render(
        summary=summary,
        scores=[(labels[node], *(column[node] for column in scores)) for node in shown],
        longest=max(before[moved].max(), after[moved].max()) or 1,
        changes=[
            (labels[i], labels[j], *rest)
            for i, j, *rest in zip(*(column[:_ROWS_SHOWN] for column in changes), strict=True)
        ],
        drawing=_drawing(scored, changes, changed, after)
        if len(labels) <= _LARGEST_DRAWN
        else None,
    )


def _drawing(
    scored: Scored, changes: list[Any], changed: csr_array, after: Vector
) -> dict[str, Any]:
    """Nodes sized by their new score, and edges as arcs, so that the two directions part."""
    import networkx as nx

    edges = (scored.network.matrix + changed).tocoo()
    pairs = [(i, j) for i, j in zip(edges.row.tolist(), edges.col.tolist(), strict=True) if i != j]
    graph = nx.empty_graph(after.size)
    graph.add_edges_from(pairs)
    is_whole = nx.is_connected(graph) and after.size > 1
    layout = nx.kamada_kawai_layout(graph) if is_whole else nx.spring_layout(graph, seed=1)
    points = np.array([layout[node] for node in graph])
    points = (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-9)
    canvas = (_CANVAS * max(1, np.sqrt(after.size / 40))).round()
    points = _MARGIN + points * (canvas - 2 * _MARGIN)
    radii = 3 + 9 * np.sqrt(after / after.max())
    delta = dict(zip(zip(*changes[:2], strict=True), changes[-1], strict=True))
    largest = np.abs(changes[-1]).max(initial=0) or 1
    arcs = []
    for i, j in pairs:
        along = points[j] - points[i]
        bend = (points[i] + points[j]) / 2 + 0.1 * np.array([-along[1], along[0]])
        back = bend - points[j]
        tip = points[j] + back * (radii[j] + 2) / max(np.linalg.norm(back), 1e-9)
        arcs.append(((*points[i], *bend, *tip), delta.get((i, j), 0) / largest))
    return {
        "size": canvas,
        "arcs": sorted(arcs, key=lambda arc: abs(arc[1])),
        "nodes": zip(scored.labels, *points.T, radii, strict=True),
        "names": _names(scored.labels, points - np.outer(radii + 3, [0, 1]), after),
    }


def _names(labels: Sequence[str], places: Vector, scores: Vector) -> list[tuple[str, float, float]]:
    """The names that fit without overlap. Nodes with higher scores come first."""
    names = [f"{x[: _NAME_LENGTH - 1]}…" if len(x) > _NAME_LENGTH else x for x in labels]
    halves = np.array([(len(name), 1) for name in names]) * _LETTER / 2
    kept: list[int] = []
    for node in np.argsort(-scores, kind="stable"):
        if (np.abs(places[kept] - places[node]) >= halves[kept] + halves[node]).any(axis=1).all():
            kept.append(node)
    return [(names[node], places[node, 0], places[node, 1]) for node in kept]
