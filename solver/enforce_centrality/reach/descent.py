"""The descent: sequential convex programming for a fixed set of constraints on the scores.

    minimise  cost(x)   subject to  slack(scores(A + Δ(x))) ≥ 0,   lower ≤ x ≤ upper

The cost is convex, and the scores are smooth but not convex. `Descent.run` repeats these steps:

1. `Linearisation` picks the active constraints, and linearises them at the iterate.
2. `Linearisation.solve` solves the convex subproblem, which gives a step and new multipliers.
3. The descent ends if the iterate is feasible and stationary at those multipliers.
4. `Anderson` extrapolates the step, and `try_step` computes the scores at its end. **A step is
   accepted in `try_step`**, if an augmented Lagrangian falls by enough of what the model predicts,
   and the largest relative violation grows by at most 0.1.
5. After a rejected step, `Damping` shortens the next one, and step 2 is repeated.

The tuning values stand beside the code that they tune. None of them bears on the certificate.

For the augmented Lagrangian and the second-order correction, see Nocedal and Wright, Numerical
Optimization, 2nd edition (2006), chapters 17 and 18. The rules for the penalties, the damping and
the accuracies are not the book's, and each is derived where it is used.
"""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from ..centrality.derivatives import Gradient, ScoredNetwork, scored_network
from ..centrality.walks import FINEST
from ..constraints.certificate import MAX_GAP_FLOOR
from ..constraints.constraints import Constraints
from ..constraints.problem import GoalProblem
from ..errors import NotConverged
from ..goals import MARGIN
from ..network.variables import Variables
from ..qp.proximal import ProximalPoint, proximal_point, soft_threshold
from ..support.arrays import Indices, Mask, Vector
from ..support.progress import progress
from .anderson import Anderson, Step
from .certificate import SLACK_ROUNDING, Answer, doubtful_choice, first_order
from .curvature import second_order
from .jacobian import ImplicitJacobian, Jacobian, StoredJacobian
from .subproblem import DualPoint, Subproblem, first_working_set, larger_working_set

# The violated constraints of rank goals join so many at a time, or as many as already bind.
_NEW_CONSTRAINTS = 4
# A constraint leaves once it has had slack and no multiplier for this many steps.
_IDLE_STEPS = 3


@dataclass(frozen=True, eq=False)
class ActiveSet:
    """The constraints that bind or are violated, with what the next step can reuse.

    `idle` counts the steps in which each had slack and no multiplier. `adjoint` is that of their
    sum by the multipliers. `columns` has the adjoint of each, or is None if there are too many.
    """

    indices: Indices
    multipliers: Vector
    idle: Indices
    adjoint: Vector
    columns: Vector | None

    @classmethod
    def empty(cls, nodes: int) -> "ActiveSet":
        """The set with no constraint."""
        none = np.zeros(0, dtype=int)
        return cls(
            indices=none,
            multipliers=np.zeros(0),
            idle=none,
            adjoint=np.zeros(nodes),
            columns=np.zeros((nodes, 0)),
        )

    def at(self, solution: DualPoint) -> "ActiveSet":
        """The set with the multipliers of a subproblem's solution."""
        return replace(self, multipliers=solution.multipliers, adjoint=solution.adjoint)

    def only(self, kept: Mask) -> "ActiveSet":
        """The set with some of the constraints."""
        if kept.all():
            return self
        columns = None if self.columns is None else self.columns.compress(kept, axis=1)
        return replace(
            self,
            indices=self.indices[kept],
            multipliers=self.multipliers[kept],
            idle=self.idle[kept],
            columns=columns,
        )

    def updated(self, constraints: Constraints, relative_slack: Vector) -> "ActiveSet":
        """The set without its idle constraints, and with the most violated of the others."""
        unused = (self.multipliers == 0) & (relative_slack[self.indices] > 0)
        idle = np.where(unused, self.idle + 1, 0)
        kept = replace(self, idle=idle).only(idle < _IDLE_STEPS)
        outside = relative_slack < 0
        outside[kept.indices] = False
        if not (violated := np.flatnonzero(outside)).size:
            return kept
        violated = violated[np.argsort(relative_slack[violated], kind="stable")]
        # Under a cap or a floor most violated constraints will bind, so all join at once. Under a
        # rank goal few will, so its worst one joins and the others follow by degrees.
        joining = np.array([not goal.has_rivals for goal in constraints.goals])[
            constraints.goal[violated]
        ]
        joining[np.unique(constraints.goal[violated], return_index=True)[1]] = True
        joining[: max(_NEW_CONSTRAINTS, np.count_nonzero(kept.multipliers))] = True
        new = violated[joining]
        return replace(
            kept,
            indices=np.append(kept.indices, new),
            multipliers=np.append(kept.multipliers, np.zeros(new.size)),
            idle=np.append(kept.idle, np.zeros_like(new)),
        )


