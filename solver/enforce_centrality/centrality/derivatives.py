"""The scores of a changed network, and their first and second derivatives by the weights.

Along each edge, a *giver* passes a part of its score to a *receiver*. For PageRank, and for Katz
with the direction "in", the tail gives to the head. For Katz with the direction "out" the head
gives to the tail. The derivative of a weighted sum c·scores by the edge from giver g to receiver r
is then

    Katz:      α·s_g·w_r                        with (I − W)ᵀw = c,
    PageRank:  α·(π_g/d_g)·(w_r − (Pw)_g)       with (I − αP)w = c − c·π,

where W is the matrix in s = 1 + Ws, d holds the out-degrees and P = D⁻¹A. So one solve for the
*adjoint* w gives the whole gradient. We call its entries *prices*, since the solvers set them
against the cost of a change. They are not the `price` of a goal in a result, which is a multiplier.
A product with the Hessian takes one forward and one adjoint solve.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ..errors import NotConverged
from ..network.variables import Variables
from ..support.arrays import Indices, Vector, sum_by, with_data
from .scores import Centrality
from .walks import WalkSystem


class ScoredNetwork(ABC):
    """A network with its scores. These are a guess until `refine` has been called."""

    system: WalkSystem

    def __init__(self, centrality: Centrality, matrix: csr_array, scores: Vector) -> None:
        self.centrality, self.matrix, self.scores = centrality, matrix, scores

    @abstractmethod
    def refine(self, accuracy: float) -> None:
        """Make each score right to this relative error. Raises `NotConverged` if none exist."""

    @property
    @abstractmethod
    def unit(self) -> Vector:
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

    def tangent(self, source: Vector, accuracy: float) -> Vector:
        """The first-order change of the scores that a `Gradient.source` causes."""
        unit = self._positive_scores * (np.abs(source / self._positive_scores).max() or 1.0)
        return self.system.solve(source, source, unit, accuracy)

    @cached_property
    def _positive_scores(self) -> Vector:
        return _without_zeros(self.scores)


class KatzNetwork(ScoredNetwork):
    """The scores solve s = 1 + αAs, with Aᵀ in place of A for the direction "in"."""

    def __init__(self, centrality: Centrality, matrix: csr_array, scores: Vector) -> None:
        super().__init__(centrality, matrix, scores)
        step = with_data(matrix, centrality.alpha * matrix.data)
        self.system = WalkSystem(step if centrality.direction == "out" else step.T)

    def refine(self, accuracy: float) -> None:
        # The largest residual bounds each relative error, and a positive solution proves αρ < 1.
        guess = self.scores
        self.scores = self.system.solve(np.ones(guess.size), guess, guess, accuracy / guess.max())
        if not (self.scores.min() > 0.5 and self.scores.max() < np.inf):
            raise NotConverged("the Katz scores do not exist")

    @cached_property
    def unit(self) -> Vector:
        return 1 / self.scores

    def adjoint(self, weights: Vector, start: Vector, accuracy: float) -> Vector:
        size = np.abs(weights.T * self.scores).max(axis=-1)
        unit = np.multiply.outer(self.unit, np.where(size > 0, size, 1.0))
        return self.system.solve(weights, start, unit, accuracy, adjoint=True)

    def gradient(self, variables: Variables) -> "Gradient":
        rates = np.broadcast_to(self.centrality.alpha, self.scores.size)
        arcs = _arcs(variables, rates, self.scores, reverse=self.centrality.direction == "out")
        return Gradient(self, tuple(arcs))


# One step leaves at least the first share of a node's heaviest edge. All steps together leave at
# least the second share of its weight before any change.
_KEPT_IN_A_STEP, _KEPT_IN_ALL = 0.25, 1e-12


class PageRankNetwork(ScoredNetwork):
    """The scores are π = z/Σz for z = t + αPᵀz, where P has zero rows for the dangling nodes.

    `walk` is αP, and `inverse_degrees` is 0 at the dangling nodes.
    """

    def __init__(self, centrality: Centrality, matrix: csr_array, scores: Vector) -> None:
        super().__init__(centrality, matrix, scores)
        degrees = matrix @ np.ones(scores.size)
        self.dangling = degrees <= 0
        self.inverse_degrees = np.divide(1, degrees, out=0 * degrees, where=~self.dangling)
        rates = np.repeat(centrality.alpha * self.inverse_degrees, np.diff(matrix.indptr))
        self.walk = with_data(matrix, matrix.data * rates)
        self.system = WalkSystem(self.walk.T)

    def refine(self, accuracy: float) -> None:
        alpha, teleport, guess = self.centrality.alpha, self.centrality.teleport, self.scores
        assert teleport is not None
        source = (1 - alpha + alpha * guess[self.dangling].sum()) * teleport
        visits = self.system.solve(source, guess, _without_zeros(guess), accuracy * (1 - alpha))
        visits = np.maximum(visits, 0)
        self.scores = visits / visits.sum()

    @cached_property
    def unit(self) -> Vector:
        return np.ones(self.scores.size)

    def adjoint(self, weights: Vector, start: Vector, accuracy: float) -> Vector:
        # The columns of a block share one unit, so their weights should be of one size.
        source = weights - self.scores @ weights
        unit = float(np.abs(source).max(initial=0)) or 1.0
        return self.system.solve(source, start, unit, accuracy, adjoint=True)

    def tangent(self, source: Vector, accuracy: float) -> Vector:
        visits = super().tangent(source, accuracy)
        return visits - visits.sum() * self.scores

    def gradient(self, variables: Variables) -> "Gradient":
        arcs = tuple(_arcs(variables, self.centrality.alpha * self.inverse_degrees, self.scores))
        # Where a row's changes sum to zero, the term (Pw)_g, which they share, has no effect.
        return (KeptDegreeGradient if variables.balanced else FreeDegreeGradient)(self, arcs)

    def step_limits(self, variables: Variables, x: Vector) -> Variables:
        """PageRank jumps when a node loses its last out-edge, so its heaviest may only shrink."""
        if variables.balanced or not (variables.lower <= -variables.weights).any():
            return variables
        weights, heaviest = variables.weights + x, self.matrix.max(axis=1).toarray().ravel()
        protected = weights >= heaviest[variables.tails]
        if variables.symmetric:
            protected |= weights >= heaviest[variables.heads]
        kept = np.maximum(_KEPT_IN_A_STEP * weights, _KEPT_IN_ALL * variables.weights)
        lower = protected * np.minimum(kept, weights) - variables.weights
        return replace(variables, lower=np.maximum(variables.lower, lower))


def scored_network(centrality: Centrality, matrix: csr_array, scores: Vector) -> ScoredNetwork:
    """The measure on `matrix`, with `scores` that are known or guessed."""
    kind = KatzNetwork if centrality.measure == "katz" else PageRankNetwork
    return kind(centrality, matrix, scores)


def _without_zeros(scores: Vector) -> Vector:
    """The scores, with the least positive one in place of each zero."""
    return np.maximum(scores, scores.min(where=scores > 0, initial=np.inf))


class Arcs(NamedTuple):
    """One direction of each variable's edge. A unit of its weight passes on `flows` of score."""

    givers: Indices
    receivers: Indices
    flows: Vector
    # This is 0 for the reverse of a self-loop, which is no second edge, and otherwise 1.
    counted: Vector


