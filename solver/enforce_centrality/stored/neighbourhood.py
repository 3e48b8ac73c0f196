"""The part of a network that is worth drawing: the edits with the most effect, and what is near."""

from typing import NamedTuple

import numpy as np

from .contents import Contents
from .highlights import Highlights

_WHOLE_UP_TO = 40
_NAMED_NODES = 8
_EDITED_NODES = 26
_NEAR_NODES = 6
_EDITS = 60
_WHOLE_EDITS = 400
_OTHER_EDGES_A_NODE = 2


class Link(NamedTuple):
    """An edge between two of the chosen nodes, by their places among those. Δ is 0 if unchanged."""

    source: int
    target: int
    before: float
    after: float
    delta: float = 0.0
    effect: float = 0.0


def neighbourhood(shown: Highlights) -> tuple[list[int], list[Link]]:
    """The nodes to draw, and the edges between them. A small network is drawn whole."""
    matrix = shown.request.network.matrix
    is_whole = matrix.shape[0] <= _WHOLE_UP_TO
    edits = shown.edits(_WHOLE_EDITS if is_whole else _EDITS)
    if not (edits or is_whole):
        return [], []
    nodes = list(range(matrix.shape[0])) if is_whole else shown.named[:_NAMED_NODES]
    for edit in edits:
        new = [node for node in {edit.source, edit.target} if node not in nodes]
        if len(nodes) + len(new) <= _EDITED_NODES:
            nodes += new
    if not is_whole:
        nodes += _near(shown, nodes)
    places = {node: place for place, node in enumerate(nodes)}
    edited = [
        Link(places[edit.source], places[edit.target], *edit[2:])
        for edit in edits
        if edit.source in places and edit.target in places
    ]
    drawn = {link[:2] for link in edited}
    if shown.request.rules.symmetric:
        drawn |= {(j, i) for i, j in drawn}
    others = [
        link
        for link in _links(shown.contents, nodes)
        if link[:2] not in drawn
        and not (shown.request.rules.symmetric and link.source > link.target)
    ]
    # The heaviest few of each node show how the parts hang together; all would hide the edits.
    return nodes, _heaviest(others, len(nodes) if is_whole else _OTHER_EDGES_A_NODE) + edited[::-1]


def _near(shown: Highlights, nodes: list[int]) -> list[int]:
    """The neighbours that touch most of these nodes; among equals, those that score highest."""
    matrix, scores = shown.request.network.matrix, shown.contents.after
    chosen = np.zeros(scores.size, dtype=bool)
    chosen[nodes] = True
    entering = np.flatnonzero(chosen[matrix.indices])
    sources = np.searchsorted(matrix.indptr, entering, side="right") - 1
    others = np.concatenate((sources, matrix[nodes].indices))
    others, touches = np.unique(others[~chosen[others]], return_counts=True)
    return others[np.lexsort((-scores[others], -touches))][:_NEAR_NODES].tolist()


def _links(contents: Contents, nodes: list[int]) -> list[Link]:
    """Today's edges between the nodes."""
    matrices = contents.request.network.matrix, contents.matrix, contents.delta
    before, after, delta = (matrix[nodes][:, nodes].toarray() for matrix in matrices)
    pairs = np.argwhere(before).tolist()
    return [Link(i, j, before[i, j], after[i, j], delta[i, j]) for i, j in pairs]


def _heaviest(links: list[Link], each: int) -> list[Link]:
    """Keep a link while one of its ends has fewer than `each`."""
    kept: list[Link] = []
    ends: list[int] = []
    for link in sorted(links, key=lambda link: -link.before):
        if min(ends.count(link.source), ends.count(link.target)) < each:
            kept.append(link)
            ends += link[:2]
    return kept
