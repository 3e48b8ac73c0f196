"""Proofs that rows cannot hold together: a weighted sum of them whose best value falls short."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Indices, Vector
from .limits import Limit, Limits
from .task import Task

# Rows that can be met but for this share are taken to mean their limit.
_SLACK = 1e-10
# Rows tried alone, and the most cutting planes, for each of the task's rounds.
_ALONE, _CUTS = 4, 0.5
# Beyond this many rows, cutting planes would need more cuts than there is time for.
_CUT_ROWS = 200


@dataclass(frozen=True, eq=False)
class Proof:
    """Σ weights·slack/scale ≤ −shortfall < 0 for every permitted change, with Σ|weights| = 1."""

    rows: Indices
    weights: Vector
    scale: Vector
    shortfall: float


class Prover:
    """Seeks the weights by Kelley's cutting planes. Each limit that is computed gives a cut."""

    def __init__(self, task: Task) -> None:
        self._task, self.limits = task, Limits(task)
        self._known = [Limit(np.inf, task.today)]

    def prove(self, rows: Indices, scores: Vector, hint: Vector) -> Proof | None:
        """A proof on few of these rows, if one is found. `scores` are reachable; `hint` is a λ."""
        constraints = self._task.constraints
        slack, scale = constraints.slack(scores, rows)
        self._known.append(Limit(np.inf, scores))
        off = np.where(constraints.equal(rows), np.abs(slack), -slack) / scale
        order = np.argsort(-off)[: np.count_nonzero(off > 0)]
        firsts = np.sort(np.unique(constraints.goal[rows[order]], return_index=True)[1])
        for row in order[firsts[:_ALONE]]:
            alone = -np.sign(slack) * (np.arange(rows.size) == row)
            if proof := self._test(rows, alone, scale):
                return proof
        for _ in range(int(_CUTS * self._task.rounds) if 1 < rows.size <= _CUT_ROWS else 0):
            if (weights := self._most_promising(rows, scale)) is None:
                return None
            if proof := self._test(rows, weights, scale):
                return proof
        return self._test(rows, hint * scale, scale) if rows.size > 1 and hint.any() else None

    def alone(self, row: int) -> Proof | None:
        """A proof that one inequality cannot hold, if there is one."""
        rows = np.array([row])
        return self._test(rows, np.ones(1), self._task.constraints.slack(self._task.today, rows)[1])

    def _test(self, rows: Indices, weights: Vector, scale: Vector) -> Proof | None:
        used = np.abs(weights) > 1e-12 * np.abs(weights).max()
        rows, scale, weights = rows[used], scale[used], weights[used] / np.abs(weights[used]).sum()
        normals, factors = self._task.constraints.normals(rows), weights / scale
        limit = self.limits.highest(factors @ normals, np.abs(factors) @ abs(normals))
        self._known.append(limit)
        best = limit.bound + factors @ self._task.constraints.slack(0 * limit.scores, rows)[0]
        return Proof(rows, weights, scale, -best) if best < -_SLACK else None

    def _most_promising(self, rows: Indices, scale: Vector) -> Vector | None:
        """The weights under which the known scores do worst; None if some mix meets all rows."""
        from scipy.optimize import linprog

        constraints, known = self._task.constraints, self._known[-self._task.rounds :]
        normals = constraints.normals(rows)
        signs = np.hstack((np.eye(rows.size), -np.eye(rows.size)[:, constraints.equal(rows)]))
        slacks = [
            normals @ limit.scores if limit.ray else constraints.slack(limit.scores, rows)[0]
            for limit in known
        ]
        cuts = np.column_stack((slacks / scale @ signs, [limit.ray - 1.0 for limit in known]))
        cuts /= np.maximum(np.abs(cuts).max(axis=1, keepdims=True), np.finfo(float).tiny)
        last = np.eye(cuts.shape[1])[-1]
        found = linprog(
            last,
            cuts,
            np.zeros(len(cuts)),
            [1 - last],
            [1],
            [(0, None)] * signs.shape[1] + [(None, None)],
            options={"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10},
        )
        if found.x is None or found.fun >= -_SLACK:
            return None
        weights = signs @ found.x[:-1]
        return weights if weights.any() else None
