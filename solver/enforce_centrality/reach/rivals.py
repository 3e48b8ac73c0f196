"""Whom to pass: a choice is the set of enforced rows, which leaves `spare` out of each goal.

Second thoughts on whom to pass: trade a rival that binds for one that was left alone.
"""

from collections.abc import Callable
from graphlib import CycleError, TopologicalSorter

import numpy as np
from scipy.sparse import csr_array

from ..constraints.constraints import TIED, Constraints
from ..constraints.problem import GoalProblem
from ..errors import InfeasibleTarget
from ..support.arrays import Indices, Mask, Vector
from .descent import Descent

# The rivals nearest in score that are tried in place of a binding one, and how many of those.
RIVALS_TRIED, RIVALS_RELEASED = 24, 3


def preferred_places(problem: GoalProblem) -> Indices:
    """Each node's place, from 0, in an order near today's that all goals on order agree with.

    Raises `InfeasibleTarget` if there is no such order.
    """
    order = np.argsort(-problem.today, kind="stable")
    places = np.empty_like(order)
    places[order] = np.arange(order.size)
    earliest, latest, pairs = _windows(problem)
    if not earliest:
        return places
    named = sorted(earliest, key=lambda node: places[node])
    assigned = _assign(problem, named, places, earliest, latest)
    while late := [(a, b) for a, b in pairs if assigned[a] > assigned[b]]:
        a, b = late[0]
        assigned[a], assigned[b] = assigned[b], assigned[a]
    places[order[~np.isin(order, named)]] = np.delete(np.arange(order.size), [*assigned.values()])
    places[[*assigned]] = [*assigned.values()]
    return places


def choose(constraints: Constraints, places: Indices, exempt: Indices) -> Mask:
    """The choice that the order suggests, with the `exempt` rows left out in any case."""
    enforced = np.ones(constraints.size, dtype=bool)
    for number, goal in enumerate(constraints.goals):
        if spare := constraints.may_violate[number]:
            rows = np.arange(constraints.size)[constraints.of_goal(number)]
            ease = places[constraints.rivals(rows)] * (1.0 if goal.kind == "top" else -1.0)
            ease[np.isin(rows, exempt)] = -np.inf
            enforced[rows[np.argpartition(ease, spare - 1)[:spare]]] = False
    return enforced


def avoiding(constraints: Constraints, places: Indices, conflicts: list[Indices]) -> Indices | None:
    """Rows to leave out, one at least of each conflict; None if no choice has room for that."""
    from scipy.optimize import LinearConstraint, milp

    rows, columns = np.unique(np.concatenate(conflicts), return_inverse=True)
    pointers = np.cumsum([0, *map(len, conflicts)])
    hits = csr_array((np.ones(columns.size), columns, pointers)).toarray()
    goals = constraints.goal[rows]
    border = np.array([goal.k or 0 for goal in constraints.goals])[goals]
    ahead = np.array([goal.kind == "top" for goal in constraints.goals])[goals]
    distance = (places[constraints.rivals(rows)] - border + 0.5) * np.where(ahead, 1, -1)
    room = LinearConstraint(
        goals == np.arange(len(constraints.goals))[:, None], 0, constraints.may_violate
    )
    found = milp(
        np.maximum(distance, 0.1),
        integrality=1,
        bounds=(0, 1),
        constraints=[LinearConstraint(hits, 1), room],
    )
    return None if found.x is None else rows[found.x > 0.5]


def without_waste(
    constraints: Constraints, enforced: Mask, scores: Vector, rows: Indices, multipliers: Vector
) -> Mask | None:
    """The choice in which rivals that are passed anyway take the place of the dearest, if any."""
    if not (goals := constraints.wasteful_goals(scores, rows[multipliers != 0])):
        return None
    shares, enforced = constraints.relative_slack(scores), enforced.copy()
    ease = np.where(enforced | (shares > TIED), np.maximum(shares, 0), -np.inf)
    ease[rows] -= multipliers * constraints.slack(scores, rows)[1]
    for goal in goals:
        own, spare = constraints.of_goal(goal), constraints.may_violate[goal]
        enforced[own] = True
        enforced[own][np.argpartition(ease[own], spare - 1)[:spare]] = False
    return enforced


def _windows(problem: GoalProblem) -> tuple[dict[int, int], dict[int, int], list[tuple[int, int]]]:
    """The first and last place of each node that a goal on order names, and who precedes whom."""
    goals = problem.request.goals
    pairs = [(g.nodes[0], g.others[0]) for g in goals if len(g.nodes) == len(g.others) == 1]
    named = {node for pair in pairs for node in pair} | {g.nodes[0] for g in goals if g.k}
    earliest, latest = dict.fromkeys(named, 0), dict.fromkeys(named, problem.today.size - 1)
    for goal in goals:
        if goal.k and goal.kind == "top":
            latest[goal.nodes[0]] = min(latest[goal.nodes[0]], goal.k - 1)
        elif goal.k:
            earliest[goal.nodes[0]] = max(earliest[goal.nodes[0]], goal.k)
    leaders = {node: [a for a, b in pairs if b == node] for node in named}
    try:
        sequence = list(TopologicalSorter(leaders).static_order())
    except CycleError as cycle:
        raise _contradiction(problem, set(cycle.args[1])) from None
    for node in sequence:
        earliest[node] = max([earliest[node], *(earliest[a] + 1 for a in leaders[node])])
    for node in reversed(sequence):
        for leader in leaders[node]:
            latest[leader] = min(latest[leader], latest[node] - 1)
    return earliest, latest, pairs


