"""The choice of which rivals to pass.

A top-k goal has one constraint for each other node, and lets k − 1 of them be violated. A choice
says which: those constraints are exempt, and all others are enforced. A descent needs one fixed
choice, given as a mask of the enforced constraints.

1. `preferred_ranks` finds an order of the nodes that is near today's and agrees with all goals on
   order. The first choice exempts the rivals that this order puts ahead.
2. A conflict is a set of constraints that cannot all hold, so every choice that works exempts one
   of them. `Choices` collects conflicts and exempts a hitting set of them. If the proven conflicts
   have no hitting set that the goals allow, the goals are out of reach. This is the implicit
   hitting set method (Davies and Bacchus, "Solving MAXSAT by solving a sequence of simpler SAT
   instances", CP 2011).
3. Once a choice works, `exchange_rivals` improves it by local search: it exempts a rival whose
   constraint binds, and enforces one that was exempt.
"""

from collections.abc import Callable
from graphlib import CycleError, TopologicalSorter

import numpy as np

from ..constraints.constraints import TIED, Constraints
from ..constraints.kinds import Above, Rank
from ..errors import InfeasibleTarget
from ..support.arrays import Indices, Mask
from .descent.loop import Descent
from .infeasibility.proofs import InfeasibilityProof, Proof, RivalsProof
from .infeasibility.refusals import joined_goals, refusal
from .problem import GoalProblem
from .settings import GoalSettings

# Runs a descent, and returns whether it converged.
Converge = Callable[[Descent], bool]


def preferred_ranks(problem: GoalProblem) -> Indices:
    """Return each node's rank, from 0, in an order near today's that fits the goals on order.

    Raises `InfeasibleTarget` if there is no such order.
    """
    order = np.argsort(-problem.today, kind="stable")
    ranks = np.empty_like(order)
    ranks[order] = np.arange(order.size)
    best, worst, pairs = _rank_intervals(problem)
    if not best:
        return ranks
    named = sorted(best, key=lambda node: ranks[node])
    first, last = (np.array([limit[node] for node in named]) for limit in (best, worst))
    assigned = dict(zip(named, _assign_ranks(problem, named, ranks, first, last), strict=True))
    while inverted := [(a, b) for a, b in pairs if assigned[a] > assigned[b]]:
        a, b = inverted[0]
        assigned[a], assigned[b] = assigned[b], assigned[a]
    ranks[order[~np.isin(order, named)]] = np.delete(np.arange(order.size), [*assigned.values()])
    ranks[[*assigned]] = [*assigned.values()]
    return ranks


def _rank_intervals(
    problem: GoalProblem,
) -> tuple[dict[int, int], dict[int, int], list[tuple[int, int]]]:
    """Return the best and the worst rank that the goals allow each node that they name.

    The third value lists the pairs of nodes (a, b) in which a must outrank b.
    """
    goals = problem.request.goals
    ranked = [goal for goal in goals if isinstance(goal, Rank)]
    ends = [(goal.who.node, goal.other.node) for goal in goals if isinstance(goal, Above)]
    pairs = [(a, b) for a, b in ends if a is not None and b is not None]
    named = {node for pair in pairs for node in pair} | {goal.node for goal in ranked}
    best, worst = dict.fromkeys(named, 0), dict.fromkeys(named, problem.today.size - 1)
    for goal in ranked:
        if goal.sign > 0:
            worst[goal.node] = min(worst[goal.node], goal.k - 1)
        else:
            best[goal.node] = max(best[goal.node], goal.k)
    leaders = {node: [a for a, b in pairs if b == node] for node in named}
    try:
        sequence = list(TopologicalSorter(leaders).static_order())
    except CycleError as cycle:
        raise _contradiction(problem, set(cycle.args[1])) from None
    for node in sequence:
        best[node] = max([best[node], *(best[a] + 1 for a in leaders[node])])
    for node in reversed(sequence):
        for leader in leaders[node]:
            worst[leader] = min(worst[leader], worst[node] - 1)
    return best, worst, pairs


