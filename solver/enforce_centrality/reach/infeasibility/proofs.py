"""Proofs that goals are out of reach. Each is checked by a bound from `limits.py`.

The scores that permitted changes can give form a convex set. So if constraints cannot hold
together, some weighted sum of their slacks is negative on the whole set, and limits.py
proves that once the weights are known. `ProofSearch` seeks the weights in two ways:

- For a few constraints, by Kelley's cutting planes (J. SIAM 8, 1960), whose proofs involve few
  constraints and are close to the true limit.
- For many, by the fully corrective Frank–Wolfe method (von Hohenbalken, Math. Program. 13, 1977) on
  the sum of squared violations. It either reaches scores that meet all of the constraints, or
  leaves a few violated, and the violations are then the weights.

`prove_rivals` covers all rivals of a rank goal at once, by simpler bounds on single nodes.
`refusals.py` puts the proofs into words.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...constraints.constraints import violations
from ...constraints.kinds import Cap, Rank
from ...goals import MARGIN
from ...support.arrays import Indices, Mask, Vector, unit_vector
from ..problem import GoalProblem
from ..settings import GoalSettings
from .limits import ScoreLimit, limits_of


@dataclass(frozen=True, eq=False)
class InfeasibilityProof:
    """A proof that the constraints at `indices` cannot all hold.

    For every permitted change, Σ weights·slack/scale ≤ −shortfall < 0, where Σ|weights| = 1.
    """

    indices: Indices
    weights: Vector
    scale: Vector
    shortfall: float


@dataclass(frozen=True, eq=False)
class RivalsProof:
    """A proof that not one of these constraints of a rank goal can hold, even alone."""

    goal: int
    indices: Indices


Proof = InfeasibilityProof | RivalsProof


@dataclass(frozen=True, eq=False)
class Screening:
    """The scores that came nearest to meeting some constraints, and what they still violate.

    `violated` lists the worst constraint first. `stalled` says that more iterations would not help.
    """

    scores: Vector
    violated: Indices
    stalled: bool
    proof: InfeasibilityProof | None


class ProofSearch:
    """Seeks the weights of a proof. It remembers the scores that it meets, which are all cuts.

    `wider` has the options of `ScoreLimits` that widen the rules.
    """

    def __init__(self, problem: GoalProblem, settings: GoalSettings, **wider: bool) -> None:
        self._problem, self._settings, self.limits = problem, settings, limits_of(problem, **wider)
        kept = max(settings.rounds(problem), settings.scores_kept)
        self._known = deque([ScoreLimit(np.inf, problem.today)], kept)
        self._nearest = problem.today

    def prove(self, indices: Indices, scores: Vector, hint: Vector) -> InfeasibilityProof | None:
        """Return a proof that involves few of these constraints, if one is found.

        `scores` are those of some permitted change, and `hint` is a guess at the multipliers.
        """
        constraints, settings = self._problem.constraints, self._settings
        slack, scale = constraints.slack(scores, indices)
        self._known.append(ScoreLimit(np.inf, scores))
        violation = violations(slack, scale, constraints.equal(indices))
        order = np.argsort(-violation)[: np.count_nonzero(violation > 0)]
        firsts = np.sort(np.unique(constraints.goal[indices[order]], return_index=True)[1])
        for worst in order[firsts[: settings.tried_alone]]:
            alone = -np.sign(slack) * unit_vector(indices.size, worst)
            if proof := self._test(indices, alone, scale):
                return proof
        if indices.size <= 1:
            return None
        if indices.size <= settings.most_cut_constraints:
            for _ in range(max(settings.rounds(self._problem) // 2, settings.fewest_cuts)):
                weights = self._cutting_plane_weights(indices, scale)
                if weights is None:
                    return None
                if proof := self._test(indices, weights, scale):
                    return proof
        return self._test(indices, hint * scale, scale) if hint.any() else None

    def screen(self, enforced: Mask, iterations: int) -> Screening:
        """Seek scores that meet the enforced constraints, at any cost, or a proof that none do."""
        settings, indices = self._settings, np.flatnonzero(enforced)
        known = [limit.scores for limit in self._known if not limit.ray]
        hull = _ConvexHull(self._problem, settings, indices, self._nearest, known)
        jacobian, scale = self._problem.constraints.jacobian(indices), hull.scale
        offset = self._problem.constraints.slack(0 * self._nearest, indices)[0]
        slow_iterations, separating = 0, None
        for _ in range(iterations):
            if hull.violations.max(initial=0) <= 0 or slow_iterations == 2:
                break
            weights, factors = hull.weights, hull.weights / scale
            sums = factors @ jacobian, np.abs(factors) @ abs(jacobian)
            # Slow progress may be the fault of a rough limit, so an exact one follows it.
            if slow_iterations:
                limit = self.limits.highest(*sums)
            else:
                limit = self.limits.roughly_highest(*sums, settings)
            if limit.ray:
                break
            # If the rough limit suggests a proof, the exact one decides.
            if not slow_iterations and factors @ (jacobian @ limit.scores + offset) < 0:
                limit = self.limits.highest(*sums)
            self._known.append(limit)
            hull.add(limit.scores)
            if limit.bound + factors @ offset < 0:
                separating = weights
                break
            is_slow = hull.weights @ hull.weights > settings.stalled_fraction * (weights @ weights)
            # While many constraints are violated, slow progress is usual and says little.
            is_narrow = np.count_nonzero(hull.violations > 0) <= settings.worst_violated
            slow_iterations = slow_iterations + 1 if is_slow and is_narrow else 0
        self._nearest, proof = hull.nearest, None
        order = np.argsort(-np.abs(hull.weights))[: np.count_nonzero(hull.weights)]
        violated = order[hull.violations[order] > 0]
        stalled = slow_iterations == 2 and violated.size > 0
        if violated.size:
            # Cutting planes on the worst violations give the proofs with the fewest constraints.
            worst = violated[: settings.worst_violated]
            proof = self.prove(indices[worst], hull.nearest, (hull.weights / scale)[worst])
        if proof is None and (violated.size or separating is not None):
            proof = self._test(indices, hull.weights if separating is None else separating, scale)
        return Screening(hull.nearest, indices[violated], stalled, proof)

    def prove_rivals(self, number: int) -> RivalsProof:
        """Return the constraints of this rank goal that bounds on single nodes refute.

        A node cannot pass a rival that always keeps more than the node can get. The strongest
        refutations come first.
        """
        constraints, goal = self._problem.constraints, self._problem.request.goals[number]
        indices = np.arange(constraints.size)[constraints.of_goal(number)]
        assert isinstance(goal, Rank)
        sign, lead = goal.sign, 1 + goal.lead - MARGIN / 2
        visits = self.limits.least_visits if sign > 0 else self.limits.most_visits
        rivals = sign * lead**sign * visits[constraints.rivals(indices)]
        refuted = np.count_nonzero(rivals >= sign * self.limits.extreme_visits(goal.node, sign))
        return RivalsProof(number, indices[np.argsort(-rivals, kind="stable")[:refuted]])

    def recheck(self, proofs: Sequence[Proof]) -> list[Proof] | None:
        """Return the same proofs under this search's limits, or None if one no longer holds."""
        rechecked: list[Proof] = []
        for proof in proofs:
            if isinstance(proof, InfeasibilityProof):
                again = self._test(proof.indices, proof.weights, proof.scale)
                if again is None:
                    return None
                rechecked.append(again)
            else:
                rivals = self.prove_rivals(proof.goal)
                is_enough = rivals.indices.size > self._problem.constraints.may_violate[proof.goal]
                if not (is_enough or np.isin(proof.indices, rivals.indices).all()):
                    return None
                rechecked.append(rivals)
        return rechecked

    def _test(self, indices: Indices, weights: Vector, scale: Vector) -> InfeasibilityProof | None:
        """Return the proof if the limit of Σ weights·slack/scale is negative."""
        constraints = self._problem.constraints
        weights = np.where(constraints.equal(indices), weights, np.maximum(weights, 0))
        used = np.abs(weights) > 1e-12 * np.abs(weights).max()
        indices, scale = indices[used], scale[used]
        weights = weights[used] / np.abs(weights[used]).sum()
        jacobian, factors = constraints.jacobian(indices), weights / scale
        offset = factors @ constraints.slack(0 * self._problem.today, indices)[0]
        # Scores with a clearly positive weighted slack already show that the weights prove nothing.
        enough = self._settings.aimed_slack - offset
        limit = self.limits.highest(factors @ jacobian, np.abs(factors) @ abs(jacobian), enough)
        self._known.append(limit)
        best = limit.bound + offset
        proved = best < -self._settings.least_shortfall
        return InfeasibilityProof(indices, weights, scale, -best) if proved else None

    def _cutting_plane_weights(self, indices: Indices, scale: Vector) -> Vector | None:
        """Return the weights under which the best of the known scores does worst.

        Return None if a convex combination of the known scores meets all of the constraints.
        """
        from scipy.optimize import linprog

        constraints, known = self._problem.constraints, self._known
        jacobian, identity = constraints.jacobian(indices), np.eye(indices.size)
        # The weight of an equation is the difference of two nonnegative variables.
        signs = np.hstack((identity, -identity[:, constraints.equal(indices)]))
        slacks = [
            jacobian @ limit.scores if limit.ray else constraints.slack(limit.scores, indices)[0]
            for limit in known
        ]
        # The last variable bounds the weighted slack of every point. Along a ray it must not rise.
        last_column = [0.0 if limit.ray else -1.0 for limit in known]
        cuts = np.column_stack((slacks / scale @ signs, last_column))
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
        if found.x is None or found.fun >= -self._settings.least_shortfall:
            return None
        weights = signs @ found.x[:-1]
        return weights if weights.any() else None


