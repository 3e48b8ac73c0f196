"""The search for a short plan: local search on a pool of edits that grows where it is needed.

Each round has three steps:

1. Score the present plan on the whole network, and shortlist the edits that do the most for its
   unmet goals, or for the objective, to first order.
2. Form the pool, a restricted set of candidates: the edits among the nodes of the plan and of the
   shortlists so far. Their effects on the tightest constraints are exact and cheap (`updates.py`).
3. Search the pool (`exchange.py`). Add the best edit while that helps, and exchange edits. Once the
   goals hold, drop the least useful edit, and exchange edits until they hold again.

After a round without progress, the shortlist is longer and the unmet goals weigh more. A plan that
outgrows the pool continues in batches of the shortlist, each scored on the whole network, and its
least useful edits are exchanged in batches too. Every limit is a count, so the same request always
gets the same plan.
"""

import numpy as np

from ..centrality.derivatives import ScoredNetwork
from ..support.arrays import Indices, Vector, highest
from ..support.progress import progress
from .bounds import PlanBounds
from .candidates import Shortlist
from .exchange import Merit, PoolSearch
from .plan import NO_NODE
from .problem import NO_STEPS, occurrence, steps_of
from .updates import InverseColumns

# Whatever happens, the search ends after so many rounds in pools, batches in a row, or edits.
_MOST_ROUNDS, _MOST_BATCHES, _MOST_EDITS = 40, 400, 1_000_000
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
# A long plan has this share of its edits replaced at first, and at most so many times.
_EXCHANGED_SHARE, _MOST_EXCHANGES = 0.2, 8
# A batch aims to cover 35% of the remaining shortfall or budget. It aims at 85% if the last batch
# gained about what was estimated.
_BATCH_SHARES = (0.35, 0.85)
_COLUMN_ACCURACY = 1e-9