def _assign_ranks(
    problem: GoalProblem, named: list[int], ranks: Indices, first: Indices, last: Indices
) -> Indices:
    """Give each named node a rank of its own, from its `first` to its `last` and near today's."""
    wanted = np.clip(ranks[named], first, last)
    if (first <= last).all() and np.unique(wanted).size == wanted.size:
        return wanted
    # By Hall's theorem, this fails only if some interval has fewer ranks than nodes confined to it.
    for start in np.unique(first):
        ends = np.sort(last[first >= start])
        if (ends - start < np.arange(ends.size)).any():
            raise _contradiction(problem, set(named))
    from scipy.optimize import linear_sum_assignment

    slots = np.unique(wanted[:, None] + np.arange(-len(named), len(named) + 1))
    slots = slots[(slots >= 0) & (slots < ranks.size)]
    cost = (slots - ranks[named][:, None]) ** 2.0
    cost[(slots < first[:, None]) | (slots > last[:, None])] = np.inf
    return slots[linear_sum_assignment(cost)[1]]


def _contradiction(problem: GoalProblem, nodes: set[int]) -> InfeasibleTarget:
    goals = [
        str(goal)
        for goal in problem.request.goals
        if goal.lead and all(members.node in nodes for members in goal.members.values())
    ]
    return InfeasibleTarget(
        f"the goals contradict each other: in no order of the nodes is it true that "
        f"{joined_goals(goals)}",
        [problem.request.network.label(node) for node in sorted(nodes)],
    )


class Choices:
    """The conflicts that are known, and the choices that avoid them.

    `proofs` are the proven conflicts. `suspected` are those that failed without a proof: choices
    avoid them too, but no refusal rests on them.
    """

    def __init__(self, problem: GoalProblem, settings: GoalSettings) -> None:
        self._problem, self._settings, self.ranks = problem, settings, preferred_ranks(problem)
        self.proofs: list[InfeasibilityProof] = []
        self.suspected: list[Indices] = []
        # The rivals that can never be passed, which every choice exempts.
        self._lost: list[RivalsProof] = []

    def optional(self, indices: Indices) -> Indices:
        """Return those of the constraints that some choice can exempt."""
        constraints = self._problem.constraints
        return indices[np.array(constraints.may_violate)[constraints.goal[indices]] > 0]

    def add_proof(self, proof: Proof) -> None:
        """Add a proof. Raises the refusal if no choice avoids all that is proven."""
        constraints = self._problem.constraints
        if isinstance(proof, RivalsProof):
            if proof.indices.size > constraints.may_violate[proof.goal]:
                raise refusal(self._problem, self._settings, [proof])
            if proof.indices.size:
                self._lost.append(proof)
            return
        if not self.optional(proof.indices).size:
            raise refusal(self._problem, self._settings, [proof])
        self.proofs.append(proof)
        exempt, exhaustive = self._hitting_set([])
        if exempt is None and exhaustive:
            goals = constraints.goal[np.concatenate([each.indices for each in self.proofs])]
            lost = [each for each in self._lost if each.goal in goals]
            raise refusal(self._problem, self._settings, [*self.proofs, *lost])

    def best(self) -> Mask | None:
        """Return the enforced constraints of a choice that avoids every conflict, or None."""
        constraints = self._problem.constraints
        exempt, _ = self._hitting_set(self.suspected)
        if exempt is None:
            return None
        enforced = np.ones(constraints.size, dtype=bool)
        for number, goal in enumerate(constraints.goals):
            allowed = constraints.may_violate[number]
            if allowed:
                indices = np.arange(constraints.size)[constraints.of_goal(number)]
                sign = -1.0 if goal.rivals_are_greater else 1.0
                ease = sign * self.ranks[constraints.rivals(indices)]
                ease[np.isin(indices, exempt)] = -np.inf
                enforced[indices[np.argpartition(ease, allowed - 1)[:allowed]]] = False
        return enforced

    def possible(self, indices: Indices) -> Indices:
        """Return the constraints without those that bounds on single nodes have refuted."""
        for proof in self._lost:
            indices = np.setdiff1d(indices, proof.indices, assume_unique=True)
        return indices

    def avoids_conflicts(self, enforced: Mask) -> bool:
        """Return whether a choice exempts a constraint of every proven or suspected conflict."""
        conflicts = [proof.indices for proof in self.proofs] + self.suspected
        return not any(enforced[conflict].all() for conflict in conflicts)

    def _hitting_set(self, suspected: list[Indices]) -> tuple[list[int] | None, bool]:
        lost = [index for proof in self._lost for index in proof.indices.tolist()]
        proven = [p.indices[np.argsort(-np.abs(p.weights), kind="stable")] for p in self.proofs]
        conflicts = [self.optional(indices).tolist() for indices in proven + suspected]
        return hitting_set(self._problem.constraints, conflicts, lost, self._settings)


