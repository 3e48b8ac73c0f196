"""The certificate of a plan. It takes the steps and the claimed bound, and trusts neither.

It checks, in this order:

1. Every step is an edit that the rules allow, the plan begins with its start, and it is within its
   limits.
2. The scores of the changed network, computed afresh, meet the goals.
3. No edit after the start can be dropped: without it a goal fails, or the objective is worse.
4. The claimed bound is no better than one that `bounds/` proves, with the plan's multipliers and
   within its work limits.

The plan is "global" if it attains the claimed bound, and otherwise "local". In a plan of more than
200 edits, check 3 passes an edit that is needed to first order. Such a plan is "first-order".
Nothing here depends on the solver's settings.
"""

from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from ..centrality.changes import first_order
from ..centrality.derivatives import ScoredNetwork
from ..centrality.walks import column_blocks
from ..constraints.certificate import Info, Optimality
from ..constraints.outcomes import Outcome, goal_outcomes
from ..network.edits import NO_NODE
from ..support.arrays import Indices, Vector
from ..support.progress import progress
from .bounds.combined import PlanBounds, attains, objective_rounding
from .gradients import slack_gradients
from .plan import Edit, Multipliers, Plan, PlanRequest
from .problem import LinkProblem
from .rules import spelt_cost, values_at
from .step_by_step import edits_of

# Up to this length, a plan is scored without each of its edits. That is what "local" means, so
# this is neither a setting nor a work limit.
EXACTLY_JUDGED = 200
# An edit that brings less than this share of the objective is needless.
_LEAST_USE = 1e-12
# Inexact scores settle a question unless it hangs on less than this multiple of their accuracy.
_DOUBT = 100
_NO_SCORES = "it makes αρ at least 1, so that the Katz scores do not exist"


@dataclass(frozen=True)
class RejectedPlan:
    """Why a plan fails its certificate, as a clause that begins with "it".

    `needless` is the position of a step that can be dropped, if that is the defect.
    """

    defect: str
    needless: int | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class PlanCertificate:
    """What was found of a plan that passed every check.

    `error` is the largest relative shortfall of a goal, and `matrix` is A + Δ with the `scores`.
    """

    objective: float
    error: float
    optimality: Optimality
    scores: Vector
    matrix: csr_array
    delta: csr_array
    edits: list[Edit]
    outcomes: tuple[Outcome, ...]


class FoundPlan(NamedTuple):
    """A plan with its certificate, today's scores, and how the plan was found."""

    plan: Plan
    certificate: PlanCertificate
    today: Vector
    info: Info


def certify_plan(
    request: PlanRequest, plan: Plan, bounds: PlanBounds | None = None
) -> PlanCertificate | RejectedPlan:
    """Judge a plan. `bounds` may hold what its limits already proved for what follows the start."""
    original, steps = (
        bounds.problem.original if bounds else LinkProblem(request),
        np.asarray(plan.steps),
    )
    if defect := broken_rule(original, steps) or broken_start(original):
        return RejectedPlan(defect)
    steps, begun = steps.astype(np.int64), len(original.start)
    if not np.array_equal(steps[:begun], original.start):
        return RejectedPlan("it does not begin with the edits of its start")
    if (point := original.scored(steps)) is None:
        return RejectedPlan(_NO_SCORES)
    scores = point.scores
    if not original.is_met(scores):
        missed = request.goals[int(original.constraints.shortfall(scores).argmax())]
        return RejectedPlan(f'it misses the goal "{missed}"')
    bounds = bounds or PlanBounds(original.remainder(), plan.limits)
    if (needless := needless_step(bounds.problem, steps[begun:], point)) is not None:
        number = begun + needless + 1
        return RejectedPlan(f"it does as well without its edit number {number}", number - 1)
    objective = original.cost(steps)
    if original.objective is not None:
        objective = original.objective.sign * original.value(scores)
    if defect := _unproven_bound(bounds, plan, objective):
        return RejectedPlan(defect)
    optimality: Optimality = "local" if len(steps) - begun <= EXACTLY_JUDGED else "first-order"
    return PlanCertificate(
        objective=objective,
        error=original.shortfall(scores),
        optimality="global" if attains(original, objective, plan.bound) else optimality,
        scores=scores,
        matrix=point.matrix,
        delta=original.delta(steps),
        edits=edits_of(original, steps, scores, plan.limits),
        outcomes=goal_outcomes(request.goals, original.today, scores),
    )