@dataclass(frozen=True, eq=False)
class DescentIterate:
    """The change x on a `working` set of variables, and the `point` with its scores.

    The scores have the relative error `accuracy`. `multiplier_norm` is Σ|λ|·scale, or a guess at
    it: what it would cost to tighten all goals by their own size. `stationarity` is the share of
    the cost that the last linearised Lagrangian could have saved, which is 0 at a solution.
    """

    working: Variables
    x: Vector
    point: ScoredNetwork
    active: ActiveSet
    accuracy: float = 0.0
    multiplier_norm: float = 0.0
    stationarity: float = 1.0

    @cached_property
    def cost(self) -> float:
        """J/β."""
        return self.working.cost(self.x)


# The scores are never less accurate than this.
_ROUGH = 1e-4
# A subproblem is solved to this share of the residual that the next iterate is expected to have.
_DUAL_ACCURACY = 1e-2
# The penalty of the subproblem lets the multipliers grow by about this factor in one step. The
# second figure is for subproblems that get few Newton steps, which a larger penalty would need.
_GROWTH, _ROUGH_GROWTH = 100.0, 20.0
# The penalty stops growing at this residual, so that rounding cannot drive dependent multipliers.
_LEAST_RESIDUAL = 1e-10
# With more than a few active constraints, a subproblem gets only a few Newton steps. The next one
# goes on from its multipliers, so more would mostly refine a linearisation that is about to change.
_FEW_CONSTRAINTS, _NEWTON_STEPS, _MOST_NEWTON_STEPS = 12, 3, 50
# An adjoint is stored for each active constraint if there are at most so many, or if all together
# have at most so many entries and their dense Newton matrix is smaller still.
STORED_COLUMNS, STORED_ENTRIES = 24, 1e6


