"""Katz: the scores are μ̂ exactly when Δμ̂ = (μ̂ − 1)/α − Aμ̂, one constraint a row."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csc_array, csr_array

from ..arrays import Vector, with_data
from ..errors import InfeasibleTarget, InputError
from ..network import Network, as_network
from ..qp.problem import Problem
from ..request import Request
from ..rules import check_rules
from ..scores import katz_alpha, katz_scores, oriented
from .base import SLACK, Model, difference, tau_of
from .entries import Entries

_RANGES_SHOWN = 3


@dataclass(frozen=True, eq=False)
class KatzModel(Model):
    """The entries are those of the matrix whose rows are summed: Aᵀ for the direction "in"."""

    direction: str

    def delta(self, x: Vector) -> csr_array:
        return oriented(super().delta(x), self.direction)

    def variables(self, delta: csr_array) -> Vector | None:
        return super().variables(oriented(delta, self.direction))

    def request(self, tol: float) -> Request:
        return Request(self.network, "katz", self.alpha, self.beta, self.rules, tol, self.direction)

    def apply(self, delta: csr_array) -> tuple[csr_array, float, float]:
        return self.network.matrix + delta, self.alpha, 1.0

    def scores(self, matrix: csr_array, alpha: float) -> Vector:
        return katz_scores(oriented(matrix, self.direction), alpha)

    def refusal(self, ray: Vector) -> InfeasibleTarget:
        nodes = np.flatnonzero(ray)
        shown = nodes[:_RANGES_SHOWN]
        bounds = self.within_bounds()
        widen = "widen the bounds, " if bounds else ""
        if ranges := [text for node in shown if (text := self._missed_range(node))]:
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
        """The range of scores that the node's own edges allow, if its target is outside it."""
        free = self.entries.current[[node]]
        today = oriented(self.network.matrix, self.direction)[[node]].toarray()[0]
        ends = []
        for limit in self.rules.limits(free.data):
            weights = today.copy()
            weights[free.indices] += limit
            kept, weights[node] = 1 - self.alpha * weights[node], 0
            ends.append((1 + self.alpha * weights @ self.target) / kept if kept > 0 else np.inf)
        (lowest, highest), wanted = ends, self.target[node]
        if lowest == highest:
            reach = f"can only score {lowest:.10g}"
        elif lowest <= wanted <= highest:
            return None
        else:
            end = f"{highest:.10g}]" if highest < np.inf else "∞)"
            reach = f"can reach [{lowest:.10g}, {end}"
        return f"{self.network.name(node)} {reach}, not {wanted:.10g}"


def katz_model(
    network: Any,
    target: Any,
    *,
    alpha: float | None = None,
    beta: float = 1.0,
    direction: str = "out",
    pattern: Any = None,
    symmetric: bool = False,
    cost: Any = None,
    bounds: Any = None,
) -> KatzModel:
    """Check a Katz request and build its problem. `enforce_katz` describes the arguments."""
    network, tau = as_network(network), tau_of(beta)
    matrix = oriented(network.matrix, direction)
    alpha = katz_alpha(matrix, alpha)
    wanted = _complete(network, matrix, alpha, target)
    rules = check_rules(network, pattern, symmetric, cost, bounds)
    editable = rules.editable(network.matrix)
    entries = Entries(matrix if pattern is None else oriented(editable, direction), symmetric)
    current = entries.current
    lower, upper = rules.limits(current.data)
    costs = None
    if cost is not None:
        costs = oriented(with_data(editable, rules.costs(network.matrix, editable)), direction).data

    unit = wanted / alpha
    rhs, noise = difference((wanted - 1) / alpha, matrix @ wanted, unit, np.diff(matrix.indptr))
    if pattern is not None or bounds is not None or not np.diff(current.indptr).all():
        least, most = (with_data(current, limit) @ wanted for limit in (lower, upper))
        nearest = np.clip(rhs, least, most)
        rhs = np.where(np.abs(rhs - nearest) <= SLACK * unit, nearest, rhs)

    columns = np.arange(current.nnz + 1, dtype=current.indptr.dtype)
    constraints = csc_array(
        (wanted.take(current.indices), entries.rows, columns), shape=(network.size, current.nnz)
    )
    weight, taus = entries.penalties(costs, tau)
    problem = Problem(
        matrix=entries.tie(constraints),
        rhs=rhs,
        lower=entries.per_variable(lower),
        upper=entries.per_variable(upper),
        weight=weight,
        tau=taus,
        noise=noise,
        unit=unit,
        potential=wanted,
    )
    return KatzModel(network, wanted, alpha, float(beta), rules, entries, problem, direction)


def _complete(network: Network, matrix: csr_array, alpha: float, target: Any) -> Vector:
    """The whole target: nodes that are not named keep their scores."""
    wanted = network.per_node(target, "target")
    if (low := np.flatnonzero(wanted < 1 - SLACK)).size:
        raise InputError(
            f"a Katz score is at least 1, but the target is below 1 at {network.names(low)} "
            f"(the first is {wanted[low[0]]:.10g}); scores here are not normalised"
        )
    if (unnamed := np.isnan(wanted)).any():
        wanted[unnamed] = katz_scores(matrix, alpha)[unnamed]
    return np.maximum(wanted, 1)
