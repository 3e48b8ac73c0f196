"""The tuning values of the goals solver, each with its reason. None of them loosens the judge.

The rows that bind or are violated, with their multipliers and an adjoint for each.

An iterate of the descent, and the convex model of the goals around it.

The test of a step: score the network there, and compare a merit function with its model.

How boldly to step, and when to give up.

Sequential convex programming: linearise the scores, solve for a step, and test it.

Where a descent starts, and the answer that its last iterate gives.
"""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..centrality.derivatives import Gradient, ScoredNetwork, scored_network
from ..centrality.walks import FINEST
from ..constraints.constraints import MARGIN, Constraints
from ..constraints.problem import GoalProblem
from ..errors import NotConverged
from ..network.variables import Variables
from ..qp.proximal import ProximalPoint, proximal_point
from ..support.arrays import Indices, Mask, Vector
from ..support.progress import progress
from .anderson import Anderson, Step
from .certificate import Answer
from .subproblem import Solution, Subproblem, first_set, larger_set

# The accuracy of the first steps' scores and gradients. Later ones follow the gap.
ROUGH = 1e-4
# A single row's adjoint only shapes Newton's step, since their weighted sum is solved in full.
SKETCHY = 3e-3
# Violated constraints join this many at a time, or as many as already bind.
NEW_CONSTRAINTS = 4

# The penalty lets the multipliers grow by about this factor in a step.
GROWTH = 100.0
# The least proximal weight. It keeps Δ resolvable in rows of tiny weights, whose prices are huge.
LEAST_DAMPING = 1e-6
# The weight of infeasibility beside the cost when a step is judged. Less lets steps go in circles.
MERIT_PENALTY = 10.0
# A step is kept if the linearisation's error takes at most this share of the promised descent.
ERROR_ALLOWED = 0.8
# Nor may it leave a row further from being met than the worst was, by more than this share.
SLIP_ALLOWED = 0.1
# It waits until what the rows lack is worth less than this share of the cost, since the steps
# before that say nothing of those after.
NEARLY_FEASIBLE = 0.1
# The first steps are changed at random by up to this share. That is less than they are wrong by, so
# it costs little, and enough to leave a saddle before the gap is small.
NUDGE, NUDGED_STEPS = 0.03, 3
# The most steps in one descent.
STEPS = 600
# Once a point would pass the judge, so many more steps may go into a better one.
GRACE = 12
# Steps that raise the multipliers and not the scores, before a proof of infeasibility is sought,
# and before the descent gives up. Weights that span 10¹⁶ need some twenty such steps.
STALLS_FOR_PROOF, STALLS = (2, 6, 14), 30
# A failure whose error is below this is blamed on the solver, and not on the goals.
NEARLY_MET = 1e-7

# A row is let go once it has had slack and no multiplier for this many steps.
_PATIENCE = 3
# Adjoints are solved so many at a time, which shares each pass over the matrix and bounds memory.
_COLUMNS = 16


