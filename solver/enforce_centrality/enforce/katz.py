"""The problem for a Katz target, and the words for a target that is out of reach.

The changed network has the scores μ̂ exactly when α(A + Δ)μ̂ = μ̂ − b for the base b, that is, when

    Δμ̂ = (μ̂ − b)/α − Aμ̂.

This is one linear constraint on each row of Δ. Unless the change must be symmetric, the rows are
independent, and qp/knapsack.py solves them exactly.

Cipolla, Durastante and Meini, arXiv:2409.02524, section 3.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeGuard

import numpy as np
from scipy.sparse import csc_array, csr_array

from ..centrality.measures import Katz
from ..centrality.scores import oriented
from ..constraints.request import tau_of
from ..errors import InfeasibleTarget, InputError
from ..files.tables.frames import checked_network, cost_edges, pattern_edges
from ..network.network import Network, NetworkLike, NodeValues
from ..network.rules import CostLike, PatternLike, WeightRules, check_rules
from ..network.variables import Entries
from ..qp.knapsack import KnapsackRows
from ..qp.problem import ElasticNet
from ..support.arrays import EPS, Vector, with_data
from ..support.parallel import product
from .model import LIMIT_SLACK, TargetModel, significant_difference

# If Δ must take from a row this many times what remains, the subtraction cancels three digits.
_CANCELLATION = 1e3
# A refusal gives the reachable range of at most this many nodes.
_RANGES_SHOWN = 3


@dataclass(frozen=True, eq=False, kw_only=True)
class KatzModel(TargetModel):
    """A Katz request. `rows` is the problem without the symmetry."""

    measure: Katz
    rows: KnapsackRows

    @cached_property
    def problem(self) -> ElasticNet:  # type: ignore[override]
        """The problem in its general form, built only on demand: the exact method needs `rows`."""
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

    def right_hand_side(self) -> tuple[Vector, Vector]:
        return self.rows.rhs, self.rows.noise

    def quick_scores(self, matrix: csr_array) -> tuple[Vector, float]:
        """Return the scores after one Jacobi sweep from the target t, and a bound on t's error.

        The matrix Â is nonnegative. Let r = b − (I − αÂ)t and ε = max|r/b| < 1. Then αÂt < t, so
        αρ(Â) < 1 and M = (I − αÂ)⁻¹ is nonnegative too. The true scores Mb differ from t by Mr,
        which is at most ε·Mb. Here ε includes the worst rounding of the product.
        """
        summed, base = oriented(matrix, self.direction), self.measure.base
        scores = base + self.alpha * product(summed)(self.target)
        rounding = (np.diff(summed.indptr) + 3) * (EPS / 2) * scores
        worst = float(((np.abs(scores - self.target) + rounding) / base).max())
        return scores, worst / (1 - worst) if worst < 1 else np.inf

    def scores(self, matrix: csr_array, alpha: float) -> Vector:
        return self.measure.scores(matrix)

    def refusal(self, ray: Vector) -> InfeasibleTarget:
        """Name the nodes of a Farkas ray, the scores that they can have, and what may help."""
        nodes = np.flatnonzero(ray)
        ranges = list(filter(None, map(self._missed_range, nodes[:_RANGES_SHOWN])))
        bounds = self.bounds_clause()
        widen = "widen the bounds, " if bounds else ""
        if ranges:
            return self.refuse(
                f"the target is out of reach at {self.network.names(nodes)}{bounds}. With the "
                f"other targets as they are, {'; '.join(ranges)}. Change those targets, {widen}or "
                f"make more {self.direction}-edges of those nodes editable",
                nodes,
            )
        return self.refuse(
            f"no symmetric change reaches the targets of {self.network.names(nodes)} together"
            f"{bounds}: each editable edge between them moves the scores at both of its ends. "
            f"Allow a directed change, {widen}make more edges editable, or move those targets",
            nodes,
        )

    def _missed_range(self, node: int) -> str | None:
        """State the range of scores that a node's own edges allow, if its target is outside it."""
        free = self.entries.current[[node]]
        today = oriented(self.network.matrix, self.direction)[[node]].toarray()[0]
        ends = []
        for limit in self.rules.limits(free.data):
            weights = today.copy()
            weights[free.indices] += limit
            # The node's score s solves s = b + α·(loop·s + what its other edges bring).
            divisor, weights[node] = 1 - self.alpha * weights[node], 0
            others = self.measure.base[node] + self.alpha * weights @ self.target
            ends.append(others / divisor if divisor > 0 else np.inf)
        (lowest, highest), wanted = ends, self.target[node]
        if lowest == highest:
            reach = f"can only score {lowest:.10g}"
        elif lowest <= wanted <= highest:
            return None
        else:
            end = f"{highest:.10g}]" if highest < np.inf else "∞)"
            reach = f"can reach [{lowest:.10g}, {end}"
        return f"{self.network.name(node)} {reach}, not {wanted:.10g}"


