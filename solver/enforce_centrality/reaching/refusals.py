"""Why goals are out of reach, in words."""

import numpy as np

from ..arrays import Indices
from ..errors import InfeasibleTarget
from .constraints import MARGIN
from .limits import Limits
from .proofs import Proof
from .task import Task


def refusal(task: Task, proofs: list[Proof]) -> InfeasibleTarget:
    """The proofs in words. There are several where each choice of whom to pass needs its own."""
    constraints, network = task.constraints, task.request.network
    rows = np.unique(np.concatenate([proof.rows for proof in proofs]))
    goals = [task.request.goals[number] for number in np.unique(constraints.goal[rows])]
    listed = " and ".join(f'"{goal}"' for goal in goals)
    nodes = np.unique(constraints.normals(rows).indices)
    if len(goals) > 1:
        least = min(proof.shortfall for proof in proofs)
        cause = (
            f"the goals {listed} cannot hold together: whatever changes, one of them is missed by "
            f"at least {100 * least:.3g}%"
        )
    else:
        cause = f"the goal {listed} is out of reach: {_limit(task, proofs, rows)}"
    # Where the scores cancel in the sum, no network at all would do.
    factors = proofs[0].weights / proofs[0].scale
    normals = constraints.normals(proofs[0].rows)
    bears = np.ptp(factors @ normals) > 1e-5 * np.abs(factors).max()
    advice = f". {remedies(task, rows)}" if bears else ""
    return InfeasibleTarget(f"{cause}{advice}", map(network.label, nodes))


def check_caps(task: Task) -> None:
    """Refuse a cap that leaves no room for all of the PageRank."""
    for goal in task.request.goals:
        mean = 1 / task.today.size
        if task.request.measure == "pagerank" and goal.kind == "cap" and (goal.score or 0) < mean:
            raise InfeasibleTarget(
                f'the goal "{goal}" is out of reach: PageRank sums to 1, so some node keeps at '
                f"least {_apart(mean, goal.score or 0)}"
            )


def check_tops(task: Task, limits: Limits) -> None:
    """Refuse a place in the top if the most that the node can have is too little for it."""
    request, floors = task.request, limits.lowest()
    for number, goal in enumerate(request.goals):
        if goal.kind != "top":
            continue
        node = goal.nodes[0]
        most = limits.most(node)
        cause = f"{goal.name} can have at most {most:.5g}"
        if request.teleport is not None and limits.is_source(node):
            # Its floor is then its score, in the same proportion in which the others' are bounds.
            most, cause = floors[node], f"{goal.name} has only what teleporting gives it"
        rivals = np.count_nonzero(np.delete(floors, node) * (1 + MARGIN / 2) > most)
        if rivals > task.constraints.spare[number]:
            raise InfeasibleTarget(
                f'the goal "{goal}" is out of reach: {cause}, and {rivals:,} other nodes keep as '
                f"much or more. {remedies(task, task.constraints.starts[[number]])}",
                [request.network.label(node)],
            )


def remedies(task: Task, rows: Indices) -> str:
    """What a user can try about these rows."""
    request = task.request
    goals = (request.goals[number] for number in np.unique(task.constraints.goal[rows]))
    fixed = [goal.name for goal in goals if goal.nodes and not task.has_levers(goal.nodes)]
    side = "in" if request.measure == "pagerank" else request.direction
    steps = ["ask for less", "let other pairs change, new links too (pattern=, or --editable)"]
    steps += ["widen the bounds"] * (request.rules.bounds is not None)
    steps += ["allow a directed change"] * request.rules.symmetric
    bare = f"No {side}-edge of {fixed[0]} may change. " if fixed else ""
    return f"{bare}What may help: {'; '.join(steps)}"


def _limit(task: Task, proofs: list[Proof], rows: Indices) -> str:
    constraints, proof = task.constraints, proofs[0]
    number = constraints.goal[rows[0]]
    goal, missed = task.request.goals[number], proof.shortfall / (proof.weights / proof.scale).sum()
    if goal.kind == "above":
        return f"{goal.name} stays {_behind(missed, proof)} {goal.other_name}"
    if goal.k is not None:
        rivals = task.request.network.names(constraints.rivals(rows))
        if goal.kind == "top" and rows.size == len(proofs) == 1:
            return f"{goal.name} stays {_behind(missed, proof)} {rivals}"
        if goal.kind == "top":
            each = all(proof.rows.size == 1 for proof in proofs)
            return f"{goal.name} can pass {'none' if each else 'too few'} of {rivals}"
        return f"not enough of {rivals} can pass {goal.name}"
    level = constraints.level(number)
    if goal.kind == "cap":
        names = task.request.network.names(constraints.rivals(rows))
        return (
            f"{'one of ' * (rows.size > 1)}{names} keeps at least {_apart(level + missed, level)}"
        )
    limit = level + missed if goal.kind == "at_most" else level - missed
    today = task.today[list(goal.nodes)].sum()
    multiple = f" ({limit / today:.4g}× today's)" if goal.times is not None else ""
    extreme = "can have at most" if limit < level else "keeps at least"
    return f"{goal.name} {extreme} {_apart(limit, level)}{multiple}"


def _behind(missed: float, proof: Proof) -> str:
    return f"at least {missed:.3g} behind" if missed > 1e-5 * proof.scale[0] else "level with"


def _apart(limit: float, level: float) -> str:
    """Five digits, or as many as tell the limit from what was asked."""
    digits = next((d for d in range(5, 13) if f"{limit:.{d}g}" != f"{level:.{d}g}"), 13)
    return f"{limit:.{digits}g}"
