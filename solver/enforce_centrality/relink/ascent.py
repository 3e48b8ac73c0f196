"""A plan for an objective: greedy additions, and rounds that replace the weakest quarter.

The best edit for its cost is added again and again, and the plan is linearised anew a few times on
the way. An edit's gain is its first-order effect, which takes one adjoint however many nodes the
objective has. Under `lift` it is corrected for the curvature of the logarithm, at the members that
get most of the edit's flow. Gains mostly shrink as the plan grows, so only the candidates that
looked best are estimated again. No edit is added that seems to break a goal.

Minoux, "Accelerated greedy algorithms for maximizing submodular set functions", Optimization
Techniques (1978).
"""

import numpy as np

from ..centrality.changes import Changes, first_order
from ..centrality.derivatives import ScoredNetwork
from ..support.arrays import Indices, Mask, Vector, highest
from .candidates import Candidates
from .linear import NO_CONSTRAINTS, LinearConstraints, Selection, watched_constraints
from .objectives import MeanGain
from .problem import NO_STEPS, LinkProblem
from .record import Record
from .spillover import Spillover

# The first plan is built in so many batches, and a part of a plan is rebuilt in so many.
_FIRST_BATCHES, _LATER_BATCHES = 8, 2
# A batch that fails is tried again, smaller or with more constraints in view. That may
# happen about this often for each batch.
_FAILURES = 2
# The number of rounds is this effort over the network's size, within these limits.
_EFFORT, _ROUNDS = 4e6, (4, 20)
# A long plan gets fewer rounds, so that they go over about this many edits in all.
_EDITS = 50_000
# A round drops this share of the plan. The losses by which it chooses are blurred by this much.
_DROPPED, _BLUR = 0.25, 0.3
# This many candidates are estimated again at a time.
_BLOCK = 128


def ascend(problem: LinkProblem, record: Record) -> None:
    """Improve on the record's best plan, which must exist."""
    assert record.best is not None
    search = _Ascent(problem, record)
    search.fill(record.best, _FIRST_BATCHES, 1.0)
    rounds = min(_EFFORT / (problem.matrix.nnz + problem.size), _EDITS / (len(record.best) + 1))
    for _ in range(int(np.clip(rounds, *_ROUNDS))):
        record.report()
        search.rebuild(record.best)


class _Ascent:
    """What lasts from one linearisation to the next."""

    def __init__(self, problem: LinkProblem, record: Record) -> None:
        self._problem, self._record = problem, record
        self._candidates, self._random = Candidates(problem), np.random.default_rng(0)
        self._scores, self._adjoint = problem.today, np.zeros(problem.size)
        self._watched, self._barred = NO_CONSTRAINTS, NO_STEPS
        self._model: LinearConstraints | None = None
        self._spillover = None
        if isinstance(problem.objective, MeanGain):
            self._spillover = Spillover(problem.scored_today, problem.objective.members)

    def fill(self, steps: Indices, batches: int, cost_power: float) -> None:
        """Add edits while they help, in batches. They rank by gain over this power of the cost."""
        problem, record, failures = self._problem, self._record, 0
        if (point := record.scored(steps, self._scores)) is None:
            return
        record.offer(steps, point.scores)
        left = (problem.most_edits - len(steps)) * problem.cheapest
        amount = share = min(left, problem.budget - problem.cost(steps)) / batches
        while failures < _FAILURES * (batches + 1) and self._has_room(steps):
            count = _BLOCK + 4 * int(amount / problem.cheapest)
            gains = self._gains_at(steps, point, count)
            gains.add_best(amount, cost_power, self._barred)
            if len(longer := gains.plan.steps) == len(steps):
                return
            trial = record.scored(longer, point.scores)
            if trial is not None and self._is_progress(point.scores, trial.scores):
                steps, point, amount = longer, trial, min(2 * amount, share)
                record.offer(steps, point.scores)
                continue
            failures, earlier = failures + 1, self._watched
            if trial is not None:
                self._watched = watched_constraints(problem, trial.scores, earlier)
            if self._watched is earlier:
                amount = problem.cost(longer[len(steps) :]) / 2
                if len(longer) == len(steps) + 1:
                    self._barred = np.concatenate((self._barred, longer[-1:]))

    def _has_room(self, steps: Indices) -> bool:
        problem = self._problem
        is_affordable = problem.cost(steps) + problem.cheapest <= problem.budget
        return is_affordable and len(steps) < problem.most_edits

    def _is_progress(self, before: Vector, after: Vector) -> bool:
        problem = self._problem
        is_as_near = problem.shortfall(after) <= max(problem.shortfall(before), problem.request.tol)
        return is_as_near and problem.value(after) > problem.value(before)

    def rebuild(self, steps: Indices) -> None:
        """Drop edits that lose little for their cost, and fill the plan again."""
        if (point := self._record.scored(steps, self._scores)) is None:
            return
        gains, self._barred = self._gains_at(steps, point, 0), NO_STEPS
        gains.drop_weakest(self._random)
        # A lower power lets in the dear edits that the order by gain for the cost leaves out.
        self.fill(gains.plan.steps, _LATER_BATCHES, self._random.choice([1, 1, 0.5, 0]))

    def _gains_at(self, steps: Indices, point: ScoredNetwork, count: int) -> "_Gains":
        """Return the estimates at this plan, with about this many sources of new candidates."""
        problem, self._scores = self._problem, point.scores
        assert problem.objective is not None
        weights = problem.objective.gradient(point.scores)
        self._adjoint = point.adjoint(weights, self._adjoint, 1e-5)
        if problem.constraints.size:
            if not self._watched.size:
                self._watched = watched_constraints(problem, point.scores, self._watched)
            if self._watched.size:
                self._model = LinearConstraints(problem, point, self._watched, self._model)
        candidates = self._candidates.near(steps, point, weights, count) if count else NO_STEPS
        plan = Selection(problem, steps, candidates)
        return _Gains(problem, plan, point, self._adjoint, self._model, self._spillover)


