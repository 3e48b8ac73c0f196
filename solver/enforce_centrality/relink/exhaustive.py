"""Small cases, solved exactly by trying every plan.

The plans of k edits are built from those of k − 1, as sorted lists of candidates. Each length is
scored in bulk by the updates of `updates.py`. Those only screen: a plan that comes close to the
goals, or whose update is not trustworthy, is scored again on the whole network. A length is tried
only if all lengths up to it fit a fixed effort, so the outcome never depends on the clock.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array, vstack

from ..support.arrays import Indices, Mask, Vector
from .plan import COST_ROUNDING
from .problem import NO_STEPS, LinkProblem
from .updates import InverseColumns, ReducedSystem, reduced_system

# The effort is counted in entries of arrays. All of it takes about a second. Stored plans rely on
# these limits for their bounds, so they may grow but not shrink.
_EFFORT, _MOST_CANDIDATES, _COLUMN_EFFORT, _MOST_RESCORED = 4e7, 300_000, 3e6, 2000
_CHUNK_ENTRIES = 200_000
# The screen lets a plan through if it misses a constraint by less than this share of its terms.
_SCREEN = 1e-7
# An update gives an objective's value to this share, so a plan that gains less is no better.
_TIED_VALUE = 1e-10


class Enumeration:
    """Tries the plans of a problem in order of length, and remembers what it found.

    `tried` is the length up to which every plan has been tried. `best` is the cheapest of those
    plans that meets the goals or, under an objective, the best, and `worth` is its value or
    minus its cost. `is_complete` says that there is no longer plan.
    """

    def __init__(self, problem: LinkProblem) -> None:
        self._problem = problem
        self.tried, self.is_complete, self.worth = 0, False, -np.inf
        self.best: Indices | None = None
        self._rescored, self._sums = 0, problem.constraints.size
        if problem.objective is not None:
            self._sums += problem.objective.sums.shape[0] - 1
        self._consider(NO_STEPS)
        self._lengths = self._try_lengths()

    def extend_to(self, length: int) -> None:
        """Try all plans of up to this many edits, as far as the effort allows or there is need."""
        while self.tried < length and not self._is_settled():
            if not next(self._lengths, False):
                return
            self.tried += 1

    def _is_settled(self) -> bool:
        """Return whether every longer plan costs at least as much as the best one."""
        problem = self._problem
        return problem.objective is None and (self.tried + 1) * problem.cheapest >= -self.worth

    def _try_lengths(self) -> Iterator[bool]:
        """Try one more length for each item."""
        problem = self._problem
        if (candidates := self._candidates()) is None:
            return
        changes, inverse = problem.changes(candidates), InverseColumns(problem, 1e-13)
        columns = inverse.needed_for(changes).size
        if columns * (problem.matrix.nnz + problem.size) > _COLUMN_EFFORT:
            return
        if np.unique(np.stack(changes[:3])).size * (self._sums + columns) > _COLUMN_EFFORT:
            return
        system = None
        for plans in self._plans(candidates, changes.givers.shape[1]):
            system = system or reduced_system(inverse, changes, self._outputs())
            if not self._try_plans(system, candidates, plans):
                return
            self.is_complete = plans.shape[1] == problem.most_edits
            yield True

    def _candidates(self) -> Indices | None:
        """Return every allowed edit, or None if there are too many."""
        problem = self._problem
        if (candidates := problem.every_edit(_MOST_CANDIDATES)) is None or not len(candidates):
            return None
        if problem.rules.per_node is None and problem.rules.per_target is None:
            # A symmetric edit is then the same from either end.
            pairs = np.column_stack([keys for keys, _ in problem.quotas(candidates)[1:3]])
            candidates = candidates[np.sort(np.unique(pairs, axis=0, return_index=True)[1])]
        return candidates

    def _plans(self, candidates: Indices, changes_each: int) -> Iterator[Indices]:
        """Yield all plans of one edit, of two, and so on, as positions in `candidates`."""
        problem, effort, costs = self._problem, 0.0, self._problem.rules.costs(candidates)
        quotas = [quota for quota in problem.quotas(candidates) if quota[1].min() < np.inf]
        plans, first = np.zeros((1, 0), dtype=np.int32), np.zeros(1, dtype=np.int64)
        for length in range(1, problem.most_edits + 1):
            counts, order = len(candidates) - first, length * changes_each
            if counts.sum() * length > _EFFORT / 8:
                return
            parents = np.repeat(np.arange(len(plans)), counts)
            last = np.arange(parents.size) - (np.cumsum(counts) - counts - first)[parents]
            plans, allowed = plans[parents], np.ones(parents.size, dtype=bool)
            for keys, most in quotas:
                allowed &= (keys[plans] == keys[last, None]).sum(axis=1) < most[last]
            if problem.rules.cost is not None:
                allowed &= costs[plans].sum(axis=1) + costs[last] <= problem.budget
            plans = np.column_stack((plans, last.astype(np.int32)))[allowed]
            if not len(plans):
                self.is_complete = True
                return
            # With a unit, the same edit may be made again.
            first = last[allowed] + (problem.rules.unit is None)
            effort += (len(plans) + 1000) * order * (self._sums + 4 + 2 * order)
            if effort > _EFFORT:
                return
            yield plans

    def _outputs(self) -> csr_array:
        """Return the constraints' normals, and then the sums of the objective if there is one."""
        problem = self._problem
        normals = problem.constraints.jacobian(np.arange(problem.constraints.size))
        if problem.objective is None:
            return normals
        return csr_array(vstack((normals, problem.objective.sums), format="csr"))

    def _try_plans(self, system: ReducedSystem, candidates: Indices, plans: Indices) -> bool:
        """Try plans of one length. Return False if too many of them needed scoring again."""
        problem = self._problem
        width = self._sums + (plans.shape[1] * system.changes.givers.shape[1]) ** 2
        chunks = np.array_split(plans, 1 + len(plans) * width // _CHUNK_ENTRIES)
        values = np.concatenate([self._screen(system, chunk) for chunk in chunks if len(chunk)])
        if problem.objective is None:
            costs = problem.rules.costs(candidates)[plans].sum(axis=1)
            values = np.where(values > -np.inf, -costs, values)
        passed = np.flatnonzero(values > -np.inf)
        tie = COST_ROUNDING if problem.objective is None else _TIED_VALUE
        for plan in passed[np.argsort(-values[passed], kind="stable")]:
            if self.best is not None and values[plan] <= self.worth + tie * abs(self.worth):
                break
            self._rescored += 1
            if self._rescored > _MOST_RESCORED:
                return False
            self._consider(candidates[plans[plan]])
        return True

    def _screen(self, system: ReducedSystem, plans: Indices) -> Vector:
        """Return each plan's objective: −∞ if it surely fails, and ∞ if the update cannot tell."""
        outputs, exist, trusted = system.outputs_after(system.changes.together(plans))
        objective, count = self._problem.objective, self._problem.constraints.size
        may_hold = exist & self._may_hold(outputs[:count])
        values = 0.0 if objective is None else objective.of_sums(outputs[count:])
        return np.where(trusted, np.where(may_hold, values, -np.inf), np.inf)

    def _may_hold(self, sums: Vector) -> Mask:
        """Return whether the goals may hold, given the linear part of each constraint's slack."""
        problem, constraints = self._problem, self._problem.constraints
        offsets = constraints.slack(np.zeros(problem.size))[0][:, None]
        slack = sums + offsets
        slack = np.where(constraints.equal()[:, None], -np.abs(slack), slack)
        scale = constraints.slack(problem.today)[1][:, None]
        # The errors of an update are proportional to the largest score, not to the one at hand.
        largest = np.abs(sums).max(axis=0, initial=problem.today.max())
        violated = slack < -(_SCREEN * scale + 1e-9 * largest)
        holds = np.ones(sums.shape[1], dtype=bool)
        for goal, allowed in enumerate(constraints.may_violate):
            holds &= violated[constraints.of_goal(goal)].sum(axis=0) <= allowed
        return holds

    def _consider(self, steps: Indices) -> None:
        problem = self._problem
        point = problem.scored(steps)
        if point is None or not problem.is_met(point.scores) or problem.cut_off(steps).size:
            return
        worth = problem.worth(steps, point.scores)
        if self.best is None or worth > self.worth + 1e-12 * abs(self.worth):
            self.best, self.worth = steps, worth