@dataclass(frozen=True, eq=False)
class ActiveSet:
    """`adjoints` has a column for each constraint, and `idle` counts its steps unused."""

    indices: Indices
    multipliers: Vector
    adjoints: Vector
    idle: Indices

    @classmethod
    def none(cls, nodes: int) -> "ActiveSet":
        """No rows."""
        return cls(np.zeros(0, int), np.zeros(0), np.zeros((nodes, 0)), np.zeros(0, int))

    def only(self, kept: Mask) -> "ActiveSet":
        """Some of the rows."""
        if kept.all():
            return self
        adjoints = np.ascontiguousarray(self.adjoints[:, kept])
        return ActiveSet(self.indices[kept], self.multipliers[kept], adjoints, self.idle[kept])

    def joined(self, rows: Indices) -> "ActiveSet":
        """With more rows, whose adjoints are still to be found."""
        if not rows.size:
            return self
        adjoints = np.hstack((self.adjoints, np.zeros((len(self.adjoints), rows.size))))
        multipliers = np.append(self.multipliers, np.zeros(rows.size))
        idle = np.append(self.idle, np.zeros_like(rows))
        return ActiveSet(np.append(self.indices, rows), multipliers, adjoints, idle)

    def renewed(self, constraints: Constraints, shares: Vector) -> "ActiveSet":
        """Without the idle rows, and with the worst of those that `shares` shows to be unmet."""
        unused = (self.multipliers == 0) & (shares[self.indices] > 0)
        idle = np.where(unused, self.idle + 1, 0)
        kept = replace(self, idle=idle).only(idle < _PATIENCE)
        unmet = np.setdiff1d(np.flatnonzero(shares < 0), kept.indices, assume_unique=True)
        unmet = unmet[np.argsort(shares[unmet], kind="stable")]
        # Each goal has its say at once; only those with many rows join by degrees.
        firsts = np.unique(constraints.goal[unmet], return_index=True)[1]
        most = max(NEW_CONSTRAINTS, np.count_nonzero(kept.multipliers))
        return kept.joined(np.union1d(unmet[firsts], unmet[:most]))

    def refined(
        self, constraints: Constraints, point: ScoredNetwork, scale: Vector, accuracy: float
    ) -> "ActiveSet":
        """With rough adjoints at `point`, whose sum by the multipliers has this `accuracy`."""
        if not self.indices.size:
            return self
        normals, multipliers = constraints.jacobian(self.indices), self.multipliers
        if self.indices.size == 1:
            adjoints = point.adjoint(normals.T.toarray(), self.adjoints, accuracy)
            return replace(self, adjoints=adjoints)
        adjoints = np.empty_like(self.adjoints)
        for first in range(0, self.indices.size, _COLUMNS):
            block = slice(first, first + _COLUMNS)
            weights = normals[block].T.toarray(order="C")
            adjoints[:, block] = point.adjoint(weights, self.adjoints[:, block], SKETCHY)
        if multipliers.any():
            rough = adjoints @ multipliers
            error = point.adjoint(multipliers @ normals, rough, accuracy) - rough
            blame = multipliers * scale**2
            adjoints += np.outer(error, blame / (blame @ multipliers))
        return replace(self, adjoints=adjoints)


# The penalty stops growing at this residual, so that rounding cannot drive dependent multipliers.
_LEAST_RESIDUAL = 1e-10
# Half of the slack that the judge counts as rounding.
_SLACK_ROUNDING = 5e-13


@dataclass(frozen=True, eq=False)
class DescentIterate:
    """x on the working set, with scores that are right to `accuracy`.

    `level` is Σ|λ|·scale, the cost of a relative unit of all the goals, or a guess at it.
    `unrest` is the share of the cost that the last model could have saved at the same multipliers.
    """

    working: Variables
    x: Vector
    point: ScoredNetwork
    active: ActiveSet
    accuracy: float = 0.0
    level: float = 0.0
    unrest: float = 1.0

    @cached_property
    def cost(self) -> float:
        """J/β."""
        return self.working.cost(self.x)


