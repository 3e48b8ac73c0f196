"""From a request to a certified plan, or to a refusal that names its cause.

1. Under an objective and a limit per node, policy iteration may give the best plan at once.
2. Otherwise `search.py` looks for one. If it finds none, or the goals have a budget, the bounds
   are asked whether there can be one.
3. If all shorter or better plans are few enough to try, they are tried.
4. Needless edits are dropped, the rest are put in order of their use, and the plan is certified.
"""

from time import perf_counter
from typing import NamedTuple

import numpy as np

from ..centrality.changes import first_order
from ..constraints.certificate import Info
from ..constraints.kinds import Above, Level, Rank
from ..constraints.refusals import check_caps
from ..errors import InfeasibleTarget, InputError, NotConverged
from ..support.arrays import Indices, Vector
from .bounds import Obstacle, PlanBounds
from .certificate import (
    PlanCertificate,
    attains,
    certify_plan,
    needless_to_first_order,
    scored_if_as_good,
)
from .plan import NO_NODE, Plan, PlanRequest
from .problem import NO_STEPS, LinkProblem
from .search import PlanSearch

# A search that has no plan at this length first asks whether there can be one.
_EDITS_BEFORE_PROOFS = 2000
_REMEDIES = (
    "What may help: ask for less; allow more sources, targets or kinds of edit; raise the limits"
)


class FoundPlan(NamedTuple):
    """A plan with its certificate, today's scores, and how the plan was found."""

    plan: Plan
    certificate: PlanCertificate
    today: Vector
    info: Info


def find_plan(request: PlanRequest) -> FoundPlan:
    """Return a certified plan. Raises `InputError`, `InfeasibleTarget` or `NotConverged`."""
    start = perf_counter()
    problem, rules = LinkProblem(request), request.rules
    if request.objective is not None and rules.budget is None and rules.per_node is None:
        raise InputError(
            f"{request.objective.kind} needs a limit on the edits: give "
            "budget= (--budget), per_node= (--per-node) or both"
        )
    bounds, info = PlanBounds(problem), Info(method="none", iterations=0)
    if problem.objective is None and problem.is_met(problem.today):
        steps = NO_STEPS
    else:
        _check_candidates(problem)
        steps = _in_order(problem, _best_steps(bounds, info))
    while True:
        plan, searched = Plan(steps=steps, bound=_bound(bounds, steps)), perf_counter()
        verdict = certify_plan(request, plan, bounds)
        if isinstance(verdict, PlanCertificate):
            break
        if verdict.needless is None:
            raise NotConverged(
                f"the plan that was found does not pass its certificate: {verdict.defect}"
            )
        steps = np.delete(steps, verdict.needless, axis=0)
    info["solve_seconds"], info["certificate_seconds"] = searched - start, perf_counter() - searched
    return FoundPlan(plan=plan, certificate=verdict, today=problem.today, info=info)


def _best_steps(bounds: PlanBounds, info: Info) -> Indices:
    problem, policy = bounds.problem, bounds.policy
    if policy and len(policy.steps) <= problem.most_edits:
        point = problem.scored(policy.steps)
        if point and problem.is_met(point.scores):
            info["method"] = "policy-iteration"
            return _pruned(problem, policy.steps)
    budget = problem.rules.budget
    check_caps(problem.request, problem.request.goals)
    if budget is not None and bounds.fewest_by_gains(budget + 1) > budget:
        _raise_if_proven_infeasible(bounds, problem.today)
    search = PlanSearch(bounds)
    search.search_pools()
    if search.is_unfinished:
        search.add_batches(_EDITS_BEFORE_PROOFS)
        if search.best is None:
            _raise_if_proven_infeasible(bounds, search.closest)
        search.add_batches()
        search.exchange_batches()
        if search.best is not None:
            search.restart_from(_pruned(problem, search.best))
            search.add_batches()
            search.search_pools()
    info["method"], info["iterations"] = "local-search", search.rounds
    steps = _best_found(bounds, search)
    if steps is None:
        raise _not_found(problem, search)
    if steps is not search.best:
        info["method"] = "enumeration"
    return steps


def _best_found(bounds: PlanBounds, search: PlanSearch) -> Indices | None:
    """Return the best plan of the search, or a better one that trying all plans finds."""
    problem, steps = bounds.problem, search.best
    has_length = problem.objective is None and steps is not None
    if steps is not None and has_length and bounds.fewest_edits(len(steps)) == len(steps):
        return steps
    enumeration = bounds.enumeration
    if not has_length:
        enumeration.extend_to(problem.most_edits)
    is_better = enumeration.best is not None and enumeration.value > search.best_value
    return enumeration.best if is_better else steps


def _pruned(problem: LinkProblem, steps: Indices) -> Indices:
    """Drop needless edits in bulk. The certificate finds any others, but only one at a time."""
    point, count = problem.scored(steps), len(steps)
    while point and count and (needless := needless_to_first_order(problem, steps, point)):
        count = min(2 * count, len(needless))
        while count:
            fewer = np.delete(steps, needless[-count:], axis=0)
            if shorter := scored_if_as_good(problem, fewer, point.scores):
                steps, point = fewer, shorter
                break
            count //= 2
    return steps


