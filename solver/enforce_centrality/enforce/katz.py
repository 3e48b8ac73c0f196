"""Katz: the scores are μ̂ exactly when Δμ̂ = (μ̂ − 1)/α − Aμ̂, one constraint a row.

Why a Katz target is out of reach, in words.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csc_array, csr_array

from ..centrality.scores import katz_alpha, katz_scores, oriented
from ..constraints.request import Request, tau_of
from ..errors import InfeasibleTarget, InputError
from ..files.tables.frames import checked_network, cost_edges, pattern_edges
from ..network.network import Network, NetworkLike, NodeValues
from ..network.rules import CostLike, PatternLike, Rules, check_rules
from ..network.variables import Entries
from ..qp.problem import ElasticNet
from ..qp.rows import RowProblem
from ..support.arrays import Vector, with_data
from ..support.parallel import add, product
from .model import SLACK, TargetModel, difference

# A row is steep if Δ must take away this many times what remains, which costs three digits.
_STEEP = 1e3


@dataclass(frozen=True, eq=False)
class KatzModel(TargetModel):
    """The entries are those of the matrix whose rows are summed: Aᵀ for the direction "in".

    `rows` is the problem without the ties of a symmetric change. `overshoot` is 1 or −1 at a row
    that asks for more or less than its own entries allow, and None if there is no such row.
    """

    direction: str
    rows: RowProblem
    overshoot: Vector | None

    @cached_property
    def problem(self) -> ElasticNet:  # type: ignore[override]
        """The general form, which the exact method does without."""
        rows, entries, current = self.rows, self.entries, self.entries.current
        columns = np.arange(current.nnz + 1, dtype=current.indptr.dtype)
        constraints = csc_array(
            (self.target.take(current.indices), entries.rows, columns),
            shape=(self.network.size, current.nnz),
        )
        lower, upper = rows.limits(current.data)
        weight, tau = entries.penalties(rows.costs, rows.tau)
        return ElasticNet(
            matrix=entries.tie(constraints),
            rhs=rows.rhs,
            lower=entries.per_variable(lower),
            upper=entries.per_variable(upper),
            weight=weight,
            tau=tau,
            noise=rows.noise,
            unit=self.target / self.alpha,
            potential=self.target,
        )

    def delta(self, x: Vector) -> csr_array:
        return oriented(super().delta(x), self.direction)

    def variables(self, delta: csr_array) -> Vector | None:
        return super().variables(oriented(delta, self.direction))

    def request(self, tol: float) -> Request:
        return Request(self.network, "katz", self.alpha, self.beta, self.rules, tol, self.direction)

    def apply(self, delta: csr_array) -> tuple[csr_array, float, float]:
        return add(self.network.matrix, delta), self.alpha, 1.0

    def scores(self, matrix: csr_array, alpha: float) -> Vector:
        return katz_scores(oriented(matrix, self.direction), alpha)

    def refusal(self, ray: Vector) -> InfeasibleTarget:
        return _infeasibility_error(self, self.direction, ray)


def katz_model(
    network: NetworkLike,
    target: NodeValues,
    *,
    alpha: float | None = None,
    beta: float = 1.0,
    direction: str = "out",
    pattern: PatternLike | None = None,
    symmetric: bool = False,
    cost: CostLike | None = None,
    bounds: tuple[float, float] | None = None,
) -> KatzModel:
    """Check a Katz request and build its problem. `enforce_katz` describes the arguments."""
    network, tau = checked_network(network), tau_of(beta)
    matrix = oriented(network.matrix, direction)
    alpha = katz_alpha(matrix, alpha)
    wanted = _complete(network, matrix, alpha, target)
    rules = check_rules(network, pattern_edges(pattern), symmetric, cost_edges(cost), bounds)
    editable = rules.editable(network.matrix)
    current = matrix if pattern is None else oriented(editable, direction)
    costs = None
    if cost is not None:
        costs = oriented(with_data(editable, rules.costs(network.matrix, editable)), direction).data

    unit, total, counts = wanted / alpha, (wanted - 1) / alpha, np.diff(matrix.indptr)
    rhs, noise = difference(total, product(matrix)(wanted), unit, counts)
    overshoot = None
    if pattern is not None:
        total -= (matrix - current) @ wanted
    if pattern is not None or bounds is not None or not counts.all():
        rhs, total, overshoot = _within_reach(current, rules, wanted, rhs, total, SLACK * unit)
    steep = rhs < -_STEEP * total
    rows = RowProblem(current, wanted, rhs, total, steep, noise, rules.limits, costs, tau)
    shared = network, wanted, alpha, float(beta), rules, Entries(current, symmetric)
    return KatzModel(*shared, direction, rows, overshoot)


def _within_reach(
    current: csr_array, rules: Rules, wanted: Vector, rhs: Vector, total: Vector, slack: Vector
) -> tuple[Vector, Vector, Vector | None]:
    """`rhs` and `total`, moved onto each limit that they miss by a hair; then the real misses."""
    limits = rules.limits(current.data)
    nearest = np.clip(total, *(with_data(current, current.data + end) @ wanted for end in limits))
    allowed = np.clip(rhs, *(with_data(current, end) @ wanted for end in limits))
    missed = np.abs(total - nearest) > slack
    overshoot = np.sign(total - nearest) * missed if missed.any() else None
    return np.where(missed, rhs, allowed), nearest, overshoot


def _complete(network: Network, matrix: csr_array, alpha: float, target: NodeValues) -> Vector:
    """The whole target: nodes that are not named keep their scores."""
    wanted = network.per_node(target, "target")
    if wanted.min() >= 1:
        return wanted
    if (low := np.flatnonzero(wanted < 1 - SLACK)).size:
        raise InputError(
            f"a Katz score is at least 1, but the target is below 1 at {network.names(low)} "
            f"(the first is {wanted[low[0]]:.10g}); scores here are not normalised"
        )
    if (unnamed := np.isnan(wanted)).any():
        wanted[unnamed] = katz_scores(matrix, alpha)[unnamed]
    return np.maximum(wanted, 1)


_RANGES_SHOWN = 3


def _infeasibility_error(model: TargetModel, direction: str, ray: Vector) -> InfeasibleTarget:
    """The nodes that the ray names, the scores that they can have, and what may help."""
    nodes = np.flatnonzero(ray)
    shown = nodes[:_RANGES_SHOWN]
    bounds = model.within_bounds()
    widen = "widen the bounds, " if bounds else ""
    if ranges := [text for node in shown if (text := _missed_range(model, direction, node))]:
        return model.refuse(
            f"the target is out of reach at {model.network.names(nodes)}{bounds}. With the "
            f"other targets as they are, {'; '.join(ranges)}. Change those targets, {widen}or "
            f"make more {direction}-edges of those nodes editable",
            nodes,
        )
    return model.refuse(
        f"no symmetric change reaches the targets of {model.network.names(nodes)} together"
        f"{bounds}: each editable edge between them moves the scores at both of its ends. "
        f"Allow a directed change, {widen}make more edges editable, or move those targets",
        nodes,
    )


def _missed_range(model: TargetModel, direction: str, node: int) -> str | None:
    """The range of scores that the node's own edges allow, if its target is outside it."""
    free = model.entries.current[[node]]
    today = oriented(model.network.matrix, direction)[[node]].toarray()[0]
    ends = []
    for limit in model.rules.limits(free.data):
        weights = today.copy()
        weights[free.indices] += limit
        kept, weights[node] = 1 - model.alpha * weights[node], 0
        ends.append((1 + model.alpha * weights @ model.target) / kept if kept > 0 else np.inf)
    (lowest, highest), wanted = ends, model.target[node]
    if lowest == highest:
        reach = f"can only score {lowest:.10g}"
    elif lowest <= wanted <= highest:
        return None
    else:
        end = f"{highest:.10g}]" if highest < np.inf else "∞)"
        reach = f"can reach [{lowest:.10g}, {end}"
    return f"{model.network.name(node)} {reach}, not {wanted:.10g}"
