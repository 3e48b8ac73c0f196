"""Advice for a user whose target names only some nodes.

Such a target also fixes the scores of the nodes that it leaves out, which is often not what was
meant. If that causes a refusal or a very large change, the user is shown the call with goals, which
leaves those scores free.
"""

import numpy as np
from scipy.sparse import csr_array

from ..constraints.kinds import resolve_goals
from ..constraints.request import GoalRequest, TargetRequest
from ..errors import InfeasibleTarget, NotConverged
from ..goals import exactly
from ..network.network import Network, NodeValues
from ..support.arrays import Vector
from ..support.messages import Message, Suggestion

# A suggested call spells out at most this many goals.
_GOALS_SHOWN = 4
# The test of whether goals can hold together takes a dense matrix with a row for each goal.
_MOST_GOALS = 100


def named_scores(network: Network, target: NodeValues) -> Vector | None:
    """Return a partial target with NaN where it is silent, or None if no goals can replace it."""
    if not hasattr(target, "items"):
        return None
    wanted = network.per_node(target, "target")
    left_out = np.isnan(wanted)
    return wanted if left_out.any() and not left_out.all() and np.nanmin(wanted) > 0 else None


def explain_refusal(
    refusal: InfeasibleTarget, request: TargetRequest, wanted: Vector
) -> InfeasibleTarget:
    """Add to a refusal that the nodes left out are in the way, if freeing them may help."""
    if not _freedom_may_help(refusal, request, wanted):
        return refusal
    fixed = _fixed_nodes_clause(request, wanted)
    cause = refusal.cause + f". The nodes left out stand in the way: {fixed}"
    return InfeasibleTarget(cause, refusal.nodes, _goals_instead(request, wanted))


def partial_target_note(delta: csr_array, request: TargetRequest, wanted: Vector) -> str | None:
    """Return a note if a target for a minority of the nodes changed most of the network."""
    network = request.network
    touched = np.diff(delta.indptr) > 0
    touched[delta.indices] = True
    is_most = 2 * touched.sum() > network.size or 2 * delta.nnz > network.matrix.nnz
    if not is_most or 2 * np.isnan(wanted).sum() <= network.size:
        return None
    return (
        f"most of the network changed ({delta.nnz:,} entries, at {touched.sum():,} of "
        f"{network.size:,} nodes), because {_fixed_nodes_clause(request, wanted)}. "
        + _goals_instead(request, wanted)
    )


def _freedom_may_help(refusal: InfeasibleTarget, request: TargetRequest, wanted: Vector) -> bool:
    """Whether the named scores may be reachable as goals. For very many, this is a guess."""
    from ..reach.solve import is_out_of_reach

    network, named = request.network, _named(wanted)
    if len(named) > _MOST_GOALS:
        return bool(np.isnan(wanted[network.indices(refusal.nodes)]).any())
    goals = resolve_goals(network, [exactly(network.label(node), wanted[node]) for node in named])
    freed = GoalRequest(
        network=network,
        measure=request.measure,
        tol=request.tol,
        beta=request.beta,
        rules=request.rules,
        goals=goals,
    )
    try:
        return not is_out_of_reach(freed)
    except NotConverged:
        return False


def _named(wanted: Vector) -> list[int]:
    return list(np.flatnonzero(~np.isnan(wanted)).tolist())


def _fixed_nodes_clause(request: TargetRequest, wanted: Vector) -> str:
    count = np.isnan(wanted).sum()
    nodes = (
        f"the {count:,} nodes that it leaves out" if count > 1 else "the node that it leaves out"
    )
    held = "today's proportions" if request.measure.sums_to_one else "today's scores"
    return f"a target also holds {nodes} at {held}"


def _goals_instead(request: TargetRequest, wanted: Vector) -> str:
    """Suggest the call that asks for the named scores as goals. Long arguments appear by name."""
    network, rules, named = request.network, request.rules, _named(wanted)
    if len(named) > _GOALS_SHOWN:
        goals = "[goals.exactly(node, score) for node, score in target.items()]"
    else:
        each = [f"goals.exactly({network.name(node)}, {wanted[node]:.10g})" for node in named]
        goals = each[0] if len(named) == 1 else f"[{', '.join(each)}]"
    keywords = request.measure.arguments()
    if request.beta < 1:
        keywords.append(f"beta={request.beta!r}")
    if rules.pattern is not None:
        keywords.append("pattern=pattern")
    if rules.symmetric:
        keywords.append("symmetric=True")
    if rules.cost is not None:
        keywords.append("cost='relative'" if isinstance(rules.cost, str) else "cost=cost")
    if rules.bounds is not None:
        keywords.append(f"bounds={rules.bounds}".replace("inf", "float('inf')"))
    if network.weight != "weight":
        keywords.append(f"weight={network.weight!r}")
    call = f"call reach_{request.measure.name}({', '.join(['network', goals, *keywords])})"
    return Message("To leave their scores free, ", Suggestion("reach", {}, call))
