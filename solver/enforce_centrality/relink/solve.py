"""From a request to a certified plan, or to a refusal that names its cause.

1. The edits of the start are made, and what is left becomes a problem of its own.
2. Under an objective and a limit per node, policy iteration may give the best plan at once.
3. Otherwise the searches look for one. If they find none, or the goals have a budget, the bounds
   are asked whether there can be one.
4. If all cheaper or better plans are few enough to try, they are tried.
5. Needless edits are dropped, the rest are put in order of their use, and the plan is certified.

Every limit of a search is a count, so the same request always gets the same plan.
"""

from contextlib import suppress
from time import perf_counter
from typing import NamedTuple

import numpy as np

from ..centrality.changes import first_order
from ..constraints.certificate import Info
from ..constraints.constraints import check_size
from ..constraints.refusals import check_total
from ..errors import InputError, NotConverged
from ..network.edits import NO_NODE
from ..support.arrays import Indices, Vector
from .ascent import ascend
from .bounds import PlanBounds
from .certificate import (
    EXACTLY_JUDGED,
    PlanCertificate,
    broken_start,
    certify_plan,
    needless_to_first_order,
    scored_if_as_good,
)
from .claims import Claims
from .covering import CoveringSearch
from .greedy import follow_greedy_rule
from .objectives import MeanGain
from .plan import Plan, PlanRequest
from .problem import NO_STEPS, LinkProblem
from .reachability import with_tree_kept
from .record import Record
from .refusals import (
    check_candidates,
    check_edits,
    check_goal_count,
    not_found,
    raise_if_proven_infeasible,
)
from .search import PlanSearch

# A search that has no plan at this length first asks whether there can be one.
_EDITS_BEFORE_PROOFS = 2000
# The search by exact exchanges takes at most so many goals, and a mean gain of so many members.
_EXCHANGED_GOALS, _EXCHANGED_MEMBERS = 8, 250


class FoundPlan(NamedTuple):
    """A plan with its certificate, today's scores, and how the plan was found."""

    plan: Plan
    certificate: PlanCertificate
    today: Vector
    info: Info


def find_plan(request: PlanRequest) -> FoundPlan:
    """Return a certified plan. Raises `InputError`, `InfeasibleTarget` or `NotConverged`."""
    check_size(request.goals, request.network.size)
    began, whole = perf_counter(), LinkProblem(request)
    _check_limits(whole)
    if defect := broken_start(whole):
        raise InputError(f"no plan can begin with the start, since {defect}")
    problem, info = whole.remainder(), Info(method="none", iterations=0)
    claims = Claims(PlanBounds(problem))
    if problem.objective is None and problem.is_met(problem.today):
        steps = NO_STEPS
    else:
        check_candidates(whole)
        steps = _in_order(problem, _best_steps(claims, info))
    while True:
        bound, multipliers = claims.bound(steps)
        plan = Plan(
            steps=np.concatenate((whole.start, steps)), bound=bound, multipliers=multipliers
        )
        searched, verdict = perf_counter(), certify_plan(request, plan, claims.bounds)
        if isinstance(verdict, PlanCertificate):
            break
        if verdict.needless is None:
            raise NotConverged(
                f"the plan that was found does not pass its certificate: {verdict.defect}"
            )
        steps = np.delete(steps, verdict.needless - len(whole.start), axis=0)
    info["solve_seconds"], info["certificate_seconds"] = searched - began, perf_counter() - searched
    return FoundPlan(plan=plan, certificate=verdict, today=whole.today, info=info)


def _check_limits(problem: LinkProblem) -> None:
    """Raise `InputError` if an objective could take any number of edits."""
    objective, rules = problem.request.objective, problem.rules
    is_limited = rules.budget or rules.per_node or (rules.per_target and not problem.removes)
    if objective is not None and not is_limited:
        raise InputError(
            f"{objective.kind} needs a limit on the edits: give "
            "budget= (--budget), per_node= (--per-node) or both"
        )


