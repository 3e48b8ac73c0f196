"""The refusal of a plan whose objective drives the Katz scores toward their singularity.

The scores grow as 1/(1 − αρ). Near αρ = 1, the best plan is whichever happens to stop nearest to
that point, and its scores mean nothing. This is no rule of the certificate, since such a plan is
still what it claims to be.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

from scipy.sparse import csr_array

from ..centrality.measures import Katz
from ..centrality.spectrum import spectral_radius
from ..errors import InfeasibleTarget, InputError, NotConverged
from ..support.messages import joined, option
from ..support.wording import distinct_from
from .certificate import FoundPlan
from .plan import PlanRequest
from .problem import LinkProblem

# Each smaller α or budget that is tried costs a search, so they shrink ever faster.
_DIVISORS = (2, 4, 16, 256, 65536)
_NO_PLAN = (InfeasibleTarget, NotConverged, InputError)
_Solver = Callable[[PlanRequest], FoundPlan]


def check_singularity(
    request: PlanRequest, found: FoundPlan, solve: _Solver, highest: float
) -> None:
    """Raise `InputError` if the objective drove αρ above `highest`. Its advice has been tried."""
    if request.objective is None or not _is_too_near(request, found, solve, highest):
        return

    def first_that_works(requests: Iterator[PlanRequest]) -> PlanRequest | None:
        with suppress(*_NO_PLAN):
            for other in requests:
                if not _is_too_near(other, solve(other), solve, highest):
                    return other
        return None

    remedies = []
    if smaller := first_that_works(_smaller_alphas(request, found)):
        remedies.append(option("alpha", smaller.measure.alpha))
    if smaller := first_that_works(_smaller_budgets(request, found)):
        remedies.append(option("budget", smaller.rules.budget))
    advice = "What may help: a much smaller alpha or unit; a cap on the scores"
    if remedies:
        advice = "There is a plan with " + joined(", and one with ", remedies)
    growth = distinct_from(_growth(request, found.certificate.matrix), 1)
    raise InputError(
        f"{request.objective.kind} drives αρ to {growth}, so near to 1 that the Katz scores "
        "explode and mean nothing. " + advice
    )


def _growth(request: PlanRequest, matrix: csr_array) -> float:
    """Return αρ, the factor by which long walks gain weight with each step."""
    return request.measure.alpha * spectral_radius(matrix)


def _is_too_near(request: PlanRequest, found: FoundPlan, solve: _Solver, highest: float) -> bool:
    """Return whether αρ is past its limit because of the objective.

    If the network, the start or the other goals put it past `highest` already, the objective may
    take it half of the remaining way to 1.
    """
    measure, scores = request.measure, found.certificate.scores
    # Since Wz = z − b, the bound of Collatz and Wielandt gives αρ ≤ 1 − min(b/z).
    if not isinstance(measure, Katz) or 1 - (measure.base / scores).min() <= highest:
        return False
    after = _growth(request, found.certificate.matrix)
    if after <= highest:
        return False
    original = LinkProblem(request)
    before = _growth(request, original.changed(original.start))
    if original.constraints.size:
        with suppress(*_NO_PLAN):
            cheapest = solve(request.without_budget())
            before = max(before, _growth(request, cheapest.certificate.matrix))
    return before <= highest or after > (1 + before) / 2


def _smaller_alphas(request: PlanRequest, found: FoundPlan) -> Iterator[PlanRequest]:
    highest = request.measure.alpha
    if request.rules.unit:
        # Units can pile up on one loop, so ρ grows in proportion to the number that are allowed.
        highest *= len(found.plan.steps) / LinkProblem(request).most_edits
    for alpha in _smaller(highest):
        yield replace(request, measure=replace(request.measure, alpha=alpha))


def _smaller_budgets(request: PlanRequest, found: FoundPlan) -> Iterator[PlanRequest]:
    rules, original = request.rules, LinkProblem(request)
    for amount in _smaller(original.cost(found.plan.steps)):
        budget = int(amount) if rules.cost is None else amount
        if budget >= original.cheapest:
            yield replace(request, rules=replace(rules, budget=budget))


def _smaller(value: float) -> list[float]:
    """Return ever smaller parts of the value, with two digits for a user to type."""
    return [float(f"{value / divisor:.2g}") for divisor in _DIVISORS]
