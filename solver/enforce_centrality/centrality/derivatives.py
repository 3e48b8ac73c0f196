"""The scores of a changed network, and their first and second derivatives by the weights.

Along each edge, a *sender* passes a part of its score to a *receiver*. For PageRank, and for Katz
with the direction "in", the tail gives to the head. For Katz with the direction "out" the head
gives to the tail. The derivative of a weighted sum c·scores by the edge from sender g to receiver r
is then

    Katz:      α·s_g·w_r                        with (I − W)ᵀw = c,
    PageRank:  α·(π_g/d_g)·(w_r − (Pw)_g)       with (I − αP)w = c − c·π,

where W is the matrix in s = b + Ws, d holds the out-degrees and P = D⁻¹A. So one solve for the
*adjoint* w gives the whole gradient. We call its entries *prices*, since the solvers set them
against the cost of a change. They are not the `price` of a goal in a result, which is a multiplier.
A product with the Hessian takes one forward and one adjoint solve.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ..errors import NotConverged
from ..network.variables import Variables
from ..support.arrays import Indices, Vector, major_indices, max_by, sum_by, with_data
from .measures import Katz, Measure, PageRank
from .walks import WalkSystem, column_blocks, sum_walks, without_zeros


class ScoredNetwork(ABC):
    """A network with its scores. These are a guess until `refine` has been called."""

    system: WalkSystem

    def __init__(self, measure: Measure, matrix: csr_array, scores: Vector) -> None:
        self.measure, self.matrix, self.scores = measure, matrix, scores
        self.rates = measure.rates(matrix)

    @property
    def flows(self) -> Vector:
        """The score that each sender passes on along a unit of weight."""
        return self.rates * self.scores

    @property
    @abstractmethod
    def base(self) -> Vector:
        """The vector b for which these very scores solve s = b + Ws."""

    @property
    @abstractmethod
    def column_scale(self) -> Vector:
        """About how large the entries in each row of (I − W)⁻¹ can be."""

    def row_means(self, adjoint: Vector) -> Vector | None:
        """What the score is worth that more weight on one edge diverts from its sender's others.

        It is None if no edge takes from another.
        """
        return None

    @abstractmethod
    def refine(self, accuracy: float) -> None:
        """Make each score right to this relative error. Raises `NotConverged` if none exist."""

    @property
    @abstractmethod
    def error_scale(self) -> Vector:
        """The relative sizes by which the errors in the entries of an adjoint are measured."""

    @abstractmethod
    def gradient(self, variables: Variables) -> "Gradient":
        """The derivative of the scores by these variables."""

    def step_limits(self, variables: Variables, x: Vector) -> Variables:
        """The variables, with bounds that keep the scores continuous in one step from x."""
        return variables

    @abstractmethod
    def adjoint(self, weights: Vector, start: Vector, accuracy: float) -> Vector:
        """The adjoint of the sum weights·scores, or one for each column of `weights`."""

    def adjoints(self, sums: csr_array, accuracy: float, guess: Vector | None = None) -> Vector:
        """A column with the adjoint of each row of `sums`. `guess` has as many columns."""
        count, nodes = sums.shape
        columns, blocks = np.empty((nodes, count)), column_blocks(count, nodes)
        rows = major_indices(sums)
        sizes = max_by(rows, np.abs(sums.data), count)
        sizes[sizes == 0] = 1
        sums = with_data(sums, sums.data / sizes[rows])
        for block in blocks:
            weights = (sums if len(blocks) == 1 else sums[block]).toarray(order="F").T
            start = weights if guess is None else guess[:, block] / sizes[block]
            np.multiply(self.adjoint(weights, start, accuracy), sizes[block], out=columns[:, block])
        return columns

    def tangent(self, source: Vector, accuracy: float) -> Vector:
        """The first-order change of the scores that a `Gradient.source` causes."""
        scale = self._positive_scores * (np.abs(source / self._positive_scores).max() or 1.0)
        return self.system.solve(source, source, scale, accuracy)

    @cached_property
    def _positive_scores(self) -> Vector:
        return without_zeros(self.scores)


class KatzNetwork(ScoredNetwork):
    """The scores solve s = b + αAs, with Aᵀ in place of A for the direction "in"."""

    measure: Katz

    def __init__(self, measure: Katz, matrix: csr_array, scores: Vector) -> None:
        super().__init__(measure, matrix, scores)
        step = with_data(matrix, measure.alpha * matrix.data)
        self.system = WalkSystem(step.T if measure.tails_send else step, measure.factor_history)

    def refine(self, accuracy: float) -> None:
        # Residuals within ε·b give relative errors within ε. A positive solution proves αρ < 1.
        base, guess = self.base, self.scores
        self.scores = self.system.solve(base, guess, guess, accuracy / (guess / base).max())
        if not ((self.scores > base / 2).all() and self.scores.max() < np.inf):
            raise NotConverged("the Katz scores do not exist")

    @property
    def base(self) -> Vector:
        return self.measure.base

    @cached_property
    def column_scale(self) -> Vector:
        """The row sums of (I − W)⁻¹, which are the scores for the base 1."""
        if not self.measure.has_base:
            return self.scores
        return sum_walks(self.system.transition.tocsr(), np.ones(self.scores.size))

    @cached_property
    def error_scale(self) -> Vector:
        return 1 / self.scores

    def adjoint(self, weights: Vector, start: Vector, accuracy: float) -> Vector:
        size = np.abs(weights.T * self.scores).max(axis=-1)
        scale = np.multiply.outer(self.error_scale, np.where(size > 0, size, 1.0))
        return self.system.solve(weights, start, scale, accuracy, adjoint=True)

    def gradient(self, variables: Variables) -> "Gradient":
        return Gradient(self, tuple(_arcs(self, variables)))


# PageRank is steep where a degree is small, so a step leaves this share of a node's heaviest edge.
_KEPT_IN_A_STEP = 0.25
# All steps together leave this share of its first weight, which A + Δ can still hold.
_KEPT_IN_ALL = 1e-12


class PageRankNetwork(ScoredNetwork):
    """The scores are π = z/Σz for z = t + αPᵀz, where P has zero rows for the dangling nodes.

    `walk` is αP, and `inverse_degrees` is 0 at the dangling nodes.
    """

    measure: PageRank

    def __init__(self, measure: PageRank, matrix: csr_array, scores: Vector) -> None:
        super().__init__(measure, matrix, scores)
        self.dangling = self.rates == 0
        self.inverse_degrees = self.rates / measure.alpha
        self.walk = with_data(matrix, np.repeat(self.rates, np.diff(matrix.indptr)))
        self.walk.data *= matrix.data
        self.system = WalkSystem(self.walk.T, measure.factor_history)

    def refine(self, accuracy: float) -> None:
        guess, contraction = self.scores, 1 - self.measure.alpha
        visits = self.system.solve(self.base, guess, without_zeros(guess), accuracy * contraction)
        visits = np.maximum(visits, 0)
        self.scores = visits / visits.sum()

    @cached_property
    def degrees(self) -> Vector:
        """The weighted out-degrees."""
        return self.matrix.sum(axis=1)

    @property
    def base(self) -> Vector:
        alpha = self.measure.alpha
        return (1 - alpha + alpha * self.scores[self.dangling].sum()) * self.measure.teleport

    @property
    def column_scale(self) -> Vector:
        return self.error_scale

    def row_means(self, adjoint: Vector) -> Vector:
        return (self.walk @ adjoint) / self.measure.alpha

    @cached_property
    def error_scale(self) -> Vector:
        return np.ones(self.scores.size)

    def adjoint(self, weights: Vector, start: Vector, accuracy: float) -> Vector:
        # The columns of a block share one scale, so their weights should be of one size.
        source = weights - self.scores @ weights
        scale = float(max(source.max(initial=0), -source.min(initial=0))) or 1.0
        return self.system.solve(source, start, scale, accuracy, adjoint=True)

    def tangent(self, source: Vector, accuracy: float) -> Vector:
        visits = super().tangent(source, accuracy)
        return visits - visits.sum() * self.scores

    def gradient(self, variables: Variables) -> "Gradient":
        # Where a row's changes sum to zero, the term (Pw)_g, which they share, has no effect.
        kind = KeptDegreeGradient if variables.balanced else FreeDegreeGradient
        return kind(self, tuple(_arcs(self, variables)))

    def step_limits(self, variables: Variables, x: Vector) -> Variables:
        """PageRank jumps when a node loses its last out-edge, so its heaviest may only shrink."""
        if variables.balanced or not (variables.lower <= -variables.weights).any():
            return variables
        weights, heaviest = variables.weights + x, self.matrix.max(axis=1).toarray().ravel()
        protected = weights >= heaviest[variables.tails]
        if variables.symmetric:
            protected |= weights >= heaviest[variables.heads]
        kept = np.maximum(_KEPT_IN_A_STEP * weights, _KEPT_IN_ALL * variables.weights)
        lower = np.where(protected, np.minimum(kept, weights), 0) - variables.weights
        return replace(variables, lower=np.maximum(variables.lower, lower))


_NETWORKS: dict[type, Any] = {Katz: KatzNetwork, PageRank: PageRankNetwork}


def scored_network(measure: Measure, matrix: csr_array, scores: Vector) -> ScoredNetwork:
    """The measure on `matrix`, with `scores` that are known or guessed."""
    return _NETWORKS[type(measure)](measure, matrix, scores)


def edge_worth(
    adjoint: Vector, means: Vector | None, senders: Indices, receivers: Indices
) -> Vector:
    """What a unit of score is worth on each edge: w_r, less the sender's entry of `means` if any.

    This times the sender's flow is the derivative by the edge's weight. `adjoint` may be a block.
    """
    worth = adjoint.take(receivers, axis=0)
    return worth if means is None else worth - means.take(senders, axis=0)


class Arcs(NamedTuple):
    """One direction of each variable's edge. A unit of its weight passes on `flows` of score."""

    senders: Indices
    receivers: Indices
    flows: Vector
    # This is 0 for the reverse of a self-loop, which is no second edge, and otherwise 1.
    counted: Vector


