"""Where the few nodes of a drawing go.

networkx has such a layout, but importing it and its optimiser is a quarter of a small job's time.
"""

import numpy as np
from scipy.sparse.csgraph import shortest_path

from ..arrays import Vector
from .neighbourhood import Link

# An edge that is not edited is this much longer, so that edits which belong together lie together.
_PLAIN_LENGTH = 1.4
_STRESS_ROUNDS = 200
_SPREAD_ROUNDS = 60
_MARGIN = 34


def layout_of(size: int, links: list[Link]) -> Vector:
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


def spread(layout: Vector, size: Vector) -> Vector:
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


def _distances(size: int, links: list[Link]) -> Vector:
    joined = np.zeros((size, size))
    for link in links:
        joined[link.source, link.target] = 1 if link.delta else _PLAIN_LENGTH
    steps = shortest_path(joined, directed=False)
    # Separate parts lie about as far apart as joined nodes do, and so leave no empty stretch.
    steps[np.isinf(steps)] = steps[np.isfinite(steps)].mean() + 1
    return steps