class Linearisation:
    """The `enforced` rows, linearised at an iterate. `solve` may widen its working set."""

    def __init__(
        self, task: GoalProblem, enforced: Mask, iterate: DescentIterate, accuracy: float
    ) -> None:
        constraints, point = task.constraints, iterate.point
        shares = np.where(enforced, constraints.relative_slack(point.scores), np.inf)
        active = iterate.active.renewed(constraints, shares)
        self.task, self.violation = task, max(0.0, -float(shares.min(initial=0)))
        self.slack, self.scale = constraints.slack(point.scores, active.indices)
        self.equal = constraints.equal(active.indices)
        active = active.refined(constraints, point, self.scale, accuracy)
        self._potentials = active.adjoints
        self.iterate = replace(iterate, active=active)
        if not iterate.level:
            self.iterate = replace(self.iterate, level=self._first_level())

    def solve(
        self, sigma: float, share: float, guess: ProximalPoint | None = None
    ) -> tuple[Subproblem, Solution]:
        """The step with the damping `sigma` that makes up this `share` of what the rows lack."""
        variables, multipliers = self.task.variables, self.iterate.active.multipliers
        residual = self._residual()
        accuracy = (
            np.maximum(1e-3 * residual * share * self.iterate.unrest**0.5, 1e-15) * self.scale
        )
        slack = np.where(self.equal | (self.slack < 0), share * self.slack, self.slack)
        penalty = GROWTH * self.iterate.level / residual / self.scale**2
        while True:
            working, x = self.iterate.working, self.iterate.x
            whole = working.size == variables.size
            gradient = self._gradient if whole else self.iterate.point.gradient(working)
            damping = sigma * (gradient.curvature_scale(self._magnitude) + working.quadratic)
            rows = slack, self.equal, multipliers, penalty
            guarded = self.iterate.point.step_limits(working, x)
            problem = Subproblem(guarded, gradient, self._potentials, x, damping, *rows)
            solution = problem.solve(multipliers, accuracy, guess)
            if whole:
                return problem, solution
            price = self._gradient.prices(self._potentials @ solution.multipliers)
            if (larger := larger_set(variables, working, price)) is None:
                return problem, solution
            wider, guess = np.zeros(larger.size), None
            wider[np.searchsorted(larger.positions, working.positions)] = x
            self.iterate = replace(self.iterate, working=larger, x=wider)

    def gaps(self, solution: Solution) -> tuple[float, float, float]:
        """At the new multipliers, as shares of the cost: the unrest, and the worth of the slack
        of rows that are more than met, and of those that fall short.
        """
        iterate, working, price = self.iterate, self.iterate.working, solution.price
        if not iterate.cost:
            return 1.0, 0.0, 0.0
        best = proximal_point(working, working.quadratic, price, solution.response)
        if best.shifts is not None:
            price = price - working.spread(best.shifts)
        unrest = abs(working.excess(iterate.x, best.x, price))
        worth = (
            solution.multipliers * self.slack * (np.abs(self.slack) > _SLACK_ROUNDING * self.scale)
        )
        surplus, deficit = float(worth[worth > 0].sum()), -float(worth[worth < 0].sum())
        return unrest / iterate.cost, surplus / iterate.cost, deficit / iterate.cost

    @cached_property
    def _gradient(self) -> Gradient:
        return self.iterate.point.gradient(self.task.variables)

    @cached_property
    def _magnitude(self) -> Vector:
        """The size of the potential before goals cancel in it, which sets the scale of damping."""
        point, active = self.iterate.point, self.iterate.active
        typical = self.iterate.level / self.scale / max(self.scale.size, 1)
        sizes = np.abs(active.multipliers) + typical * (0.01 if active.multipliers.any() else 1)
        magnitude = np.abs(active.adjoints) @ sizes
        return magnitude + 0.01 * (magnitude / point.unit).max() * point.unit

    def _residual(self) -> float:
        """How far the iterate is from a solution, as a share of the scores."""
        iterate = self.iterate
        tight = self.equal | (iterate.active.multipliers > 0)
        off = (np.where(tight, np.abs(self.slack), -self.slack) / self.scale).max(initial=0)
        drift = iterate.cost / iterate.level * iterate.unrest**0.5
        return max(float(off), min(drift, 1), min(100 * iterate.accuracy, ROUGH), _LEAST_RESIDUAL)

    def _first_level(self) -> float:
        """A low guess: what the goals would cost if no variable met a limit."""
        variables, lack = self.task.variables, -self.slack / self.scale
        price = self._gradient.prices(self._potentials @ (lack / self.scale))
        if variables.balanced and variables.size:
            price = price - variables.spread(variables.row_sums(price) / variables.counts)
        if not (keenest := (np.abs(price) / (variables.linear + 1e-300)).max(initial=0)):
            return self.iterate.cost or 1.0
        length = 1 / keenest + 2 * (lack @ lack) / (price @ (price / variables.quadratic))
        return float(length * np.abs(lack).sum())


@dataclass(frozen=True, eq=False)
class Trial:
    """`iterate` is None if the step is not good enough to keep.

    `bend` is the linearisation's error. The step allows for `plain` of it by the cost's own
    curvature, and for `damped` more by its damping. Below `noise` it cannot be measured.
    """

    iterate: DescentIterate | None
    bend: float
    plain: float
    damped: float
    noise: float


