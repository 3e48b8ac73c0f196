"""The linear relaxations of the joint bound, and what given multipliers prove of them.

Under an upper bound on z′ (`tightening.py`), each edit c has a most that it can do for each goal.
That bound holds for all plans up to some cost, the *cutoff*.

**Goals.** Let e[g, c] be that gain as a share of the goal's shortfall, and at most 1. A plan x that
meets the goals has Σ_c e[g, c]·x_c ≥ 1 for each g. With weights λ ≥ 0 for the goals, and prices
p ≥ 0 for the capacities Bx ≤ r at the sources and targets, weak duality gives

    cost·x ≥ Σλ − p·r − Σ_c (the most times that c can be made)·(λ·e[:, c] − (Bᵀp)_c − cost_c)₊.

So a plan costs that much, or else more than the cutoff.

**Lift.** Let the edits give a member the relative gains g₁, g₂, …. For any a ≥ 0,

    log(1 + Σg) ≤ I + Σψ(g),    where    I = log(1 + a) − a/(1 + a),

and ψ(g) is g/(1 + a) up to a, and log(1 + g) − I beyond it. One adjoint sums the terms g/(1 + a)
over all members, and `SparseInverseRows` shows where ψ is less. Prices then bound a plan's sum.

`joint.py` seeks good multipliers. Here they are only evaluated, and any will give a valid bound.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ...centrality.changes import Changes, FirstOrder
from ...centrality.walks import column_blocks
from ...network.edits import NO_NODE
from ...support.arrays import Indices, Vector, highest, sum_by
from ..gradients import adjoint_today, linear_form
from ..inverse import SparseInverseRows
from ..objectives import MeanGain
from ..plan import Multipliers
from ..problem import LinkProblem
from ..steps import blocks
from ..work_limits import WorkLimits
from .bound import CLEARANCE
from .gains import EditGains
from .tightening import BoundTightening, estimate_under

# The adjoints' residuals are allowed for, so their accuracy only decides how tight the bound is.
_ACCURACY = 1e-9


class ProgramColumns(NamedTuple):
    """The variables of a linear program, with their costs and the most times that each can be made.

    `uses` says how much of each capacity of `Multipliers` each variable takes.
    """

    costs: Vector
    times: Vector
    uses: csr_array

    def surplus(self, values: Vector, prices: Vector) -> float:
        """Return the most by which the variables' values can exceed the prices of what they use."""
        return float(self.times @ np.maximum(values - prices @ self.uses, 0))


