"""The certificate of a plan. It takes the steps and the claimed bound, and trusts neither.

It checks, in this order:

1. Every step is an edit that the rules allow, and the plan is within its limits.
2. The scores of the changed network, computed afresh, meet the goals.
3. No edit can be dropped: without it a goal fails, or the objective is worse.
4. The claimed bound is no better than one that `bounds.py` proves.

The plan is "global" if it attains the claimed bound, and otherwise "local". In a plan of more than
200 edits, step 3 passes an edit that is needed to first order. Such a plan is "first-order".
"""

from dataclasses import dataclass
from numbers import Real

import numpy as np
from scipy.sparse import csr_array

from ..centrality.changes import first_order
from ..centrality.derivatives import ScoredNetwork
from ..constraints.certificate import Optimality
from ..constraints.outcomes import Outcome, goal_outcomes
from ..support.arrays import Indices, Vector
from ..support.progress import progress
from .bounds import PlanBounds
from .plan import NO_NODE, Edit, Plan, PlanRequest
from .problem import LinkProblem, occurrence, values_at

_EXACTLY_JUDGED = 200
# An edit that brings less than this share of the objective is needless.
_LEAST_USE = 1e-12
# Inexact scores settle a question unless it hangs on less than this multiple of their accuracy.
_DOUBT = 100
# The goals' values are computed after every step while steps × entries is within this effort.
# Beyond it they are computed at evenly spaced steps, at about this many or more.
_STEP_EFFORT, _FEWEST_SAMPLES = 5e7, 50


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


def certify_plan(
    request: PlanRequest, plan: Plan, bounds: PlanBounds | None = None
) -> PlanCertificate | RejectedPlan:
    """Judge a plan. `bounds` may hold what was already proven for this request."""
    bounds = bounds or PlanBounds(LinkProblem(request))
    problem, steps = bounds.problem, np.asarray(plan.steps)
    if defect := broken_rule(problem, steps):
        return RejectedPlan(defect)
    steps = steps.astype(np.int64)
    if (point := problem.scored(steps)) is None:
        return RejectedPlan("it makes αρ at least 1, so that the Katz scores do not exist")
    scores = point.scores
    if not problem.is_met(scores):
        missed = request.goals[int(problem.constraints.shortfall(scores).argmax())]
        return RejectedPlan(f'it misses the goal "{missed}"')
    if (needless := needless_step(problem, steps, point)) is not None:
        return RejectedPlan(f"it does as well without its edit number {needless + 1}", needless)
    objective = len(steps) if problem.objective is None else problem.sign * problem.value(scores)
    if defect := _unproven_bound(bounds, plan.bound, objective):
        return RejectedPlan(defect)
    optimality: Optimality = "local" if len(steps) <= _EXACTLY_JUDGED else "first-order"
    outcomes = goal_outcomes(request.goals, problem.today, scores)
    return PlanCertificate(
        objective=objective,
        error=problem.shortfall(scores),
        optimality="global" if attains(problem, objective, plan.bound) else optimality,
        scores=scores,
        matrix=point.matrix,
        delta=problem.delta(steps),
        edits=_edits(problem, steps, outcomes),
        outcomes=outcomes,
    )


def broken_rule(problem: LinkProblem, steps: Indices) -> str | None:
    """Return a clause on the first rule that the steps break, or None if they break none."""
    rules, network = problem.rules, problem.request.network
    if steps.ndim != 2 or steps.shape[1] != 3 or steps.dtype.kind not in "iu":
        return "it is not a list of steps, each with a source, an old target and a new target"
    sources, old, new = steps.T
    if (steps >= problem.size).any() or (steps < NO_NODE).any() or (sources == NO_NODE).any():
        return "it names a node that the network does not have"
    if rules.budget is not None and len(steps) > rules.budget:
        return f"it has {len(steps):,} edits, and the budget is {rules.budget:,}"
    steps = steps.astype(np.int64)
    kinds = np.where(new == NO_NODE, problem.removes, problem.rewires)
    quotas = [occurrence(keys) >= most for keys, most in problem.quotas(steps)]
    faults = {
        "makes a kind of edit that is not allowed": ~np.where(old == NO_NODE, problem.adds, kinds),
        "has an edit that changes nothing": old == new,
        "edits a link of a node that is no allowed source": ~problem.is_source[sources],
        "takes away a link that is not there, or must stay": (old != NO_NODE)
        & (values_at(problem.removable, sources, old) == 0),
        "makes a link that is there already, or is not allowed": (new != NO_NODE)
        & ~problem.may_link(sources, new),
        "makes more edits at one node than per_node allows": quotas[0],
        "takes more from a link than it has": quotas[1],
        "makes the same link twice": quotas[2],
    }
    for fault, broken in faults.items():
        if broken.any():
            step = int(broken.argmax())
            return f"it {fault} (edit {step + 1}, at {network.name(sources[step])})"
    return None


