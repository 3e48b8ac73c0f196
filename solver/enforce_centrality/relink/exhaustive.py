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
from .plan import NO_NODE
from .problem import NO_STEPS, LinkProblem, steps_of
from .updates import InverseColumns, ReducedSystem, reduced_system

# The effort is counted in entries of arrays. All of it takes about a second. Stored plans rely on
# these limits for their bounds, so they may grow but not shrink.
_EFFORT, _MOST_CANDIDATES, _COLUMN_EFFORT, _MOST_RESCORED = 4e7, 300_000, 3e6, 2000
_CHUNK_ENTRIES = 200_000
# The screen lets a plan through if it misses a constraint by less than this share of its terms.
_SCREEN = 1e-7


class Enumeration:
    """Tries the plans of a problem in order of length, and remembers what it found.

    `tried` is the length up to which every plan has been tried. `best` is the shortest of those
    plans that meets the goals or, under an objective, the best, and `value` is its objective.
    `is_complete` says that there is no longer plan.
    """

    def __init__(self, problem: LinkProblem) -> None:
        self._problem = problem
        self.tried, self.is_complete, self.value = 0, False, -np.inf
        self.best: Indices | None = None
        self._rescored = 0
        self._consider(NO_STEPS)
        self._lengths = self._try_lengths()

    def extend_to(self, length: int) -> None:
        """Try all plans of up to this many edits, as far as the effort allows or there is need."""
        while self.tried < length and (self.best is None or self._problem.objective is not None):
            if not next(self._lengths, False):
                return
            self.tried += 1

    def _try_lengths(self) -> Iterator[bool]:
        """Try one more length for each item."""
        problem, constraints = self._problem, self._problem.constraints
        if (candidates := self._candidates()) is None:
            return
        changes, inverse = problem.changes(candidates), InverseColumns(problem, 1e-13)
        columns = inverse.needed_for(changes).size
        if columns * (problem.matrix.nnz + problem.size) > _COLUMN_EFFORT:
            return
        if np.unique(np.stack(changes[:3])).size * (constraints.size + columns) > _COLUMN_EFFORT:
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
        free, removals = problem.free_targets, problem.removals
        sources = np.flatnonzero(free)
        per_pair = problem.adds + problem.rewires * np.diff(problem.removable.indptr)
        count = free @ per_pair + problem.removes * len(removals)
        if not 0 < count <= _MOST_CANDIDATES or sources.size * free.max() > 10 * _MOST_CANDIDATES:
            return None
        listed = [removals] * problem.removes
        if sources.size:
            targets = problem.best_targets(np.zeros(problem.size), int(free.max()), sources)
            linking = [steps_of(sources[:, None], NO_NODE, targets)] * problem.adds
            if problem.rewires:
                moved = removals[free[removals[:, 0]] > 0]
                new = targets[np.searchsorted(sources, moved[:, 0])]
                linking.append(steps_of(moved[:, :1], moved[:, 1:2], new))
            listed += [s[(s[:, 2] != NO_NODE) & (s[:, 2] != s[:, 1])] for s in linking]
        candidates = np.concatenate(listed)
        if problem.rules.per_node is None:
            # A symmetric edit is then the same from either end.
            pairs = np.column_stack([keys for keys, _ in problem.quotas(candidates)[1:]])
            candidates = candidates[np.sort(np.unique(pairs, axis=0, return_index=True)[1])]
        return candidates if len(candidates) else None

    def _plans(self, candidates: Indices, changes_each: int) -> Iterator[Indices]:
        """Yield all plans of one edit, of two, and so on, as positions in `candidates`."""
        problem, effort = self._problem, 0.0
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
            plans = np.column_stack((plans, last.astype(np.int32)))[allowed]
            if not len(plans):
                self.is_complete = True
                return
            # With a unit, the same edit may be made again.
            first = last[allowed] + (problem.rules.unit is None)
            effort += (len(plans) + 1000) * order * (problem.constraints.size + 4 + 2 * order)
            if effort > _EFFORT:
                return
            yield plans

    def _outputs(self) -> csr_array:
        """Return the constraints' normals, and then the objective's."""
        problem = self._problem
        objective = np.zeros(problem.size) if problem.objective is None else problem.objective
        normals = problem.constraints.jacobian(np.arange(problem.constraints.size))
        return csr_array(vstack((normals, csr_array(objective[None])), format="csr"))

    def _try_plans(self, system: ReducedSystem, candidates: Indices, plans: Indices) -> bool:
        """Try plans of one length. Return False if too many of them needed scoring again."""
        problem = self._problem
        width = problem.constraints.size + (plans.shape[1] * system.changes.givers.shape[1]) ** 2
        chunks = np.array_split(plans, 1 + len(plans) * width // _CHUNK_ENTRIES)
        values = np.concatenate([self._screen(system, chunk) for chunk in chunks if len(chunk)])
        passed = np.flatnonzero(values > -np.inf)
        for plan in passed[np.argsort(-values[passed], kind="stable")]:
            if self.best is not None and (
                problem.objective is None or values[plan] <= self.value + 1e-10 * abs(self.value)
            ):
                break
            self._rescored += 1
            if self._rescored > _MOST_RESCORED:
                return False
            self._consider(candidates[plans[plan]])
        return True

    def _screen(self, system: ReducedSystem, plans: Indices) -> Vector:
        """Return each plan's objective: −∞ if it surely fails, and ∞ if the update cannot tell."""
        outputs, exist, trusted = system.outputs_after(system.changes.together(plans))
        may_hold = exist & self._may_hold(outputs[:-1])
        return np.where(trusted, np.where(may_hold, outputs[-1], -np.inf), np.inf)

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
        point = self._problem.scored(steps)
        if point is None or not self._problem.is_met(point.scores):
            return
        value = self._problem.value(point.scores)
        if self.best is None or value > self.value + 1e-12 * abs(self.value):
            self.best, self.value = steps, value
