"""The drawing of the edits on the page, as dots, paths and names.

1. `neighbourhood` chooses what to draw: the edits with the most effect, and what is near them.
2. `layout_of` places those few nodes by stress majorisation. networkx has such a layout, but
   importing it and its optimiser would add a third to a small job's time.
3. `_canvas` fits the layout to a wide canvas and to a phone's, and finds room for the names.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import shortest_path

from ..support.arrays import Vector
from .views import ResultView, WeightChange
from .wording import shortened

# A network of up to this many nodes is drawn whole.
_WHOLE_UP_TO = 40
# Such a drawing has this many edits at most, beyond which it is all lines.
_WHOLE_EDITS = 400
# Of a larger network, this many edits with the most effect are considered.
_EDITS = 60
# Its drawing begins with this many of the nodes that goals name.
_NAMED_NODES = 8
# The ends of edits fill it up to this many nodes, whose names still fit.
_EDITED_NODES = 26
# This many neighbours show where the edits lie.
_NEAR_NODES = 6
# So many heavy edges at a node show how the parts hang together; all would hide the edits.
_OTHER_EDGES_A_NODE = 2


def neighbourhood(view: ResultView) -> tuple[list[int], list[WeightChange]]:
    """The nodes to draw, and the edges between them, whose ends are places among those nodes."""
    matrix = view.request.network.matrix
    is_whole = matrix.shape[0] <= _WHOLE_UP_TO
    edits = view.changes(_WHOLE_EDITS if is_whole else _EDITS)
    if not (edits or is_whole):
        return [], []
    nodes = list(range(matrix.shape[0])) if is_whole else view.named[:_NAMED_NODES]
    for edit in edits:
        new = [node for node in {edit.source, edit.target} if node not in nodes]
        if len(nodes) + len(new) <= _EDITED_NODES:
            nodes += new
    if not is_whole:
        nodes += _near(view, nodes)
    places = {node: place for place, node in enumerate(nodes)}
    edited = [
        edit._replace(source=places[edit.source], target=places[edit.target])
        for edit in edits
        if edit.source in places and edit.target in places
    ]
    drawn = {link[:2] for link in edited}
    matrices = matrix, view.result.matrix, view.result.delta
    before, after, delta = (each[nodes][:, nodes].toarray() for each in matrices)
    others = [
        WeightChange(i, j, before[i, j], after[i, j], delta[i, j])
        for i, j in np.argwhere(np.triu(before) if view.symmetric else before).tolist()
        if (i, j) not in drawn and not (view.symmetric and (j, i) in drawn)
    ]
    return nodes, _heaviest(others, len(nodes) if is_whole else _OTHER_EDGES_A_NODE) + edited[::-1]


def _near(view: ResultView, nodes: list[int]) -> list[int]:
    """The neighbours that touch most of these nodes; among equals, those that score highest."""
    matrix, scores = view.request.network.matrix, view.after
    chosen = np.zeros(scores.size, dtype=bool)
    chosen[nodes] = True
    entering = np.flatnonzero(chosen[matrix.indices])
    sources = np.searchsorted(matrix.indptr, entering, side="right") - 1
    others = np.concatenate((sources, matrix[nodes].indices))
    others, touches = np.unique(others[~chosen[others]], return_counts=True)
    return others[np.lexsort((-scores[others], -touches))][:_NEAR_NODES].tolist()


def _heaviest(links: list[WeightChange], each: int) -> list[WeightChange]:
    """Keep a link while one of its ends has fewer than `each`."""
    kept: list[WeightChange] = []
    ends: list[int] = []
    for link in sorted(links, key=lambda link: -link.before):
        if min(ends.count(link.source), ends.count(link.target)) < each:
            kept.append(link)
            ends += link[:2]
    return kept


# An edge that is not edited is this much longer, so that edits which belong together lie together.
_PLAIN_LENGTH = 1.4
# So few nodes settle within this many rounds of majorisation.
_STRESS_ROUNDS = 200
# Crowded nodes are pushed apart this many times.
_SPREAD_ROUNDS = 60
# The edge of a canvas leaves this much room for a name.
_MARGIN = 34


def layout_of(size: int, links: list[WeightChange]) -> Vector:
    """Points about as far apart as the nodes are in the graph, with the longest axis first.

    Majorisation lowers the stress Σ(‖xᵢ − xⱼ‖/dᵢⱼ − 1)², from classical scaling as a start.
    """
    if size < 3:
        return np.column_stack((np.arange(size, dtype=float), np.zeros(size)))
    wanted = _distances(size, links)
    centring = np.eye(size) - 1 / size
    values, vectors = np.linalg.eigh(-centring @ wanted**2 @ centring / 2)
    # Nodes with the same neighbours would start, and stay, on one spot.
    nudge = 0.05 * np.random.default_rng(1).standard_normal((size, 2))
    points = vectors[:, -2:] * np.sqrt(np.abs(values[-2:])) + nudge
    weights = (1 - np.eye(size)) / (wanted + np.eye(size)) ** 2
    inverse = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / size)
    for _ in range(_STRESS_ROUNDS):
        pull = weights * wanted / np.maximum(np.linalg.norm(points[:, None] - points, axis=2), 1e-9)
        points = inverse @ (pull.sum(axis=1, keepdims=True) * points - pull @ points)
    return points @ np.linalg.svd(points, full_matrices=False)[2].T


def _fill_canvas(layout: Vector, size: Vector) -> Vector:
    """Fill the canvas, and push apart the nodes that are too close to be told apart."""
    extent = np.ptp(layout, axis=0)
    is_flat = extent <= 0.05 * extent.max()
    unit = np.where(is_flat, 0.5, (layout - layout.min(axis=0)) / np.where(is_flat, 1, extent))
    points = _MARGIN + unit * (size - 2 * _MARGIN)
    room = 0.7 * np.sqrt(np.prod(size - 2 * _MARGIN) / len(points))
    for _ in range(_SPREAD_ROUNDS):
        apart = points[:, None] - points
        distance = np.linalg.norm(apart, axis=2, keepdims=True)
        push = apart * np.maximum(room - distance, 0) / np.maximum(distance, 1e-9)
        points = np.clip(points + 0.25 * push.sum(axis=1), _MARGIN, size - _MARGIN)
    return points


def _distances(size: int, links: list[WeightChange]) -> Vector:
    joined = np.zeros((size, size))
    for link in links:
        joined[link.source, link.target] = 1 if link.delta else _PLAIN_LENGTH
    steps = shortest_path(joined, directed=False)
    # Separate parts lie about as far apart as joined nodes do, and so leave no empty stretch.
    steps[np.isinf(steps)] = steps[np.isfinite(steps)].mean() + 1
    return steps


# Width, height and the longest name, for each canvas.
_CANVASES = {"wide": (800, 520, 26), "narrow": (360, 560, 16)}
# Fewer nodes than this get a lower canvas.
_FULL_AT_NODES = 20
# The width and the height of a letter.
_LETTER = np.array([7, 14])
# A bold letter is this much wider.
_BOLD = 1.15
# The sides of a node that its name may take, in the order of preference.
_SIDES = np.array([(0, 1), (0, -1), (-1, 0), (1, 0)])
# An arc leaves the straight line by this share of its length.
_BEND = 0.12


class Dot(NamedTuple):
    """A node. `role` is "named" for a goal's node, "member" for one of its group, or empty."""

    node: int
    x: float
    y: float
    radius: float
    role: str


