"""The steps of a plan as a user sees them: by label, and with the state of the goals after each."""

from collections.abc import Iterator

import numpy as np

from ..network.edits import NO_NODE
from ..support.arrays import Indices, Mask, Vector
from ..support.progress import progress
from .plan import Edit
from .problem import LinkProblem
from .work_limits import WorkLimits


def edits_of(problem: LinkProblem, steps: Indices, final: Vector, limits: WorkLimits) -> list[Edit]:
    """Return an edit for each step. `final` holds the scores after the last one."""
    goals, label, today = problem.request.goals, problem.network.label, problem.today
    is_named, changes = _named_nodes(problem), problem.changes(steps)
    receivers = np.hstack(
        (
            np.where(changes.gained > 0, changes.new_receivers, NO_NODE),
            np.where(changes.lost > 0, changes.old_receivers, NO_NODE),
        )
    )
    edits, weights = [], problem.weights(steps).tolist()
    unknown, no_ranks = (np.nan,) * len(goals), (None,) * len(goals)
    before: Vector | None = today
    for place, after in enumerate(_scores_along(problem, steps, final, limits)):
        source, old, new = steps[place].tolist()
        served = _served(receivers[place], is_named, before, after)
        values, scores, before = unknown, unknown, after
        if after is not None:
            values = tuple(goal.values(today, after)[1] for goal in goals)
            scores = tuple(goal.scores(today, after)[1] for goal in goals)
        edit = Edit(
            kind="add" if old == NO_NODE else "remove" if new == NO_NODE else "rewire",
            source=label(source),
            target=label(old if new == NO_NODE else new),
            old_target=None if NO_NODE in (old, new) else label(old),
            weight=weights[place],
            values=values,
            scores=scores,
            ranks=no_ranks if after is None else tuple(goal.rank(after) for goal in goals),
            serves=None if served is None else label(served),
            served_score=np.nan if served is None or after is None else float(after[served]),
        )
        edits.append(edit)
    return edits


def _scores_along(
    problem: LinkProblem, steps: Indices, final: Vector, limits: WorkLimits
) -> Iterator[Vector | None]:
    """Yield the scores after each step, or None where they are not computed or do not exist."""
    # Even on a tiny network, a solve has some overhead.
    affordable = max(limits.sampling_work / (problem.solve_work + 10_000), limits.fewest_samples)
    count, guess = len(steps), problem.today
    stride = int(np.ceil(count / affordable))
    for done in range(1, count):
        point = None if done % stride else problem.scored(steps[:done], guess)
        if point is not None:
            guess = point.scores
        if done % (20 * stride) == 0:
            progress.info(f"scoring the plan step by step: {done:,} of {count:,}")
        yield None if point is None else guess
    if count:
        yield final


def _named_nodes(problem: LinkProblem) -> Mask:
    """Return the nodes that a step may serve: those that a goal names, and those above a cap."""
    is_named = np.zeros(problem.size, dtype=bool)
    for goal in problem.request.goals:
        is_named[goal.singled_out(problem.today)] = True
        for members in goal.members.values():
            is_named[members.arrays[0]] = True
    return is_named


def _served(
    receivers: Indices, is_named: Mask, before: Vector | None, after: Vector | None
) -> int | None:
    """Return a step's named receiver, or else the named node whose score it changes the most."""
    for node in receivers.tolist():
        if node != NO_NODE and is_named[node]:
            return int(node)
    named = np.flatnonzero(is_named)
    if named.size == 1:
        return int(named[0])
    if before is None or after is None or not named.size:
        return None
    old, new = before[named], after[named]
    changes = np.abs(new - old) / np.maximum(np.maximum(new, old), 1e-300)
    # Changes that differ only by rounding are tied, so that every machine names the same node.
    return int(named[(changes >= changes.max() * (1 - 1e-3) - 1e-7).argmax()])
