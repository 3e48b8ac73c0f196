"""Small cases, solved exactly by trying every plan.

The plans of k edits are built from those of k − 1, as sorted lists of candidates. Each length is
scored in bulk by the updates of `updates.py`. Those only screen: a plan that comes close to the
goals, or whose update is not trustworthy, is scored again on the whole network. A length is tried
only if all lengths up to it fit the work limit, so the outcome never depends on the clock.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array, vstack

from ...support.arrays import Indices, Mask, Vector
from ..inverse import InverseColumns
from ..plan import COST_ROUNDING, Multipliers
from ..problem import LinkProblem
from ..steps import NO_STEPS
from ..updates import ReducedSystem, reduced_system
from ..work_limits import WorkLimits
from .bound import Bound

# Plans are screened in chunks of about this many entries, which stay in the processor's cache.
_CHUNK_ENTRIES = 200_000
# The screen lets a plan through if it misses a constraint by less than this share of its terms.
_SCREEN = 1e-7
# An update gives an objective's value to this share, so a plan that gains less is no better.
_TIED_VALUE = 1e-10


class Enumeration(Bound):
    """Tries the plans of a problem in order of length, and remembers what it found.

    `tried` is the length up to which every plan has been tried. `best` is the cheapest of those
    plans that meets the goals or, under an objective, the best, and `fitness` is its value or
    minus its cost. `is_complete` says that there is no longer plan.
    """

    def __init__(self, problem: LinkProblem, limits: WorkLimits) -> None:
        super().__init__(problem, limits)
        self.tried, self.is_complete, self.fitness = 0, False, -np.inf
        self.best: Indices | None = None
        self._rescored, self._sums = 0, problem.constraints.size
        if problem.objective is not None:
            self._sums += problem.objective.sums.shape[0] - 1
        self._consider(NO_STEPS)
        self._lengths = self._try_lengths()

    def check_least_cost(self, enough: float, multipliers: Multipliers | None = None) -> float:
        self.extend_to(self.problem.edits_costing(enough) - 1)
        untried = np.inf if self.is_complete else (self.tried + 1) * self.problem.cheapest
        return min(enough, -self.fitness, untried)

    def check_best_value(self, multipliers: Multipliers | None = None) -> float:
        self.extend_to(self.problem.most_edits)
        is_exact = self.is_complete or not self.problem.most_edits
        return self.fitness if is_exact and self.best is not None else np.inf

    def extend_to(self, length: int) -> None:
        """Try all plans of up to this many edits, as far as the limits allow or there is need."""
        while self.tried < length and not self._is_settled():
            if not next(self._lengths, False):
                return
            self.tried += 1

    def _is_settled(self) -> bool:
        """Return whether every longer plan costs at least as much as the best one."""
        problem = self.problem
        return problem.objective is None and (self.tried + 1) * problem.cheapest >= -self.fitness

    def _try_lengths(self) -> Iterator[bool]:
        """Try one more length for each item."""
        problem = self.problem
        candidates = problem.every_edit(self.limits.enumerated_edits)
        if candidates is None or not len(candidates):
            return
        if problem.rules.per_node is None and problem.rules.per_target is None:
            # A symmetric edit is then the same from either end.
            candidates = problem.distinct(candidates)
        changes, inverse = problem.changes(candidates), InverseColumns(problem, 1e-13)
        columns, nodes = inverse.needed_for(changes).size, np.unique(np.stack(changes[:3])).size
        work = max(columns * problem.solve_work, nodes * (self._sums + columns))
        if work > self.limits.enumeration_setup_work:
            return
        system = None
        for plans in self._plans(candidates, changes.senders.shape[1]):
            system = system or reduced_system(inverse, changes, self._outputs())
            if not self._try_plans(system, candidates, plans):
                return
            self.is_complete = plans.shape[1] == problem.most_edits
            yield True

    def _plans(self, candidates: Indices, changes_each: int) -> Iterator[Indices]:
        """Yield all plans of one edit, of two, and so on, as positions in `candidates`."""
        problem, work, costs = self.problem, 0.0, self.problem.rules.costs(candidates)
        quotas = [quota for quota in problem.quotas(candidates) if quota[1].min() < np.inf]
        plans, first = np.zeros((1, 0), dtype=np.int32), np.zeros(1, dtype=np.int64)
        for length in range(1, problem.most_edits + 1):
            counts, order = len(candidates) - first, length * changes_each
            if counts.sum() * length > self.limits.enumeration_work / 8:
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
            work += (len(plans) + 1000) * order * (self._sums + 4 + 2 * order)
            if work > self.limits.enumeration_work:
                return
            yield plans

    def _outputs(self) -> csr_array:
        """Return the constraints' normals, and then the sums of the objective if there is one."""
        problem = self.problem
        normals = problem.constraints.jacobian(np.arange(problem.constraints.size))
        if problem.objective is None:
            return normals
        return csr_array(vstack((normals, problem.objective.sums), format="csr"))

    def _try_plans(self, system: ReducedSystem, candidates: Indices, plans: Indices) -> bool:
        """Try plans of one length. Return False if too many of them needed scoring again."""
        problem = self.problem
        width = self._sums + (plans.shape[1] * system.changes.senders.shape[1]) ** 2
        chunks = np.array_split(plans, 1 + len(plans) * width // _CHUNK_ENTRIES)
        values = np.concatenate([self._screen(system, chunk) for chunk in chunks if len(chunk)])
        if problem.objective is None:
            costs = problem.rules.costs(candidates)[plans].sum(axis=1)
            values = np.where(values > -np.inf, -costs, values)
        passed = np.flatnonzero(values > -np.inf)
        tie = COST_ROUNDING if problem.objective is None else _TIED_VALUE
        for plan in passed[np.argsort(-values[passed], kind="stable")]:
            if self.best is not None and values[plan] <= self.fitness + tie * abs(self.fitness):
                break
            self._rescored += 1
            if self._rescored > self.limits.rescored_plans:
                return False
            self._consider(candidates[plans[plan]])
        return True

    def _screen(self, system: ReducedSystem, plans: Indices) -> Vector:
        """Return each plan's objective: −∞ if it surely fails, and ∞ if the update cannot tell."""
        outputs, exist, trusted = system.outputs_after(system.changes.together(plans))
        objective, count = self.problem.objective, self.problem.constraints.size
        may_hold = exist & self._may_hold(outputs[:count])
        values = 0.0 if objective is None else objective.of_sums(outputs[count:])
        return np.where(trusted, np.where(may_hold, values, -np.inf), np.inf)

    def _may_hold(self, sums: Vector) -> Mask:
        """Return whether the goals may hold, given the linear part of each constraint's slack."""
        problem, constraints = self.problem, self.problem.constraints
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
        point = self.problem.scored_if_feasible(steps)
        if point is None:
            return
        fitness = self.problem.fitness(steps, point.scores)
        if self.best is None or fitness > self.fitness + 1e-12 * abs(self.fitness):
            self.best, self.fitness = steps, fitness