class Canvas(NamedTuple):
    """One SVG image. A link comes with its path, and a name with its centre."""

    kind: str
    size: tuple[int, int]
    dots: list[Dot]
    paths: list[tuple[WeightChange, str]]
    names: list[tuple[str, float, float, str]]


class Drawing(NamedTuple):
    """The same nodes and links on each canvas."""

    nodes: list[int]
    links: list[WeightChange]
    canvases: list[Canvas]


def draw(view: ResultView) -> Drawing | None:
    """The neighbourhood of the edits, or None for a large network with no edits."""
    nodes, links = neighbourhood(view)
    if not nodes:
        return None
    layout = layout_of(len(nodes), links)
    return Drawing(nodes, links, [_canvas(kind, view, nodes, links, layout) for kind in _CANVASES])


def _canvas(
    kind: str, view: ResultView, nodes: list[int], links: list[WeightChange], layout: Vector
) -> Canvas:
    width, height, name_length = _CANVASES[kind]
    height = round(height * np.clip(np.sqrt(len(nodes) / _FULL_AT_NODES), 0.55, 1))
    size = np.array([width, height])
    points = _fill_canvas(layout if kind == "wide" else layout[:, ::-1], size)
    scores = view.after[nodes]
    radii = 3.5 + 8 * np.sqrt(scores / (scores.max() or 1))
    roles = dict.fromkeys(view.members(), "member") | dict.fromkeys(view.named, "named")
    places = zip(nodes, *points.T, radii, strict=True)
    dots = [Dot(node, x, y, radius, roles.get(node, "")) for node, x, y, radius in places]
    bend = 0 if view.symmetric else _BEND
    paths = [(link, _path(link, points, radii, bend)) for link in links]
    names = shortened([view.name(node) for node in nodes], name_length)
    return Canvas(kind, (width, height), dots, paths, _place_names(names, dots, links, size))


def _path(link: WeightChange, points: Vector, radii: Vector, bend: float) -> str:
    """An arc, so that the two directions of a pair part, which ends at the rim of its target."""
    start, end, radius = points[link.source], points[link.target], radii[link.target]
    if link.source == link.target:
        x, y = end + radius * np.array([0.7, -0.7])
        return f"M{x - 3:.1f} {y - 2:.1f}c2 -26 30 0 6 6"
    along = end - start
    middle = (start + end) / 2 + bend * np.array([-along[1], along[0]])
    back = middle - end
    tip = end + back * (radius + 7 * (bend > 0)) / max(np.linalg.norm(back), 1e-9)
    return "M{:.1f} {:.1f}Q{:.1f} {:.1f} {:.1f} {:.1f}".format(*start, *middle, *tip)


def _place_names(
    names: list[str], dots: list[Dot], links: list[WeightChange], size: Vector
) -> list[tuple[str, float, float, str]]:
    """Each name that fits beside its node, away from the edits, and covers no name or node."""
    points = np.array([(dot.x, dot.y) for dot in dots])
    centres, halves = list(points), [np.full(2, dot.radius) for dot in dots]
    edits = [link[:2] for link in links if link.delta and link.source != link.target]
    placed = []
    for at in sorted(range(len(dots)), key=lambda at: dots[at].role != "named"):
        dot, name = dots[at], names[at]
        half = _LETTER * (len(name) * (_BOLD if dot.role == "named" else 1), 1) / 2
        leaving = points[[i + j - at for i, j in edits if at in (i, j)]] - points[at]
        closeness = _SIDES @ leaving.T / np.maximum(np.linalg.norm(leaving, axis=1), 1e-9)
        for side in _SIDES[np.argsort((closeness > 0.7).sum(axis=1), kind="stable")]:
            centre = np.clip(points[at] + side * (half + dot.radius + 2), half, size - half)
            if (np.abs(np.array(centres) - centre) >= np.array(halves) + half).any(axis=1).all():
                placed.append((name, centre[0], centre[1], dot.role))
                centres.append(centre)
                halves.append(half)
                break
    return placed
