"""Good multipliers for the bounds of `joint.py`, from the duals of linear programs.

Nothing here is trusted. Whatever HiGHS returns is evaluated by `joint.py`, so a poor solution only
makes a bound weaker.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack, vstack

from ..support.arrays import Indices, Vector, highest, sum_by
from .joint import Columns, Relaxation
from .linear import NO_CONSTRAINTS
from .objectives import MeanGain
from .plan import COST_GAP, Multipliers

# The constraints are at most so many, and times the edits or the network's size at most so many.
_MOST_CONSTRAINTS, _MOST_ENTRIES = 1000, 1e8
# A rank goal takes part if it lets fewer constraints fail than this.
_MOST_RIVALS = 20
# A goal takes part if it misses by this share today, which is well beyond rounding.
_LEAST_SHORTFALL = 1e-5
# So many levels are tried. At each, the program gains columns at most so many times, and until
# its optimum is within this share of what its duals prove.
_LEVELS, _PRICINGS, _GAP = 8, 16, 0.003
# Until a level is ruled out, the next one is this part of the way down to the last optimum.
_FIRST_STEP, _MARGIN = 0.8, 1e-5
# The program begins with so many columns for each row, and gains so many at a time.
_COLUMNS = 8
# HiGHS does not see an edit's smaller shares of a shortfall. They count as a rebate on its cost.
_LEAST_SHARE = 3e-3
# The points of the tangents are improved so many times, and are never below this gain.
_TANGENTS, _LEAST_POINT = 6, 0.01


class _Solution(NamedTuple):
    """The optimum of a linear program, its variables, and the duals of its rows and its limits."""

    optimum: float
    x: Vector
    weights: Vector
    prices: Vector


def cost_multipliers(relaxation: Relaxation, enough: float) -> tuple[float, Multipliers | None]:
    """Return a cost that every plan needs, with its proof. None above `enough` is sought.

    A lower level gives a lower ceiling, and so a higher optimum. The best proof is where the two
    meet, which regula falsi finds.
    """
    problem, constraints = relaxation.problem, _unmet_constraints(relaxation)
    best: tuple[float, Multipliers | None] = 0.0, None
    if not constraints.size:
        return best
    program, level = _Covering(relaxation, constraints), problem.cost_below(enough)
    # These are the highest level that was ruled out and the lowest that was not, each with the
    # logarithm of its optimum over itself.
    low, high = None, (level, 0.0)
    for _ in range(_LEVELS):
        if level < problem.cheapest:
            break
        optimum, multipliers = program.solve(level)
        if (proven := problem.proven_cost(optimum, level)) >= enough * (1 - COST_GAP):
            return min(proven, enough), multipliers
        # On another machine, the solves may give a slightly lower optimum.
        if (proven := problem.proven_cost(optimum * (1 - _MARGIN), level)) > best[0]:
            best = proven, multipliers
        excess = float(np.log(np.clip(optimum / level, 1 / 64, 4)))
        if excess > 0:
            low = level, excess
        else:
            high = level, excess
        if low is None:
            level *= np.exp(_FIRST_STEP * excess)
        elif low[0] < high[0]:
            # The optimum can fall steeply, so the next level keeps away from both ends.
            level = low[0] * (high[0] / low[0]) ** np.clip(low[1] / (low[1] - high[1]), 0.2, 0.8)
        level = max(problem.cost_below(level), best[0], problem.cheapest)
        if best[0] >= high[0] * (1 - _GAP) or level >= high[0]:
            break
    return best


def _unmet_constraints(relaxation: Relaxation) -> Indices:
    """Return the most violated constraints. Those of a rank goal are taken all or none."""
    problem, constraints = relaxation.problem, relaxation.problem.constraints
    slack, rows = constraints.relative_slack(problem.today), []
    size = max(relaxation.count, problem.matrix.nnz + problem.size)
    most = int(min(_MOST_CONSTRAINTS, _MOST_ENTRIES / size))
    for goal, allowed in enumerate(constraints.may_violate):
        own = slack[constraints.of_goal(goal)]
        unmet = constraints.starts[goal] + highest(-own, int(np.sum(own < -_LEAST_SHORTFALL)))
        if not allowed:
            rows += list(unmet[:most, None])
        elif allowed < min(unmet.size, _MOST_RIVALS):
            rows.append(unmet[: allowed + 1])
    rows.sort(key=lambda row: slack[row[-1]])
    kept = np.count_nonzero(np.cumsum([row.size for row in rows]) <= most)
    return np.sort(np.concatenate([NO_CONSTRAINTS, *rows[:kept]]))


class _Covering:
    """The covering program at each level, solved on the columns that have proved useful."""

    def __init__(self, relaxation: Relaxation, constraints: Indices) -> None:
        self._relaxation, self._constraints = relaxation, constraints
        self._weights = np.zeros(relaxation.row_starts(constraints).size)
        self._prices, self._places = np.zeros(relaxation.limits.size), NO_CONSTRAINTS

    def solve(self, level: float) -> tuple[float, Multipliers | None]:
        """Return the best dual value that is found at this level, with its multipliers."""
        relaxation = self._relaxation
        best: tuple[float, Multipliers | None] = 0.0, None
        if (program := relaxation.covering(self._constraints, level)) is None:
            return best
        shares, columns = program
        count = _COLUMNS * self._weights.size + 50
        ratios, earlier = np.ascontiguousarray(shares.T / columns.costs), self._places
        places = np.concatenate([highest(row, _COLUMNS) for row in ratios])
        places = np.union1d(places, earlier[earlier < len(shares)])
        for _ in range(_PRICINGS):
            if self._weights.any():
                profits = shares @ self._weights - self._prices @ columns.uses
                places = np.union1d(places, highest(profits / columns.costs, count))
            if (solution := self._restricted(shares[places], columns, places, level)) is None:
                break
            self._weights, self._prices = solution.weights, solution.prices
            self._places = places[solution.x[: places.size] > 0]
            found = _multipliers(self._constraints, solution.weights, solution.prices, level)
            if (value := relaxation.dual_value(shares, columns, found)) > best[0]:
                best = value, found
            if value >= (1 - _GAP) * solution.optimum:
                break
        return best

    def _restricted(
        self, shares: Vector, columns: Columns, places: Indices, level: float
    ) -> _Solution | None:
        """Solve the program on some columns. A row may be left unmet at a cost above the level."""
        seen, count = np.where(shares >= _LEAST_SHARE, shares, 0), shares.shape[1]
        costs = columns.costs[places]
        costs = np.maximum(costs - (shares - seen) @ self._weights, costs / 2)
        uses = hstack((columns.uses[:, places], csr_array((self._prices.size, count))))
        return _solve(
            costs=np.append(costs, np.full(count, 4 * (level + columns.costs.max()))),
            times=np.append(columns.times[places], np.ones(count)),
            rows=csr_array(hstack((csr_array(seen.T), eye_array(count)))),
            uses=csr_array(uses),
            limits=np.append(self._relaxation.limits[:-1], np.inf),
        )


def lift_multipliers(relaxation: Relaxation, scores: Vector) -> Multipliers | None:
    """Return multipliers for the mean gain, beginning with tangents at a plan's `scores`.

    Each tangent then moves toward the gain that the relaxation's own best plan gives its member.
    """
    problem, objective = relaxation.problem, relaxation.problem.objective
    if (terms := relaxation.lift_terms) is None or not isinstance(objective, MeanGain):
        return None
    today, columns = problem.today[objective.members], terms.columns
    points = np.maximum(scores[objective.members] / today - 1, _LEAST_POINT)
    least, best = np.inf, None
    for number in range(_TANGENTS):
        constant, values = relaxation.tangent(terms, points)
        if (solution := _best_packing(relaxation, values, columns)) is None:
            break
        if constant - solution.optimum < least:
            least = constant - solution.optimum
            best = _multipliers(NO_CONSTRAINTS, points, solution.prices, 0.0)
        flows = terms.flows * solution.x[:, None]
        source = sum_by(terms.receivers.ravel(), flows.ravel(), problem.size)
        unit = float(source.max()) or 1.0
        gains = problem.scored_today.system.solve(source, source, unit, 1e-5)[objective.members]
        # The bound's derivative by a point counts no single gain for more than that point.
        beyond = np.maximum(terms.gains - points[terms.members], 0) * solution.x[:, None, None]
        gains = gains / today - sum_by(terms.members.ravel(), beyond.ravel(), today.size)
        points = np.maximum(points + (gains - points) / (number + 2), _LEAST_POINT)
    return best


def _best_packing(relaxation: Relaxation, values: Vector, columns: Columns) -> _Solution | None:
    """Maximise the sum of the values within the limits, on the columns that prices single out."""
    limits = relaxation.limits
    prices, places, solution = np.zeros(limits.size), NO_CONSTRAINTS, None
    count = 2 * relaxation.problem.most_edits + 50
    scale = float(values.max()) or 1.0
    for _ in range(_PRICINGS):
        profits = (values - prices @ columns.uses) / columns.costs
        profits[places] = 0
        if not (profits > 1e-9 * scale).any():
            break
        places = np.union1d(places, highest(profits, count))
        uses, no_rows = columns.uses[:, places], csr_array((0, places.size))
        found = _solve(-values[places] / scale, columns.times[places], no_rows, uses, limits)
        if found is None:
            return None
        prices, x = scale * found.prices, sum_by(places, found.x, values.size)
        most = relaxation.worth(prices) + columns.surplus(values, prices)
        solution = _Solution(optimum=-most, x=x, weights=found.weights, prices=prices)
        if most <= -(1 + _GAP) * scale * found.optimum:
            break
    return solution


def _solve(
    costs: Vector, times: Vector, rows: csr_array, uses: csr_array, limits: Vector
) -> _Solution | None:
    """Minimise costs·x for 0 ≤ x ≤ times, subject to rows·x ≥ 1 and uses·x ≤ limits."""
    from scipy.optimize import linprog

    may_bind, scale = np.flatnonzero(uses @ times > limits), np.median(np.abs(costs)) or 1.0
    found = linprog(
        costs / scale,
        A_ub=vstack((-rows, uses[may_bind])),
        b_ub=np.append(np.full(rows.shape[0], -1), limits[may_bind]),
        bounds=np.column_stack((np.zeros(times.size), times)),
    )
    if not found.success:
        return None
    weights, prices = np.split(scale * np.maximum(-found.ineqlin.marginals, 0), [rows.shape[0]])
    prices = sum_by(may_bind, prices, limits.size)
    return _Solution(optimum=scale * found.fun, x=found.x, weights=weights, prices=prices)


def _multipliers(
    constraints: Indices, weights: Vector, prices: Vector, level: float
) -> Multipliers:
    limits = np.flatnonzero(prices)
    return Multipliers(
        constraints=constraints, weights=weights, limits=limits, prices=prices[limits], level=level
    )
