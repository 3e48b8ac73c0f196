"""From a request to a certified plan, or to a refusal that names its cause.

1. The edits of the start are made, and what is left becomes a problem of its own.
2. Under an objective and a limit per node, policy iteration may give the best plan at once.
3. Otherwise the searches look for one (`search/schedule.py`). If they find none, or the goals have
   a budget, the bounds are asked whether there can be one (`refusals.py`).
4. If all cheaper or better plans are few enough to try, they are tried.
5. Needless edits are dropped, and the rest are put in order of their use.
6. The plan gets its bound (`bounds/combined.py`), and is certified (`certificate.py`).
"""

from contextlib import suppress
from functools import partial
from time import perf_counter

import numpy as np

from ..constraints.certificate import Info
from ..constraints.constraints import check_constraint_count
from ..constraints.refusals import check_total
from ..errors import InputError, NotConverged
from ..network.edits import NO_NODE
from ..support.arrays import Indices
from ..support.progress import progress
from . import refusals
from .bounds.combined import PlanBounds
from .certificate import (
    EXACTLY_JUDGED,
    FoundPlan,
    PlanCertificate,
    broken_start,
    certify_plan,
    needless_to_first_order,
    scored_if_as_good,
)
from .gradients import estimate_today
from .plan import COST_ROUNDING, Plan, PlanRequest
from .problem import LinkProblem
from .search.ascent import AscentSearch
from .search.incumbent import Incumbent
from .search.schedule import is_cheapest, run_searches
from .settings import DEFAULT_PLAN_SETTINGS, PlanSettings
from .singularity import check_singularity
from .steps import NO_STEPS

# Each edit that seems needless is then tried, so rough adjoints are enough to find them.
_SUSPECT_ACCURACY = 1e-4


def find_plan(request: PlanRequest, settings: PlanSettings = DEFAULT_PLAN_SETTINGS) -> FoundPlan:
    """Return a certified plan. Raises `InputError`, `InfeasibleTarget` or `NotConverged`."""
    solve = partial(_certified_plan, settings=settings)
    found = solve(request)
    check_singularity(request, found, solve, settings.highest_growth)
    return found


def _certified_plan(request: PlanRequest, settings: PlanSettings) -> FoundPlan:
    check_constraint_count(request.goals, request.network.size)
    began, original = perf_counter(), LinkProblem(request)
    refusals.check_objective_is_limited(original)
    if defect := broken_start(original):
        raise InputError(f"no plan can begin with the start, since {defect}")
    problem, info = original.remainder(), Info(method="none", iterations=0)
    bounds, steps = PlanBounds(problem, settings.limits), NO_STEPS
    if problem.objective is not None or not problem.is_met(problem.today):
        refusals.check_candidates(original)
        steps = _in_order(problem, _best_steps(bounds, settings, info))
    while True:
        plan = _with_bound(steps, bounds, settings)
        searched, verdict = perf_counter(), certify_plan(request, plan, bounds)
        if isinstance(verdict, PlanCertificate):
            break
        if verdict.needless is None:
            raise NotConverged(
                f"the plan that was found does not pass its certificate: {verdict.defect}"
            )
        steps = np.delete(steps, verdict.needless - len(original.start), axis=0)
        if len(steps) > EXACTLY_JUDGED:
            steps = _pruned(problem, steps)
    info["solve_seconds"], info["certificate_seconds"] = searched - began, perf_counter() - searched
    return FoundPlan(plan=plan, certificate=verdict, today=original.today, info=info)


