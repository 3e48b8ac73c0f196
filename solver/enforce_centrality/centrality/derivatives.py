"""The scores of a changed network, and their derivatives by the weights.

The gradient of c·scores has rank one, and costs one adjoint solve. For Katz it is α·wᵢ·sⱼ with
w = (I − αAᵀ)⁻¹c. For PageRank it is α·(πᵢ/dᵢ)·(wⱼ − (Pw)ᵢ) with w = (I − αP)⁻¹(c − c·π).
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from ..errors import NotConverged
from ..network.variables import Variables
from ..support.arrays import Indices, Vector, sum_by, with_data
from .scores import Centrality
from .walks import WalkSystem

# The share of a node's last edge that a step leaves, and the least that is left in the end.
_DWINDLING, _TRACE = 0.25, 1e-12


@dataclass(frozen=True, eq=False)
class Term:
    """factors·potential[nodes], one a variable. It stays linear for changes below 1/`rates`."""

    nodes: Indices
    factors: Vector
    rates: Vector


@dataclass(frozen=True, eq=False)
class Gradient:
    """The linear map from a potential, which an adjoint gives, to a price for each variable."""

    terms: tuple[Term, ...]

    def prices(self, potential: Vector, places: Indices | slice = slice(None)) -> Vector:
        """One price a variable, or a column of them for each column of `potential`."""
        parts = ((potential[term.nodes[places]].T * term.factors[places]).T for term in self.terms)
        return sum(parts, next(parts))

    def effect(self, potentials: Vector, change: Vector) -> Vector:
        """The first-order effect of a change on the sum of scores behind each potential."""
        size = potentials.shape[0]
        sources = (sum_by(term.nodes, term.factors * change, size) for term in self.terms)
        return sum(sources, next(sources)) @ potentials

    def bend(self, magnitude: Vector) -> Vector:
        """About how fast each price changes with its variable, for a potential of this size."""
        parts = (np.abs(term.factors) * term.rates * magnitude[term.nodes] for term in self.terms)
        return sum(parts, next(parts))


class ScoredNetwork(ABC):
    """A network's scores, which `refine` improves from the guess that it was given."""

    system: WalkSystem

    def __init__(self, centrality: Centrality, matrix: csr_array, scores: Vector) -> None:
        self.centrality, self.matrix, self.scores = centrality, matrix, scores

    @abstractmethod
    def refine(self, accuracy: float) -> None:
        """Make each score right to this share. Raises `NotConverged` if there are no scores."""

    @property
    @abstractmethod
    def unit(self) -> Vector:
        """The size in which each entry of an adjoint counts, up to one factor."""

    @abstractmethod
    def gradient(self, variables: Variables) -> Gradient:
        """The derivative of the scores by these variables."""

    def potential(self, adjoint: Vector, symmetric: bool) -> Vector:
        """What the gradient's terms refer to."""
        return adjoint

    def guarded(self, variables: Variables, x: Vector) -> Variables:
        """The variables with the limits of one step from x."""
        return variables

    def adjoint(self, weights: Vector, start: Vector, accuracy: float) -> Vector:
        """The w for the sum weights·scores, or one for each column of `weights`."""
        source = self._source(weights)
        size = np.abs(source.T / self.unit).max(axis=-1)
        unit = np.multiply.outer(self.unit, np.where(size > 0, size, 1.0))
        return self.system.solve(source, start, unit, accuracy, adjoint=True)

    def _source(self, weights: Vector) -> Vector:
        return weights