class _ConvexHull:
    """The convex hull of some reachable scores, and its point that is `nearest` to the constraints.

    `weights` is the negative gradient there of half the squared violations, with respect to the
    slacks over their `scale`. `violations` is positive for the constraints that do not hold yet.
    """

    def __init__(
        self,
        problem: GoalProblem,
        settings: GoalSettings,
        indices: Indices,
        start: Vector,
        others: list[Vector],
    ) -> None:
        self._constraints, self._indices = problem.constraints, indices
        self.scale, self._aim = _common_scale(problem)[indices], settings.aimed_slack
        self._equal = problem.constraints.equal(indices)
        self._points = deque(others, settings.scores_kept)
        self._slacks = deque(map(self._slack, self._points), settings.scores_kept)
        self.nearest = start
        self._minimise()

    def add(self, scores: Vector) -> None:
        """Add a point, in place of the oldest if there are many, and move `nearest`."""
        self._points.append(scores)
        self._slacks.append(self._slack(scores))
        self._minimise()

    def _slack(self, scores: Vector) -> Vector:
        slack = self._constraints.slack(scores, self._indices)[0] / self.scale
        return np.where(self._equal, slack, slack - self._aim)

    def _minimise(self) -> None:
        mix = _best_combination(np.array([self._slack(self.nearest), *self._slacks]), self._equal)
        points = [self.nearest, *self._points]
        self.nearest = np.sum([mix[at] * points[at] for at in np.flatnonzero(mix)], axis=0)
        self.weights = -_unmet(self._slack(self.nearest), self._equal)
        self.violations = np.abs(self.weights) - self._aim


