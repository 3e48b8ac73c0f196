"""The cheapest plan that covers the shortfalls of all goals together, by weighted local search.

    minimise  the cost of the edits    subject to  slack + Σ effects ≥ 0 in each row, and the quotas

The rows are those of `linear.py`. Each move picks a row that is violated, and adds the edit for it
that lowers the weighted violation of all rows the most for its cost. The edits that are least
missed then leave, until the quotas hold and the plan is cheaper than the best so far. Rows that
stay violated gain weight, which leads the search out of local minima. Whenever all rows hold, and
at intervals, the plan is scored on the whole network, and the rows are corrected.

Gao, Yao, Weise and Li, "An efficient local search heuristic with row weighting for the unicost set
covering problem", European Journal of Operational Research 246 (2015).
"""

from collections.abc import Callable

import numpy as np

from ..support.arrays import Indices, Vector, highest
from .candidates import Candidates
from .linear import NO_CONSTRAINTS, LinearConstraints, Selection, blocks, watched_constraints
from .problem import NO_STEPS, LinkProblem, occurrence
from .record import Record

# Each row lists at least this many candidates. A move tries the best few that fit the quotas, and
# a random sample of the others.
_LISTED, _BEST_TRIED, _OTHERS_TRIED = 128, 24, 48
# A list has more than this many edits of one source only if there are too few others.
_OF_ONE_SOURCE = 3
# To find those others, the rows sort about this many candidates in all.
_SORTING_EFFORT = 5_000_000
# Of a longer plan, a random sample of this size is considered for dropping.
_DROPS_TRIED = 256
# A row counts its violation, and this much more if it has any. Up to half a unit, its spare slack
# counts in its favour at the second rate, since it lets a later move save an edit.
_VIOLATED, _SPARE = 0.1, 0.3
# A row that only the plan has broken is mended by dropping an edit, in this share of its moves.
_UNDOING = 0.8
# Each move adds this much to the weight of each violated row.
_WEIGHT_STEP = 0.1
# The plan is scored after at most about so many moves, and linearised again after at most so many
# scorings. Both come sooner if the rows are few, which makes them cheap.
_MOVES, _SCORINGS = 100, 16
# A scoring counts as this many moves.
_SCORING_MOVES = 15
# The search ends after this many moves without progress for each row, within these limits.
_PATIENCE, _PATIENCE_LIMITS = 50, (500, 4000)
# Once it has a plan, it also ends after so many more moves, or scorings of so many links in all.
_MOST_MOVES, _SCORING_EFFORT = 14_000, 1e8
# While there is no plan, progress means that the goals' shortfall shrinks by this share.
_LEAST_PROGRESS = 0.02