def _best_steps(bounds: PlanBounds, settings: PlanSettings, info: Info) -> Indices:
    problem, enumeration = bounds.problem, bounds.enumeration
    if problem.rules.unit:
        refusals.check_edits(problem)
    steps = bounds.policy.optimal_steps()
    if steps is not None:
        info["method"] = "policy-iteration"
        return _pruned(problem, steps)
    check_total(problem.request, problem.request.goals, problem.original.today)
    refusals.check_goal_count(problem)
    refusals.check_edits(problem)
    incumbent = run_searches(bounds, settings)
    info["method"], info["iterations"] = "local-search", incumbent.rounds
    if not is_cheapest(incumbent, bounds, settings):
        most_cost = -incumbent.fitness if problem.objective is None else np.inf
        enumeration.extend_to(problem.edits_costing(most_cost) - 1)
        if enumeration.best is not None and enumeration.fitness > incumbent.fitness:
            info["method"] = "enumeration"
            return enumeration.best
    if incumbent.steps is None and problem.budget < np.inf and not enumeration.is_complete:
        _search_without_budget(problem, incumbent, settings)
    if incumbent.steps is None:
        raise refusals.not_found(problem, incumbent)
    # The certificate finds any needless edit, but an objective's bound would then be sought twice.
    is_long = problem.objective is not None and len(incumbent.steps) > EXACTLY_JUDGED
    return _pruned(problem, incumbent.steps) if is_long else incumbent.steps


def _search_without_budget(
    problem: LinkProblem, incumbent: Incumbent, settings: PlanSettings
) -> None:
    """Offer the plan that the goals get without a budget, so that its own cost always suffices."""
    with suppress(NotConverged):
        found = _certified_plan(problem.request.without_budget(), settings)
        steps = found.plan.steps[len(problem.original.start) :]
        if problem.cost(steps) <= problem.budget:
            incumbent.offer(steps, found.certificate.scores)
    if incumbent.steps is not None and problem.objective is not None:
        AscentSearch(problem, incumbent, settings).run()


def _with_bound(steps: Indices, bounds: PlanBounds, settings: PlanSettings) -> Plan:
    """Return the plan of the start and these steps, with the best bound that is found for it."""
    problem, original = bounds.problem, bounds.problem.original
    all_steps = np.concatenate((original.start, steps))
    if problem.objective is not None:
        point = problem.scored(steps)
        assert point is not None
        value, multipliers = bounds.seek_best_value(point.scores, settings)
        bound = problem.objective.sign * float(value)
    else:
        needed, multipliers = bounds.seek_least_cost(problem.cost(steps), settings)
        bound = needed + original.cost(original.start)
        if needed >= problem.cost(steps) * (1 - COST_ROUNDING):
            bound = original.cost(all_steps)
        elif original.rules.cost is None:
            bound = round(bound)
    return Plan(steps=all_steps, bound=bound, limits=settings.limits, multipliers=multipliers)


def _pruned(problem: LinkProblem, steps: Indices) -> Indices:
    """Drop needless edits in bulk. The certificate finds any others, but only one at a time."""
    point, is_kept = problem.scored(steps), np.ones(len(steps), dtype=bool)
    if point is None:
        return steps
    suspects = needless_to_first_order(problem, steps, point, _SUSPECT_ACCURACY)
    count = len(suspects)
    while suspects:
        tried = suspects[-count:]
        is_kept[tried] = False
        shorter = scored_if_as_good(problem, steps[is_kept], point.scores)
        is_kept[tried] = shorter is None
        if shorter is not None or len(tried) == 1:
            del suspects[-count:]
        point, count = (shorter, 2 * len(tried)) if shorter else (point, max(len(tried) // 2, 1))
        progress.info(f"dropping needless edits: {len(suspects):,} left to try")
    return steps[is_kept]


def _in_order(problem: LinkProblem, steps: Indices) -> Indices:
    """Return the steps by their first-order gain today for their cost, the largest first."""
    if len(steps) < 2:
        return steps
    gains = estimate_today(problem).effects(problem.changes(steps)) / problem.rules.costs(steps)
    steps = steps[np.argsort(-gains, kind="stable")]
    if problem.measure.always_exists:
        return steps
    # With the removals first, the Katz scores exist after each addition.
    return steps[np.argsort(steps[:, 2] != NO_NODE, kind="stable")]
