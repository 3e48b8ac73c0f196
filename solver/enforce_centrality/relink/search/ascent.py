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

from ...centrality.changes import Changes, first_order
from ...support.arrays import Indices, Mask, Vector, highest
from ..inverse import SparseInverseRows
from ..objectives import MeanGain
from ..steps import NO_STEPS
from .linear import LinearConstraints, LinearSearch, WorkingPlan


class AscentSearch(LinearSearch):
    """The search from the incumbent, which must exist.

    `adjoint` is that of the objective, and `member_rows` say which members a flow reaches.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        problem = self.problem
        self.adjoint, self.member_rows = np.zeros(problem.size), None
        self._linearised_at = problem.today
        if isinstance(problem.objective, MeanGain):
            members = problem.objective.members
            self.member_rows = SparseInverseRows(self.point, members, self.settings.limits)

    def run(self) -> None:
        """Fill the incumbent. Then, in each round, drop its weakest edits and fill it again."""
        incumbent, settings = self.incumbent, self.settings
        assert incumbent.steps is not None
        self._fill(incumbent.steps, settings.first_batches, 1.0)
        rounds = settings.ascent_rounds
        most = max(settings.ascent_edits // (len(incumbent.steps) + 1), rounds.least)
        for _ in range(min(rounds.at(self.problem.solve_work), most)):
            incumbent.report()
            point = self.scored(incumbent.steps, self._linearised_at)
            if point is None:
                continue
            self.steps, self.point = incumbent.steps, point
            batch = self._batch(0)
            batch.drop_weakest(self.random)
            # A lower power lets in the dear edits that the order by gain for the cost leaves out.
            self._fill(batch.plan.steps, settings.later_batches, self.random.choice([1, 1, 0.5, 0]))

    def _fill(self, steps: Indices, batches: int, cost_power: float) -> None:
        """Add edits while they help, in batches. They rank by gain over this power of the cost."""
        problem, settings, failures, barred = self.problem, self.settings, 0, NO_STEPS
        point = self.scored(steps)
        if point is None:
            return
        self.move_to(steps, point)
        left = (problem.most_edits - len(steps)) * problem.cheapest
        amount = share = min(left, problem.budget - problem.cost(steps)) / batches
        while failures < settings.batch_failures * (batches + 1) and self._has_room():
            batch = self._batch(settings.ascent_block + 4 * int(amount / problem.cheapest))
            batch.add_best(amount, cost_power, barred)
            longer = batch.plan.steps
            added = longer[len(self.steps) :]
            if not len(added):
                return
            trial = self.scored(longer)
            if trial is not None and self._is_progress(trial.scores):
                self.move_to(longer, trial)
                amount = min(2 * amount, share)
                continue
            failures += 1
            if trial is None or not self.watch(trial.scores):
                amount = problem.cost(added) / 2
                if len(added) == 1:
                    barred = np.concatenate((barred, added))

    def _has_room(self) -> bool:
        problem = self.problem
        is_affordable = problem.cost(self.steps) + problem.cheapest <= problem.budget
        return is_affordable and len(self.steps) < problem.most_edits

    def _is_progress(self, after: Vector) -> bool:
        problem, before = self.problem, self.point.scores
        is_as_near = problem.shortfall(after) <= max(problem.shortfall(before), problem.request.tol)
        return is_as_near and problem.value(after) > problem.value(before)

    def _batch(self, count: int) -> "_Batch":
        """Linearise at the present plan, with about this many sources of new candidates."""
        problem, point, self._linearised_at = self.problem, self.point, self.point.scores
        assert problem.objective is not None
        weights = problem.objective.gradient(point.scores)
        self.adjoint = point.adjoint(weights, self.adjoint, 1e-5)
        if problem.constraints.size and not self.watched.size:
            self.watch(point.scores)
        if self.watched.size:
            self.model = LinearConstraints(self)
        if count:
            return _Batch(self, self.working_plan(weights, count))
        return _Batch(self, WorkingPlan(problem, self.steps, NO_STEPS))


class _Batch:
    """The edits that are added or dropped on one linearisation, by their estimated gains."""

    def __init__(self, search: AscentSearch, plan: WorkingPlan) -> None:
        problem, point = search.problem, search.point
        self.plan, self._problem, self._settings = plan, problem, search.settings
        self._model, self._member_rows = search.model, search.member_rows
        self._estimate = first_order(point, search.adjoint)
        if isinstance(objective := problem.objective, MeanGain):
            self._scores = objective.member_scores(point.scores)
            self._slopes = objective.gradient(point.scores)[objective.members]
            self._priorities = self._slopes * self._scores

    def _gains(self, changes: Changes) -> Vector:
        gains = self._estimate.effects(changes)
        for members, amounts in self._passed_to_members(changes):
            logarithms = np.log1p(np.maximum(amounts / self._scores[members], -0.99))
            curvature = self._priorities[members] * logarithms - self._slopes[members] * amounts
            gains += curvature.sum(axis=(1, 2))
        return gains

    def _passed_to_members(self, changes: Changes) -> list[tuple[Indices, Vector]]:
        """Return the members that the changes give to and take from, with those amounts."""
        if self._member_rows is None:
            return []
        gained, lost, _ = self._estimate.moved(changes)
        ends = (changes.new_receivers, gained), (changes.old_receivers, -lost)
        return [self._member_rows.of(nodes, flows) for nodes, flows in ends if flows.any()]

    def _keep_goals(self, changes: Changes) -> Mask:
        """Return whether each edit leaves every watched constraint met, or at least no worse."""
        if self._model is None:
            return np.ones(len(changes.senders), dtype=bool)
        room = np.maximum(self._model.slack, 0)
        return np.asarray((self._model.estimate.effects(changes) + room).min(axis=1) >= 0)

    def _make(self, changes: Changes) -> None:
        for members, amounts in self._passed_to_members(changes):
            np.add.at(self._scores, members, np.maximum(amounts, -0.99 * self._scores[members]))
        self._estimate.make(changes)
        if self._model is not None:
            self._model.make(changes)

    def add_best(self, amount: float, cost_power: float, barred: Indices) -> None:
        """Add the best edits that are not barred, until they have cost this amount."""
        plan, width = self.plan, self._settings.ascent_block
        prices, target = plan.costs**cost_power, plan.cost + amount
        ratios = self._gains(plan.changes(np.arange(prices.size))) / prices
        for step in barred:
            ratios[(plan.candidates == step).all(axis=1)] = 0
        while plan.cost < target and ratios.max(initial=0) > 0:
            block = np.argpartition(ratios, -min(width, ratios.size))[-width:]
            rival = ratios[block[0]]
            block = block[ratios[block] > 0]
            changes = plan.changes(block)
            gains = np.where(self._may_add(block, changes), self._gains(changes), 0)
            ratios[block] = gains / prices[block]
            # In a very large batch, several edits are added on one estimate.
            count = 1 + int((target - plan.cost) / (self._problem.cheapest * width))
            for place in block[highest(ratios[block], count), None]:
                is_best = ratios[place[0]] >= max(rival, 1e-300)
                if is_best and self._may_add(place, plan.changes(place))[0]:
                    self._make(plan.add(place[0]))

    def _may_add(self, places: Indices, changes: Changes) -> Mask:
        is_affordable = self.plan.cost + self.plan.costs[places] <= self._problem.budget
        return self.plan.fit(places) & is_affordable & self._keep_goals(changes)

    def drop_weakest(self, random: np.random.Generator) -> None:
        """Drop a share of the edits: about those that lose least, and that no goal needs."""
        plan, chosen = self.plan, self.plan.chosen
        losses = -self._gains(plan.changes(chosen).undone()) / plan.costs[chosen]
        kept = chosen.size - int(np.ceil(self._settings.dropped_share * chosen.size))
        blur = random.lognormal(0, self._settings.loss_blur, chosen.size)
        for place in chosen[np.argsort(losses * blur), None]:
            if plan.chosen.size > kept and self._keep_goals(plan.changes(place).undone())[0]:
                self._make(plan.drop(place[0]))
