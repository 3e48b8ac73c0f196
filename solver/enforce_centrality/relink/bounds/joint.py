"""The joint bound on all goals together, and the search for multipliers that prove it.

They are the duals of linear programs, and are not trusted. Whatever HiGHS returns is evaluated by
`relaxation.py`, so a poor solution only makes the bound weaker.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack, vstack

from ...support.arrays import Indices, Vector, highest, sum_by
from ..objectives import MeanGain
from ..plan import COST_GAP, Multipliers
from ..settings import PlanSettings
from ..steps import NO_INDICES
from .bound import Bound, CostGrid, Proven
from .relaxation import LiftRelaxation, ProgramColumns, Relaxation
from .separate import SeparateBound

# A goal takes part if it misses by this share today, which is well beyond rounding.
_LEAST_SHORTFALL = 1e-5
# A claimed bound gives up this share, since the solves may differ a little on another machine.
_MARGIN = 1e-5


@dataclass(eq=False)
class JointBound(Bound):
    """The bound that multipliers prove. It begins from the gains of the `separate` one."""

    separate: SeparateBound

    def __post_init__(self) -> None:
        # This is the best proof so far, which was sought up to the cost `_sought`.
        self._best, self._sought = Proven(0.0), 0.0

    @cached_property
    def relaxation(self) -> Relaxation | None:
        """The relaxation, or None if the edits are too many or allow no upper bound on z′."""
        problem = self.problem
        loses_links = problem.removes or (problem.rewires and problem.rules.symmetric)
        if problem.measure.dilutes and loses_links:
            # A sender that loses a link passes more along its others.
            return None
        steps = problem.every_edit(self.limits.joint_edits)
        if steps is None or not len(steps):
            return None
        return Relaxation(problem, self.limits, self.separate.gains, steps)

    @cached_property
    def _lift(self) -> LiftRelaxation | None:
        """The relaxation of a mean gain, or None if there is no such bound."""
        problem, objective = self.problem, self.problem.objective
        if not isinstance(objective, MeanGain) or not problem.today[objective.members].all():
            return None
        if self.relaxation is None:
            return None
        upper = self.relaxation.upper_z(problem.most_edits)
        return None if upper is None else LiftRelaxation(self.relaxation, objective, upper)

    def check_least_cost(self, enough: float, multipliers: Multipliers | None = None) -> float:
        if multipliers is None or self.relaxation is None:
            return 0.0
        cutoff = float(multipliers.cutoff)
        program = self.relaxation.program(multipliers.constraints, cutoff)
        least = 0.0 if program is None else self.relaxation.dual_value(*program, multipliers)
        return CostGrid(self.problem.rules).above(cutoff, least) if least > 0 else 0.0

    def check_best_value(self, multipliers: Multipliers | None = None) -> float:
        if multipliers is None or self._lift is None:
            return np.inf
        return self._lift.highest_gain(multipliers)

    def seek_least_cost(self, enough: float, settings: PlanSettings) -> Proven:
        rules = self.problem.rules
        # A proof that fell short of a lower cost would fall short of this one too.
        is_new = enough > self._sought and self._best.bound >= self._sought * (1 - COST_GAP)
        # For a single node, this bound adds only what the separate one ignores.
        has_terms = any(rule is not None for rule in (rules.cost, rules.per_target, rules.pattern))
        if (
            is_new
            and (has_terms or not self.problem.has_one_subject)
            and self.relaxation is not None
        ):
            found, self._sought = _cost_proof(self.relaxation, enough, settings), enough
            if found.bound > self._best.bound:
                self._best = found
        return self._best

    def seek_best_value(self, scores: Vector, settings: PlanSettings) -> Proven:
        multipliers = _lift_multipliers(self._lift, scores, settings) if self._lift else None
        return Proven(self.check_best_value(multipliers) * (1 + _MARGIN), multipliers)


class _Solution(NamedTuple):
    """The optimum of a linear program, its variables, and the duals of its rows and capacities."""

    optimum: float
    x: Vector
    weights: Vector
    prices: Vector


def _cost_proof(relaxation: Relaxation, enough: float, settings: PlanSettings) -> Proven:
    """Return a cost that every plan needs, with its proof. None above `enough` is sought.

    A lower cutoff gives a tighter bound on z′, and so a higher optimum. The best proof is where the
    two meet, which regula falsi finds.
    """
    problem, constraints = relaxation.problem, _unmet_constraints(relaxation, settings)
    best, grid = Proven(0.0), CostGrid(problem.rules)
    if not constraints.size:
        return best
    program, cutoff = _ColumnGeneration(relaxation, constraints, settings), grid.below(enough)
    # These are the highest cutoff that was ruled out and the lowest that was not, each with the
    # logarithm of its optimum over itself.
    low, high = None, (cutoff, 0.0)
    for _ in range(settings.joint_cutoffs):
        if cutoff < problem.cheapest:
            break
        optimum, multipliers = program.solve(cutoff)
        if grid.above(cutoff, optimum) >= enough * (1 - COST_GAP):
            return Proven(min(grid.above(cutoff, optimum), enough), multipliers)
        proven = grid.above(cutoff, optimum * (1 - _MARGIN))
        if proven > best.bound:
            best = Proven(proven, multipliers)
        excess = float(np.log(np.clip(optimum / cutoff, 1 / 64, 4)))
        if excess > 0:
            low = cutoff, excess
        else:
            high = cutoff, excess
        if low is None:
            cutoff *= np.exp(settings.cutoff_descent * excess)
        elif low[0] < high[0]:
            # The optimum can fall steeply, so the next cutoff keeps away from both ends.
            cutoff = low[0] * (high[0] / low[0]) ** np.clip(low[1] / (low[1] - high[1]), 0.2, 0.8)
        cutoff = max(grid.below(cutoff), best.bound, problem.cheapest)
        if best.bound >= high[0] * (1 - settings.duality_gap) or cutoff >= high[0]:
            break
    return best


def _unmet_constraints(relaxation: Relaxation, settings: PlanSettings) -> Indices:
    """Return the most violated constraints. Those of a rank goal are taken all or none."""
    problem, constraints = relaxation.problem, relaxation.problem.constraints
    slack, rows = constraints.relative_slack(problem.today), []
    most = settings.joint_constraints.at(max(len(relaxation.steps), problem.solve_work))
    for goal, allowed in enumerate(constraints.may_violate):
        own = slack[constraints.of_goal(goal)]
        unmet = constraints.starts[goal] + highest(-own, int(np.sum(own < -_LEAST_SHORTFALL)))
        if not allowed:
            rows += list(unmet[:most, None])
        elif allowed < min(unmet.size, settings.joint_rivals):
            rows.append(unmet[: allowed + 1])
    rows.sort(key=lambda row: slack[row[-1]])
    kept = np.count_nonzero(np.cumsum([row.size for row in rows]) <= most)
    return np.sort(np.concatenate([NO_INDICES, *rows[:kept]]))


class _ColumnGeneration:
    """The covering program at each cutoff, solved on the columns that have proved useful."""

    def __init__(
        self, relaxation: Relaxation, constraints: Indices, settings: PlanSettings
    ) -> None:
        self._relaxation, self._constraints, self._settings = relaxation, constraints, settings
        self._weights = np.zeros(relaxation.row_starts(constraints).size)
        self._prices, self._places = np.zeros(relaxation.capacities.size), NO_INDICES

    def solve(self, cutoff: float) -> Proven:
        """Return the best dual value that is found at this cutoff, with its multipliers."""
        relaxation, settings, best = self._relaxation, self._settings, Proven(0.0)
        program = relaxation.program(self._constraints, cutoff)
        if program is None:
            return best
        shares, columns = program
        count = settings.columns_per_row * self._weights.size + 50
        ratios, earlier = np.ascontiguousarray(shares.T / columns.costs), self._places
        places = np.concatenate([highest(row, settings.columns_per_row) for row in ratios])
        places = np.union1d(places, earlier[earlier < len(shares)])
        for _ in range(settings.pricing_rounds):
            if self._weights.any():
                profits = shares @ self._weights - self._prices @ columns.uses
                places = np.union1d(places, highest(profits / columns.costs, count))
            solution = self._restricted(shares[places], columns, places, cutoff)
            if solution is None:
                break
            self._weights, self._prices = solution.weights, solution.prices
            self._places = places[solution.x[: places.size] > 0]
            found = _multipliers(self._constraints, solution.weights, solution.prices, cutoff)
            value = relaxation.dual_value(shares, columns, found)
            if value > best.bound:
                best = Proven(value, found)
            if value >= (1 - settings.duality_gap) * solution.optimum:
                break
        return best

    def _restricted(
        self, shares: Vector, columns: ProgramColumns, places: Indices, cutoff: float
    ) -> _Solution | None:
        """Solve the program on some columns. A row may be left unmet at a cost above the cutoff."""
        seen = np.where(shares >= self._settings.least_seen_share, shares, 0)
        count = shares.shape[1]
        costs = columns.costs[places]
        costs = np.maximum(costs - (shares - seen) @ self._weights, costs / 2)
        uses = hstack((columns.uses[:, places], csr_array((self._prices.size, count))))
        return _solve(
            costs=np.append(costs, np.full(count, 4 * (cutoff + columns.costs.max()))),
            times=np.append(columns.times[places], np.ones(count)),
            rows=csr_array(hstack((csr_array(seen.T), eye_array(count)))),
            uses=csr_array(uses),
            capacities=np.append(self._relaxation.capacities[:-1], np.inf),
        )


def _lift_multipliers(
    lift: LiftRelaxation, scores: Vector, settings: PlanSettings
) -> Multipliers | None:
    """Return multipliers for the mean gain, beginning with tangents at a plan's `scores`.

    Each tangent then moves toward the gain that the relaxation's own best plan gives its member.
    """
    problem, members = lift.relaxation.problem, lift.objective.members
    today = problem.today[members]
    tangents = np.maximum(scores[members] / today - 1, settings.least_tangent_gain)
    least, best = np.inf, None
    for number in range(settings.tangent_rounds):
        constant, values = lift.tangent(tangents)
        solution = _best_packing(lift, values, settings)
        if solution is None:
            break
        if constant - solution.optimum < least:
            least = constant - solution.optimum
            best = _multipliers(NO_INDICES, tangents, solution.prices, 0.0)
        flows = lift.flows * solution.x[:, None]
        source = sum_by(lift.receivers.ravel(), flows.ravel(), problem.size)
        scale = float(source.max()) or 1.0
        gains = problem.scored_today.system.solve(source, source, scale, 1e-5)[members]
        # The bound's derivative by a tangent's gain counts no single gain for more than that.
        beyond = np.maximum(lift.gains - tangents[lift.members], 0) * solution.x[:, None, None]
        gains = gains / today - sum_by(lift.members.ravel(), beyond.ravel(), today.size)
        tangents = np.maximum(
            tangents + (gains - tangents) / (number + 2), settings.least_tangent_gain
        )
    return best


def _best_packing(lift: LiftRelaxation, values: Vector, settings: PlanSettings) -> _Solution | None:
    """Maximise the sum of the values within the capacities, on columns that prices single out."""
    relaxation, columns, capacities = lift.relaxation, lift.columns, lift.relaxation.capacities
    prices, places, solution = np.zeros(capacities.size), NO_INDICES, None
    count = 2 * relaxation.problem.most_edits + 50
    scale = float(values.max()) or 1.0
    for _ in range(settings.pricing_rounds):
        profits = (values - prices @ columns.uses) / columns.costs
        profits[places] = 0
        if not (profits > 1e-9 * scale).any():
            break
        places = np.union1d(places, highest(profits, count))
        uses, no_rows = columns.uses[:, places], csr_array((0, places.size))
        found = _solve(-values[places] / scale, columns.times[places], no_rows, uses, capacities)
        if found is None:
            return None
        prices, x = scale * found.prices, sum_by(places, found.x, values.size)
        most = relaxation.total_price(prices) + columns.surplus(values, prices)
        solution = _Solution(optimum=-most, x=x, weights=found.weights, prices=prices)
        if most <= -(1 + settings.duality_gap) * scale * found.optimum:
            break
    return solution


def _solve(
    costs: Vector, times: Vector, rows: csr_array, uses: csr_array, capacities: Vector
) -> _Solution | None:
    """Minimise costs·x for 0 ≤ x ≤ times, subject to rows·x ≥ 1 and uses·x ≤ capacities."""
    from scipy.optimize import linprog

    may_bind, scale = np.flatnonzero(uses @ times > capacities), np.median(np.abs(costs)) or 1.0
    found = linprog(
        costs / scale,
        A_ub=vstack((-rows, uses[may_bind])),
        b_ub=np.append(np.full(rows.shape[0], -1), capacities[may_bind]),
        bounds=np.column_stack((np.zeros(times.size), times)),
    )
    if not found.success:
        return None
    weights, prices = np.split(scale * np.maximum(-found.ineqlin.marginals, 0), [rows.shape[0]])
    prices = sum_by(may_bind, prices, capacities.size)
    return _Solution(optimum=scale * found.fun, x=found.x, weights=weights, prices=prices)


def _multipliers(
    constraints: Indices, weights: Vector, prices: Vector, cutoff: float
) -> Multipliers:
    priced = np.flatnonzero(prices)
    return Multipliers(constraints, weights, priced, prices[priced], cutoff)