def try_step(
    model: Linearisation, problem: Subproblem, solution: Solution, x: Vector, accuracy: float
) -> Trial:
    """Keep x if it brings a fair share of the descent that the model promises for `solution`."""
    old, multipliers, end = model.iterate, solution.multipliers, solution.response.x
    working, constraints = old.working, model.task.constraints
    cost = max(working.cost(x), old.cost)
    level = max(float(np.abs(multipliers) @ model.scale) or old.level / 100, 1e-12 * cost, 1e-200)
    reach = cost / level
    penalty = MERIT_PENALTY * max(level, old.level) / model.scale**2
    penalty /= max(model.violation, min(reach, 1), 1e-10)

    def merit(slack: Vector) -> float:
        slack = np.where(model.equal, slack, np.minimum(slack, multipliers / penalty))
        return float(slack @ (penalty * slack / 2 - multipliers))

    def linear(x: Vector) -> float:
        return merit(problem.slack_at(x) - problem.slack + model.slack)

    moved, zero = (x - old.x) ** 2, np.zeros(1)
    plain, damped = float(working.quadratic @ moved), float(problem.damping @ moved)
    expected = linear(end)
    promised = max(
        working.excess(old.x, end, zero) + merit(model.slack) - expected,
        float((problem.quadratic + problem.damping) @ (end - old.x) ** 2),
    )
    accuracy = min(accuracy * min(reach, 1), 0.01 * promised / level, ROUGH)
    accuracy *= not old.point.system.direct
    noise = 4 * level * max(accuracy + old.accuracy, FINEST)
    if (point := score(model.task, working, x, old.point.scores, accuracy)) is None:
        return Trial(None, np.inf, plain, damped, noise)
    slack, scale = constraints.slack(point.scores, old.active.indices)
    actual = merit(slack)
    # Where scores are steep the multipliers are tiny, and alone would let the goals slip away.
    slip = (np.where(model.equal, np.abs(slack), -slack) / scale).max(initial=0) - model.violation
    new = None
    error = actual - expected + working.excess(x, end, zero)
    if error <= ERROR_ALLOWED * promised + noise and slip <= SLIP_ALLOWED:
        active = replace(old.active, multipliers=multipliers)
        new = DescentIterate(working, x, point, active, accuracy, level, old.unrest)
    return Trial(new, actual - (expected if x is end else linear(x)), plain, damped, noise)


def score(
    task: GoalProblem, working: Variables, x: Vector, guess: Vector, accuracy: float
) -> ScoredNetwork | None:
    """The scores at x; None if there are none, or PageRank would jump since a node is cut off."""
    request, before = task.request, task.request.network.matrix
    matrix = before + working.delta(x, guess.size)
    lost = (np.diff(matrix.indptr) == 0) & (np.diff(before.indptr) > 0)
    if request.measure == "pagerank" and lost.any():
        return None
    point = scored_network(request.centrality, matrix, guess)
    try:
        point.refine(accuracy)
    except NotConverged:
        return None
    return point


# Only a singularity, such as αρ = 1, calls for more damping than this.
_MOST_DAMPING = 1e6


@dataclass(frozen=True)
class Damping:
    """The damping, and the share of the way to the goals that a step asks for.

    Damping eases after `calm` steps that did not need it; each relapse makes it wait longer.
    """

    sigma: float = LEAST_DAMPING
    share: float = 1.0
    calm: int = 0
    relapses: float = 0

    @property
    def exhausted(self) -> bool:
        """Whether steps are too short to matter."""
        return self.sigma > _MOST_DAMPING

    def after_failure(self, trial: Trial) -> "Damping":
        """Damp by as much as the error showed to be missing, within reason, and ask for less."""
        needed = self.sigma * (trial.bend - trial.plain) / trial.damped if trial.damped else 0.0
        sigma = min(max(needed, 2 * self.sigma), max(3 * self.sigma, 0.1))
        return Damping(sigma, self.share / 2, 0, self.relapses + 0.5)

    def after_success(self, trial: Trial) -> "Damping":
        """Ask for more, and damp less if the error was far below what was allowed for."""
        eased = replace(self, share=min(2 * self.share, 1.0), calm=0)
        if not (trial.bend < 0.3 * trial.damped + trial.noise and trial.damped > 0.3 * trial.plain):
            return eased
        if self.calm < min(self.relapses - 2, 8):
            return replace(eased, calm=self.calm + 1)
        return replace(eased, sigma=max(self.sigma / 3, LEAST_DAMPING))


class Stalls:
    """Counts the steps in which the multipliers grow fivefold and the error does not halve."""

    def __init__(self, met: float) -> None:
        self._met, self._count, self._error, self._level = met, 0, float("inf"), 0.0

    @property
    def hopeless(self) -> bool:
        """Whether to give up, at the latest before the multipliers' squares overflow."""
        return self._count >= STALLS or self._level > 1e100

    def another(self, error: float, level: float) -> bool:
        """Take note of a step, and say whether it is time to look for a proof."""
        if error < self._error / 2 or error <= self._met:
            self._count, self._error, self._level = 0, max(error, self._met), level
        elif level > 5 * self._level:
            self._count, self._level = self._count + 1, level
            return self._count in STALLS_FOR_PROOF
        return False


def failure_order(figures: tuple[float, float]) -> tuple[float, float]:
    """Orders pairs of error and gap: by the error, and by the larger once that is small."""
    return max(figures[0], NEARLY_MET), max(figures)