def _arcs(point: ScoredNetwork, variables: Variables) -> Iterator[Arcs]:
    tails, heads, flows = variables.tails, variables.heads, point.flows
    senders, receivers = point.measure.senders_and_receivers(tails, heads)
    yield Arcs(senders, receivers, flows[senders], np.broadcast_to(1.0, tails.size))
    if variables.symmetric:
        counted = np.where(tails == heads, 0.0, 1.0)
        yield Arcs(receivers, senders, flows[receivers] * counted, counted)


@dataclass(frozen=True, eq=False)
class Gradient:
    """The derivatives of the scores by some variables. This class is Katz's; PageRank extends it.

    With the linear map B of `source`, the scores change by `point.tangent(B·change)`, and the
    gradient of a weighted sum of them is `prices(adjoint)` = Bᵀ·adjoint.
    """

    point: ScoredNetwork
    arcs: tuple[Arcs, ...]

    @property
    def prices_depend_on_one_node(self) -> bool:
        """Whether each price is its arc's flow times the adjoint at its receiver, and no more."""
        return len(self.arcs) == 1

    def restricted(self, places: Indices) -> "Gradient":
        """The derivatives by some of the variables."""
        arcs = (Arcs._make(np.asarray(part)[places] for part in arcs) for arcs in self.arcs)
        return replace(self, arcs=tuple(arcs))

    def prices(self, adjoint: Vector) -> Vector:
        """One price for each variable, or a column of them for each column of `adjoint`."""
        parts = (
            (difference.T * arcs.flows).T
            for arcs, difference in zip(self.arcs, self._differences(adjoint), strict=True)
        )
        return sum(parts, next(parts))

    def source(self, change: Vector) -> Vector:
        """The score that each node receives directly from a change of the variables."""
        return self._by_node([(arcs.receivers, arcs.flows * change) for arcs in self.arcs])

    def squares_by_node(self, weights: Vector) -> Vector:
        """About the diagonal of B·diag(weights)·Bᵀ, which serves as a preconditioner."""
        return self._by_node([(arcs.receivers, arcs.flows**2 * weights) for arcs in self.arcs])

    def curvature_scale(self, magnitude: Vector) -> Vector:
        """About how fast each price changes with its variable, for an adjoint of this magnitude."""
        relative = magnitude * self.point.error_scale
        parts = (arcs.flows**2 * relative[arcs.receivers] for arcs in self.arcs)
        return sum(parts, next(parts))

    def hessian(self, adjoint: Vector, accuracy: float) -> Callable[[Vector], Vector]:
        """The product with the Hessian of the sum of scores that has this `adjoint`.

        A price is the sender's score times a factor. With C for those factors and T for the change
        of what the senders pass on, the Hessian is CᵀT + TᵀC. Each solve has this `accuracy`.
        """
        point, rates, dilution = self.point, self.point.rates, self._dilution
        factors = [
            difference * rates[arcs.senders] * arcs.counted
            for arcs, difference in zip(self.arcs, self._differences(adjoint), strict=True)
        ]
        pairs = list(zip(self.arcs, factors, strict=True))

        def product(change: Vector) -> Vector:
            passed_on = point.tangent(self.source(change), accuracy)
            weights = self._by_node([(arcs.senders, factor * change) for arcs, factor in pairs])
            image = self.prices(point.adjoint(weights, weights, accuracy))
            if dilution is not None:
                added = [(arcs.senders, arcs.counted * change) for arcs in self.arcs]
                passed_on = passed_on - dilution * self._by_node(added)
                image -= sum(
                    arcs.counted * (dilution * weights)[arcs.senders] for arcs in self.arcs
                )
            return image + sum(factor * passed_on[arcs.senders] for arcs, factor in pairs)

        return product

    @property
    def _dilution(self) -> Vector | None:
        """How much less of its score each node passes on for a unit more of degree, if any."""
        return None

    def _differences(self, adjoint: Vector) -> list[Vector]:
        """What a unit of score is worth on each arc."""
        means = self._row_means(adjoint)
        return [edge_worth(adjoint, means, arcs.senders, arcs.receivers) for arcs in self.arcs]

    def _row_means(self, adjoint: Vector) -> Vector | None:
        return None

    def _by_node(self, parts: list[tuple[Indices, Vector]]) -> Vector:
        sums = (sum_by(nodes, values, self.point.scores.size) for nodes, values in parts)
        return sum(sums, next(sums))