def _arcs(
    variables: Variables, rates: Vector, scores: Vector, reverse: bool = False
) -> Iterator[Arcs]:
    tails, heads, flows = variables.tails, variables.heads, rates * scores
    givers, receivers = (heads, tails) if reverse else (tails, heads)
    yield Arcs(givers, receivers, flows[givers], np.broadcast_to(1.0, tails.size))
    if variables.symmetric:
        counted = 1.0 * (tails != heads)
        yield Arcs(receivers, givers, flows[receivers] * counted, counted)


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
        relative = magnitude * self.point.unit
        parts = (arcs.flows**2 * relative[arcs.receivers] for arcs in self.arcs)
        return sum(parts, next(parts))

    def hessian(self, adjoint: Vector, accuracy: float) -> Callable[[Vector], Vector]:
        """The product with the Hessian of the sum of scores that has this `adjoint`.

        A price is the giver's score times a factor. With C for those factors and T for the change
        of what the givers pass on, the Hessian is CᵀT + TᵀC. Each solve has this `accuracy`.
        """
        point, rates, dilution = self.point, self._rates, self._dilution
        factors = [
            difference * rates[arcs.givers] * arcs.counted
            for arcs, difference in zip(self.arcs, self._differences(adjoint), strict=True)
        ]
        pairs = list(zip(self.arcs, factors, strict=True))

        def product(change: Vector) -> Vector:
            passed_on = point.tangent(self.source(change), accuracy)
            weights = self._by_node([(arcs.givers, factor * change) for arcs, factor in pairs])
            image = self.prices(point.adjoint(weights, weights, accuracy))
            if dilution is not None:
                added = [(arcs.givers, arcs.counted * change) for arcs in self.arcs]
                passed_on = passed_on - dilution * self._by_node(added)
                image -= sum(arcs.counted * (dilution * weights)[arcs.givers] for arcs in self.arcs)
            return image + sum(factor * passed_on[arcs.givers] for arcs, factor in pairs)

        return product

    @property
    def _rates(self) -> Vector:
        """The share of its score that each node passes on by a unit of weight."""
        return np.broadcast_to(self.point.centrality.alpha, self.point.scores.size)

    @property
    def _dilution(self) -> Vector | None:
        """How much less of its score each node passes on for a unit more of degree, if any."""
        return None

    def _differences(self, adjoint: Vector) -> list[Vector]:
        """What a unit of score is worth on each arc."""
        return [adjoint.take(arcs.receivers, axis=0) for arcs in self.arcs]

    def _by_node(self, parts: list[tuple[Indices, Vector]]) -> Vector:
        sums = (sum_by(nodes, values, self.point.scores.size) for nodes, values in parts)
        return sum(sums, next(sums))