def _common_scale(problem: GoalProblem) -> Vector:
    """Return a scale for each constraint that is the same for all rivals of a cap or rank goal."""
    constraints, today = problem.constraints, problem.today
    scale = constraints.slack(today)[1]
    for number, goal in enumerate(constraints.goals):
        if isinstance(goal, Cap):
            scale[constraints.of_goal(number)] = goal.score
        elif isinstance(goal, Rank):
            border = np.partition(today, -goal.k)[-goal.k]
            scale[constraints.of_goal(number)] = border or today.mean()
    return scale


def _unmet(slack: Vector, equal: Mask) -> Vector:
    return np.where(equal, slack, np.minimum(slack, 0))


def _best_combination(slacks: Vector, equal: Mask) -> Vector:
    """Return the convex combination of the rows of `slacks` with the least squared violation.

    It starts from the first row. Each step is a nonnegative least-squares problem in the
    constraints that are violated so far, followed by a backtracking line search.
    """
    from scipy.optimize import nnls

    relevant = equal | (slacks.min(axis=0) < 0)
    slacks, equal = slacks[:, relevant], equal[relevant]

    def squares(mix: Vector) -> float:
        return float(np.square(_unmet(mix @ slacks, equal)).sum())

    mix = np.eye(len(slacks))[0]
    for _ in range(8):
        before = squares(mix)
        if not before:
            break
        # With a last row that asks for a sum of 1, the solution is the best one up to a factor.
        system = np.vstack((slacks[:, equal | (mix @ slacks < 0)].T, np.ones(mix.size)))
        right_side = np.append(np.zeros(len(system) - 1), 1)
        triangle = np.asarray(np.linalg.qr(np.column_stack((system, right_side)), "r"))
        try:
            end = nnls(triangle[:, :-1], triangle[:, -1], maxiter=20 * mix.size)[0]
        except (RuntimeError, ValueError):
            break
        if not end.any():
            break
        trials = (mix + length * (end / end.sum() - mix) for length in 0.5 ** np.arange(12))
        mix = next((trial for trial in trials if squares(trial) < before), mix)
        if squares(mix) > 0.999 * before:
            break
    return mix