class Linearisation:
    """The `enforced` constraints, linearised at an iterate.

    `violation` is the largest relative violation among them. `slack`, `scale` and `equal` describe
    the active ones. `solve` may replace `iterate` by one with a larger working set. `extra_steps`
    adds to the Newton steps that a subproblem with many constraints gets. A constraint becomes
    active if its relative slack is below `tied`.
    """

    def __init__(
        self,
        problem: GoalProblem,
        enforced: Mask,
        iterate: DescentIterate,
        accuracy: float,
        extra_steps: int,
        tied: float = 0.0,
    ) -> None:
        constraints, point = problem.constraints, iterate.point
        relative_slack = np.where(enforced, constraints.relative_slack(point.scores), np.inf)
        active = iterate.active.updated(constraints, relative_slack - tied)
        self.problem, self.violation = problem, max(0.0, -float(relative_slack.min(initial=0)))
        self.slack, self.scale = constraints.slack(point.scores, active.indices)
        self.equal = constraints.equal(active.indices)
        count, nodes = active.indices.size, point.scores.size
        few = count <= _FEW_CONSTRAINTS
        self._growth = _GROWTH if few else _ROUGH_GROWTH
        self.newton_steps = (
            _MOST_NEWTON_STEPS if few else min(_NEWTON_STEPS + extra_steps, _MOST_NEWTON_STEPS)
        )
        data = point, constraints.jacobian(active.indices), active.multipliers, self.scale
        self.jacobian: Jacobian
        if count <= STORED_COLUMNS or count * max(nodes, 5 * count) <= STORED_ENTRIES:
            known = np.zeros((nodes, 0)) if active.columns is None else active.columns
            self.jacobian = StoredJacobian(*data, known, accuracy)
            active = replace(active, adjoint=self.jacobian.adjoint, columns=self.jacobian.columns)
        else:
            self.jacobian = ImplicitJacobian(*data, active.adjoint, accuracy)
            active = replace(active, adjoint=self.jacobian.adjoint, columns=None)
        self.iterate = replace(iterate, active=active)
        if not iterate.multiplier_norm:
            self.iterate = replace(self.iterate, multiplier_norm=self._first_multiplier_norm())

    def solve(
        self, damping: "Damping", guess: ProximalPoint | None = None
    ) -> tuple[Subproblem, DualPoint]:
        """The subproblem with this damping, and its solution."""
        variables, active = self.problem.variables, self.iterate.active
        accuracy = self._dual_accuracy(damping.relaxation)
        relaxed = np.where(self.equal | (self.slack < 0), damping.relaxation, 1) * self.slack
        # At the solution, λ − reference = −penalty·slack. So a slack of residual·scale that the
        # step cannot remove changes |λ|·scale by growth·multiplier_norm.
        penalty = self._growth * self.iterate.multiplier_norm / self._residual / self.scale**2
        while True:
            point, working, x = self.iterate.point, self.iterate.working, self.iterate.x
            whole = working.size == variables.size
            gradient = self._gradient if whole else point.gradient(working)
            subproblem = Subproblem(
                variables=point.step_limits(working, x),
                gradient=gradient,
                jacobian=self.jacobian,
                centre=x,
                damping=damping.weight
                * (gradient.curvature_scale(self._magnitude) + working.quadratic),
                slack=relaxed,
                equal=self.equal,
                reference=active.multipliers,
                penalty=penalty,
            )
            solution = subproblem.solve(
                subproblem.first_dual_point(guess), accuracy, self.newton_steps
            )
            if whole:
                return subproblem, solution
            price = self._gradient.prices(solution.adjoint)
            if (larger := larger_working_set(variables, working, price)) is None:
                return subproblem, solution
            wider, guess = np.zeros(larger.size), None
            wider[np.searchsorted(larger.positions, working.positions)] = x
            self.iterate = replace(self.iterate, working=larger, x=wider)

    def _dual_accuracy(self, relaxation: float) -> Vector:
        """How far the solution of a subproblem may miss each linearised constraint.

        As in an inexact Newton method, it is the residual times a factor that tends to 0.
        """
        share = _DUAL_ACCURACY * self._residual * relaxation * self.iterate.stationarity**0.5
        return max(share, 1e-15) * self.scale

    def gaps(self, solution: DualPoint) -> tuple[float, float, float]:
        """The parts of the iterate's duality gap at the new multipliers, as shares of the cost.

        With L = cost − λ·slack for the linearised Lagrangian, the gap is
        cost(x) − min L = (L(x) − min L) + λ·slack(x). The parts are the first term, which is the
        stationarity, and the sums of λ·slack where that is positive and where it is negative.
        """
        iterate, working, price = self.iterate, self.iterate.working, solution.price
        if not iterate.cost:
            return 1.0, 0.0, 0.0
        # Any shifts of the balanced rows give an upper bound, and the subproblem's are nearly best.
        if (shifts := solution.primal.shifts) is not None:
            price = price - working.spread(shifts)
        best = soft_threshold(
            price, working.linear, 0.5 / working.quadratic, working.lower, working.upper
        )
        stationarity = abs(working.excess(iterate.x, best, price))
        products = solution.multipliers * self.slack
        # Leave out half of what the certificate takes for rounding.
        rounding = np.abs(self.slack) <= SLACK_ROUNDING / 2 * self.scale
        if products[rounding].clip(0).sum() <= MAX_GAP_FLOOR / 2 * iterate.cost:
            products[rounding] = 0
        surplus, deficit = float(products[products > 0].sum()), -float(products[products < 0].sum())
        return stationarity / iterate.cost, surplus / iterate.cost, deficit / iterate.cost

    @cached_property
    def _gradient(self) -> Gradient:
        return self.iterate.point.gradient(self.problem.variables)

    @cached_property
    def _magnitude(self) -> Vector:
        """The size of the adjoint before the constraints cancel in it, which scales the damping."""
        point, multipliers = self.iterate.point, self.iterate.active.multipliers
        typical = self.iterate.multiplier_norm / self.scale / max(self.scale.size, 1)
        sizes = np.abs(multipliers) + typical * (0.01 if multipliers.any() else 1)
        magnitude = self.jacobian.magnitude(sizes)
        return magnitude + 0.01 * (magnitude / point.unit).max() * point.unit

    @cached_property
    def _residual(self) -> float:
        """How far the iterate is from a solution, as a relative change of the scores."""
        iterate = self.iterate
        binding = self.equal | (iterate.active.multipliers > 0)
        off = (np.where(binding, np.abs(self.slack), -self.slack) / self.scale).max(initial=0)
        # The whole change moves the scores by about cost/multiplier_norm. The Lagrangian is
        # quadratic near its minimum, so the share √stationarity of that is still to come.
        to_come = iterate.cost / iterate.multiplier_norm * iterate.stationarity**0.5
        return max(float(off), min(to_come, 1), _LEAST_RESIDUAL)

    def _first_multiplier_norm(self) -> float:
        """A low guess, from what the goals would cost if no variable met a bound.

        With v for the relative violations, take λ = t·v/scale, which sets the prices t·p. The first
        variable leaves zero at t = 1/max(|p|/linear). Without a 1-norm, x = t·p/(2·quadratic)
        removes the violation along v at t = 2·v·v/Σ(p²/quadratic). The guess adds the two.
        """
        variables, violation = self.problem.variables, -self.slack / self.scale
        price = self._gradient.prices(self.jacobian.combination(violation / self.scale))
        if variables.balanced and variables.size:
            price = price - variables.spread(variables.row_sums(price) / variables.counts)
        if not (largest := (np.abs(price) / (variables.linear + 1e-300)).max(initial=0)):
            return self.iterate.cost or 1.0
        length = 1 / largest + 2 * (violation @ violation) / (price @ (price / variables.quadratic))
        return float(length * np.abs(violation).sum())