def _assign(
    problem: GoalProblem,
    named: list[int],
    places: Indices,
    earliest: dict[int, int],
    latest: dict[int, int],
) -> dict[int, int]:
    """A place of its own for each named node, in its window and near its place today."""
    first, last = (np.array([limit[node] for node in named]) for limit in (earliest, latest))
    wanted = np.clip(places[named], first, last)
    if (first <= last).all() and np.unique(wanted).size == wanted.size:
        return dict(zip(named, wanted.tolist(), strict=True))
    from scipy.optimize import linear_sum_assignment

    slots = np.unique(wanted[:, None] + np.arange(-len(named), len(named) + 1))
    slots = slots[(slots >= 0) & (slots < places.size)]
    cost = (slots - places[named][:, None]) ** 2.0
    cost[(slots < first[:, None]) | (slots > last[:, None])] = np.inf
    try:
        return dict(zip(named, slots[linear_sum_assignment(cost)[1]].tolist(), strict=True))
    except ValueError:
        raise _contradiction(problem, set(named)) from None


def _contradiction(problem: GoalProblem, nodes: set[int]) -> InfeasibleTarget:
    goals = [
        str(goal)
        for goal in problem.request.goals
        if (goal.k or goal.others) and nodes >= {*goal.nodes, *goal.others}
    ]
    return InfeasibleTarget(
        f"the goals contradict each other: in no order of the nodes is it true that "
        f"{' and '.join(goals)}",
        [problem.request.network.label(node) for node in sorted(nodes)],
    )


# A trade must save this share of J, which is well above the accuracy of the comparison.
_SAVING = 1e-4
# Trades are priced by a linearisation. One that seems this much dearer may still be cheaper.
_DOUBT = 0.25
# The most trades that are priced in all, that are tried in all, and that are tried for one rival.
_MOST_ESTIMATES, _MOST_TRIALS, _TRIALS_A_RIVAL = 200, 30, 4


def drop_redundant_constraints(
    descent: Descent, settle: Callable[[Descent], bool]
) -> Descent | None:
    """Settle the descent, and again whenever a rival that is passed anyway frees another."""
    problem = descent.task
    for _ in range(10 * problem.rounds):
        if not settle(descent):
            break
        active, scores = descent.iterate.active, descent.iterate.point.scores
        enforced = without_waste(
            problem.constraints, descent.enforced, scores, active.indices, active.multipliers
        )
        if enforced is None:
            return descent
        descent = descent.with_constraints(enforced)
    return None


def exchange_rivals(descent: Descent, settle: Callable[[Descent], bool]) -> Descent:
    """Make the trades that lower J, the most promising first, until none is left or time is up."""
    effort, released = descent.task.effort, 0
    estimates = int(np.clip(5 * effort, 2, _MOST_ESTIMATES))
    trials = int(np.clip(effort / 5, 2, _MOST_TRIALS))
    doubt = _DOUBT * min(effort / 100, 1)
    while released < RIVALS_RELEASED and estimates and trials:
        trades = _trades(descent, released, min(estimates, RIVALS_TRIED))
        prices = np.array([descent.with_constraints(enforced).estimate() for enforced in trades])
        estimates, released = estimates - len(trades), released + 1
        promising = np.count_nonzero(prices <= (1 + doubt - _SAVING) * descent.cost)
        for best in np.argsort(prices)[: min(promising, trials, _TRIALS_A_RIVAL)]:
            trial, trials = (
                drop_redundant_constraints(descent.with_constraints(trades[best]), settle),
                trials - 1,
            )
            if trial is not None and trial.cost < (1 - _SAVING) * descent.cost:
                descent, released = trial, 0
                break
    return descent


def _trades(descent: Descent, place: int, most: int) -> list[Mask]:
    """The binding rival at this place among the dearest, against the nearest exempt ones."""
    constraints, active = descent.task.constraints, descent.iterate.active
    scores, goals = descent.iterate.point.scores, constraints.goal[active.indices]
    worth = active.multipliers * constraints.slack(scores, active.indices)[1]
    dearest = [i for i in np.argsort(-worth) if worth[i] > 0 and constraints.may_violate[goals[i]]]
    if place >= len(dearest):
        return []
    exempt = np.flatnonzero(~descent.enforced & (constraints.goal == goals[dearest[place]]))
    slack, scale = constraints.slack(scores, exempt)
    trades = []
    for taken in exempt[np.argsort(-slack / scale, kind="stable")[:most]]:
        trades.append(descent.enforced.copy())
        trades[-1][[active.indices[dearest[place]], taken]] = False, True
    return trades
