"""Exact exchanges: local search for a short plan, on a pool that grows where it is needed.

Each round has three parts:

1. Score the present plan on the whole network, and shortlist the edits that do the most for its
   unmet goals, or for the objective, to first order.
2. Form the pool, a restricted set of candidates: the edits among the nodes of the plan and of the
   shortlists so far. Their effects on the tightest constraints are exact and cheap (`updates.py`).
3. Search the pool (`pool.py`). Add the best edit while that helps, and exchange edits. Once the
   goals hold, drop the least useful edit, and exchange edits until they hold again.

After a round without progress, the shortlist is longer and the unmet goals weigh more. The search
keeps to a budget of costs, but it does not prefer cheap edits.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...network.edits import NO_NODE
from ...support.arrays import Indices, highest
from ..gradients import slack_gradients
from ..inverse import InverseColumns
from ..steps import NO_INDICES, NO_STEPS, occurrence, steps_of, stubs_of
from .candidates import Shortlist
from .incumbent import Search
from .pool import Merit, PoolSearch, objective_weight

# The effects in the pool are then about as exact as the goals' tolerance asks.
_COLUMN_ACCURACY = 1e-9


@dataclass(eq=False)
class ExchangeSearch(Search):
    """The search by exact exchanges. `fewest(k)` is a lower bound, at most k, on a plan's edits."""

    fewest: Callable[[int], int]

    def __post_init__(self) -> None:
        super().__post_init__()
        problem, settings = self.problem, self.settings
        self._inverse = InverseColumns(problem, _COLUMN_ACCURACY)
        self._goal_weights = np.ones(len(problem.request.goals))
        self._listed, self._watched = NO_STEPS, NO_INDICES
        self._pool_nodes = settings.pool_nodes.at(problem.size)
        self._pool_length = settings.pool_length.at(problem.solve_work)

    @property
    def _longest(self) -> int:
        """The most edits that a better plan can have."""
        if self.incumbent.steps is None or self.problem.objective is not None:
            return self.problem.most_edits
        return len(self.incumbent.steps) - 1

    def _is_shortest(self) -> bool:
        best = self.incumbent.steps
        if best is None or self.problem.objective is not None:
            return False
        return self.fewest(len(best)) == len(best)

    def _shortlist(self) -> Shortlist:
        """Return the ranking of edits by how much they lower the merit of the present plan."""
        problem, scores = self.problem, self.point.scores
        constraints = problem.constraints
        deciding = problem.deciding_constraints(scores)
        slack = constraints.relative_slack(scores)
        # All violated constraints of a cap or a floor count, and only the deciding one of a rank.
        is_rank = np.array([goal.has_rivals for goal in problem.request.goals])
        violated: Indices = np.flatnonzero((slack < 0) & ~is_rank[constraints.goal])
        violated = np.union1d(violated, deciding[slack[deciding] < 0])
        if not violated.size and problem.objective is None:
            violated = deciding
        weights = np.zeros(problem.size)
        if violated.size:
            goals = constraints.goal[violated]
            shares = self._goal_weights[goals] / np.bincount(goals)[goals]
            weights = shares @ slack_gradients(constraints, scores, violated)
        if problem.objective is not None:
            weights += problem.objective.gradient(scores) * objective_weight(self)
        return Shortlist(problem, self.steps, self.point, weights, self.settings)

    def run(self, steps: Indices) -> None:
        """Search from this plan, until progress ends or the plan outgrows the pool."""
        problem, settings, stalls = self.problem, self.settings, 0
        self.move_to(steps, self.scored(steps))
        for _ in range(settings.exchange_rounds):
            # With several goals, a stall may only mean that their weights are wrong.
            patience = settings.exchange_patience + (len(problem.request.goals) > 1)
            if self.incumbent.steps is None:
                patience = settings.exchange_patience_without_plan
            if stalls >= patience or self._is_shortest() or not self.can_hold(self.steps):
                return
            length, shortlist = len(self.steps), self._shortlist()
            growth = min(max(length, 4), max(self._longest - length, 0))
            least = settings.later_shortlist if length else settings.first_shortlist
            widening = 2 ** min(stalls, settings.shortlist_doublings)
            listed, gains = shortlist.best(widening * (least + (growth or length // 2)))
            if problem.objective is None and growth and len(listed):
                missing = self._goal_weights @ problem.constraints.shortfall(self.point.scores)
                # Later edits tend to gain less, so the plan may be sure to outgrow the pool.
                if length and missing > (2 * self._pool_length - length) * gains[0] > 0:
                    return
                growth = min(growth, 4 + int(np.searchsorted(np.cumsum(gains), missing)))
                listed = listed[: widening * (least + growth)]
            pool = self._pool(listed, shortlist)
            if not len(pool):
                return
            if self._search_pool(pool, self._watch(pool, shortlist), length + growth, stalls > 0):
                stalls = 0
            else:
                stalls += 1
                unmet = problem.constraints.shortfall(self.point.scores) > problem.request.tol
                self._goal_weights[unmet] *= 3
            self.incumbent.report()

    def can_hold(self, steps: Indices) -> bool:
        """Return whether a plan is short enough for this search."""
        return np.unique(steps).size <= self._pool_nodes // 2 and len(steps) <= self._pool_length

    def _search_pool(self, pool: Indices, watched: Indices, length: int, is_stalled: bool) -> bool:
        """Search the pool for plans of at most this length. Return whether that made progress."""
        problem, settings, before = self.problem, self.settings, self.incumbent.fitness
        merit = Merit(self, watched, self._goal_weights)
        # While a plan still grows, its pool is too narrow to be worth a thorough search.
        may_ruin = length == len(self.steps) or is_stalled
        search = PoolSearch(self, self._inverse, pool, merit, may_ruin)
        start = search.state.merit
        search.improve(min(length, self._longest), is_final=length >= self._longest)
        if self.move_to(search.steps, self.scored(search.steps)) and problem.objective is None:
            self._shorten(search)
        least = 0.0
        if self.incumbent.steps is not None and not len(self.steps) == length < self._longest:
            # The plan has stopped growing, and a tiny gain is not worth another round.
            gain = self.incumbent.fitness - problem.value(problem.today)
            least = settings.exchange_progress * abs(gain)
        is_nearer = search.state.merit < start - settings.exchange_progress * abs(start)
        return self.incumbent.fitness > before + least or (
            is_nearer and (self.incumbent.steps is None or search.state.is_met)
        )

    def _shorten(self, search: PoolSearch) -> None:
        """Drop edits from a plan that meets the goals, for as long as exchanges make up for it."""
        shorter, needed = [], self.fewest(len(search.steps))
        while search.state.is_met and (length := len(search.steps)) > needed:
            search.improve(length - 1, is_final=True)
            if len(search.steps) == length:
                break
            shorter.append(search.steps)
        # The pool follows only some constraints, so the whole network has the last word. The
        # search goes on from the longest plan that fails.
        failed = None
        for steps in reversed(shorter):
            if self.move_to(steps, self.scored(steps)):
                break
            failed = self.steps, self.point
        if failed:
            self.steps, self.point = failed

    def _pool(self, listed: Indices, shortlist: Shortlist) -> Indices:
        """Return the plan's edits, the shortlisted ones, and other edits among their nodes."""
        problem, settings = self.problem, self.settings
        listed = np.concatenate((self.steps, listed))
        listed = np.concatenate((listed, shortlist.loop_closers(listed), self._listed))
        listed = listed[np.sort(np.unique(listed, axis=0, return_index=True)[1])]
        # The oldest entries leave the list once it has too many nodes.
        nodes_so_far = np.cumsum(occurrence(listed.ravel()) == 0)[2::3]
        listed = self._listed = listed[nodes_so_far <= self._pool_nodes]
        nodes = np.setdiff1d(listed, [NO_NODE])
        if not problem.makes_links:
            return listed
        # A source, or a listed old link, is paired with each of the best targets among the nodes.
        sources = steps_of(nodes[problem.is_source[nodes]], NO_NODE, NO_NODE)
        removals = stubs_of(listed[listed[:, 1] != NO_NODE])
        stubs = sources if problem.adds else NO_STEPS
        if problem.rewires:
            stubs = np.concatenate((stubs, removals))
        targets = nodes[problem.is_target[nodes]]
        if problem.is_target.sum() <= settings.first_shortlist:
            targets = np.flatnonzero(problem.is_target)
        # A floor makes each edit dearer to score, since many more constraints are followed.
        edits = settings.pool_edits // (1 if shortlist.risk is None else 4)
        count = max(edits // (len(stubs) * len(shortlist.rankings) + 1), 2)
        best = [targets[highest(ranking[targets], count)] for ranking in shortlist.rankings]
        linking = steps_of(stubs[:, :1], stubs[:, 1:2], np.unique(np.concatenate(best)))
        pool = listed, problem.linkable(linking), removals if problem.removes else NO_STEPS
        return np.unique(np.concatenate(pool), axis=0)

    def _watch(self, pool: Indices, shortlist: Shortlist) -> Indices:
        """Return the constraints to follow: those that decide a goal, or did, or may soon."""
        problem, constraints = self.problem, self.problem.constraints
        slack = constraints.relative_slack(self.point.scores)
        tightest, endangered, window = [self._watched], [], self.settings.pool_window
        for number, allowed in enumerate(constraints.may_violate):
            own, start = slack[constraints.of_goal(number)], constraints.starts[number]
            if own.size > allowed:
                ends = max(allowed - window, 0), min(allowed + window, own.size - 1)
                tightest.append(start + np.argpartition(own, ends)[ends[0] : ends[1] + 1])
            if shortlist.risk and problem.request.goals[number].is_safeguard:
                indices = start + np.arange(own.size)
                danger = shortlist.risk.danger(pool)[constraints.rivals(indices)]
                endangered.append(indices[highest(danger, self.settings.pool_endangered)])
        self._watched = np.unique(np.concatenate(tightest))
        return np.unique(np.concatenate([self._watched, *endangered]))