@dataclass(frozen=True, eq=False)
class Trial:
    """The outcome of a step. `iterate` is None if it was rejected.

    `model_error` is what the linearisation missed of the merit function. The subproblem allows for
    `cost_margin` of it by the curvature of the cost, and for `damping_margin` more by its damping.
    An error below `noise` cannot be measured.
    """

    iterate: DescentIterate | None
    model_error: float
    cost_margin: float
    damping_margin: float
    noise: float


# The weight of the violation beside the cost in the merit function. With less, steps can cycle.
_MERIT_PENALTY = 10.0
# Beyond this many binding constraints they share that weight, or it would reject most long steps.
_FULLY_PENALISED = 4
# A step is accepted if the model's error takes at most this share of the predicted reduction,
_ERROR_ALLOWED = 0.8
# and if the largest relative violation of an active constraint grows by at most this much.
_VIOLATION_GROWTH = 0.1


def try_step(
    model: Linearisation, subproblem: Subproblem, solution: DualPoint, x: Vector, accuracy: float
) -> Trial:
    """Accept or reject x, which is the subproblem's solution or a point extrapolated from it.

    The merit function is the augmented Lagrangian at the new multipliers λ, with the penalties μ:

        cost(x) + Σ (μ·s²/2 − λ·s).

    For an equation, s is the slack. An inequality is the equation slack − t = 0 with t ≥ 0, and the
    best t leaves s = min(slack, λ/μ). The model is the same function of the linearised slack. As in
    a trust-region method, the actual reduction must be a share of the one that the model predicts.
    """
    old, multipliers, end = model.iterate, solution.multipliers, solution.primal.x
    working, no_price = old.working, np.zeros(1)
    cost = max(working.cost(x), old.cost)
    norm = float(np.abs(multipliers) @ model.scale) or old.multiplier_norm / 100
    norm = max(norm, 1e-12 * cost, 1e-200)
    # This is about the relative change of the scores that the whole cost has paid for.
    distance = min(cost / norm, 1)
    penalty = _merit_penalty(model, multipliers, max(norm, old.multiplier_norm), distance)

    def constraint_terms(slack: Vector) -> float:
        slack = np.where(model.equal, slack, np.minimum(slack, multipliers / penalty))
        return float(slack @ (penalty * slack / 2 - multipliers))

    linear_slack = solution.slack - subproblem.slack + model.slack
    expected = constraint_terms(linear_slack)
    # The damped Lagrangian is strongly convex and least at `end`, so it falls by the second term.
    predicted = max(
        working.excess(old.x, end, no_price) + constraint_terms(model.slack) - expected,
        float((subproblem.quadratic + subproblem.damping) @ (end - old.x) ** 2),
    )
    squares = (x - old.x) ** 2
    # A relative error ε of the scores changes the merit by about norm·ε.
    accuracy = min(accuracy * distance, 0.01 * predicted / norm, _ROUGH)
    if old.point.system.direct:
        accuracy = 0.0
    noise = 4 * norm * max(accuracy + old.accuracy, FINEST)
    rejected = Trial(
        iterate=None,
        model_error=np.inf,
        cost_margin=float(working.quadratic @ squares),
        damping_margin=float(subproblem.damping @ squares),
        noise=noise,
    )
    if (point := _scored(model.problem, working, x, old.point.scores, accuracy)) is None:
        return rejected

    slack, scale = model.problem.constraints.slack(point.scores, old.active.indices)
    actual = constraint_terms(slack)
    # The merit at x less the model at `end` is the predicted reduction less the actual one.
    error = actual - expected + working.excess(x, end, no_price)
    # Where the scores are steep the multipliers are tiny, and the merit alone would lose the goals.
    violation = (np.where(model.equal, np.abs(slack), -slack) / scale).max(initial=0)
    accepted = (
        error <= _ERROR_ALLOWED * predicted + noise
        and violation <= model.violation + _VIOLATION_GROWTH
    )

    new = replace(
        old,
        x=x,
        point=point,
        active=old.active.at(solution),
        accuracy=accuracy,
        multiplier_norm=norm,
    )
    if x is not end:
        expected = constraint_terms(linear_slack + subproblem.effect(x - end))
    return replace(rejected, iterate=new if accepted else None, model_error=actual - expected)