@dataclass(frozen=True, eq=False)
class KeptDegreeGradient(Gradient):
    """PageRank's derivatives, which hold for changes that keep every out-degree."""

    point: PageRankNetwork

    def curvature_scale(self, magnitude: Vector) -> Vector:
        (arcs,) = self.arcs
        return arcs.flows * self.point.inverse_degrees[arcs.givers] * magnitude[arcs.receivers]

    @property
    def _rates(self) -> Vector:
        return self.point.centrality.alpha * self.point.inverse_degrees


@dataclass(frozen=True, eq=False)
class FreeDegreeGradient(KeptDegreeGradient):
    """PageRank's derivatives for any change. More weight on one edge dilutes the row's others."""

    @property
    def prices_depend_on_one_node(self) -> bool:
        return False

    def source(self, change: Vector) -> Vector:
        taken = self._by_node([(arcs.givers, arcs.flows * change) for arcs in self.arcs])
        nodes, rows = self._rows
        return super().source(change) - taken[nodes] @ rows

    def curvature_scale(self, magnitude: Vector) -> Vector:
        total, means = np.zeros(self.arcs[0].flows.size), self._row_means(magnitude)
        for arcs in self.arcs if total.size else ():
            inverse = self.point.inverse_degrees[arcs.givers]
            # An edge that holds nearly all of its row's weight hardly changes where walkers go.
            share = self.point.matrix[arcs.givers.copy(), arcs.receivers.copy()] * inverse
            size = magnitude[arcs.receivers] + means[arcs.givers]
            total += arcs.flows * np.abs(1 - share) * inverse * size
        return total

    @property
    def _dilution(self) -> Vector:
        return self.point.scores * self.point.inverse_degrees

    def _differences(self, adjoint: Vector) -> list[Vector]:
        means = self._row_means(adjoint)
        return [
            adjoint.take(arcs.receivers, axis=0) - means.take(arcs.givers, axis=0)
            for arcs in self.arcs
        ]

    def _row_means(self, adjoint: Vector) -> Vector:
        """P·adjoint, at least at the givers."""
        nodes, rows = self._rows
        means = np.zeros(adjoint.shape)
        means[nodes] = rows @ adjoint
        return means

    @cached_property
    def _rows(self) -> tuple[Indices | slice, csr_array]:
        """Nodes that include the givers, with their rows of P. Few variables need few rows."""
        walk, alpha = self.point.walk, self.point.centrality.alpha
        nodes: Indices | slice = slice(None)
        if 10 * self.arcs[0].givers.size + 10_000 < walk.nnz:
            nodes = np.unique(np.concatenate([arcs.givers for arcs in self.arcs]))
            walk = walk[nodes]
        return nodes, with_data(walk, walk.data / alpha)
