"""The refusal of a plan whose objective drives the Katz scores toward their singularity.

The scores grow as 1/(1 − αρ). Near αρ = 1, the best plan is whichever happens to stop nearest to
that point, and its scores mean nothing. This is no rule of the certificate, since such a plan is
still what it claims to be.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from scipy.sparse import csr_array

from ..centrality.measures import Katz
from ..centrality.spectrum import spectral_radius
from ..errors import InfeasibleTarget, InputError, NotConverged
from ..support.wording import distinct_from
from .plan import PlanRequest
from .problem import LinkProblem
from .rules import spelt_cost
from .solve import FoundPlan, find_plan

# An objective may raise αρ this far, where the scores can be a hundred times the base.
_HIGHEST = 0.99
# Each smaller α or budget that is tried costs a search, so they shrink ever faster.
_DIVISORS = (2, 4, 16, 256, 65536)
_NO_PLAN = (InfeasibleTarget, NotConverged, InputError)


def check_singularity(request: PlanRequest, found: FoundPlan) -> None:
    """Raise `InputError` if the objective drove αρ too high. What it advises has been tried."""
    if request.objective is None or not _is_too_near(request, found):
        return
    remedies = []
    if smaller := _first_that_works(_smaller_alphas(request, found)):
        remedies.append(f"alpha={smaller.measure.alpha:g} (--alpha {smaller.measure.alpha:g})")
    if smaller := _first_that_works(_smaller_budgets(request, found)):
        budget = spelt_cost(smaller.rules.budget or 0)
        remedies.append(f"budget={budget} (--budget {budget})")
    advice = "What may help: a much smaller alpha or unit; a cap on the scores"
    if remedies:
        advice = f"There is a plan with {', and one with '.join(remedies)}"
    growth = distinct_from(_growth(request, found.certificate.matrix), 1)
    raise InputError(
        f"{request.objective.kind} drives αρ to {growth}, so near to 1 that the Katz scores "
        f"explode and mean nothing. {advice}"
    )


def _growth(request: PlanRequest, matrix: csr_array) -> float:
    """Return αρ, the factor by which long walks gain weight with each step."""
    return request.measure.alpha * spectral_radius(matrix)


def _is_too_near(request: PlanRequest, found: FoundPlan) -> bool:
    """Return whether αρ is past its limit because of the objective.

    If the network, the start or the other goals put it past `_HIGHEST` already, the objective may
    take it half of the remaining way to 1.
    """
    measure, scores = request.measure, found.certificate.scores
    # Since Wz = z − b, the bound of Collatz and Wielandt gives αρ ≤ 1 − min(b/z).
    if not isinstance(measure, Katz) or 1 - (measure.base / scores).min() <= _HIGHEST:
        return False
    if (after := _growth(request, found.certificate.matrix)) <= _HIGHEST:
        return False
    whole = LinkProblem(request)
    before = _growth(request, whole.changed(whole.start))
    if whole.constraints.size:
        with suppress(*_NO_PLAN):
            cheapest = find_plan(whole.without_budget().request)
            before = max(before, _growth(request, cheapest.certificate.matrix))
    return before <= _HIGHEST or after > (1 + before) / 2


def _first_that_works(requests: Iterator[PlanRequest]) -> PlanRequest | None:
    for request in requests:
        try:
            found = find_plan(request)
        except _NO_PLAN:
            return None
        if not _is_too_near(request, found):
            return request
    return None


def _smaller_alphas(request: PlanRequest, found: FoundPlan) -> Iterator[PlanRequest]:
    highest = request.measure.alpha
    if request.rules.unit:
        # Units can pile up on one loop, so ρ grows in proportion to the number that are allowed.
        highest *= len(found.plan.steps) / LinkProblem(request).most_edits
    for alpha in _smaller(highest):
        yield replace(request, measure=replace(request.measure, alpha=alpha))


def _smaller_budgets(request: PlanRequest, found: FoundPlan) -> Iterator[PlanRequest]:
    rules, whole = request.rules, LinkProblem(request)
    for amount in _smaller(whole.cost(found.plan.steps)):
        budget = int(amount) if rules.cost is None else amount
        if budget >= whole.cheapest:
            yield replace(request, rules=replace(rules, budget=budget))


def _smaller(value: float) -> list[float]:
    """Return ever smaller parts of the value, with two digits for a user to type."""
    return [float(f"{value / divisor:.2g}") for divisor in _DIVISORS]