def _merit_penalty(
    model: Linearisation, multipliers: Vector, norm: float, distance: float
) -> Vector:
    """The penalty μ of each active constraint in the merit function.

    To first order, a relative violation v of all constraints is worth norm·v of the cost. The
    violations that matter have the size d of the present one, or of the `distance` that the scores
    have come. With μ = weight·norm/(d·scale²), the term μ·s²/2 of a constraint that is violated by
    d is weight/2 times that worth, whatever the units of the cost and the scores are. Each binding
    constraint adds such a term, while `norm` covers them all, so many of them share the weight.
    """
    sharing = max(np.count_nonzero(multipliers) / _FULLY_PENALISED, 1)
    size = max(model.violation, distance, 1e-10)
    return _MERIT_PENALTY * norm / model.scale**2 / size / sharing


def _scored(
    problem: GoalProblem, working: Variables, x: Vector, guess: Vector, accuracy: float
) -> ScoredNetwork | None:
    """The network at x. None if it has no scores, or PageRank jumps as a node loses its edges."""
    request, before = problem.request, problem.request.network.matrix
    matrix = before + working.delta(x, guess.size)
    if request.measure.cut_off(before, matrix).size:
        return None
    point = scored_network(request.measure, matrix, guess)
    try:
        point.refine(accuracy)
    except NotConverged:
        return None
    return point


# The least damping keeps x resolvable in rows of tiny weights, whose prices are huge. Only a
# singularity, such as αρ = 1, calls for more than the most.
_LEAST_DAMPING, _MOST_DAMPING = 1e-6, 1e6


@dataclass(frozen=True)
class Damping:
    """What shortens a step, as a trust region would.

    `weight` scales the proximal term of the subproblem, and `relaxation` is the share of each
    violation that the step is to remove. The weight falls after some `easy_steps` that did not need
    it. The more `rejections` there have been, the more such steps it waits for.
    """

    weight: float = _LEAST_DAMPING
    relaxation: float = 1.0
    easy_steps: int = 0
    rejections: int = 0

    def after_rejection(self, trial: Trial) -> "Damping":
        """Add the damping that the model's error showed to be missing, and halve the relaxation."""
        missing = trial.model_error - trial.cost_margin
        # The damping's margin is proportional to its weight, so this weight would have covered it.
        needed = self.weight * missing / trial.damping_margin if trial.damping_margin else 0.0
        weight = min(max(needed, 2 * self.weight), max(3 * self.weight, 0.1))
        return Damping(
            weight=weight, relaxation=self.relaxation / 2, rejections=self.rejections + 1
        )

    def after_acceptance(self, trial: Trial) -> "Damping":
        """Double the relaxation, and damp less if the error was far below what was allowed for."""
        eased = replace(self, relaxation=min(2 * self.relaxation, 1.0), easy_steps=0)
        if not trial.model_error < 0.3 * trial.damping_margin + trial.noise:
            return eased
        if self.easy_steps < min(self.rejections / 2 - 2, 8):
            return replace(eased, easy_steps=self.easy_steps + 1)
        return replace(eased, weight=max(self.weight / 3, _LEAST_DAMPING))


# After these numbers of stalls a proof of infeasibility is sought, and after the last number the
# descent gives up. Weights that span 10¹⁶ need some twenty stalls on the way to an answer.
_STALLS_FOR_PROOF, _MOST_STALLS = (2, 6, 14), 30


class Stalls:
    """Counts the times that the multipliers grow fivefold while the violation hardly falls."""

    def __init__(self, feasible: float) -> None:
        self._feasible, self._count, self._violation, self._norm = feasible, 0, float("inf"), 0.0

    @property
    def hopeless(self) -> bool:
        """Whether to give up, at the latest before the squares of the multipliers overflow."""
        return self._count >= _MOST_STALLS or self._norm > 1e100

    def record(self, violation: float, multiplier_norm: float) -> bool:
        """Take note of a step, and say whether it is time to look for a proof."""
        if violation < 0.8 * self._violation or violation <= self._feasible:
            self._count, self._norm = 0, multiplier_norm
            self._violation = max(violation, self._feasible)
        elif multiplier_norm > 5 * self._norm:
            self._count, self._norm = self._count + 1, multiplier_norm
            return self._count in _STALLS_FOR_PROOF
        return False


# The most steps in one descent.
STEPS = 600
# Once a point would pass the certificate, so many more steps may go into a better one.
_POLISHING_STEPS = 12
# The adjoint is solved to the first share of √gap, and the scores to the second share of the gap.
_ADJOINT_ACCURACY, _SCORE_ACCURACY = 1e-3, 1e-3
# Extrapolation waits until the violation is worth less than this share of the cost, because the
# steps before that say nothing about those after it.
_NEARLY_FEASIBLE = 0.1
# The first steps are perturbed at random by up to this share. That is less than their own error, so
# it costs little, and it is enough to leave a saddle point before the gap is small.
PERTURBATION, PERTURBED_STEPS = 0.03, 3
# A failure whose error is below this is blamed on the solver, and not on the goals.
NEARLY_MET = 1e-7
# The steps that are tried from a saddle point, as shares of the size of the whole change, and
# the share of the cost that one must save so that no longer one is tried.
_ESCAPE_LENGTHS, _ESCAPE_SAVING = (1e-4, 1e-3, 1e-2, 0.03, 0.1, 0.2, 0.4, 0.7, 1.0), 1e-4
# A change below this share of its weight is rounding, and so is this distance from a bound.
_NEGLIGIBLE = 1e-13