class Relaxation:
    """The listed edits of a problem, and what they can do at most."""

    def __init__(
        self, problem: LinkProblem, limits: WorkLimits, gains: EditGains, steps: Indices
    ) -> None:
        self.problem, self.limits, self._gains, self.steps = problem, limits, gains, steps
        self.changes = problem.changes(steps)
        self.upper_z = lru_cache(BoundTightening(problem, limits, gains, self.changes).upper_z)
        self._adjoints_of = lru_cache(maxsize=1)(self._solve_adjoints)
        # The size of each capacity of `Multipliers`.
        self.capacities = np.r_[problem.room_at_source, problem.room_at_target, problem.budget]

    def columns(self, steps: Indices, edits: int, merged_costs: Vector) -> ProgramColumns:
        """Return a column for each step, and then one for each merged set, with only a cost."""
        problem, size, own = self.problem, self.problem.size, np.arange(len(steps))
        costs = np.append(problem.rules.costs(steps), merged_costs)
        times = np.min([most for _, most in problem.quotas(steps)], axis=0, initial=edits)
        times = np.append(times, np.full(merged_costs.size, edits))
        linking = np.flatnonzero(steps[:, 2] != NO_NODE)
        rows = steps[:, 0], size + steps[linking, 2], np.full(costs.size, 2 * size)
        cells = np.concatenate(rows), np.concatenate((own, linking, np.arange(costs.size)))
        amounts = np.append(np.ones(own.size + linking.size), costs)
        return ProgramColumns(costs, times, csr_array((amounts, cells), (2 * size + 1, costs.size)))

    def prices(self, multipliers: Multipliers) -> Vector:
        """Return the price of every capacity."""
        return sum_by(multipliers.capacities, multipliers.prices, self.capacities.size)

    def total_price(self, prices: Vector) -> float:
        """Return the price of all capacities together."""
        return float(prices[prices > 0] @ self.capacities[prices > 0])

    def dual_value(
        self, shares: Vector, columns: ProgramColumns, multipliers: Multipliers
    ) -> float:
        """Return the bound of weak duality for what `program` gave."""
        weights, prices = multipliers.weights, self.prices(multipliers)
        if weights.size != shares.shape[1]:
            return 0.0
        surplus = columns.surplus(shares @ weights - columns.costs, prices)
        # Huge multipliers must not win by the rounding of this difference.
        return float(weights.sum() * (1 - 1e-12) - self.total_price(prices) - surplus)

    def is_out_of_reach(self, constraints: Indices) -> bool:
        """Return whether the best edits into each target fall short of one row, all together."""
        if (program := self.program(constraints, self.problem.beyond_any_cost)) is None:
            return False
        shares, columns, size = program[0][:, 0], program[1], self.problem.size
        largest = columns.uses[size:-1].multiply(shares).max(axis=1).toarray().ravel()
        prices = np.zeros(self.capacities.size)
        prices[size:-1] = np.where(self.capacities[size:-1] < np.inf, largest, 0)
        return self.total_price(prices) + columns.surplus(shares, prices) < 1 - CLEARANCE

    def row_starts(self, constraints: Indices) -> Indices:
        """Return where each row begins in a sorted list of constraints.

        Each constraint is a row, but those of a rank goal share one. They must be more than the
        goal lets fail, so that a plan makes at least one of them hold.
        """
        goals = self.problem.constraints.goal[constraints]
        allowed = np.array(self.problem.constraints.may_violate)[goals]
        return np.flatnonzero((allowed == 0) | (np.diff(goals, prepend=-1) > 0))

    def program(self, constraints: Indices, cutoff: float) -> tuple[Vector, ProgramColumns] | None:
        """Return e[g, c] transposed with its columns, or None if these constraints give none.

        Each weak edit is merged with the others for its receiver, into one that is as good as any.
        """
        problem, own, starts = self.problem, self.problem.constraints, self.row_starts(constraints)
        edits = int(min(problem.most_edits, cutoff / problem.cheapest * (1 + 1e-9)))
        allowed = np.array(own.may_violate)[own.goal[constraints[starts]]]
        if (np.diff(starts, append=constraints.size) <= allowed).any():
            return None
        upper = self.upper_z(edits)
        if upper is None:
            return None
        adjoints, shortfalls, residuals = self._adjoints_of(tuple(constraints.tolist()))
        shortfalls = shortfalls - upper @ residuals
        if not (shortfalls > 0).all():
            return None
        estimate = estimate_under(problem, adjoints / shortfalls, upper)

        def shares_of(places: Indices) -> Vector:
            shares = np.minimum(_most_gained(estimate, self.changes, places), 1)
            has_rivals = starts.size < constraints.size
            return np.maximum.reduceat(shares, starts, axis=1) if has_rivals else shares

        costs = problem.rules.costs(self.steps)
        gained, lost, _ = estimate.moved(self.changes)
        strong = np.sort(highest((gained + lost).sum(axis=1) / costs, self.limits.own_columns))
        weak = np.delete(np.arange(len(self.steps)), strong)
        receivers = np.where(gained > 0, self.changes.new_receivers, self.changes.old_receivers)
        weak = weak[np.argsort(receivers[weak, 0], kind="stable")]
        sets = np.split(weak, np.flatnonzero(np.diff(receivers[weak, 0])) + 1) if weak.size else []
        shares = [shares_of(strong[block]) for block in blocks(strong.size, constraints.size)]
        shares += [shares_of(places).max(axis=0, keepdims=True) for places in sets]
        merged_costs = np.array([costs[places].min() for places in sets])
        return np.concatenate(shares), self.columns(self.steps[strong], edits, merged_costs)

    def _solve_adjoints(self, constraints: tuple[int, ...]) -> tuple[Vector, Vector, Vector]:
        """Return each constraint's adjoint, its shortfall, and the size of its residual."""
        problem, count = self.problem, len(constraints)
        adjoints, residuals = np.zeros((2, problem.size, count))
        shortfalls = np.zeros(count)
        for place, index in enumerate(constraints):
            normal, offset, scale = linear_form(problem, index)
            adjoints[:, place], offset = self._gains.in_terms_of_z(normal, offset)
            shortfalls[place] = -offset - CLEARANCE * scale
        for block in column_blocks(count, problem.size):
            weights = adjoints[:, block].copy()
            adjoints[:, block], residuals[:, block] = adjoint_today(problem, weights, _ACCURACY)
        return adjoints, shortfalls - problem.scored_today.base @ adjoints, residuals