def broken_start(problem: LinkProblem) -> str | None:
    """Return a clause on why no plan can begin with the start, or None if one can."""
    if defect := broken_rule(problem, problem.start):
        return defect
    return None if problem.scored(problem.start) else _NO_SCORES


def broken_rule(problem: LinkProblem, steps: Indices) -> str | None:
    """Return a clause on the first rule that the steps break, or None if they break none."""
    rules, network = problem.rules, problem.network
    if steps.ndim != 2 or steps.shape[1] != 3 or steps.dtype.kind not in "iu":
        return "it is not a list of steps, each with a source, an old target and a new target"
    sources, old, new = steps.T
    if (steps >= problem.size).any() or (steps < NO_NODE).any() or (sources == NO_NODE).any():
        return "it names a node that the network does not have"
    steps = steps.astype(np.int64)
    if problem.cost(steps) > problem.budget:
        cost = spelt_cost(problem.cost(steps))
        amount = f"has {len(steps):,} edits" if rules.cost is None else f"costs {cost}"
        return f"it {amount}, and the budget is {spelt_cost(rules.budget or np.inf)}"
    may_take = np.where(new == NO_NODE, problem.removes, problem.rewires)
    is_allowed = np.where(old == NO_NODE, problem.adds, may_take)
    at_source, at_old_pair, at_new_pair, at_target = problem.beyond_quotas(steps)
    faults = {
        "makes a kind of edit that is not allowed": ~is_allowed,
        "has an edit that changes nothing": old == new,
        "edits a link of a node that is no allowed source": ~problem.is_source[sources],
        "takes away a link that is not there, or must stay": (old != NO_NODE)
        & (values_at(problem.removable, sources, old) == 0),
        "makes a link that is there already, or is not allowed": (new != NO_NODE)
        & ~problem.may_link(sources, new),
        "makes more edits at one node than per_node allows": at_source,
        "takes more from a link than it has": at_old_pair,
        "makes the same link twice": at_new_pair,
        "makes more links into one node than per_target allows": at_target,
    }
    for fault, broken in faults.items():
        if broken.any():
            place = int(broken.argmax())
            return f"it {fault} (edit {place + 1}, at {network.name(sources[place])})"
    if (unreachable := problem.unreachable(steps)).size:
        assert rules.reachable_from is not None
        root = network.name(rules.reachable_from)
        return f"it leaves no path from {root} to {network.names(unreachable)}"
    return None


def needless_step(problem: LinkProblem, steps: Indices, point: ScoredNetwork) -> int | None:
    """Return the position of a step without which the plan does as well, if there is one."""
    suspects = list(range(len(steps)))
    if len(steps) > EXACTLY_JUDGED:
        suspects = needless_to_first_order(problem, steps, point)
    for number, place in enumerate(reversed(suspects)):
        if number % 20 == 19:
            progress.info(f"checking that each edit is needed: {number + 1} of {len(suspects)}")
        if scored_if_as_good(problem, np.delete(steps, place, axis=0), point.scores):
            return place
    return None