def hitting_set(
    constraints: Constraints, conflicts: list[list[int]], given: list[int], settings: GoalSettings
) -> tuple[list[int] | None, bool]:
    """Search for constraints to exempt: the `given` ones, and at least one of each conflict.

    No goal may have more of them than it allows. Return them or None, and whether the search was
    exhaustive. It is a depth-first search that branches on the smallest conflict, and prunes where
    there are more disjoint conflicts than room. So k disjoint ones refute a top-k goal at once.
    """
    exempt_anyway = set(given)
    stack = [(given, [each for each in conflicts if exempt_anyway.isdisjoint(each)])]
    for _ in range(settings.hitting_set_branches):
        if not stack:
            return None, True
        exempt, remaining = stack.pop()
        if not remaining:
            return exempt, True
        used = np.bincount(constraints.goal[exempt], minlength=len(constraints.goals))
        room = constraints.may_violate - used
        remaining = [[i for i in each if room[constraints.goal[i]]] for each in remaining]
        remaining.sort(key=len)
        goals = {constraints.goal[i] for each in remaining for i in each}
        if not remaining[0] or _count_disjoint(remaining) > room[list(goals)].sum():
            continue
        # Constraints that settle more conflicts come first. A branch leaves out those before it.
        branches = sorted(remaining[0], key=lambda i: -sum(1 for each in remaining if i in each))
        for position, index in reversed(list(enumerate(branches))):
            earlier = set(branches[:position])
            rest = [
                [i for i in each if i not in earlier] for each in remaining if index not in each
            ]
            stack.append(([*exempt, index], rest))
    return None, False


def _count_disjoint(conflicts: list[list[int]]) -> int:
    count, seen = 0, set[int]()
    for conflict in conflicts:
        if seen.isdisjoint(conflict):
            count += 1
            seen.update(conflict)
    return count


def drop_redundant_constraints(
    descent: Descent, converge: Converge, tied: float = TIED
) -> Descent | None:
    """Run the descent, and again each time that it turns out to pass more rivals than it must.

    Return the last descent, or None if one does not converge. `tied` is the relative slack that
    counts as a tie, which must exceed the violation that `converge` leaves.
    """
    for _ in range(10 * descent.settings.rounds(descent.problem)):
        if not converge(descent):
            break
        enforced = _choice_without_waste(descent, tied)
        if enforced is None:
            return descent
        descent = descent.with_constraints(enforced)
    return None


def _choice_without_waste(descent: Descent, tied: float) -> Mask | None:
    """Enforce the exempt constraints that hold anyway, and exempt the most expensive instead."""
    constraints, scores = descent.problem.constraints, descent.scores
    indices, multipliers = descent.active.indices, descent.active.multipliers
    goals = constraints.wasteful_goals(scores, indices[multipliers != 0], tied)
    if not goals:
        return None
    slack, enforced = constraints.relative_slack(scores), descent.enforced.copy()
    ease = np.where(enforced | (slack > tied), np.maximum(slack, 0), -np.inf)
    ease[indices] -= multipliers * constraints.slack(scores, indices)[1]
    for goal in goals:
        own, allowed = constraints.of_goal(goal), constraints.may_violate[goal]
        enforced[own] = True
        enforced[own][np.argpartition(ease[own], allowed - 1)[:allowed]] = False
    return enforced