class Descent:
    """A descent under the constraints that are `enforced`, from Δ = 0 or from the change `start`.

    `violation` estimates the certificate's error, and `gap` its gap. `closest` holds the best pair
    of them so far, `peak` the highest score so far, and `steps` the number of steps.
    """

    def __init__(self, problem: GoalProblem, enforced: Mask, start: Vector | None = None) -> None:
        self.problem, self.enforced = problem, enforced
        request, variables, today = problem.request, problem.variables, problem.today
        working, active = first_working_set(variables), ActiveSet.empty(today.size)
        unchanged = scored_network(request.measure, request.network.matrix, today)
        self.iterate = DescentIterate(
            working=working, x=np.zeros(working.size), point=unchanged, active=active
        )
        if start is not None and (point := _scored(problem, variables, start, today, 0.0)):
            self.iterate = DescentIterate(working=variables, x=start, point=point, active=active)
        self.gap, self.violation, self.steps = 1.0, 1.0, 0
        self.closest, self.peak = (np.inf, np.inf), 0.0
        self._damping, self._anderson = Damping(), Anderson()

    def run(
        self,
        tol: float,
        steps: int,
        on_stall: Callable[["Descent"], None] | None,
        feasible: float | None = None,
    ) -> bool:
        """Take at most so many `steps`, until `gap` ≤ `tol` and `violation` ≤ `feasible`.

        Returns whether that was reached. `on_stall` is called now and then while the multipliers
        grow and the violation does not fall. By default, `feasible` is small enough to tell a tie
        from a lead, however loose `tol` is.
        """
        feasible = feasible or min(tol, MARGIN) / 10
        stalls, guess, last_step = Stalls(feasible), None, self.steps + steps
        best, best_gap, least_gap, improved_at = None, np.inf, np.inf, self.steps
        while self.steps < last_step:
            accuracy = _ADJOINT_ACCURACY * min(self.gap, 1) ** 0.5
            # Rough subproblems can make the steps cycle, so they get better while the gap stalls.
            extra_steps = (self.steps - improved_at) // 2
            model = Linearisation(self.problem, self.enforced, self.iterate, accuracy, extra_steps)
            subproblem, solution = model.solve(self._damping, guess)
            stationarity, surplus, deficit = model.gaps(solution)
            iterate = replace(model.iterate, stationarity=min(stationarity, 1))
            model.iterate = self.iterate = iterate
            self.violation, self.gap = model.violation, stationarity + surplus + deficit
            if max(self.gap, self.violation) < least_gap:
                least_gap, improved_at = max(self.gap, self.violation), self.steps
            certified_gap = stationarity + surplus
            self.closest = min(self.closest, (self.violation, certified_gap), key=failure_order)
            self.peak = max(self.peak, float(iterate.point.scores.max()))
            done = self._within(self.gap, tol, feasible)
            # If rounding keeps the descent from ending, a point that came near may still pass.
            near = self._within(
                certified_gap, 3 * tol, min(30 * feasible, max(feasible, MARGIN / 10))
            )
            if done or (near and self.gap < best_gap):
                best, best_gap = replace(iterate, active=iterate.active.at(solution)), self.gap
                last_step = min(last_step, self.steps + _POLISHING_STEPS)
            if stalls.record(self.violation, iterate.multiplier_norm) and on_stall and not best:
                on_stall(self)
            if done or stalls.hopeless:
                break
            if (guess := self._advance(model, subproblem, solution, tol, feasible)) is None:
                break
            self.steps += 1
            progress.info(f"step {self.steps}: shortfall {self.violation:.0e}, gap {self.gap:.0e}")
        self.iterate = best or self.iterate
        return best is not None

    def _within(self, gap: float, tol: float, feasible: float) -> bool:
        """Whether the gap and the violation are small, by scores that are accurate enough."""
        iterate = self.iterate
        if not iterate.cost:
            return self.violation == 0
        # A relative error ε of the scores hides multiplier_norm·ε of the cost from the gap.
        needed = max(0.1 * tol * min(iterate.cost / iterate.multiplier_norm, 1), FINEST)
        return gap <= tol and self.violation <= feasible and iterate.accuracy <= needed

    def _advance(
        self,
        model: Linearisation,
        subproblem: Subproblem,
        solution: DualPoint,
        tol: float,
        feasible: float,
    ) -> ProximalPoint | None:
        """Try the extrapolated step, then the plain one, then ever more damped ones.

        Returns the solution of the last subproblem, or None if no step was accepted.
        """
        iterate, before = model.iterate, self._damping
        accuracy = _SCORE_ACCURACY * max(min(self.gap, 1), 10 * tol)
        start, end = iterate.x, solution.primal.x
        # The damping acts on the end of the step as a change of the prices by its gradient.
        price = solution.price - 2 * subproblem.damping * (end - start)
        step = Step(start=start, end=end, price=price)
        trial = extrapolated = None
        infeasible = self.violation * iterate.multiplier_norm > _NEARLY_FEASIBLE * iterate.cost
        # Once only the violation is left to remove, plain steps are Newton's and need no help.
        stationary = iterate.stationarity < tol / 2
        if infeasible or stationary:
            self._anderson.forget()
        else:
            extrapolated = self._anderson.extrapolate(step, subproblem.quadratic)
        if (target := extrapolated or self._perturbed(step, subproblem)) is not None:
            x = subproblem.minimiser(target[1], target[0], solution.primal).x
            trial = try_step(model, subproblem, solution, x, accuracy)
            if extrapolated is not None:
                self._anderson.report(trial.iterate is not None)
        if trial is None or trial.iterate is None:
            trial = try_step(model, subproblem, solution, end, accuracy)
            if stationary and trial.iterate is not None:
                trial = _second_order_correction(model, subproblem, solution, trial, feasible)
        while trial.iterate is None:
            self._damping = self._damping.after_rejection(trial)
            if self._damping.weight > _MOST_DAMPING:
                return None
            subproblem, solution = model.solve(self._damping, solution.primal)
            trial = try_step(model, subproblem, solution, solution.primal.x, accuracy)
        self.iterate, self._damping = trial.iterate, self._damping.after_acceptance(trial)
        if (self._damping.weight, self._damping.relaxation) != (before.weight, before.relaxation):
            self._anderson.forget()
        return solution.primal

    def _perturbed(self, step: Step, subproblem: Subproblem) -> tuple[Vector, Vector] | None:
        """A point near the end of an early step, and its prices.

        Without it, nodes that are alike would be treated alike, which can lead to a saddle point.
        """
        if self.steps >= PERTURBED_STEPS or self.gap < PERTURBATION**2:
            return None
        random = np.random.default_rng(self.steps)
        shares = random.uniform(-PERTURBATION, PERTURBATION, step.end.size)
        change = np.where(step.end != 0, shares * (step.end - step.start), 0.0)
        # A free variable is best where its price equals its marginal cost, so both move together.
        return step.end + change, step.price + 2 * subproblem.variables.quadratic * change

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
        return self.iterate.active.adjoint

    @property
    def cost(self) -> float:
        """J/β, corrected to first order for the slack and the violation that remain."""
        slack, _ = self.problem.constraints.slack(self.scores, self.indices)
        return self.iterate.cost - float(self.multipliers @ slack)

    def answer(self) -> Answer:
        """The current point as the certificate takes it, without changes that are only rounding."""
        working, x = self.iterate.working, self.iterate.x
        rounding = _NEGLIGIBLE * np.minimum(np.abs(x).max(initial=0), working.weights)
        if working.balanced and working.size:
            largest = working.spread(np.maximum.reduceat(np.abs(x), working.starts))
            rounding = np.where(working.weights > 0, rounding, _NEGLIGIBLE * largest)
        x = np.where(
            np.abs(x) <= rounding, 0, np.where(x - working.lower <= rounding, working.lower, x)
        )
        binding = self.multipliers != 0
        delta = working.delta(x, self.scores.size)
        return Answer(
            delta=delta, indices=self.indices[binding], multipliers=self.multipliers[binding]
        )

    def with_constraints(self, enforced: Mask) -> "Descent":
        """A copy that goes on from the current point under other constraints."""
        other, kept = copy(self), self.iterate.active.only(enforced[self.indices])
        other.iterate = replace(self.iterate, active=kept, stationarity=1)
        other.enforced, other.gap, other._anderson = enforced, 1.0, Anderson()
        return other

    def along_negative_curvature(self) -> "Descent | None":
        """A new descent that starts downhill from a saddle point, or None if none is found.

        It moves along the direction of least curvature, to where the Lagrangian is lower. If
        the doubt comes from tied rivals instead, it stays in place and passes the other rivals.
        """
        problem, variables, answer = self.problem, self.problem.variables, self.answer()
        _, saddle = first_order(problem, answer, self.adjoint)
        if saddle is None:
            return None
        if (direction := second_order(problem, saddle).direction) is None:
            if not (choice := doubtful_choice(problem, answer, saddle)):
                return None
            enforced = self.enforced.copy()
            enforced[list(choice)] = list(choice.values())
            return self.with_constraints(enforced)

        def lagrangian(x: Vector, point: ScoredNetwork) -> float:
            slack, _ = problem.constraints.slack(point.scores, answer.indices)
            return variables.cost(x) - float(answer.multipliers @ slack)

        # No variable crosses zero, where the 1-norm would make it dearer again.
        limits, kinked = saddle.point.step_limits(variables, saddle.x), variables.linear > 0
        lower = np.where(kinked & (saddle.x > 0), 0, limits.lower)
        limits = replace(
            limits, lower=lower, upper=np.where(kinked & (saddle.x < 0), 0, limits.upper)
        )
        # The direction gets the length of the whole change, in the norm of the cost.
        direction *= np.sqrt(
            (variables.quadratic @ saddle.x**2) / (variables.quadratic @ direction**2)
        )
        least, found = lagrangian(saddle.x, saddle.point), None
        enough = least - _ESCAPE_SAVING * self.iterate.cost
        for length, sign in product(_ESCAPE_LENGTHS, (1, -1)):
            x = _nearest_permitted(limits, saddle.x + sign * length * direction)
            point = _scored(problem, variables, x, saddle.point.scores, 0.0)
            if point is not None and (value := lagrangian(x, point)) < least:
                least, found = value, (x, point)
            if least < enough:
                break
        if found is None:
            return None
        other, (x, point) = self.with_constraints(self.enforced), found
        other.iterate = replace(other.iterate, working=variables, x=x, point=point, accuracy=0.0)
        return other

    def estimate(self, tied: float) -> float:
        """What it would cost to meet the constraints, if the scores were linear in Δ.

        Constraints with a relative slack below `tied` count as active. Otherwise it would seem to
        cost nothing to pass one of several tied rivals in place of another. The subproblem is
        solved in full, since no later step corrects it and its dual value would be too low.
        """
        model = Linearisation(
            self.problem, self.enforced, self.iterate, _ROUGH, _MOST_NEWTON_STEPS, tied
        )
        subproblem, solution = model.solve(Damping())
        cost = subproblem.variables.cost(solution.primal.x)
        return cost - float(solution.multipliers @ solution.slack)