class KeptDegreeGradient(Gradient):
    """PageRank's derivatives, which hold for changes that keep every out-degree."""

    point: PageRankNetwork

    def curvature_scale(self, magnitude: Vector) -> Vector:
        (arcs,) = self.arcs
        return arcs.flows * self.point.inverse_degrees[arcs.senders] * magnitude[arcs.receivers]


class FreeDegreeGradient(KeptDegreeGradient):
    """PageRank's derivatives for any change. More weight on one edge dilutes the row's others."""

    @property
    def prices_depend_on_one_node(self) -> bool:
        return False

    def source(self, change: Vector) -> Vector:
        taken = self._by_node([(arcs.senders, arcs.flows * change) for arcs in self.arcs])
        nodes, rows = self._rows
        return super().source(change) - taken[nodes] @ rows

    def curvature_scale(self, magnitude: Vector) -> Vector:
        total, means = np.zeros(self.arcs[0].flows.size), self._row_means(magnitude)
        if not total.size:
            return total
        for arcs in self.arcs:
            inverse = self.point.inverse_degrees[arcs.senders]
            # An edge that holds nearly all of its row's weight hardly changes where walkers go.
            share = self.point.matrix[arcs.senders.copy(), arcs.receivers.copy()] * inverse
            size = magnitude[arcs.receivers] + means[arcs.senders]
            total += arcs.flows * np.abs(1 - share) * inverse * size
        return total

    @property
    def _dilution(self) -> Vector:
        return self.point.scores * self.point.inverse_degrees

    def _row_means(self, adjoint: Vector) -> Vector:
        """P·adjoint, at least at the senders."""
        nodes, rows = self._rows
        means = np.zeros(adjoint.shape)
        means[nodes] = rows @ adjoint
        return means

    @cached_property
    def _rows(self) -> tuple[Indices | slice, csr_array]:
        """Nodes that include the senders, with their rows of P. Few variables need few rows."""
        walk, alpha = self.point.walk, self.point.measure.alpha
        nodes: Indices | slice = slice(None)
        if 10 * self.arcs[0].senders.size + 10_000 < walk.nnz:
            nodes = np.unique(np.concatenate([arcs.senders for arcs in self.arcs]))
            walk = walk[nodes]
        return nodes, with_data(walk, walk.data / alpha)