class PlanSearch:
    """The search for one problem.

    `best` is the best plan so far that meets the goals, or None. `best_value` is its objective, or
    minus its length. `closest` holds the scores of the plan that came closest to the goals, and
    `closest_length` the number of its edits.
    """

    def __init__(self, bounds: PlanBounds) -> None:
        self._bounds, self._problem = bounds, bounds.problem
        problem = bounds.problem
        self.best: Indices | None = None
        self.best_value = -np.inf
        self.closest, self.closest_length = problem.today, 0
        self.rounds = 0
        self._steps, self._point = NO_STEPS, problem.scored_today
        self._goal_weights = np.ones(len(problem.request.goals))
        self._inverse = InverseColumns(problem, _COLUMN_ACCURACY)
        self._listed, self._watched = NO_STEPS, np.zeros(0, dtype=np.int64)
        self._pool_nodes = int(np.clip(_POOL_ENTRIES / problem.size, 24, _POOL_NODES))
        solves = _EFFORT / (problem.matrix.nnz + problem.size)
        self._pool_length = int(np.clip(solves, *_POOL_LENGTHS))
        self._exchanges = int(np.clip(solves / 10, 1, _MOST_EXCHANGES))
        self._random = np.random.default_rng(0)
        self._record(NO_STEPS, self._point)

    @property
    def _longest(self) -> int:
        """The most edits that a better plan can have."""
        if self.best is None or self._problem.objective is not None:
            return min(self._problem.most_edits, _MOST_EDITS)
        return len(self.best) - 1

    def _is_shortest(self) -> bool:
        if self.best is None or self._problem.objective is not None:
            return False
        return self._bounds.fewest_by_gains(len(self.best)) == len(self.best)

    def _record(self, steps: Indices, point: ScoredNetwork) -> bool:
        """Keep the plan if it is the best so far. Return whether it meets the goals."""
        problem = self._problem
        if not problem.is_met(point.scores):
            if problem.shortfall(point.scores) < problem.shortfall(self.closest):
                self.closest, self.closest_length = point.scores, len(steps)
            return False
        value = -len(steps) if problem.objective is None else problem.value(point.scores)
        is_shorter = self.best is not None and len(steps) < len(self.best)
        if value > self.best_value - is_shorter * 1e-10 * abs(value):
            self.best, self.best_value = steps, value
        return True

    def _move_to(self, steps: Indices, point: ScoredNetwork | None = None) -> bool:
        """Make this the present plan if it has scores. Return whether it meets the goals."""
        if (point := point or self._problem.scored(steps, self._point.scores)) is None:
            return False
        if 0 < np.abs(self._deciding_slack(point.scores)).min(initial=1) < 1e-7:
            point = self._problem.scored(steps) or point
        self._steps, self._point = steps, point
        return self._record(steps, point)

    def _deciding_slack(self, scores: Vector) -> Vector:
        problem = self._problem
        return problem.constraints.relative_slack(scores)[problem.deciding_constraints(scores)]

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
            weights += problem.objective * Merit.objective_weight(problem, scores)
        return Shortlist(problem, self._steps, self._point, weights)

    # The search in the pool

    def search_pools(self) -> None:
        """Search from the present plan, until progress ends or the plan outgrows the pool."""
        problem, stalls = self._problem, 0
        for _ in range(_MOST_ROUNDS):
            # With several goals, a stall may only mean that their weights are wrong.
            patience = _PATIENCE + (len(problem.request.goals) > 1)
            patience = _PATIENCE_WITHOUT_PLAN if self.best is None else patience
            if stalls >= patience or self._is_shortest() or not self._fits_pool(self._steps):
                return
            self.rounds += 1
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
            self._report()

    def _fits_pool(self, steps: Indices) -> bool:
        return np.unique(steps).size <= self._pool_nodes // 2 and len(steps) <= self._pool_length

    def _missing(self) -> float:
        """Return the weighted shortfall of the present plan."""
        return float(self._goal_weights @ self._problem.constraints.shortfall(self._point.scores))

    def _search_pool(self, pool: Indices, watched: Indices, length: int, is_stalled: bool) -> bool:
        """Search the pool for plans of at most this length. Return whether that made progress."""
        problem, before = self._problem, self.best_value
        merit = self._merit(watched)
        # While a plan still grows, its pool is too narrow to be worth a thorough search.
        random = self._random if length == len(self._steps) or is_stalled else None
        search = PoolSearch(self._inverse, pool, self._steps, merit, random)
        start = search.merit
        search.improve(min(length, self._longest), is_final=length >= self._longest)
        if self._move_to(search.steps) and problem.objective is None:
            self._shorten(search)
        least = 0.0
        if self.best is not None and not len(self._steps) == length < self._longest:
            # The plan has stopped growing, and a tiny gain is not worth another round.
            least = _LEAST_GAIN * abs(self.best_value - problem.value(problem.today))
        is_nearer = search.merit < start - _LEAST_GAIN * abs(start)
        return self.best_value > before + least or (
            is_nearer and (self.best is None or search.is_met)
        )

    def _shorten(self, search: PoolSearch) -> None:
        """Drop edits from a plan that meets the goals, for as long as exchanges make up for it."""
        shorter, needed = [], self._bounds.fewest_by_gains(len(search.steps))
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
        edits = _POOL_EDITS // (4 if shortlist.has_floor else 1)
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
            if problem.request.goals[number].is_safeguard:
                indices = start + np.arange(own.size)
                danger = shortlist.danger(pool)[constraints.rivals(indices)]
                endangered.append(indices[highest(danger, _ENDANGERED)])
        self._watched = np.unique(np.concatenate(tightest))
        return np.unique(np.concatenate([self._watched, *endangered]))

    # The search in batches

    @property
    def is_unfinished(self) -> bool:
        """Whether there is no plan yet, or the objective may gain from more edits than a pool's."""
        has_objective = self._problem.objective is not None
        return self.best is None or (has_objective and not self._fits_pool(self._steps))

    def add_batches(self, longest: int = _MOST_EDITS) -> None:
        """Add the shortlist in batches, which grow while they help and halve when they do not."""
        problem, size, refused = self._problem, max(len(self._steps), 1), 0
        everything, share, shortlist = np.arange(problem.constraints.size), _BATCH_SHARES[0], None
        for _ in range(_MOST_BATCHES):
            room = min(self._longest, longest) - len(self._steps)
            if room <= 0 or refused > _SHORTLIST:
                return
            shortlist = shortlist or self._shortlist()
            listed, gains = shortlist.best(2 * size + _SHORTLIST)
            batch, gains = self._batch(listed[refused:], gains[refused:], share)
            if not len(batch := batch[: min(size, room)]):
                return
            self.rounds += 1
            steps, merit = np.concatenate((self._steps, batch)), self._merit(everything)
            point = problem.scored(steps, self._point.scores)
            after = merit.of_scores(point.scores) if point else np.inf
            gain = merit.of_scores(self._point.scores) - after
            # Edits whose gains add up as estimated hardly interact, so more of them may go at once.
            share = _BATCH_SHARES[bool(abs(gain / gains[: len(batch)].sum() - 1) < 0.1)]
            if gain > 1e-12:
                shortlist, size, refused = None, 4 * len(batch), 0
                self._move_to(steps, point)
                self._report()
            else:
                size, refused = max(len(batch) // 2, 1), refused + (len(batch) == 1)

    def _batch(self, listed: Indices, gains: Vector, share: float) -> tuple[Indices, Vector]:
        """Return the first listed edits that go together and do this share of what is left."""
        problem = self._problem
        useful = gains > 0
        if problem.measure.dilutes and np.unique(listed[:, 0]).size > _SHORTLIST:
            # The edits of one source compete for its walkers, so their gains do not add up.
            useful &= occurrence(listed[:, 0]) == 0
        listed, gains = listed[useful], gains[useful]
        fits = problem.within_quotas(np.concatenate((self._steps, listed)))[len(self._steps) :]
        listed, gains = listed[fits], gains[fits]
        if problem.objective is not None:
            count = 1 + int(share * (self._longest - len(self._steps)))
            return listed[:count], gains[:count]
        count = 1 + int(np.searchsorted(np.cumsum(gains), share * self._missing()))
        return listed[:count], gains[:count]

    def exchange_batches(self) -> None:
        """Replace the least useful edits of the best plan by new batches, while that helps."""
        problem, share = self._problem, _EXCHANGED_SHARE
        for _ in range(self._exchanges):
            if (best := self.best) is None or share < _EXCHANGED_SHARE / 4 or self._is_shortest():
                return
            before = self.best_value
            self._move_to(best)
            losses = self._shortlist().estimate.effects(problem.changes(best).undone())
            self._move_to(np.delete(best, highest(losses, int(share * len(best)) + 1), axis=0))
            self.add_batches()
            if self.best_value <= before + 1e-6 * abs(before):
                share /= 2

    def restart_from(self, steps: Indices) -> None:
        """Make this the present plan."""
        self._move_to(steps)

    def _report(self) -> None:
        problem, scores = self._problem, self._point.scores
        if problem.objective is not None and self.best is not None:
            state = f"{len(self.best):,} edits give {problem.sign * self.best_value:.6g}"
        elif self.best is not None:
            state = f"{len(self.best):,} edits meet the goals"
        else:
            state = f"{len(self._steps):,} edits miss by {100 * problem.shortfall(scores):.3g}%"
        progress.info(f"round {self.rounds}: {state}")
