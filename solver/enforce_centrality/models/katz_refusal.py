"""Why a Katz target is out of reach, in words."""

import numpy as np

from ..arrays import Vector
from ..errors import InfeasibleTarget
from ..scores import oriented
from .base import Model

_RANGES_SHOWN = 3


def refusal(model: Model, direction: str, ray: Vector) -> InfeasibleTarget:
    """The nodes that the ray names, the scores that they can have, and what may help."""
    nodes = np.flatnonzero(ray)
    shown = nodes[:_RANGES_SHOWN]
    bounds = model.within_bounds()
    widen = "widen the bounds, " if bounds else ""
    if ranges := [text for node in shown if (text := _missed_range(model, direction, node))]:
        return model.refuse(
            f"the target is out of reach at {model.network.names(nodes)}{bounds}. With the "
            f"other targets as they are, {'; '.join(ranges)}. Change those targets, {widen}or "
            f"make more {direction}-edges of those nodes editable",
            nodes,
        )
    return model.refuse(
        f"no symmetric change reaches the targets of {model.network.names(nodes)} together"
        f"{bounds}: each editable edge between them moves the scores at both of its ends. "
        f"Allow a directed change, {widen}make more edges editable, or move those targets",
        nodes,
    )


def _missed_range(model: Model, direction: str, node: int) -> str | None:
    """The range of scores that the node's own edges allow, if its target is outside it."""
    free = model.entries.current[[node]]
    today = oriented(model.network.matrix, direction)[[node]].toarray()[0]
    ends = []
    for limit in model.rules.limits(free.data):
        weights = today.copy()
        weights[free.indices] += limit
        kept, weights[node] = 1 - model.alpha * weights[node], 0
        ends.append((1 + model.alpha * weights @ model.target) / kept if kept > 0 else np.inf)
    (lowest, highest), wanted = ends, model.target[node]
    if lowest == highest:
        reach = f"can only score {lowest:.10g}"
    elif lowest <= wanted <= highest:
        return None
    else:
        end = f"{highest:.10g}]" if highest < np.inf else "∞)"
        reach = f"can reach [{lowest:.10g}, {end}"
    return f"{model.network.name(node)} {reach}, not {wanted:.10g}"
