"""Which searches a request gets, and in what order. Each may improve on the incumbent."""

from ..bounds.combined import PlanBounds
from ..objectives import MeanGain
from ..plan import COST_GAP
from ..problem import LinkProblem
from ..refusals import exceeds_budget, raise_if_proven_infeasible
from ..settings import PlanSettings
from ..steps import NO_STEPS
from .ascent import AscentSearch
from .covering import CoveringSearch
from .exchanges import ExchangeSearch
from .greedy import GreedySearch
from .incumbent import Incumbent
from .reachability import with_tree_kept


def run_searches(bounds: PlanBounds, settings: PlanSettings) -> Incumbent:
    """Return the best that the searches find. They begin with the edits that cut off no node."""
    problem, incumbent = bounds.problem, Incumbent(bounds.problem)
    has_no_plan = incumbent.steps is None
    if has_no_plan and (not problem.most_edits or exceeds_budget(bounds, settings)):
        raise_if_proven_infeasible(bounds, incumbent, settings)
    safe = with_tree_kept(problem)
    if safe.most_edits:
        _search(safe, incumbent, bounds, settings)
        incumbent.report()
    elif has_no_plan:
        raise_if_proven_infeasible(bounds, incumbent, settings)
    if safe is not problem and problem.most_edits and not is_cheapest(incumbent, bounds, settings):
        # A link of the tree may go where another path remains, which the incumbent checks.
        _search(problem, incumbent, bounds, settings)
        incumbent.report()
    return incumbent


def _search(
    problem: LinkProblem, incumbent: Incumbent, bounds: PlanBounds, settings: PlanSettings
) -> None:
    """Search the problem's edits. The `bounds` may be those of a problem that allows more."""
    objective, shared = problem.objective, (problem, incumbent, settings)
    exchanges = ExchangeSearch(*shared, bounds.separate.fewest_edits)
    has_few_goals = len(problem.request.goals) <= settings.exchanged_goals
    is_plain = has_few_goals and problem.rules.cost is None and not isinstance(objective, MeanGain)

    def is_covered() -> bool:
        """Under an objective, any plan for the goals will do as a start."""
        has_start = objective is not None and incumbent.steps is not None
        return has_start or is_cheapest(incumbent, bounds, settings)

    def cover() -> None:
        """Seek the cheapest plan for all goals, and go on from the greedy one if that is better."""
        covering = CoveringSearch(*shared)

        def is_overdue() -> bool:
            return incumbent.steps is None and len(covering.steps) > settings.edits_before_proofs

        covering.run(lambda: is_covered() or is_overdue())
        fitness = incumbent.fitness
        if not is_covered():
            GreedySearch(*shared).run()
        if incumbent.steps is None:
            raise_if_proven_infeasible(bounds, incumbent, settings)
            if is_overdue():
                covering.run(is_covered)
            elif not has_few_goals and problem.constraints.holding(problem.today, 0).any():
                CoveringSearch.bold(*shared).run(is_covered)
        elif incumbent.fitness > fitness:
            covering = CoveringSearch(*shared)
            covering.begin_at(incumbent.steps)
            covering.run(is_covered)

    # 1. For one node or one group, exact exchanges are the best, as long as the plan is short.
    if is_plain:
        exchanges.run(NO_STEPS)
        is_simple = problem.has_one_subject and not (objective and problem.constraints.size)
        if is_simple and incumbent.steps is not None and exchanges.can_hold(incumbent.steps):
            return
    # 2. Several goals, costs and long plans need the covering.
    if not is_covered():
        cover()
    # 3. The covering works to first order, so it can miss a plan that exact effects find.
    if incumbent.steps is None and has_few_goals and not is_plain:
        exchanges.run(NO_STEPS)
    if incumbent.steps is None:
        return
    # 4. The ascent raises the objective, and exact exchanges polish the plan.
    if objective is not None:
        AscentSearch(*shared).run()
    has_few_members = objective and objective.sums.shape[0] <= settings.exchanged_members
    if is_plain or (has_few_goals and has_few_members):
        exchanges.run(incumbent.steps)


def is_cheapest(incumbent: Incumbent, bounds: PlanBounds, settings: PlanSettings) -> bool:
    """Return whether the cheapest plan is sought, and the quick bounds prove it the incumbent."""
    if incumbent.steps is None or bounds.problem.objective is not None:
        return False
    cost = -incumbent.fitness
    return bounds.seek_least_cost(cost, settings, quick=True).bound >= cost * (1 - COST_GAP)
