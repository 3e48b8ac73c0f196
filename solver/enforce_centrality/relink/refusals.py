"""The errors for a request that gets no plan, each with its cause and what may help."""

from collections.abc import Sequence

import numpy as np

from ..constraints.kinds import Above, AtLeast, Level, Rank, ResolvedGoal, Top
from ..errors import InfeasibleTarget, InputError, NotConverged
from ..support.arrays import highest
from ..support.messages import Message, Suggestion, joined, option
from ..support.wording import counted, printable
from .bounds.bound import CostGrid
from .bounds.combined import PlanBounds
from .bounds.obstacles import Obstacle, find_obstacles
from .plan import COST_GAP
from .problem import LinkProblem
from .rules import spelt_cost
from .search.greedy import GreedySearch
from .search.incumbent import Incumbent
from .settings import PlanSettings

_REMEDIES = (
    "What may help: ask for less; allow more sources, targets or kinds of edit; raise the limits"
)
# A message quotes this many goals that fail together, and only counts more.
_GOALS_QUOTED = 4
# A failure lists this many goals that the closest plan misses, which fill about one screen.
_MISSES_LISTED = 20
# Each goal takes vectors over all nodes, so the goals times the nodes may be at most this many.
_MOST_ENTRIES = 100_000_000
# This many goals are taken however large the network is.
_ALWAYS_TAKEN = 1000
# The effect of a unit below this share of the median weight is lost in the scores' rounding.
_LEAST_UNIT = 1e-9
# To rule out a budget, a bound is sought up to this multiple of it, which is clear of rounding.
_BEYOND = 1 + 10 * COST_GAP


def check_objective_is_limited(problem: LinkProblem) -> None:
    """Raise `InputError` if an objective could take any number of edits."""
    objective, rules = problem.request.objective, problem.rules
    is_limited = rules.budget or rules.per_node or (rules.per_target and not problem.removes)
    if objective is not None and not is_limited:
        choices = option("budget") + ", " + option("per_node") + " or both"
        raise InputError(f"{objective.kind} needs a limit on the edits: give " + choices)


def check_candidates(problem: LinkProblem) -> None:
    """Raise `InputError` if the rules allow no edit at all, whatever it costs."""
    if problem.edits_at_source.any():
        return
    rules, causes = problem.rules, []
    if problem.makes_links and not problem.free_targets.any():
        listed = "" if rules.pattern is None else " that the pattern lists"
        linked = "a self-loop" if rules.unit else "linked already, or a self-loop"
        forbidden = "" if rules.forbid is None else "forbidden, or "
        causes.append(f"every pair of a source and a target{listed} is {forbidden}{linked}")
    if problem.takes_links and not problem.removable.nnz:
        conditions = {
            "is in the pattern": rules.pattern,
            "is not in keep": rules.keep,
            "weighs at least the unit": rules.unit,
        }
        clauses = " and ".join(clause for clause, rule in conditions.items() if rule is not None)
        causes.append(f"no source has a link that {clauses}" if clauses else "no source has a link")
    cause = ", and ".join(causes) or "no source has both a link to move and a target for it"
    raise InputError(f"no edit is possible: {cause}")