def most_expensive(descent: Descent) -> Indices:
    """Return the binding constraints, in falling order of what a relative unit of each costs."""
    indices, constraints = descent.active.indices, descent.problem.constraints
    prices = np.abs(descent.active.multipliers) * constraints.slack(descent.scores, indices)[1]
    order = np.argsort(-prices, kind="stable")
    return indices[order[prices[order] > 1e-4 * prices.max(initial=0)]]


def comparison_accuracy(problem: GoalProblem, settings: GoalSettings) -> tuple[float, float]:
    """Return the gap and the violation at which choices are compared.

    Only the best choice is solved to the tolerance. The violation must be small beside the way that
    the goals have to go, which is only the margin if they start from a tie.
    """
    if settings.effort(problem) >= settings.thorough_effort:
        return 1e-5, TIED / 3
    shortfall = problem.constraints.shortfall(problem.today).max()
    return 1e-4, float(np.clip(1e-3 * shortfall, TIED / 3, 1e-4))


def exchange_rivals(descent: Descent, choices: Choices, converge: Converge) -> Descent:
    """Make exchanges that lower J, the most promising first, until none does or the effort ends.

    Each round takes one expensive binding constraint, and estimates J with each of several exempt
    constraints in its place.
    """
    settings = descent.settings
    effort = settings.effort(descent.problem)
    estimates_left = int(np.clip(5 * effort, 2, settings.most_estimates))
    trials_left = int(np.clip(effort / 5, 2, settings.most_trials))
    extra_trials = settings.extra_trials
    # An exchange is tried if its estimate is at most this multiple of the current J.
    promising = 1 + settings.estimate_error * min(effort / 100, 1) - settings.least_saving
    tied = max(3 * comparison_accuracy(descent.problem, settings)[1], TIED)
    descent, position = drop_redundant_constraints(descent, converge, tied) or descent, 0
    while position < settings.rivals_exempted and estimates_left > 0 and trials_left > 0:
        most = min(estimates_left, settings.rivals_enforced)
        exchanges = _exchanges(descent, choices, position, most)
        estimates_left -= len(exchanges)
        position += 1
        costs = {start: start.estimate(tied) for start in exchanges}
        trials = min(trials_left, settings.trials_per_rival)
        for start in sorted(costs, key=costs.__getitem__)[:trials]:
            if costs[start] > promising * descent.cost:
                break
            trial = drop_redundant_constraints(start, converge, tied)
            saving = 0.0 if trial is None else 1 - trial.cost / descent.cost
            if saving > settings.large_saving and extra_trials > 0:
                extra_trials -= 1
            else:
                trials_left -= 1
            if trial is not None and saving > settings.least_saving:
                descent, position = trial, 0
                break
    return descent


def _exchanges(descent: Descent, choices: Choices, position: int, most: int) -> list[Descent]:
    """Return descents that exempt the rival at this position among the most expensive ones.

    Each enforces an exempt constraint instead. These are the `most` that are nearest to holding,
    less those that would complete a conflict.
    """
    constraints, binding = descent.problem.constraints, choices.optional(most_expensive(descent))
    if position >= binding.size:
        return []
    released = binding[position]
    same_goal = constraints.goal == constraints.goal[released]
    exempt = choices.possible(np.flatnonzero(same_goal & ~descent.enforced))
    slack, scale = constraints.slack(descent.scores, exempt)
    exchanges = []
    for added in exempt[np.argsort(-slack / scale, kind="stable")[:most]].tolist():
        enforced = descent.enforced.copy()
        enforced[[released, added]] = False, True
        if choices.avoids_conflicts(enforced):
            exchanges.append(descent.with_constraints(enforced))
    return exchanges
