"""The search for a short plan: local search on a pool of edits that grows where it is needed.

Each round has three steps:

1. Score the present plan on the whole network, and shortlist the edits that do the most for its
   unmet goals, or for the objective, to first order.
2. Form the pool, a restricted set of candidates: the edits among the nodes of the plan and of the
   shortlists so far. Their effects on the tightest constraints are exact and cheap (`updates.py`).
3. Search the pool (`exchange.py`). Add the best edit while that helps, and exchange edits. Once the
   goals hold, drop the least useful edit, and exchange edits until they hold again.

After a round without progress, the shortlist is longer and the unmet goals weigh more. The search
keeps to a budget of costs, but it does not prefer cheap edits.
"""

from collections.abc import Callable

import numpy as np

from ..network.edits import NO_NODE
from ..support.arrays import Indices, highest
from .candidates import Shortlist
from .exchange import Merit, PoolSearch
from .problem import NO_STEPS, LinkProblem, occurrence, steps_of
from .record import Record
from .updates import InverseColumns

# Whatever happens, the search ends after so many rounds.
_MOST_ROUNDS = 40
# The search ends after this many rounds in a row without progress: with a plan, and without one.
_PATIENCE, _PATIENCE_WITHOUT_PLAN = 1, 6
# The least length of the first shortlist, which often is all that it takes, and of later ones.
_SHORTLIST, _LATER_SHORTLIST = 8, 28
# Each round without progress doubles the shortlist, up to this many times.
_MOST_DOUBLINGS = 3
# The pool has at most so many nodes, so many entries in their columns, and about so many edits.
_POOL_NODES, _POOL_ENTRIES, _POOL_EDITS = 600, 1.5e8, 2000
# The longest plan that is sought in a pool is this effort over the network's size, within limits.
_EFFORT, _POOL_LENGTHS = 5e7, (30, 200)
# So many constraints on each side of a goal's deciding one are followed in the pool, and so many
# of the nodes that its edits could take below a floor.
_WINDOW, _ENDANGERED = 4, 40
# To count as progress, a round must improve the merit, or the objective's gain, by this share.
_LEAST_GAIN = 1e-3
_COLUMN_ACCURACY = 1e-9