def _second_order_correction(
    model: Linearisation, subproblem: Subproblem, solution: DualPoint, trial: Trial, feasible: float
) -> Trial:
    """Remove the violation that an accepted step left, without moving along the constraints.

    The subproblem is solved again, shifted so that it has the true slack at the end of the step.
    """
    reached = trial.iterate
    assert reached is not None
    slack, _ = model.problem.constraints.slack(reached.point.scores, reached.active.indices)
    binding = model.equal | (solution.multipliers > 0)

    def residual(slack: Vector) -> float:
        return float((np.where(binding, np.abs(slack), -slack) / model.scale).max(initial=0))

    if residual(slack) <= feasible:
        return trial
    shifted = replace(subproblem, reference=solution.multipliers)
    corrected = shifted.solve(
        replace(solution, slack=slack), feasible / 3 * model.scale, model.newton_steps
    )
    x, scores = corrected.primal.x, reached.point.scores
    if (point := _scored(model.problem, reached.working, x, scores, reached.accuracy)) is None:
        return trial
    if residual(
        model.problem.constraints.slack(point.scores, reached.active.indices)[0]
    ) > residual(slack):
        return trial
    active = reached.active.at(corrected)
    return replace(trial, iterate=replace(reached, x=x, point=point, active=active))


def failure_order(figures: tuple[float, float]) -> tuple[float, float]:
    """A sort key for pairs of error and gap: the error, or the larger once the error is small."""
    return max(figures[0], NEARLY_MET), max(figures)


def starting_point(problem: GoalProblem, attempt: int) -> Vector | None:
    """None for the first attempt. Later ones get a seeded change that leaves no weight at zero."""
    if attempt == 0:
        return None
    variables, matrix = problem.variables, problem.request.network.matrix
    usual = np.median(matrix.data) if matrix.nnz else 1.0
    sizes = np.where(variables.weights > 0, variables.weights, usual)
    if variables.balanced:
        sizes = np.minimum(sizes, variables.spread(variables.room))
    draws = np.random.default_rng(attempt).uniform(-1, 1, variables.size)
    wanted = sizes * np.where(variables.weights > 0, 0.9 * draws, 0.5 * np.abs(draws))
    price = wanted + np.sign(wanted) * variables.linear
    return proximal_point(variables, np.full(variables.size, 0.5), price).x


def _nearest_permitted(variables: Variables, wanted: Vector) -> Vector:
    """The projection of a change on the bounds and the balanced rows."""
    squares = replace(variables, linear=np.zeros(variables.size))
    return proximal_point(squares, variables.quadratic, 2 * variables.quadratic * wanted).x