class LiftRelaxation:
    """The bound on a mean gain, given the `upper` bound on z′ for the longest plans.

    Each change of each edit has one of the `receivers` and one of the largest `flows`. `members`
    and `gains` have a further axis for the members that get a known relative gain from that flow.
    """

    def __init__(self, relaxation: Relaxation, objective: MeanGain, upper: Vector) -> None:
        problem, changes = relaxation.problem, relaxation.changes
        self.relaxation, self.objective = relaxation, objective
        self.columns = relaxation.columns(relaxation.steps, problem.most_edits, np.zeros(0))
        self.receivers = changes.new_receivers
        self.flows = estimate_under(problem, upper, upper).moved(changes)[0]
        rows = SparseInverseRows(problem.scored_today, objective.members, relaxation.limits)
        self.members, amounts = rows.of(self.receivers, self.flows)
        self.gains = amounts / problem.today[objective.members][self.members]
        # This bounds the logarithm of the mean gain of a plan whose edits carry nothing.
        self._constant = np.log(objective.value(problem.today) / self._least_total(upper))

    def _least_total(self, upper: Vector) -> float:
        """Return the least that z′ is divided by to give the scores."""
        problem, changes = self.relaxation.problem, self.relaxation.changes
        if not problem.measure.sums_to_one:
            return 1.0
        adjoint, residual = adjoint_today(problem, np.full(problem.size, -1.0), _ACCURACY)
        estimate, base = estimate_under(problem, adjoint, upper), problem.scored_today.base
        losses = _most_gained(estimate, changes, np.arange(len(self.flows)))
        lost = losses[highest(losses, problem.most_edits)].sum()
        if problem.rules.unit:
            lost = problem.most_edits * losses.max()
        return float(max(-(base @ adjoint) - residual @ upper - lost, base.sum()))

    def tangent(self, a: Vector) -> tuple[float, Vector]:
        """Return a constant and a value for each edit, which sum to a bound on a log gain."""
        problem, objective = self.relaxation.problem, self.objective
        priorities, intercepts = objective.priorities, np.log1p(a) - a / (1 + a)
        slopes = priorities / (problem.today[objective.members] * (1 + a))
        weights, today = sum_by(objective.members, slopes, problem.size), problem.scored_today
        # With the allowed residual added to the source, the solution cannot be too low.
        scale = today.error_scale * (weights / today.error_scale).max()
        weights += 2 * _ACCURACY * scale
        adjoint = today.system.solve(weights, weights, scale, _ACCURACY, adjoint=True)
        values = (self.flows * adjoint[self.receivers]).sum(axis=1)
        large = np.nonzero(self.gains > a[self.members])
        members, gains = self.members[large], self.gains[large]
        excess = gains / (1 + a[members]) + intercepts[members] - np.log1p(gains)
        values -= sum_by(large[0], priorities[members] * excess, values.size)
        return self._constant + float(priorities @ intercepts), values

    def highest_gain(self, multipliers: Multipliers) -> float:
        """Return the bound on the mean gain that the multipliers prove, which may be infinite."""
        if multipliers.weights.size != self.objective.members.size:
            return np.inf
        constant, values = self.tangent(multipliers.weights)
        prices = self.relaxation.prices(multipliers)
        logarithm = (
            constant + self.relaxation.total_price(prices) + self.columns.surplus(values, prices)
        )
        return float(np.exp(logarithm + CLEARANCE)) if logarithm < 700 else np.inf


def _most_gained(estimate: FirstOrder, changes: Changes, places: Indices) -> Vector:
    """Return the sum of what each change of these edits gains, if it does gain."""
    parts = (
        Changes._make(part[places, change, None] for part in changes)
        for change in range(changes.senders.shape[1])
    )
    gains = (np.maximum(estimate.effects(part), 0) for part in parts)
    return sum(gains, next(gains))