class PlanSearch:
    """The search for one problem. It offers its plans to the `record`.

    `fewest(k)` is a number of edits, at most k, that every plan for the goals needs.
    """

    def __init__(self, problem: LinkProblem, record: Record, fewest: Callable[[int], int]) -> None:
        self._problem, self._record, self._fewest = problem, record, fewest
        self._steps, self._point = NO_STEPS, problem.scored_today
        self._goal_weights = np.ones(len(problem.request.goals))
        self._inverse = InverseColumns(problem, _COLUMN_ACCURACY)
        self._listed, self._watched = NO_STEPS, np.zeros(0, dtype=np.int64)
        self._pool_nodes = int(np.clip(_POOL_ENTRIES / problem.size, 24, _POOL_NODES))
        solves = _EFFORT / (problem.matrix.nnz + problem.size)
        self._pool_length = int(np.clip(solves, *_POOL_LENGTHS))
        self._random = np.random.default_rng(0)

    @property
    def _longest(self) -> int:
        """The most edits that a better plan can have."""
        if self._record.best is None or self._problem.objective is not None:
            return self._problem.most_edits
        return len(self._record.best) - 1

    def _is_shortest(self) -> bool:
        if (best := self._record.best) is None or self._problem.objective is not None:
            return False
        return self._fewest(len(best)) == len(best)

    def _move_to(self, steps: Indices) -> bool:
        """Make this the present plan if it has scores. Return whether it meets the goals."""
        if (point := self._record.scored(steps, self._point.scores)) is None:
            return False
        self._steps, self._point = steps, point
        return self._record.offer(steps, point.scores)

    def _merit(self, indices: Indices) -> Merit:
        return Merit(self._problem, self._point.scores, indices, self._goal_weights)

    def _shortlist(self) -> Shortlist:
        """Return the ranking of edits by how much they lower the merit of the present plan."""
        problem, scores = self._problem, self._point.scores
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
            weights = problem.gradient(scores, violated, shares)
        if problem.objective is not None:
            weights += problem.objective.gradient(scores) * Merit.objective_weight(problem, scores)
        return Shortlist(problem, self._steps, self._point, weights)

    def run(self, steps: Indices) -> None:
        """Search from this plan, until progress ends or the plan outgrows the pool."""
        problem, stalls = self._problem, 0
        self._move_to(steps)
        for _ in range(_MOST_ROUNDS):
            # With several goals, a stall may only mean that their weights are wrong.
            patience = _PATIENCE + (len(problem.request.goals) > 1)
            patience = _PATIENCE_WITHOUT_PLAN if self._record.best is None else patience
            if stalls >= patience or self._is_shortest() or not self.fits(self._steps):
                return
            length, shortlist = len(self._steps), self._shortlist()
            growth = min(max(length, 4), max(self._longest - length, 0))
            least = _LATER_SHORTLIST if length else _SHORTLIST
            widening = 2 ** min(stalls, _MOST_DOUBLINGS)
            listed, gains = shortlist.best(widening * (least + (growth or length // 2)))
            if problem.objective is None and growth and len(listed):
                missing = self._missing()
                # Later edits tend to gain less, so the plan may be sure to outgrow the pool.
                if length and missing > (2 * self._pool_length - length) * gains[0] > 0:
                    return
                growth = min(growth, 4 + int(np.searchsorted(np.cumsum(gains), missing)))
                listed = listed[: widening * (least + growth)]
            if not len(pool := self._pool(listed, shortlist)):
                return
            if self._search_pool(pool, self._watch(pool, shortlist), length + growth, stalls > 0):
                stalls = 0
            else:
                stalls += 1
                unmet = problem.constraints.shortfall(self._point.scores) > problem.request.tol
                self._goal_weights[unmet] *= 3
            self._record.report()

    def fits(self, steps: Indices) -> bool:
        """Return whether a plan is short enough for this search."""
        return np.unique(steps).size <= self._pool_nodes // 2 and len(steps) <= self._pool_length

    def _missing(self) -> float:
        """Return the weighted shortfall of the present plan."""
        return float(self._goal_weights @ self._problem.constraints.shortfall(self._point.scores))

    def _search_pool(self, pool: Indices, watched: Indices, length: int, is_stalled: bool) -> bool:
        """Search the pool for plans of at most this length. Return whether that made progress."""
        problem, before = self._problem, self._record.worth
        merit = self._merit(watched)
        # While a plan still grows, its pool is too narrow to be worth a thorough search.
        random = self._random if length == len(self._steps) or is_stalled else None
        search = PoolSearch(self._inverse, pool, self._steps, merit, random)
        start = search.merit
        search.improve(min(length, self._longest), is_final=length >= self._longest)
        if self._move_to(search.steps) and problem.objective is None:
            self._shorten(search)
        least = 0.0
        if self._record.best is not None and not len(self._steps) == length < self._longest:
            # The plan has stopped growing, and a tiny gain is not worth another round.
            least = _LEAST_GAIN * abs(self._record.worth - problem.value(problem.today))
        is_nearer = search.merit < start - _LEAST_GAIN * abs(start)
        return self._record.worth > before + least or (
            is_nearer and (self._record.best is None or search.is_met)
        )

    def _shorten(self, search: PoolSearch) -> None:
        """Drop edits from a plan that meets the goals, for as long as exchanges make up for it."""
        shorter, needed = [], self._fewest(len(search.steps))
        while search.is_met and (length := len(search.steps)) > needed:
            search.improve(length - 1, is_final=True)
            if len(search.steps) == length:
                break
            shorter.append(search.steps)
        # The pool follows only some constraints, so the whole network has the last word. The
        # search goes on from the longest plan that fails.
        failed = None
        for steps in reversed(shorter):
            if self._move_to(steps):
                break
            failed = self._steps, self._point
        if failed:
            self._steps, self._point = failed

    def _pool(self, listed: Indices, shortlist: Shortlist) -> Indices:
        """Return the plan's edits, the shortlisted ones, and other edits among their nodes."""
        problem = self._problem
        listed = np.concatenate((self._steps, listed))
        listed = np.concatenate((listed, shortlist.loop_closers(listed), self._listed))
        listed = listed[np.sort(np.unique(listed, axis=0, return_index=True)[1])]
        # The oldest entries leave the list once it has too many nodes.
        nodes_so_far = np.cumsum(occurrence(listed.ravel()) == 0)[2::3]
        listed = self._listed = listed[nodes_so_far <= self._pool_nodes]
        nodes = np.setdiff1d(listed, [NO_NODE])
        if not (problem.adds or problem.rewires):
            return listed
        # A source, or a listed old link, is paired with each of the best targets among the nodes.
        sources = steps_of(nodes[problem.is_source[nodes]], NO_NODE, NO_NODE)
        links = np.unique(listed[listed[:, 1] != NO_NODE, :2], axis=0)
        removals = steps_of(links[:, 0], links[:, 1], NO_NODE)
        starts = np.concatenate([sources] * problem.adds + [removals] * problem.rewires)
        targets = nodes[problem.is_target[nodes]]
        if problem.is_target.sum() <= _SHORTLIST:
            targets = np.flatnonzero(problem.is_target)
        # A floor makes each edit dearer to score, since many more constraints are followed.
        edits = _POOL_EDITS // (1 if shortlist.risk is None else 4)
        count = max(edits // (len(starts) * len(shortlist.rankings) + 1), 2)
        best = [targets[highest(ranking[targets], count)] for ranking in shortlist.rankings]
        linking = steps_of(starts[:, :1], starts[:, 1:2], np.unique(np.concatenate(best)))
        linking = linking[problem.may_link(linking[:, 0], linking[:, 2])]
        pool = [listed, linking[linking[:, 1] != linking[:, 2]], *[removals] * problem.removes]
        return np.unique(np.concatenate(pool), axis=0)

    def _watch(self, pool: Indices, shortlist: Shortlist) -> Indices:
        """Return the constraints to follow: those that decide a goal, or did, or may soon."""
        problem, constraints = self._problem, self._problem.constraints
        slack = constraints.relative_slack(self._point.scores)
        tightest, endangered = [self._watched], []
        for number, allowed in enumerate(constraints.may_violate):
            own, start = slack[constraints.of_goal(number)], constraints.starts[number]
            if own.size > allowed:
                ends = max(allowed - _WINDOW, 0), min(allowed + _WINDOW, own.size - 1)
                tightest.append(start + np.argpartition(own, ends)[ends[0] : ends[1] + 1])
            if shortlist.risk and problem.request.goals[number].is_safeguard:
                indices = start + np.arange(own.size)
                danger = shortlist.risk.danger(pool)[constraints.rivals(indices)]
                endangered.append(indices[highest(danger, _ENDANGERED)])
        self._watched = np.unique(np.concatenate(tightest))
        return np.unique(np.concatenate([self._watched, *endangered]))
