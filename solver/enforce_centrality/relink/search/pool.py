"""Local search on a pool: a restricted set of candidate edits, whose effects are known exactly.

    minimise  merit(plan)    over the plans of at most m edits from the pool

The merit is the goals' weighted shortfall, less the objective if there is one. The moves are to
add the best edit, and to exchange an edit for the best other one or for none. At a local minimum,
the edits of a few random senders are taken out and the plan is refilled without those senders. The
result is kept if it is better. That is the "ruin and recreate" of Schrimpf, Schneider,
Stamm-Wilbrandt and Dueck, Journal of Computational Physics 159 (2000).
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from ...support.arrays import Indices, Mask, Vector
from ..gradients import side_weights
from ..inverse import InverseColumns
from ..updates import ReducedSystem, reduced_system
from .incumbent import Search

# A move must lower the merit by this much, since less may be rounding.
_LEAST_PROGRESS = 1e-9
# This bars no edit.
_NONE = slice(0)


def objective_weight(search: Search) -> float:
    """Return the factor of the objective in the merit."""
    size = abs(search.problem.value(search.point.scores)) or 1 / search.problem.size
    return search.settings.merit_objective / size


class Merit:
    """The merit of plans near a search's present one, from some of the constraints.

    The other constraints are taken to stay as they are. `outputs` has the sums of scores that the
    merit depends on: the greater side of each of `indices`, their lesser sides, and those of the
    objective.
    """

    def __init__(self, search: Search, indices: Indices, goal_weights: Vector) -> None:
        problem, scores, self._settings = search.problem, search.point.scores, search.settings
        constraints, self._tol = problem.constraints, problem.request.tol
        offsets = constraints.slack(np.zeros(problem.size), indices)[0]
        self._constants = np.maximum(np.append(offsets, -offsets), 0)[:, None]
        outputs, self._objective = list(side_weights(constraints, indices)), problem.objective
        if problem.objective is not None:
            outputs.append(problem.objective.sums)
        self.outputs = csr_array(vstack(outputs, format="csr"))
        self._objective_weight = objective_weight(search)
        slack, self._goals = constraints.relative_slack(scores), []
        for index in problem.deciding_constraints(scores):
            goal = constraints.goal[index]
            own = slice(*np.searchsorted(indices, constraints.starts[goal : goal + 2]))
            # The constraints that are further from holding than the deciding one may be violated.
            spare = np.count_nonzero(slack[indices[own]] < slack[index])
            tied = np.count_nonzero(slack[indices[own]] == slack[index])
            worse = np.count_nonzero(slack[constraints.of_goal(goal)] < slack[index])
            spare += max(min(constraints.may_violate[goal] - worse, tied - 1), 0)
            is_equation = constraints.equal(index[None])[0]
            self._goals.append((own, spare, is_equation, goal_weights[goal]))

    def of_outputs(self, outputs: Vector) -> tuple[Vector, Mask]:
        """Return the merit of each column of outputs, and whether it meets the goals."""
        count = len(self._constants)
        merit, is_met = np.zeros(outputs.shape[1]), np.ones(outputs.shape[1], dtype=bool)
        if self._objective is not None:
            merit -= self._objective_weight * self._objective.of_sums(outputs[count:])
        both = outputs[:count] + self._constants
        greater, lesser = both[: count // 2], both[count // 2 :]
        missing = (lesser - greater) / np.maximum(np.maximum(greater, lesser), 1e-300)
        for own, spare, is_equation, weight in self._goals:
            rows = np.abs(missing[own]) if is_equation else missing[own]
            if spare:
                rows = np.sort(rows, axis=0)[:-spare]
            worst = rows.max(axis=0)
            is_met &= worst <= self._tol
            merit += weight * np.maximum(worst, 0)
            if self._objective is None:
                merit += self._settings.merit_spare_slack * worst
            if len(rows) > 1:
                others = np.maximum(rows, 0).sum(axis=0) - np.maximum(worst, 0)
                merit += weight * self._settings.merit_other_violations * others
        return merit, is_met


class PoolState(NamedTuple):
    """A plan as positions in the pool, with its merit and whether it meets what that follows."""

    chosen: list[int]
    system: ReducedSystem
    merit: float
    is_met: bool


class PoolSearch:
    """A plan that moves within a pool of edits. `state` is where it stands.

    It begins at the present plan of the outer `search`, whose edits must be in the pool.
    """

    def __init__(
        self, search: Search, inverse: InverseColumns, pool: Indices, merit: Merit, may_ruin: bool
    ) -> None:
        problem, self._settings, self._random = search.problem, search.settings, search.random
        self._pool, self._merit, self._may_ruin = pool, merit, may_ruin
        self._has_objective = problem.objective is not None
        system = reduced_system(inverse, problem.changes(pool), merit.outputs)
        self._changes, self._undone = system.changes, system.changes.undone()
        self._costs, self._budget = problem.rules.costs(pool), problem.budget
        self._quotas = [
            (np.unique(keys, return_inverse=True)[1], most)
            for keys, most in problem.quotas(pool)
            if most.min() < np.inf
        ]
        positions = {step: position for position, step in enumerate(map(tuple, pool.tolist()))}
        chosen = [positions[step] for step in map(tuple, search.steps.tolist())]
        if chosen:
            system = system.after(self._changes.together(np.array([chosen])))
        self.state = self._state_of(chosen, system)

    @property
    def steps(self) -> Indices:
        """The present plan."""
        return self._pool[self.state.chosen]

    def improve(self, length: int, is_final: bool) -> None:
        """Lower the merit with plans of at most this length, and stop if that solves the problem.

        Unless the length `is_final`, a plan that reaches it is left for a later pool to extend.
        """
        state = self.state
        while len(state.chosen) > length and (edits := self._droppable(state)):
            state = self._without(state, edits[0])
        state = self._filled(state, length)
        if is_final or len(state.chosen) < length:
            state = self._exchanged(state, length)
            for _ in range(self._settings.ruins):
                if not self._may_ruin or self._is_done(state) or len(state.chosen) < 2:
                    break
                other = self._recreated(state, length)
                state = other if self._is_better(other, state) else state
        self.state = state

    def _is_done(self, state: PoolState) -> bool:
        return state.is_met and not self._has_objective

    def _is_better(self, state: PoolState, other: PoolState) -> bool:
        if state.is_met != other.is_met:
            return state.is_met
        return state.merit < other.merit - _LEAST_PROGRESS

    def _state_of(self, chosen: list[int], system: ReducedSystem) -> PoolState:
        merit, is_met = self._merit.of_outputs(system.outputs())
        return PoolState(chosen, system, float(merit[0]), bool(is_met[0]))

    def _merits(self, state: PoolState, undo: bool) -> tuple[Vector, Mask]:
        """Return the merit after each edit of the pool, or without each edit of the plan."""
        changes = self._changes
        if undo:
            changes = self._undone.together(np.array(state.chosen)[:, None])
        outputs, exist, trusted = state.system.outputs_after(changes)
        # Where the Katz scores would not exist, the outputs mean nothing and are dropped below.
        with np.errstate(invalid="ignore", over="ignore"):
            merits, is_met = self._merit.of_outputs(outputs)
        usable = exist & trusted & np.isfinite(merits)
        if not undo:
            usable &= self._may_follow(state.chosen)
        return np.where(usable, merits, np.inf), is_met & usable

    def _may_follow(self, chosen: list[int]) -> Mask:
        """Return whether each edit of the pool is within the budget and the quotas."""
        allowed = self._costs + self._costs[chosen].sum() <= self._budget
        for keys, most in self._quotas:
            allowed &= np.bincount(keys[chosen], minlength=keys.size)[keys] < most
        return np.asarray(allowed)

    def _with_best(
        self, state: PoolState, rival: PoolState, barred: Mask | slice
    ) -> PoolState | None:
        """Return the plan with the best edit added that is not barred, if that beats `rival`."""
        merits, is_met = self._merits(state, undo=False)
        merits[barred], is_met[barred] = np.inf, False
        best = int((np.where(is_met, merits, np.inf) if is_met.any() else merits).argmin())
        promised = PoolState([], state.system, merits[best], is_met[best])
        if not self._is_better(promised, rival):
            return None
        system = state.system.after(self._changes.together(np.array([[best]])))
        return self._state_of([*state.chosen, best], system)

    def _without(self, state: PoolState, edit: int) -> PoolState:
        chosen = state.chosen.copy()
        chosen.remove(edit)
        return self._state_of(chosen, state.system.after(self._undone.together(np.array([[edit]]))))

    def _droppable(self, state: PoolState) -> list[int]:
        """Return the edits without which the plan still has scores, the least useful first."""
        if not state.chosen:
            return []
        merits, is_met = self._merits(state, undo=True)
        order = np.lexsort((merits, ~is_met))
        return [state.chosen[place] for place in order if merits[place] < np.inf]

    def _filled(self, state: PoolState, length: int, barred: Mask | slice = _NONE) -> PoolState:
        """Add the best edit for as long as that helps and there is room."""
        while len(state.chosen) < length and not self._is_done(state):
            if (longer := self._with_best(state, state, barred)) is None:
                break
            state = longer
        return state

    def _exchanged(self, state: PoolState, length: int, tried: int | None = None) -> PoolState:
        """Exchange edits until none of the `tried` least useful ones has a better replacement."""
        for _ in range(self._settings.pool_passes):
            start = state
            for edit in list(dict.fromkeys(self._droppable(state)))[:tried]:
                if self._is_done(state):
                    return state
                if state is not start and edit not in self._droppable(state):
                    continue
                shorter = self._without(state, edit)
                if self._is_better(shorter, state):
                    state = shorter
                else:
                    state = self._with_best(shorter, state, slice(edit, edit + 1)) or state
            state = self._filled(state, length)
            if state is start:
                break
        return state

    def _recreated(self, state: PoolState, length: int) -> PoolState:
        """Remove the edits of a few random senders, refill the plan without them, and exchange."""
        senders, most = self._changes.senders[:, 0], self._settings.ruined_senders
        ruined = self._random.choice(senders[state.chosen], self._random.integers(1, most + 1))
        barred = np.isin(senders, ruined)
        while edits := [edit for edit in self._droppable(state) if barred[edit]]:
            state = self._without(state, edits[0])
        return self._exchanged(self._filled(state, length, barred), length, 2 * most + 2)
