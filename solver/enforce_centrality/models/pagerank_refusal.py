"""Why a PageRank target is out of reach, in words."""

import numpy as np

from ..arrays import Vector, sum_by
from ..errors import InfeasibleTarget
from .base import Model


def refusal(model: Model, loops: str, ray: Vector) -> InfeasibleTarget:
    """The nodes that the ray names, the cause, and what may help."""
    size = model.network.size
    inflow = ray[:size]
    nodes = np.flatnonzero(inflow if inflow.any() else ray[size:])
    if inflow.max() > 0 and inflow.min() == 0:
        cause = "asks for more PageRank than the editable edges can bring to"
    elif inflow.min() < 0 and inflow.max() == 0:
        cause = "leaves less PageRank than the editable edges can drain from"
    else:
        cause = "asks for flows that the editable edges cannot balance at"
    remedies = ["move those targets toward today's scores", "make more edges editable"]
    if model.entries.symmetric:
        remedies.append("allow a directed change")
    if model.rules.bounds:
        remedies.append("widen the bounds")
    elif loops != "free" and np.diff(model.network.matrix.indptr).all():
        remedies.append("set loops to 'free', which may raise alpha")
    if loops == "none" and "'free'" not in remedies[-1]:
        remedies.append("set loops to 'nonnegative'")
    return model.refuse(
        f"the target {cause} {model.network.names(nodes)} (it gives "
        f"{'them' if nodes.size > 1 else 'it'} {model.target[nodes].sum():.6g} in all)"
        f"{model.within_bounds()}. {_missed_range(model, inflow) if model.rules.bounds else ''}"
        f"What may help: {'; '.join(remedies)}",
        nodes,
    )


def _missed_range(model: Model, ray: Vector) -> str:
    """A sentence on the range that the bounds allow a side of the ray, if its target misses it.

    A node shifts toward the set no more than its edges there can gain and its others can lose.
    """
    size, entries, problem = model.network.size, model.entries, model.problem
    lower, upper = entries.per_entry(problem.lower), entries.per_entry(problem.upper)
    rate = -model.alpha * problem.potential[size:]
    for inside in (ray > 0, ray < 0):
        into, wanted = inside[entries.current.indices], model.target[inside].sum()
        today, ends = model.network.matrix @ (1.0 * inside), []
        jumping = wanted - model.alpha * problem.rhs[:size][inside].sum() - rate @ today
        for own, others, tighter in ((lower, upper, np.maximum), (upper, lower, np.minimum)):
            gained = sum_by(entries.rows[into], own[into], size)
            lost = sum_by(entries.rows[~into], others[~into], size)
            flow = rate * np.where(rate > 0, today + tighter(gained, -lost), 0)
            kept = 1 - flow[inside].sum() / (wanted or 1)
            ends.append(min((jumping + flow[~inside].sum()) / kept, 1) if kept > 0 else 1)
        if inside.any() and not ends[0] <= wanted <= ends[1]:
            names = model.network.names(np.flatnonzero(inside))
            return (
                f"With the other targets as they are, the bounds allow {names} from "
                f"{ends[0]:.6g} to {ends[1]:.6g}. "
            )
    return ""