class _Gains:
    """A plan near a point, with the estimated gain of each edit that it could make or take back."""

    def __init__(
        self,
        problem: LinkProblem,
        plan: Selection,
        point: ScoredNetwork,
        adjoint: Vector,
        model: LinearConstraints | None,
        spillover: Spillover | None,
    ) -> None:
        self._problem, self.plan, self._model, self._spillover = problem, plan, model, spillover
        self._estimate = first_order(point, adjoint)
        if isinstance(objective := problem.objective, MeanGain):
            self._scores = objective.member_scores(point.scores)
            self._slopes = objective.gradient(point.scores)[objective.members]
            self._priorities = self._slopes * self._scores

    def _of(self, changes: Changes) -> Vector:
        gains = self._estimate.effects(changes)
        for members, amounts in self._spilled(changes):
            logarithms = np.log1p(np.maximum(amounts / self._scores[members], -0.99))
            curvature = self._priorities[members] * logarithms - self._slopes[members] * amounts
            gains += curvature.sum(axis=(1, 2))
        return gains

    def _spilled(self, changes: Changes) -> list[tuple[Indices, Vector]]:
        """Return the members that the changes give to and take from, with those amounts."""
        if self._spillover is None:
            return []
        gained, lost, _ = self._estimate.moved(changes)
        ends = (changes.new_receivers, gained), (changes.old_receivers, -lost)
        return [self._spillover.of(nodes, flows) for nodes, flows in ends if flows.any()]

    def _keep_goals(self, changes: Changes) -> Mask:
        """Return whether each edit leaves every watched constraint met, or at least no worse."""
        if self._model is None:
            return np.ones(len(changes.givers), dtype=bool)
        room = np.maximum(self._model.slack, 0)
        return np.asarray((self._model.estimate.effects(changes) + room).min(axis=1) >= 0)

    def _make(self, changes: Changes) -> None:
        for members, amounts in self._spilled(changes):
            np.add.at(self._scores, members, np.maximum(amounts, -0.99 * self._scores[members]))
        self._estimate.make(changes)
        if self._model is not None:
            self._model.make(changes)

    def add_best(self, amount: float, cost_power: float, barred: Indices) -> None:
        """Add the best edits that are not barred, until they have cost this amount."""
        plan, budget = self.plan, self._problem.budget
        prices, target = plan.costs**cost_power, plan.cost + amount
        ratios = self._of(plan.changes(np.arange(prices.size))) / prices
        for step in barred:
            ratios[(plan.candidates == step).all(axis=1)] = 0
        while plan.cost < target and ratios.max(initial=0) > 0:
            block = np.argpartition(ratios, -min(_BLOCK, ratios.size))[-_BLOCK:]
            rival = ratios[block[0]]
            block = block[ratios[block] > 0]
            changes = plan.changes(block)
            is_allowed = plan.fit(block) & (plan.cost + plan.costs[block] <= budget)
            is_allowed &= self._keep_goals(changes)
            ratios[block] = np.where(is_allowed, self._of(changes) / prices[block], 0)
            # In a very large batch, several edits are added on one estimate.
            count = 1 + int((target - plan.cost) / (self._problem.cheapest * _BLOCK))
            for place in block[highest(ratios[block], count), None]:
                if ratios[place[0]] >= max(rival, 1e-300) and self._may_add(place):
                    self._make(plan.add(place[0]))

    def _may_add(self, place: Indices) -> bool:
        plan = self.plan
        is_affordable = plan.cost + plan.costs[place] <= self._problem.budget
        return bool((plan.fit(place) & is_affordable & self._keep_goals(plan.changes(place)))[0])

    def drop_weakest(self, random: np.random.Generator) -> None:
        """Drop a share of the edits: about those that lose least, and that no goal needs."""
        plan, chosen = self.plan, self.plan.chosen
        losses = -self._of(plan.changes(chosen).undone()) / plan.costs[chosen]
        kept = chosen.size - int(np.ceil(_DROPPED * chosen.size))
        for place in chosen[np.argsort(losses * random.lognormal(0, _BLUR, chosen.size)), None]:
            if plan.chosen.size > kept and self._keep_goals(plan.changes(place).undone())[0]:
                self._make(plan.drop(place[0]))