def _best_steps(claims: Claims, info: Info) -> Indices:
    bounds, problem = claims.bounds, claims.bounds.problem
    if problem.rules.unit:
        check_edits(problem)
    if bounds.is_policy_best:
        assert bounds.policy is not None
        point = problem.scored(bounds.policy.steps)
        if point and problem.is_met(point.scores):
            info["method"] = "policy-iteration"
            return _pruned(problem, bounds.policy.steps)
    check_total(problem.request, problem.request.goals, problem.whole.today)
    check_goal_count(problem)
    check_edits(problem)
    record = Record(problem)
    if record.best is None and (not problem.most_edits or claims.exceeds_budget()):
        raise_if_proven_infeasible(claims, record)
    if (searched := with_tree_kept(problem)).most_edits:
        _search(searched, claims, record)
        record.report()
    elif record.best is None:
        raise_if_proven_infeasible(claims, record)
    is_tree_kept = searched is not problem and problem.most_edits > 0
    if is_tree_kept and (record.best is None or not claims.is_cheapest(record.best)):
        # A link of the tree may go where another path remains, which the record checks.
        _search(problem, claims, record)
        record.report()
    info["method"], info["iterations"] = "local-search", record.rounds
    if record.best is None or not claims.is_cheapest(record.best):
        enumeration = bounds.enumeration
        if record.best is None or problem.objective is not None:
            enumeration.extend_to(problem.most_edits)
        else:
            bounds.least_by_trying(-record.worth)
        if enumeration.best is not None and enumeration.worth > record.worth:
            info["method"] = "enumeration"
            return enumeration.best
    if record.best is None and problem.budget < np.inf and not bounds.enumeration.is_complete:
        _search_without_budget(problem, record)
    if record.best is None:
        raise not_found(problem, record)
    # The certificate tries a shorter plan without each of its edits in any case.
    return _pruned(problem, record.best) if len(record.best) > EXACTLY_JUDGED else record.best


def _search_without_budget(problem: LinkProblem, record: Record) -> None:
    """Offer the plan that the goals get without a budget, so that its own cost always suffices."""
    with suppress(NotConverged):
        found = find_plan(problem.without_budget().request)
        steps = found.plan.steps[len(problem.whole.start) :]
        if problem.cost(steps) <= problem.budget:
            record.offer(steps, found.certificate.scores)
    if record.best is not None and problem.objective is not None:
        ascend(problem, record)


def _search(problem: LinkProblem, claims: Claims, record: Record) -> None:
    """Run the searches that suit the request, each of which may improve on the record."""
    objective = problem.objective
    exchanges = PlanSearch(problem, record, claims.bounds.fewest_by_gains)
    is_few = len(problem.request.goals) <= _EXCHANGED_GOALS
    is_plain = is_few and problem.rules.cost is None and not isinstance(objective, MeanGain)
    if is_plain:
        exchanges.run(NO_STEPS)
    # For one node or one group, exact exchanges are the best, as long as the plan is short.
    is_simple = problem.is_single and not (objective and problem.constraints.size)
    if is_plain and is_simple and record.best is not None and exchanges.fits(record.best):
        return
    if record.best is None or objective is None:
        _cover(problem, claims, record)
    if record.best is None and is_few and not is_plain:
        # The covering works to first order, so it can miss a plan that exact effects find.
        exchanges.run(NO_STEPS)
    if record.best is None:
        return
    if objective is not None:
        ascend(problem, record)
    if is_plain or (is_few and objective and objective.sums.shape[0] <= _EXCHANGED_MEMBERS):
        exchanges.run(record.best)


def _cover(problem: LinkProblem, claims: Claims, record: Record) -> None:
    """Seek the cheapest plan for the goals or, under an objective, any plan for them."""

    def is_done() -> bool:
        if record.best is None:
            return False
        return problem.objective is not None or claims.is_cheapest(record.best)

    search = CoveringSearch(problem, record)
    search.run(
        lambda: is_done() or (record.best is None and len(search.steps) > _EDITS_BEFORE_PROOFS)
    )
    if not is_done():
        worth = record.worth
        follow_greedy_rule(problem, record)
        if record.best is not None and record.worth > worth:
            CoveringSearch(problem, record, record.best).run(is_done)
    if record.best is None:
        raise_if_proven_infeasible(claims, record)
        if len(search.steps) > _EDITS_BEFORE_PROOFS:
            search.run(is_done)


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
    """Return the steps by their first-order gain today for their cost, the largest first."""
    if len(steps) < 2:
        return steps
    today, weights = problem.scored_today, problem.direction()
    estimate = first_order(today, today.adjoint(weights, weights, 1e-6))
    gains = estimate.effects(problem.changes(steps)) / problem.rules.costs(steps)
    steps = steps[np.argsort(-gains, kind="stable")]
    if problem.measure.always_exists:
        return steps
    # With the removals first, the Katz scores exist after each addition.
    return steps[np.argsort(steps[:, 2] != NO_NODE, kind="stable")]
