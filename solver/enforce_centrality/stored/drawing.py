"""The dots, paths and names of the drawing, on a wide canvas and on a phone's."""

from typing import NamedTuple

import numpy as np

from ..arrays import Vector
from .highlights import Highlights
from .neighbourhood import Link, neighbourhood
from .placement import layout_of, spread
from .wording import shortened

# Width, height and the longest name, for each canvas.
_CANVASES = {"wide": (800, 520, 26), "narrow": (360, 560, 16)}
_FULL_AT_NODES = 20
_LETTER = np.array([7, 14])
_BOLD = 1.15
_SIDES = np.array([(0, 1), (0, -1), (-1, 0), (1, 0)])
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
    paths: list[tuple[Link, str]]
    names: list[tuple[str, float, float, str]]


class Drawing(NamedTuple):
    """The same nodes and links on each canvas."""

    nodes: list[int]
    links: list[Link]
    canvases: list[Canvas]


def draw(shown: Highlights) -> Drawing | None:
    """The neighbourhood of the edits, or None for a large network with no edits."""
    nodes, links = neighbourhood(shown)
    if not nodes:
        return None
    layout = layout_of(len(nodes), links)
    return Drawing(nodes, links, [_canvas(kind, shown, nodes, links, layout) for kind in _CANVASES])


def _canvas(
    kind: str, shown: Highlights, nodes: list[int], links: list[Link], layout: Vector
) -> Canvas:
    width, height, name_length = _CANVASES[kind]
    height = round(height * np.clip(np.sqrt(len(nodes) / _FULL_AT_NODES), 0.55, 1))
    size = np.array([width, height])
    points = spread(layout if kind == "wide" else layout[:, ::-1], size)
    scores = shown.contents.after[nodes]
    radii = 3.5 + 8 * np.sqrt(scores / (scores.max() or 1))
    sides = [side for goal in shown.request.goals for side in (goal.nodes, goal.others)]
    roles = [
        "named" if node in shown.named else "member" if any(node in s for s in sides) else ""
        for node in nodes
    ]
    dots = [Dot(*dot) for dot in zip(nodes, *points.T, radii, roles, strict=True)]
    bend = 0 if shown.request.rules.symmetric else _BEND
    paths = [(link, _path(link, points, radii, bend)) for link in links]
    names = [shortened(shown.name(node), name_length) for node in nodes]
    return Canvas(kind, (width, height), dots, paths, _place_names(names, dots, links, size))


def _path(link: Link, points: Vector, radii: Vector, bend: float) -> str:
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
    names: list[str], dots: list[Dot], links: list[Link], size: Vector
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