class Descent:
    """A descent on the rows that are `enforced`, from Δ = 0 or from `start`.

    `violation` estimates the certificate's error and `gap` its gap. `closest` holds the best pair
    of them so far, `peak` the highest score, and `steps` counts the steps.
    """

    def __init__(self, task: GoalProblem, enforced: Mask, start: Vector | None = None) -> None:
        self.task, self.enforced = task, enforced
        working, active = first_set(task.variables), ActiveSet.none(task.today.size)
        today = scored_network(task.request.centrality, task.request.network.matrix, task.today)
        self.iterate = DescentIterate(working, np.zeros(working.size), today, active)
        if start is not None and (point := score(task, task.variables, start, task.today, 0.0)):
            self.iterate = DescentIterate(task.variables, start, point, active)
        self.gap, self.violation, self.steps = 1.0, 1.0, 0
        self.closest, self.peak = (np.inf, np.inf), 0.0
        self._caution, self._anderson = Damping(), Anderson()

    @property
    def problem(self) -> GoalProblem:
        """What is to be solved."""
        return self.task

    @property
    def scores(self) -> Vector:
        """The scores at the current point."""
        return self.iterate.point.scores

    @property
    def indices(self) -> Indices:
        """The active constraints."""
        return self.iterate.active.indices

    @property
    def multipliers(self) -> Vector:
        """The multiplier of each active constraint."""
        return self.iterate.active.multipliers

    @property
    def adjoint(self) -> Vector:
        """The adjoint of the active constraints, summed by their multipliers."""
        return self.iterate.active.adjoints @ self.multipliers

    def answer(self) -> Answer:
        """The current point, as the certificate takes it."""
        return final_answer(self.task, self.iterate)

    @property
    def cost(self) -> float:
        """J/β, corrected to first order for what the rows still lack."""
        active, scores = self.iterate.active, self.iterate.point.scores
        slack, _ = self.task.constraints.slack(scores, active.indices)
        return self.iterate.cost - float(active.multipliers @ slack)

    def with_constraints(self, enforced: Mask) -> "Descent":
        """A copy that goes on from here with other rows."""
        other, active = copy(self), self.iterate.active
        kept = active.only(enforced[active.indices])
        other.iterate = replace(self.iterate, active=kept, unrest=1)
        other.enforced, other.gap, other._anderson = enforced, 1.0, Anderson()
        return other

    def estimate(self) -> float:
        """The cost of meeting the rows, if the scores were linear in Δ."""
        model = Linearisation(self.task, self.enforced, self.iterate, ROUGH)
        problem, solution = model.solve(LEAST_DAMPING, 1.0)
        cost = problem.variables.cost(solution.response.x)
        return cost - float(solution.multipliers @ solution.slack)

    def run(self, tol: float, steps: int, on_stall: Callable[["Descent"], None] | None) -> bool:
        """Go on until `gap` and `violation` are within `tol`; False if they do not get there.

        `on_stall` is called now and then while the multipliers grow and the rows come no nearer.
        """
        # However loose `tol` is, the error must tell a tie from a lead.
        met = min(tol, MARGIN) / 10
        stalls, guess, last_step = Stalls(met), None, self.steps + steps
        fair, fair_gap = None, np.inf
        while self.steps < last_step:
            model = Linearisation(
                self.task, self.enforced, self.iterate, ROUGH * min(self.gap, 1) ** 0.5
            )
            problem, solution = model.solve(self._caution.sigma, self._caution.share, guess)
            unrest, surplus, deficit = model.gaps(solution)
            model.iterate = self.iterate = iterate = replace(model.iterate, unrest=min(unrest, 1))
            self.violation, self.gap = model.violation, unrest + surplus + deficit
            self.closest = min(self.closest, (self.violation, unrest + surplus), key=failure_order)
            self.peak = max(self.peak, float(iterate.point.scores.max()))
            # If rounding keeps it from settling, the judge may yet pass a point that came near.
            done = self._within(self.gap, tol, met)
            near = self._within(unrest + surplus, 3 * tol, min(30 * met, MARGIN / 10))
            if done or (near and self.gap < fair_gap):
                active = replace(iterate.active, multipliers=solution.multipliers)
                fair, fair_gap = replace(iterate, active=active), self.gap
                last_step = min(last_step, self.steps + GRACE)
            if stalls.another(self.violation, iterate.level) and on_stall and not fair:
                on_stall(self)
            if done or stalls.hopeless:
                break
            if (last := self._advance(model, problem, solution, tol)) is None:
                break
            guess, self.steps = last.response, self.steps + 1
            progress.info(f"step {self.steps}: shortfall {self.violation:.0e}, gap {self.gap:.0e}")
        self.iterate = fair or self.iterate
        return fair is not None

    def _within(self, gap: float, tol: float, met: float) -> bool:
        iterate = self.iterate
        if not iterate.cost:
            return self.violation == 0
        needed = max(0.1 * tol * min(iterate.cost / iterate.level, 1), FINEST)
        return gap <= tol and self.violation <= met and iterate.accuracy <= needed

    def _nudged(self, step: Step, problem: Subproblem) -> tuple[Vector, Vector] | None:
        """The first steps are shaken, or nodes that are alike would stay alike, at a saddle."""
        if self.steps >= NUDGED_STEPS or self.gap < NUDGE**2:
            return None
        draws = np.random.default_rng(self.steps).uniform(-NUDGE, NUDGE, step.end.size)
        nudge = draws * (step.end - step.start) * (step.end != 0)
        return step.end + nudge, step.price + 2 * problem.variables.quadratic * nudge

    def _advance(
        self, model: Linearisation, problem: Subproblem, solution: Solution, tol: float
    ) -> Solution | None:
        """Move to the extrapolated point, or else to the step's end, shortened until it is good."""
        accuracy = 1e-3 * max(min(self.gap, 1), 10 * tol)
        before, start, end = self._caution, model.iterate.x, solution.response.x
        step = Step(start, end, solution.price - 2 * problem.damping * (end - start))
        trial = beyond = None
        far = self.violation * model.iterate.level > NEARLY_FEASIBLE * model.iterate.cost
        # Where only the slack is left to settle, plain steps are Newton's.
        if far or model.iterate.unrest < tol / 2:
            self._anderson.forget()
        else:
            beyond = self._anderson.extrapolate(step, problem.quadratic)
        if (bolder := beyond or self._nudged(step, problem)) is not None:
            x = problem.respond(bolder[1], bolder[0], solution.response).x
            trial = try_step(model, problem, solution, x, accuracy)
            if beyond is not None:
                self._anderson.report(trial.iterate is not None)
        if trial is None or trial.iterate is None:
            trial = try_step(model, problem, solution, end, accuracy)
        while trial.iterate is None:
            self._caution = self._caution.after_failure(trial)
            if self._caution.exhausted:
                return None
            problem, solution = model.solve(self._caution.sigma, self._caution.share)
            trial = try_step(model, problem, solution, solution.response.x, accuracy)
        self.iterate, self._caution = trial.iterate, self._caution.after_success(trial)
        if (self._caution.sigma, self._caution.share) != (before.sigma, before.share):
            self._anderson.forget()
        return solution