class CoveringSearch:
    """The search from a plan that has scores. It offers each plan that it scores to the record."""

    def __init__(self, problem: LinkProblem, record: Record, steps: Indices = NO_STEPS) -> None:
        self._problem, self._record, self.steps = problem, record, steps
        self._point = problem.scored(steps) or problem.scored_today
        self._candidates, self._random = Candidates(problem), np.random.default_rng(0)
        self._moves: _Moves | None = None
        self._weights = np.ones(problem.constraints.size)

    def run(self, is_done: Callable[[], bool]) -> None:
        """Search until `is_done` says so, or until the moves no longer bring progress."""
        problem, record = self._problem, self._record
        idle, moves_left, missing = 0, _MOST_MOVES, np.inf
        scorings_left = max(_SCORING_EFFORT / (problem.matrix.nnz + problem.size), _SCORINGS)
        longest = problem.longest_sought
        while min(moves_left, scorings_left, longest - len(self.steps)) > 0 and not is_done():
            moves, worth, length = self._linearised(), record.worth, len(self.steps)
            count = max(min(moves.weights.size + 4 + length // 4, _MOVES), length // 4)
            if record.best is None:
                made = moves.make(count, problem.budget)
            else:
                made = moves.make(count, -worth * (1 - 1e-9))
                moves_left, scorings_left = moves_left - made - _SCORING_MOVES, scorings_left - 1
            self._score(moves)
            idle += made + _SCORING_MOVES
            shortfall = problem.constraints.shortfall(self._point.scores).sum()
            is_nearer = record.best is None and shortfall < (1 - _LEAST_PROGRESS) * missing
            if is_nearer or record.worth > worth:
                idle, missing = 0, shortfall
                record.report()
            elif idle > np.clip(_PATIENCE * moves.weights.size, *_PATIENCE_LIMITS) + 2 * count:
                return

    def _linearised(self) -> "_Moves":
        """Return the moves from the present plan, with new rows and candidates if they are due."""
        problem, moves, earlier = self._problem, self._moves, None
        indices = NO_CONSTRAINTS if moves is None else moves.model.indices
        watched = watched_constraints(problem, self._point.scores, indices)
        if moves is not None:
            if watched is indices and not moves.is_stale:
                return moves
            earlier = moves.model
            self._weights[:] = moves.weights.mean()
            self._weights[earlier.rows] = moves.weights
        model = LinearConstraints(problem, self._point, watched, earlier)
        weights, width = self._weights[model.rows], max(_LISTED, 2 * len(self.steps))
        gradient = (weights * np.where(model.slack < 0, 1, _SPARE)) @ model.normals
        candidates = self._candidates.near(
            self.steps, self._point, gradient, 2 * width, model.estimate.adjoint
        )
        plan = Selection(problem, self.steps, candidates)
        self._moves = _Moves(plan, model, weights, width, self._random)
        return self._moves

    def _score(self, moves: "_Moves") -> None:
        """Score the plan that the moves have led to. If it has no scores, take them back."""
        steps = moves.plan.steps
        if (point := self._record.scored(steps, self._point.scores)) is None:
            moves.is_stale = True
            return
        self.steps, self._point = steps, point
        self._record.offer(steps, point.scores)
        moves.model.correct(point.scores)


class _Moves:
    """The moves on one linearisation. `is_stale` says that the plan has moved far from it."""

    def __init__(
        self,
        plan: Selection,
        model: LinearConstraints,
        weights: Vector,
        width: int,
        random: np.random.Generator,
    ) -> None:
        self.plan, self.model, self.weights, self._random = plan, model, weights, random
        self.is_stale, self._runs, self._first_length = False, 0, plan.chosen.size
        count = len(plan.candidates)
        changes, self._lists = plan.changes(np.arange(count)), []
        depth = max(_SORTING_EFFORT // max(weights.size, 1), width)
        for block in blocks(weights.size, count):
            ratios = model.estimate.of_sums(block).effects(changes).T / plan.costs
            self._lists += [
                _varied_best(plan, row, width, depth) for row in np.ascontiguousarray(ratios)
            ]
        # An edit that came or went in the last move is not sent back at once.
        self._move, self._moved_at = 2, np.zeros(count, dtype=int)
        # The loss for each unit of cost of the edit that was last dropped to keep the limit.
        self._saving = 0.0

    def make(self, count: int, limit: float) -> int:
        """Make at most this many moves, with plans of at most this cost. Return their number."""
        plan, first = self.plan, self._move
        self._keep_to(limit)
        while self._move < first + count and (violated := (self.model.slack < 0).nonzero()[0]).size:
            self._move += 1
            self.weights[violated] += _WEIGHT_STEP
            row = self._random.choice(violated)
            if self.model.holds_today[row] and self._random.random() < _UNDOING:
                self._undo_harm_to(row)
            else:
                self._add_for(row, may_harm=limit < np.inf)
            self._keep_to(limit)
        self._drop_needless()
        self._runs += 1
        has_grown = plan.chosen.size > 1.5 * self._first_length + 4
        self.is_stale = has_grown or self._runs >= min(self.weights.size / 4, _SCORINGS)
        return max(self._move - first, 1)

    def _penalty(self, slack: Vector) -> Vector:
        """Return the weighted violation for each row of `slack`."""
        penalties = np.minimum(slack, 0) * (_SPARE - 1) - _SPARE * np.minimum(slack, 0.5)
        np.add(penalties, _VIOLATED, out=penalties, where=slack < 0)
        return np.asarray(penalties @ self.weights)

    def _slack_without(self, places: Indices) -> Vector:
        return self.model.slack + self.model.estimate.effects(self.plan.changes(places).undone())

    def _losses(self, places: Indices) -> Vector:
        """Return by how much the penalty would rise without each of these edits."""
        return self._penalty(self._slack_without(places)) - self._penalty(self.model.slack)

    def _undo_harm_to(self, row: int) -> None:
        """Drop one of the edits that do this row the most harm."""
        if (chosen := self._some_chosen()).size:
            reliefs = self._slack_without(chosen)[:, row] - self.model.slack[row]
            if reliefs.max() > 0:
                self._drop_one_of(chosen[reliefs >= reliefs.max() / 2])

    def _add_for(self, row: int, may_harm: bool) -> None:
        """Add the best edit that helps this row, and drop those whose quotas it needs."""
        model, plan, tried = self.model, self.plan, self._sample(row)
        if not tried.size:
            return
        after = model.slack + model.estimate.effects(plan.changes(tried))
        gains = self._penalty(model.slack) - self._penalty(after) - self._displaced(tried)
        best = (gains / plan.costs[tried]).argmax()
        if gains[best] <= 0 and not may_harm and plan.fit(tried[best, None])[0]:
            return
        model.make(plan.add(tried[best]))
        self._moved_at[tried[best]] = self._move
        for keys in plan.keys:
            if plan.room[key := keys[tried[best]]] < 0:
                self._drop_one_of(plan.chosen[keys[plan.chosen] == key])

    def _sample(self, row: int) -> Indices:
        """Return the candidates that a move tries for this row."""
        plan, listed = self.plan, self._lists[row]
        if listed.size > _BEST_TRIED + _OTHERS_TRIED:
            head = listed[: 4 * _LISTED]
            best = head[plan.fit(head)][:_BEST_TRIED]
            if best.size < _BEST_TRIED and head.size < listed.size:
                self._lists[row] = listed[np.argsort(~plan.fit(listed), kind="stable")]
            listed = np.append(best, listed[self._random.integers(listed.size, size=_OTHERS_TRIED)])
        return listed[(self._moved_at[listed] < self._move - 1) & plan.may_repeat(listed)]

    def _displaced(self, tried: Indices) -> Vector | float:
        """Return for each candidate the loss of the edits that would have to make way for it."""
        plan = self.plan
        keys = plan.keys[:, tried]
        if not (is_full := plan.room[keys] <= 0).any():
            return 0.0
        is_wanted = np.zeros(plan.room.size, dtype=bool)
        is_wanted[keys[is_full]] = True
        quotas, holders = is_wanted[plan.keys[:, plan.chosen]].nonzero()
        holders = plan.chosen[holders]
        # Such an edit leaves in place of the one that the limit on the cost would have taken.
        losses = np.maximum(self._losses(holders) - self._saving * plan.costs[holders], 0)
        least = np.full(plan.room.size, np.inf)
        np.minimum.at(least, plan.keys[quotas, holders], losses)
        return np.asarray(np.where(is_full, least[keys], 0).sum(axis=0))

    def _keep_to(self, limit: float) -> None:
        while self.plan.cost > limit and self.plan.chosen.size:
            self._saving = max(self._drop_one_of(self._some_chosen()), 0)

    def _some_chosen(self) -> Indices:
        chosen = self.plan.chosen
        if chosen.size <= _DROPS_TRIED:
            return chosen
        return chosen[self._random.integers(chosen.size, size=_DROPS_TRIED)]

    def _drop_one_of(self, places: Indices) -> float:
        """Drop the edit that loses the least for its cost, and return that ratio."""
        ratios, moved_at = self._losses(places) / self.plan.costs[places], self._moved_at[places]
        least = np.lexsort((moved_at, ratios, moved_at == self._move))[0]
        self.model.make(self.plan.drop(places[least]))
        self._moved_at[places[least]] = self._move
        return float(ratios[least])

    def _drop_needless(self) -> None:
        """Drop edits for as long as all rows hold without them."""
        while self.model.slack.min() >= 0 and (chosen := self._some_chosen()).size:
            needless = chosen[self._slack_without(chosen).min(axis=1) >= 0]
            if not needless.size:
                return
            self._drop_one_of(needless)


def _varied_best(plan: Selection, ratios: Vector, count: int, depth: int) -> Indices:
    """Return the candidates with the best ratios, if those are positive, and from many sources.

    They are chosen from the `depth` best.
    """
    best, sources = highest(ratios, count), plan.candidates[:, 0]
    if np.unique(sources[best]).size * _OF_ONE_SOURCE < best.size:
        best = highest(ratios, min(int(np.sum(ratios > 0)), depth))
        # Edits that do not fit, such as those in the plan, must not use up their source's turns.
        turns = np.where(plan.fit(best), sources[best], -1 - sources[best])
        best = best[np.sort(np.argsort(occurrence(turns) // _OF_ONE_SOURCE, kind="stable")[:count])]
    return best[ratios[best] > 0]
