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
from dataclasses import replace
from typing import Self

import numpy as np

from ...support.arrays import Indices, Vector, highest, max_by
from ..problem import LinkProblem
from ..settings import PlanSettings
from ..steps import occurrence
from .incumbent import Incumbent
from .linear import LinearConstraints, LinearSearch, WorkingPlan


class CoveringSearch(LinearSearch):
    """The search, which may be stopped and resumed."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self._moves: _Moves | None = None
        self._weights = np.ones(self.problem.constraints.size)
        self._most_dropped = np.inf

    def begin_at(self, steps: Indices) -> None:
        """Begin at this plan, and not at the empty one."""
        self.steps, self.point = steps, self.problem.scored(steps) or self.point

    @classmethod
    def bold(cls, problem: LinkProblem, incumbent: Incumbent, settings: PlanSettings) -> Self:
        """Return a search that serves the unmet goals first, and then mends what that breaks.

        Many constraints that only just hold today can outweigh every edit in the usual search.
        """
        penalty = settings.bold_violation_penalty
        lenient = replace(settings, least_row_unit=1, undoing_share=0, violation_penalty=penalty)
        search = cls(problem, incumbent, lenient)
        is_unmet = problem.constraints.relative_slack(problem.today) < 0
        search._weights[is_unmet] = max(len(problem.request.goals) / is_unmet.sum(), 1)
        return search

    def run(self, is_done: Callable[[], bool]) -> None:
        """Search until `is_done` says so, or until the moves no longer bring progress."""
        problem, incumbent, settings = self.problem, self.incumbent, self.settings
        idle, moves_left, missing = 0, settings.covering_moves, np.inf
        affordable = settings.covering_work / problem.solve_work
        scorings_left = max(affordable, settings.scorings_per_model)
        longest = problem.longest_sought
        while min(moves_left, scorings_left, longest - len(self.steps)) > 0 and not is_done():
            moves, fitness, quarter = self._next_moves(), incumbent.fitness, len(self.steps) // 4
            count = max(min(moves.weights.size + 4 + quarter, settings.moves_per_scoring), quarter)
            most_cost = problem.budget if incumbent.steps is None else -fitness * (1 - 1e-9)
            spent = moves.make(count, most_cost) + settings.scoring_moves
            dropped = moves.drop_needless(self._most_dropped)
            if incumbent.steps is not None:
                moves_left, scorings_left = moves_left - spent, scorings_left - 1
            self._score(moves)
            idle += spent
            shortfall = problem.constraints.shortfall(self.point.scores).sum()
            # As in a trust region, the estimates may drop more edits if they have proved right.
            if incumbent.fitness > fitness:
                self._most_dropped = 2 * self._most_dropped + 1
            elif dropped:
                self._most_dropped = dropped // 2
            is_nearer = shortfall < (1 - settings.covering_progress) * missing
            if incumbent.fitness > fitness or (is_nearer and incumbent.steps is None):
                idle, missing = 0, shortfall
                incumbent.report()
            elif idle > self._patience(moves.weights.size) + 2 * count:
                return

    def _patience(self, rows: int) -> float:
        """Return after how many moves without progress the search ends."""
        settings, best = self.settings, self.incumbent.steps
        least, most = settings.covering_patience_range
        patience: float = min(settings.covering_patience * rows, most)
        if best is not None:
            patience = min(patience, most * settings.patient_length / max(len(best), 1))
        return max(patience, least)

    def _next_moves(self) -> "_Moves":
        """Return the moves from the present plan, with new rows and candidates if they are due."""
        moves, settings, has_new_rows = self._moves, self.settings, self.watch(self.point.scores)
        if moves is not None:
            if not (has_new_rows or moves.is_stale):
                return moves
            self._weights[:] = moves.weights.mean()
            self._weights[moves.model.rows] = moves.weights
        model = self.model = LinearConstraints(self)
        weights = self._weights[model.rows]
        width = max(settings.row_candidates, 2 * len(self.steps))
        gradient = (weights * np.where(model.slack < 0, 1, settings.spare_reward)) @ model.normals
        plan = self.working_plan(gradient, 2 * width, model.estimate.adjoint)
        self._moves = _Moves(self, plan, weights, width)
        return self._moves

    def _score(self, moves: "_Moves") -> None:
        """Score the plan that the moves have led to. If it has no scores, take them back."""
        point = self.scored(moves.plan.steps)
        if point is None:
            moves.is_stale = True
        else:
            self.move_to(moves.plan.steps, point)
            moves.model.correct(point.scores)


class _Moves:
    """The moves on one linearisation. `is_stale` says that the plan has moved far from it."""

    def __init__(
        self, search: LinearSearch, plan: WorkingPlan, weights: Vector, width: int
    ) -> None:
        assert search.model is not None
        self.plan, self.model, self.weights = plan, search.model, weights
        self._random, self._settings, count = search.random, search.settings, len(plan.candidates)
        self.is_stale, self._runs, self._first_length = False, 0, plan.chosen.size
        depth = max(self._settings.sorting_work // max(weights.size, 1), width)
        rows = self.model.estimate.effects_by_sum(plan.changes(np.arange(count)))
        self._lists = [self._varied_best(row / plan.costs, width, depth) for row in rows]
        # An edit that came or went in the last move is not sent back at once.
        self._move, self._moved_at = 2, np.zeros(count, dtype=int)
        # The loss for each unit of cost of the edit that was last dropped to keep the limit.
        self._saving = 0.0

    def _varied_best(self, ratios: Vector, count: int, depth: int) -> Indices:
        """Return candidates of many sources with high positive ratios, from the `depth` best."""
        plan, per_source = self.plan, self._settings.row_candidates_per_source
        best, sources = highest(ratios, count), plan.candidates[:, 0]
        if np.unique(sources[best]).size * per_source < best.size:
            # The sort goes only as deep as the best candidate of the last source that is needed.
            of_sources = max_by(sources, ratios, sources.max() + 1)
            least = of_sources[highest(of_sources, count // per_source + 1)[-1]]
            best = highest(ratios, min(max(int(np.sum(ratios > least)), count), depth))
            # Edits that do not fit, like those in the plan, use up none of their source's turns.
            turns = np.where(plan.fit(best), sources[best], -1 - sources[best])
            order = np.argsort(occurrence(turns) // per_source, kind="stable")
            best = best[np.sort(order[:count])]
        return best[ratios[best] > 0]

    def make(self, count: int, most_cost: float) -> int:
        """Make at most this many moves, with plans of at most this cost. Return their number."""
        plan, first, settings = self.plan, self._move, self._settings
        self._keep_to(most_cost)
        while self._move < first + count:
            violated = (self.model.slack < 0).nonzero()[0]
            if not violated.size:
                break
            self._move += 1
            self.weights[violated] += settings.weight_increase
            row = self._random.choice(violated)
            if self.model.holds_today[row] and self._random.random() < settings.undoing_share:
                self._undo_harm_to(row)
            else:
                self._add_for(row, may_harm=most_cost < np.inf)
            self._keep_to(most_cost)
        self._runs += 1
        has_grown = plan.chosen.size > 1.5 * self._first_length + 4
        is_old = self._runs >= min(self.weights.size / 4, settings.scorings_per_model)
        self.is_stale = has_grown or is_old
        return max(self._move - first, 1)

    def _penalty(self, slack: Vector) -> Vector:
        """Return the weighted violation for each row of `slack`."""
        reward = self._settings.spare_reward
        weights = self.weights
        penalty = (slack < 0) @ (self._settings.violation_penalty * weights)
        penalty -= np.minimum(slack, 0) @ ((1 - reward) * weights)
        return np.asarray(penalty - np.minimum(slack, 0.5) @ (reward * weights))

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
            key = keys[tried[best]]
            if plan.room[key] < 0:
                self._drop_one_of(plan.chosen[keys[plan.chosen] == key])

    def _sample(self, row: int) -> Indices:
        """Return the candidates that a move tries for this row."""
        plan, listed, settings = self.plan, self._lists[row], self._settings
        if listed.size > settings.best_tried + settings.random_tried:
            head = listed[: 4 * settings.row_candidates]
            best = head[plan.fit(head)][: settings.best_tried]
            if best.size < settings.best_tried and head.size < listed.size:
                self._lists[row] = listed[np.argsort(~plan.fit(listed), kind="stable")]
            drawn = self._random.integers(listed.size, size=settings.random_tried)
            listed = np.append(best, listed[drawn])
        return listed[(self._moved_at[listed] < self._move - 1) & plan.may_repeat(listed)]

    def _displaced(self, tried: Indices) -> Vector | float:
        """Return for each candidate the loss of the edits that would have to make way for it."""
        plan = self.plan
        keys = plan.keys[:, tried]
        is_full = plan.room[keys] <= 0
        if not is_full.any():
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

    def _keep_to(self, most_cost: float) -> None:
        while self.plan.cost > most_cost and self.plan.chosen.size:
            self._saving = max(self._drop_one_of(self._some_chosen()), 0)

    def _some_chosen(self) -> Indices:
        chosen, most = self.plan.chosen, self._settings.drops_tried
        if chosen.size <= most:
            return chosen
        return chosen[self._random.integers(chosen.size, size=most)]

    def _drop_one_of(self, places: Indices) -> float:
        """Drop the edit that loses the least for its cost, and return that ratio."""
        ratios, moved_at = self._losses(places) / self.plan.costs[places], self._moved_at[places]
        least = np.lexsort((moved_at, ratios, moved_at == self._move))[0]
        self.model.make(self.plan.drop(places[least]))
        self._moved_at[places[least]] = self._move
        return float(ratios[least])

    def drop_needless(self, most: float) -> int:
        """Drop at most so many edits, while all rows hold without them. Return their number."""
        dropped = 0
        while dropped < most and self.plan.chosen.size and self.model.slack.min() >= 0:
            chosen = self._some_chosen()
            needless = chosen[self._slack_without(chosen).min(axis=1) >= 0]
            if not needless.size:
                break
            self._drop_one_of(needless)
            dropped += 1
        return dropped