def _in_order(problem: LinkProblem, steps: Indices) -> Indices:
    """Return the steps by their first-order gain on today's network, the largest first."""
    if len(steps) < 2:
        return steps
    today, weights = problem.scored_today, problem.objective
    if weights is None:
        deciding = problem.deciding_constraints(problem.today)
        is_unmet = problem.constraints.relative_slack(problem.today)[deciding] < 0
        weights = problem.gradient(problem.today, deciding[is_unmet])
    estimate = first_order(today, today.adjoint(weights, weights, 1e-6))
    steps = steps[np.argsort(-estimate.effects(problem.changes(steps)), kind="stable")]
    if problem.measure.always_exists:
        return steps
    # With the removals first, the Katz scores exist after each addition.
    return steps[np.argsort(steps[:, 2] != NO_NODE, kind="stable")]


def _bound(bounds: PlanBounds, steps: Indices) -> float:
    problem = bounds.problem
    if problem.objective is None:
        return bounds.fewest_edits(len(steps))
    point, bound = problem.scored(steps), problem.sign * bounds.best_value
    score = problem.sign * problem.value(point.scores) if point else np.nan
    return score if attains(problem, score, bound) else float(bound)


# Refusals


def _check_candidates(problem: LinkProblem) -> None:
    """Raise `InputError` if the rules allow no edit at all."""
    if problem.most_edits:
        return
    rules, causes = problem.rules, []
    if (problem.adds or problem.rewires) and not problem.free_targets.any():
        listed = "" if rules.pattern is None else " that the pattern lists"
        linked = "a self-loop" if rules.unit else "linked already, or a self-loop"
        causes.append(f"every pair of a source and a target{listed} is {linked}")
    if (problem.removes or problem.rewires) and not problem.removable.nnz:
        limits = {
            "is in the pattern": rules.pattern,
            "is not in keep": rules.keep,
            "weighs at least the unit": rules.unit,
        }
        clauses = " and ".join(clause for clause, given in limits.items() if given is not None)
        causes.append(f"no source has a link{' that ' * bool(clauses)}{clauses}")
    cause = ", and ".join(causes) or "no source has both a link to move and a target for it"
    raise InputError(f"no edit is possible: {cause}")


def _raise_if_proven_infeasible(bounds: PlanBounds, closest: Vector) -> None:
    """Raise `InfeasibleTarget` if a proof puts the goals out of reach, in the budget or at all.

    The proofs are sought for the constraints that the scores `closest` violate.
    """
    problem, budget = bounds.problem, bounds.problem.rules.budget
    request, unlimited = problem.request, bounds
    if budget is not None:
        unlimited = PlanBounds(problem.without_budget())
    if obstacle := unlimited.obstacle(closest):
        raise _out_of_reach(unlimited.problem, obstacle)
    most = unlimited.problem.most_edits
    needed = unlimited.fewest_edits(most + 1)
    unmet = np.flatnonzero(problem.constraints.shortfall(problem.today) > request.tol)
    nodes = [request.network.label(n) for goal in unmet for n in request.goals[goal].nodes]
    listed = " and ".join(f'"{goal}"' for goal in request.goals if not goal.is_objective)
    several = sum(not goal.is_objective for goal in request.goals) > 1
    subject = f"the goals {listed} are" if several else f"the goal {listed} is"
    if needed > most:
        raise InfeasibleTarget(f"{subject} out of reach of every allowed plan. {_REMEDIES}", nodes)
    if budget is None or needed <= budget:
        return
    raise InfeasibleTarget(
        f"{subject} out of reach with a budget of {budget:,}: at least {needed:,} edits are needed",
        nodes,
    )


def _out_of_reach(problem: LinkProblem, obstacle: Obstacle) -> InfeasibleTarget:
    goal, network = problem.request.goals[obstacle.goal], problem.request.network
    limit = "no allowed plan meets it, however long"
    if isinstance(goal, Above) and obstacle.slack is not None:
        limit = f"{goal.name} cannot get ahead of {goal.other.name}"
    elif isinstance(goal, Rank):
        rivals = "pass enough of the nodes ahead of it" if goal.sign > 0 else "fall far enough"
        limit = f"{goal.name} cannot {rivals}"
    elif isinstance(goal, Level) and obstacle.slack is not None:
        level = goal.level(problem.today)
        if goal.who.total(problem.today) < level:
            limit = f"{goal.name} can have at most {level + obstacle.slack:.6g}"
        else:
            limit = f"{goal.name} keeps at least {level - obstacle.slack:.6g}"
    return InfeasibleTarget(
        f'the goal "{goal}" is out of reach: {limit}. {_REMEDIES}', map(network.label, goal.nodes)
    )


def _not_found(problem: LinkProblem, search: PlanSearch) -> NotConverged:
    goals, shortfalls = problem.request.goals, problem.constraints.shortfall(search.closest)
    worst = int(shortfalls.argmax())
    rank = f", at rank {goals[worst].rank(search.closest):,}" if goals[worst].has_rivals else ""
    advice = _REMEDIES
    if goals[worst].is_equation:
        advice = "Whole links rarely give an exact score: ask for at_least or at_most, or use reach"
    count = search.closest_length
    return NotConverged(
        "no plan was found, and no proof that there is none. The closest plan has "
        f'{count:,} edit{"s" * (count != 1)} and misses the goal "{goals[worst]}" by '
        f"{100 * shortfalls[worst]:.3g}%{rank}. {advice}"
    )