def has_independent_rows(model: TargetModel) -> TypeGuard[KatzModel]:
    """Return whether the constraints share no variable, which allows an exact method."""
    return isinstance(model, KatzModel) and not model.entries.symmetric


def katz_model(
    network: NetworkLike,
    target: NodeValues,
    *,
    alpha: float | None = None,
    beta: float = 1.0,
    direction: str = "out",
    base: NodeValues | None = None,
    pattern: PatternLike | None = None,
    symmetric: bool = False,
    cost: CostLike | None = None,
    bounds: tuple[float, float] | None = None,
) -> KatzModel:
    """Check a Katz request and build its problem. `enforce_katz` describes the arguments."""
    network, tau = checked_network(network), tau_of(beta)
    measure = Katz.checked(network, alpha, direction, base)
    matrix, alpha = oriented(network.matrix, direction), measure.alpha
    wanted = _whole_target(network, measure, target)
    rules = check_rules(network, pattern_edges(pattern), symmetric, cost_edges(cost), bounds)
    editable = rules.editable(network.matrix)
    current = matrix if pattern is None else oriented(editable, direction)
    costs = None
    if cost is not None:
        costs = oriented(with_data(editable, rules.costs(network.matrix, editable)), direction).data

    unit, total, counts = wanted / alpha, (wanted - measure.base) / alpha, np.diff(matrix.indptr)
    rhs, noise = significant_difference(total, product(matrix)(wanted), unit, counts)
    unreachable = None
    if pattern is not None:
        total -= (matrix - current) @ wanted
    if pattern is not None or bounds is not None or not counts.all():
        slack = LIMIT_SLACK * unit
        rhs, total, unreachable = _snap_to_limits(current, rules, wanted, rhs, total, slack)
    cancelling = rhs < -_CANCELLATION * total
    rows = KnapsackRows(current, wanted, rhs, total, cancelling, noise, rules.limits, costs, tau)
    return KatzModel(
        network=network,
        target=wanted,
        measure=measure,
        beta=float(beta),
        rules=rules,
        entries=Entries(current, symmetric),
        rows=rows,
        direction=direction,
        unreachable=unreachable,
    )


def _snap_to_limits(
    current: csr_array,
    rules: WeightRules,
    wanted: Vector,
    rhs: Vector,
    total: Vector,
    slack: Vector,
) -> tuple[Vector, Vector, Vector | None]:
    """Move `rhs` and `total` onto each limit of a row that they pass by less than `slack`.

    The third result is 1 or −1 at each row that asks for too much or too little beyond that, and
    None if no row does.
    """
    limits = rules.limits(current.data)
    nearest = np.clip(total, *(with_data(current, current.data + end) @ wanted for end in limits))
    allowed = np.clip(rhs, *(with_data(current, end) @ wanted for end in limits))
    missed = np.abs(total - nearest) > slack
    unreachable = np.sign(total - nearest) * missed if missed.any() else None
    return np.where(missed, rhs, allowed), nearest, unreachable


def _whole_target(network: Network, measure: Katz, target: NodeValues) -> Vector:
    """Return a target for every node. The nodes that are not named keep their scores."""
    wanted, base = network.per_node(target, "target"), measure.base
    if (wanted >= base).all():
        return wanted
    low = np.flatnonzero(wanted < (1 - LIMIT_SLACK) * base)
    if low.size:
        least = "its base" if measure.has_base else "1"
        raise InputError(
            f"a Katz score is at least {least}, but the target is below {least} at "
            f"{network.names(low)} (the first is {wanted[low[0]]:.10g}); scores here are not "
            "normalised"
        )
    unnamed = np.isnan(wanted)
    if unnamed.any():
        wanted[unnamed] = measure.scores(network.matrix)[unnamed]
    return np.maximum(wanted, base)