def check_goal_count(problem: LinkProblem) -> None:
    """Raise `InputError` if the goals are too many for a search."""
    count, most = len(problem.request.goals), max(_MOST_ENTRIES // problem.size, _ALWAYS_TAKEN)
    if count > most:
        raise InputError(
            f"a plan on {problem.size:,} nodes takes at most {most:,} goals, not {count:,}. One "
            "lift raises many nodes, one floor protects them all, and reach takes more goals"
        )


def check_edits(problem: LinkProblem) -> None:
    """Raise `InputError` if the edits are too small, or an objective may take too many."""
    rules, allowed, longest = problem.rules, problem.most_edits, problem.longest_sought
    median = problem.network.median_weight
    if rules.unit and rules.unit < _LEAST_UNIT * median:
        raise InputError(
            f"the unit {rules.unit:g} is too small to change the scores, since the median link "
            f"weighs {median:g}. Give a larger unit, or use reach"
        )
    if rules.cost is not None and not rules.unit:
        # A cheap pair is edited only once, and the pairs that are not listed cost 1.
        listed = np.searchsorted(np.sort(rules.cost.data).cumsum(), problem.budget, "right")
        allowed = int(min(allowed, listed + problem.budget))
    if problem.objective is not None and allowed > longest:
        unit = ", and a larger unit" if rules.unit else ""
        raise InputError(
            f"the limits allow up to {allowed:,} edits, but the search for this plan can make at "
            f"most {longest:,}. Give a smaller budget{unit}"
        )


def exceeds_budget(bounds: PlanBounds, settings: PlanSettings) -> bool:
    """Return whether the quick bounds prove that the goals need more than the budget."""
    problem = bounds.problem
    if problem.budget == np.inf:
        return False
    beyond = max(CostGrid(problem.rules).above(problem.budget), problem.budget * _BEYOND)
    return _is_over_budget(problem, bounds.seek_least_cost(beyond, settings, quick=True).bound)


def _is_over_budget(problem: LinkProblem, bound: float) -> bool:
    """Return whether a bound on the cost exceeds the budget by more than its own rounding."""
    return bound * (1 - COST_GAP) > problem.budget


def raise_if_proven_infeasible(
    bounds: PlanBounds, incumbent: Incumbent, settings: PlanSettings
) -> None:
    """Raise `InfeasibleTarget` if a proof puts the goals out of reach, in the budget or at all."""
    problem, free, free_bounds = bounds.problem, bounds.problem, bounds
    has_budget = problem.budget < np.inf
    if has_budget or problem.objective is not None:
        free = LinkProblem(problem.request.without_budget()).remainder()
        free_bounds = PlanBounds(free, settings.limits)
    # The goals that some plan is seen to meet need no proof.
    tried = Incumbent(free)
    GreedySearch(free, tried, settings).run()
    enough = -tried.fitness
    if tried.steps is None:
        if obstacles := list(find_obstacles(free_bounds, incumbent.closest, tried.closest)):
            raise _out_of_reach(free, obstacles, _lift_advice(problem, incumbent.closest_length))
        enough = free.beyond_any_cost
    needed = free_bounds.seek_least_cost(enough, settings).bound
    goals = free.request.goals
    unmet = np.flatnonzero(free.constraints.shortfall(free.today) > free.request.tol)
    nodes = dict.fromkeys(free.network.label(n) for at in unmet for n in goals[at].nodes)
    if needed >= free.beyond_any_cost:
        message = f"{_subject(goals)} out of reach of every allowed plan. {_REMEDIES}"
        raise InfeasibleTarget(message, nodes)
    if not has_budget:
        return
    if not _is_over_budget(problem, needed):
        if not (exceeds_budget(bounds, settings) or _tried_all(bounds)):
            return
        needed = max(needed, CostGrid(problem.rules).above(problem.budget))
    total = needed + problem.original.cost(problem.original.start)
    if problem.rules.cost is None:
        amount = f"at least {total:,.0f} edits are needed"
    elif needed > problem.budget:
        amount = f"they cost at least {spelt_cost(total)}"
    else:
        amount = "they cost more"
    budget = f"a budget of {spelt_cost(problem.rules.budget or np.inf)}"
    message = f"{_subject(goals)} out of reach with {budget}: {amount}"
    raise InfeasibleTarget(message, nodes, _lift_advice(problem))


def _tried_all(bounds: PlanBounds) -> bool:
    """Return whether every plan within the budget was tried, and none meets the goals."""
    problem, beyond = bounds.problem, bounds.problem.beyond_any_cost
    return problem.objective is None and bounds.enumeration.check_least_cost(beyond) >= beyond


def _subject(goals: Sequence[ResolvedGoal]) -> str:
    if len(goals) > _GOALS_QUOTED:
        return f"together, the {len(goals):,} goals are"
    listed = printable(" and ".join(f'"{goal}"' for goal in goals))
    return f"the goals {listed} are" if len(goals) > 1 else f"the goal {listed} is"


def _lift_advice(problem: LinkProblem, length: int = 0) -> str:
    """Return how to make the best of the budget, if the goals are all for nodes to rise.

    Without one, several goals get the `length` of the plan that came closest as their budget.
    """
    request = problem.request
    goals = [goal for goal in request.goals if not goal.is_safeguard]
    has_budget = problem.budget < np.inf
    if not (has_budget or (length and len(goals) > 1)):
        return ""
    if not all(isinstance(goal, AtLeast | Top) for goal in goals):
        return ""
    nodes = list(dict.fromkeys(node for goal in goals for node in goal.nodes))
    if not nodes or not problem.original.today[nodes].all():
        return ""
    named = "nodes"
    if len(nodes) <= _GOALS_QUOTED:
        named = repr(list(map(problem.network.label, nodes)))
    call = f" for {counted(len(nodes), 'node')}, ask instead for goals.lift({named})"
    if has_budget:
        return Message("To make the best of this budget", Suggestion("lift", {}, call))
    suggestion = Suggestion("lift", {"budget": length}, f"{call} with " + option("budget", length))
    return Message("To make the best of as many edits", suggestion)


def _out_of_reach(
    problem: LinkProblem, obstacles: Sequence[Obstacle], advice: str
) -> InfeasibleTarget:
    goals = [problem.request.goals[obstacle.goal] for obstacle in obstacles]
    reasons = [_reason(problem, obstacle) for obstacle in obstacles]
    nodes = dict.fromkeys(problem.network.label(n) for goal in goals for n in goal.nodes)
    if len(goals) == 1:
        message = printable(f'the goal "{goals[0]}" is out of reach: {reasons[0]}. {_REMEDIES}')
    else:
        lines = (printable(f'  "{goal}": {why}') for goal, why in zip(goals, reasons, strict=True))
        message = "\n".join((f"{len(goals):,} goals are out of reach:", *lines, _REMEDIES))
    return InfeasibleTarget(message, nodes, advice)


def _reason(problem: LinkProblem, obstacle: Obstacle) -> str:
    goal = problem.request.goals[obstacle.goal]
    if isinstance(goal, Above) and obstacle.slack is not None:
        return f"{goal.name} cannot get ahead of {goal.other.name}"
    if isinstance(goal, Rank):
        rivals = "pass enough of the nodes ahead of it" if goal.sign > 0 else "fall far enough"
        return f"{goal.name} cannot {rivals}"
    if isinstance(goal, Level) and obstacle.slack is not None:
        level = goal.level(problem.original.today)
        is_too_low = isinstance(goal, AtLeast)
        if goal.is_equation:
            is_too_low = goal.who.total(problem.today) < level
        if is_too_low:
            return f"{goal.name} can have at most {level + obstacle.slack:.6g}"
        return f"{goal.name} keeps at least {level - obstacle.slack:.6g}"
    return "no allowed plan meets it, however long"


def not_found(problem: LinkProblem, incumbent: Incumbent) -> NotConverged:
    """Return the error for a search that ended with neither a plan nor a proof."""
    goals, shortfalls = problem.request.goals, problem.constraints.shortfall(incumbent.closest)
    missed = highest(shortfalls, max(int(np.sum(shortfalls > problem.request.tol)), 1))
    misses = []
    for at in missed[:_MISSES_LISTED]:
        rank = f", at rank {goals[at].rank(incumbent.closest):,}" if goals[at].has_rivals else ""
        misses.append(printable(f'"{goals[at]}" by {100 * shortfalls[at]:.3g}%{rank}'))
    if missed.size > _MISSES_LISTED:
        misses.append(f"{counted(missed.size - _MISSES_LISTED, 'other goal')} by no more")
    outcome = f"misses the goal {misses[0]}. "
    if missed.size > 1:
        outcome = (
            "\n  ".join((f"misses {missed.size:,} of the {len(goals):,} goals:", *misses)) + "\n"
        )
    length = incumbent.closest_length + len(problem.original.start)
    advice = joined(". ", filter(None, (_REMEDIES, _lift_advice(problem, length))))
    if problem.rules.unit and problem.most_edits > problem.longest_sought:
        advice = "A larger unit needs fewer edits. " + advice
    if goals[missed[0]].is_equation:
        advice = "Whole links rarely give an exact score: ask for at_least or at_most, or use reach"
    return NotConverged(
        "no plan was found, and no proof that there is none. The closest plan has "
        f"{counted(length, 'edit')} and {outcome}" + advice
    )