def needless_step(problem: LinkProblem, steps: Indices, point: ScoredNetwork) -> int | None:
    """Return the position of a step without which the plan does as well, if there is one."""
    suspects = (
        range(len(steps))
        if len(steps) <= _EXACTLY_JUDGED
        else needless_to_first_order(problem, steps, point)
    )
    for number, step in enumerate(reversed(suspects)):
        if number % 20 == 19:
            progress.info(f"checking that each edit is needed: {number + 1} of {len(suspects)}")
        if scored_if_as_good(problem, np.delete(steps, step, axis=0), point.scores):
            return step
    return None


def needless_to_first_order(
    problem: LinkProblem, steps: Indices, point: ScoredNetwork
) -> list[int]:
    """Return the positions of the steps that, to first order, the plan does not need.

    The least useful comes last.
    """
    scores, undone = point.scores, problem.changes(steps).undone()
    slack = problem.constraints.relative_slack(scores)
    sums = [
        (problem.gradient(scores, index[None]), slack[index] + problem.request.tol)
        for index in problem.deciding_constraints(scores)
    ]
    if problem.objective is not None:
        sums.append((problem.objective, _LEAST_USE * abs(problem.value(scores))))
    is_spare, effects = np.ones(len(steps), dtype=bool), np.zeros(len(steps))
    for weights, room in sums:
        adjoint = point.adjoint(weights, np.zeros(problem.size), 1e-12)
        effect = first_order(point, adjoint).effects(undone)
        is_spare &= effect + room >= 0
        effects += effect
    return [int(step) for step in np.argsort(effects, kind="stable") if is_spare[step]]


def scored_if_as_good(problem: LinkProblem, steps: Indices, scores: Vector) -> ScoredNetwork | None:
    """Return the network after `steps` if it meets the goals, and does as well as `scores`."""
    value, guess = problem.value(scores), scores
    # Rough scores are enough to show that most edits are needed.
    accuracies = (1e-6, 1e-9) if problem.objective is None else (1e-9,)
    for accuracy in accuracies:
        doubt, point = _DOUBT * accuracy, problem.scored(steps, guess, accuracy)
        if point is None or problem.shortfall(guess := point.scores) > problem.request.tol + doubt:
            return None
        if problem.value(guess) < value - doubt * abs(value):
            return None
    point = problem.scored(steps)
    if point is None or not problem.is_met(point.scores):
        return None
    return point if problem.value(point.scores) >= value - _LEAST_USE * abs(value) else None


def attains(problem: LinkProblem, objective: float, bound: float) -> bool:
    """Return whether a number of edits equals the bound, or a score does but for rounding."""
    return abs(objective - bound) <= _rounding(problem, objective)


def _rounding(problem: LinkProblem, score: float) -> float:
    """Return by how much two computations of the best score may differ."""
    if problem.objective is None:
        return 0.0
    return 1e-8 * abs(score) + problem.measure.rounding * np.abs(problem.objective).max()


def _unproven_bound(bounds: PlanBounds, claimed: float, objective: float) -> str | None:
    """Return a clause on what is wrong with the claimed bound, or None if it is proven."""
    problem = bounds.problem
    if not isinstance(claimed, Real) or np.isnan(float(claimed)):
        return "it has no bound"
    if problem.objective is not None:
        proven = problem.sign * bounds.best_value
        if problem.sign * claimed >= bounds.best_value - _rounding(problem, objective):
            return None
        return f"it claims that no plan gets beyond {claimed:.9g}, but only {proven:.9g} is proven"
    needed = bounds.fewest_edits(int(np.ceil(np.clip(claimed, 0, objective))))
    if claimed <= needed:
        return None
    return f"it claims that at least {claimed:g} edits are needed, but only {needed} are proven"


def _edits(problem: LinkProblem, steps: Indices, final: tuple[Outcome, ...]) -> list[Edit]:
    """Return the steps in the user's labels, each with the state of the goals after it."""
    request, count, edits = problem.request, len(steps), []
    label, guess = request.network.label, problem.today
    affordable = max(_STEP_EFFORT / (problem.matrix.nnz + problem.size + 10_000), _FEWEST_SAMPLES)
    stride = int(np.ceil(count / affordable))
    unknown = (np.nan,) * len(final), (np.nan,) * len(final), (None,) * len(final)
    weights = problem.weights(steps).tolist()
    for done, ((source, old, new), weight) in enumerate(zip(steps, weights, strict=True), 1):
        outcomes = final if done == count else None
        if done < count and done % stride == 0 and (point := problem.scored(steps[:done], guess)):
            guess = point.scores
            outcomes = goal_outcomes(request.goals, problem.today, guess)
            if done % (20 * stride) == 0:
                progress.info(f"scoring the plan step by step: {done:,} of {count:,}")
        states = [(o.after, o.score_after, o.rank_after) for o in outcomes or ()]
        kind = "add" if old == NO_NODE else "remove" if new == NO_NODE else "rewire"
        target, old_target = label(old if new == NO_NODE else new), None
        if kind == "rewire":
            old_target = label(old)
        values, scores, ranks = zip(*states, strict=True) if states else unknown
        edits.append(Edit(kind, label(source), target, old_target, weight, values, scores, ranks))
    return edits