def needless_to_first_order(
    problem: LinkProblem, steps: Indices, point: ScoredNetwork, accuracy: float = 1e-12
) -> list[int]:
    """Return the positions of the steps that, to first order, the plan does not need.

    The least useful comes last.
    """
    scores, undone = point.scores, problem.changes(steps).undone()
    deciding = problem.deciding_constraints(scores)
    gradients = slack_gradients(problem.constraints, scores, deciding)
    rooms = problem.constraints.relative_slack(scores)[deciding] + problem.request.tol
    if problem.objective is not None:
        gradient = csr_array(problem.objective.gradient(scores)[None])
        gradients = csr_array(vstack((gradients, gradient)))
        rooms = np.append(rooms, _LEAST_USE * abs(problem.value(scores)))
    is_spare, effects = np.ones(len(steps), dtype=bool), np.zeros(len(steps))
    for block in column_blocks(rooms.size, max(problem.size, len(steps))):
        progress.info(f"checking the use of the edits: goal {block.start + 1:,} of {rooms.size:,}")
        effect = first_order(point, point.adjoints(gradients[block], accuracy)).effects(undone)
        is_spare &= (effect + rooms[block] >= 0).all(axis=1)
        effects += effect.sum(axis=1)
    return [int(place) for place in np.argsort(effects, kind="stable") if is_spare[place]]


def scored_if_as_good(problem: LinkProblem, steps: Indices, scores: Vector) -> ScoredNetwork | None:
    """Return the network after `steps` if it meets the goals, and does as well as `scores`."""
    value, point = problem.value(scores), None
    # Rough scores are enough to show that most edits are needed.
    for accuracy in (1e-4, 1e-6, 1e-9) if problem.objective is None else (1e-9,):
        guess, doubt = scores if point is None else point.scores, _DOUBT * accuracy
        point = problem.scored(steps, guess, accuracy)
        if point is None or problem.shortfall(point.scores) > problem.request.tol + doubt:
            return None
        if problem.value(point.scores) < value - doubt * abs(value):
            return None
    point = problem.scored_if_feasible(steps)
    if point is None:
        return None
    return point if problem.value(point.scores) >= value - _LEAST_USE * abs(value) else None


def _unproven_bound(bounds: PlanBounds, plan: Plan, objective: float) -> str | None:
    """Return a clause on what is wrong with the claimed bound, or None if it is proven."""
    problem, claimed, multipliers = bounds.problem, plan.bound, plan.multipliers
    if not isinstance(claimed, Real) or np.isnan(float(claimed)):
        return "it has no bound"
    if multipliers is not None and not _are_multipliers(problem, multipliers):
        return "it has multipliers that are negative, or that do not fit its goals and limits"
    rounding = objective_rounding(problem, objective)
    if problem.objective is not None:
        enough = problem.objective.sign * claimed + rounding
        value = max(
            bounds.check_best_value(enough, multipliers), problem.objective.sign * objective
        )
        if value <= enough:
            return None
        proven = problem.objective.sign * value
        return f"it claims that no plan gets beyond {claimed:.9g}, but only {proven:.9g} is proven"
    spent = problem.original.cost(problem.original.start)
    needed = spent + bounds.check_least_cost(max(min(claimed, objective) - spent, 0), multipliers)
    if claimed <= needed + rounding:
        return None
    if problem.rules.cost is not None:
        return f"it claims that no plan costs less than {claimed:g}, but only {needed:g} is proven"
    return f"it claims that at least {claimed:g} edits are needed, but only {needed:g} are proven"


def _are_multipliers(problem: LinkProblem, multipliers: Multipliers) -> bool:
    """Return whether each part has the right shape and range, so that weak duality applies."""

    def is_list(given: Any, dtypes: str, end: float) -> bool:
        values = np.asarray(given)
        is_typed = values.ndim == 1 and values.dtype.kind in dtypes
        return is_typed and bool(((values >= 0) & (values < end)).all())

    constraints, weights, capacities, prices, cutoff = multipliers
    return (
        is_list(constraints, "i", problem.constraints.size)
        and bool((np.diff(constraints) > 0).all())
        and is_list(capacities, "i", 2 * problem.size + 1)
        and all(is_list(values, "f", 1e100) for values in (weights, prices, [cutoff]))
        and capacities.size == prices.size
    )