class KatzNetwork(ScoredNetwork):
    """s = 1 + αAs, with Aᵀ for the direction "in"."""

    def __init__(self, centrality: Centrality, matrix: csr_array, scores: Vector) -> None:
        super().__init__(centrality, matrix, scores)
        step = with_data(matrix, centrality.alpha * matrix.data)
        self.system = WalkSystem(step if centrality.direction == "out" else step.T)

    def refine(self, accuracy: float) -> None:
        # Each score is within the share max|residual| of the truth, and a positive s proves αρ < 1.
        guess = self.scores
        self.scores = self.system.solve(np.ones(guess.size), guess, guess, accuracy / guess.max())
        if not (self.scores.min() > 0.5 and self.scores.max() < np.inf):
            raise NotConverged("the Katz scores do not exist")

    @cached_property
    def unit(self) -> Vector:
        return 1 / self.scores

    def gradient(self, variables: Variables) -> Gradient:
        tails, heads = variables.tails, variables.heads
        if variables.symmetric:
            return Gradient((self._term(tails, heads), self._term(heads, tails, tails != heads)))
        ends = (tails, heads) if self.centrality.direction == "out" else (heads, tails)
        return Gradient((self._term(*ends),))

    def _term(self, gainers: Indices, givers: Indices, counted: Vector | float = 1.0) -> Term:
        factors = (self.centrality.alpha * self.scores)[givers] * counted
        return Term(gainers, factors, factors * self.unit[gainers])


class PageRankNetwork(ScoredNetwork):
    """π = z/Σz for z = t + αPᵀz, where P has zero rows for the dangling nodes."""

    def __init__(self, centrality: Centrality, matrix: csr_array, scores: Vector) -> None:
        super().__init__(centrality, matrix, scores)
        degrees = matrix @ np.ones(scores.size)
        self.dangling = degrees <= 0
        self.inverse = np.divide(1, degrees, out=np.zeros(scores.size), where=~self.dangling)
        self.walk = with_data(
            matrix, matrix.data * np.repeat(centrality.alpha * self.inverse, np.diff(matrix.indptr))
        )
        self.system = WalkSystem(self.walk.T)

    def refine(self, accuracy: float) -> None:
        alpha, teleport, guess = self.centrality.alpha, self.centrality.teleport, self.scores
        assert teleport is not None
        source = (1 - alpha + alpha * guess[self.dangling].sum()) * teleport
        unit = np.maximum(guess, guess[guess > 0].min())
        visits = np.maximum(self.system.solve(source, guess, unit, accuracy * (1 - alpha)), 0)
        self.scores = visits / visits.sum()

    @cached_property
    def unit(self) -> Vector:
        return np.ones(self.scores.size)

    def _source(self, weights: Vector) -> Vector:
        return weights - self.scores @ weights

    def potential(self, adjoint: Vector, symmetric: bool) -> Vector:
        """w alone where the degrees are kept, since (Pw)ᵢ is then only a shift of the row."""
        if not symmetric:
            return adjoint
        return np.concatenate((adjoint, self.walk @ adjoint / self.centrality.alpha))

    def guarded(self, variables: Variables, x: Vector) -> Variables:
        """PageRank jumps when a node is cut off, so a node's heaviest edge may only dwindle."""
        if not (variables.symmetric and (variables.lower <= -variables.weights).any()):
            return variables
        weights, heaviest = variables.weights + x, self.matrix.max(axis=1).toarray().ravel()
        last = weights >= np.minimum(heaviest[variables.tails], heaviest[variables.heads])
        kept = np.minimum(np.maximum(_DWINDLING * weights, _TRACE * variables.weights), weights)
        return replace(
            variables, lower=np.maximum(variables.lower, last * kept - variables.weights)
        )

    def gradient(self, variables: Variables) -> Gradient:
        tails, heads = variables.tails, variables.heads
        sent = self.centrality.alpha * self.scores * self.inverse
        if not (variables.symmetric and variables.size):
            return Gradient((Term(heads, sent[tails], self.inverse[tails]),))
        # An edge that holds nearly all of a node's weight hardly changes where its walkers go.
        weights = self.matrix[tails.copy(), heads.copy()]
        rates = [
            np.abs(1 - weights * self.inverse[end]) * self.inverse[end] for end in (tails, heads)
        ]
        forward = Term(heads, sent[tails], rates[0])
        back = Term(tails, sent[heads] * (tails != heads), rates[1])
        diluted = (
            Term(givers + sent.size, -term.factors, term.rates)
            for givers, term in ((tails, forward), (heads, back))
        )
        return Gradient((forward, back, *diluted))


def scored_network(centrality: Centrality, matrix: csr_array, scores: Vector) -> ScoredNetwork:
    """The measure on `matrix`, with `scores` known or guessed."""
    return (KatzNetwork if centrality.measure == "katz" else PageRankNetwork)(
        centrality, matrix, scores
    )