# Changes below this share of a weight are rounding, as is this distance from a limit.
_DUST = 1e-13


def starting_point(task: GoalProblem, attempt: int) -> Vector | None:
    """No change at first, and then seeded ones, under which every permitted link has weight."""
    if attempt == 0:
        return None
    variables, matrix = task.variables, task.request.network.matrix
    usual = np.median(matrix.data) if matrix.nnz else 1.0
    sizes = np.where(variables.weights > 0, variables.weights, usual)
    if variables.balanced:
        sizes = np.minimum(sizes, variables.spread(variables.room))
    draws = np.random.default_rng(attempt).uniform(-1, 1, variables.size)
    wanted = sizes * np.where(variables.weights > 0, 0.9 * draws, 0.5 * np.abs(draws))
    pull = wanted + np.sign(wanted) * variables.linear
    return proximal_point(variables, np.full(variables.size, 0.5), pull).x


def final_answer(task: GoalProblem, iterate: DescentIterate) -> Answer:
    """The iterate, with what is only rounding cleared away."""
    working, x, active = iterate.working, iterate.x, iterate.active
    dust = _DUST * np.minimum(np.abs(x).max(initial=0), working.weights)
    if working.balanced and working.size:
        largest = working.spread(np.maximum.reduceat(np.abs(x), working.starts))
        dust = np.where(working.weights > 0, dust, _DUST * largest)
    x = np.where(np.abs(x) <= dust, 0, np.where(x - working.lower <= dust, working.lower, x))
    priced = active.multipliers != 0
    delta = working.delta(x, task.today.size)
    return Answer(delta, active.indices[priced], active.multipliers[priced])
