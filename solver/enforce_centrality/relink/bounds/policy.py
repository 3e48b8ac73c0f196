"""The best plan for one sum of scores under a limit per node, by policy iteration.

    maximise  c·scores    subject to  at most L edits at each source

Each source chooses its links apart from the others, so this is a Markov decision problem. Every
round has two halves:

1. Evaluate the plan. This gives each node a value v: the adjoint of c, or for Katz's direction
   "out" the scores themselves, with the sign of c.
2. Let each source choose the edits that maximise Σⱼ A′ᵢⱼ·(vⱼ − μᵢ). For Katz, μ is 0. PageRank
   asks for the best mean of v, which is a ratio, and μᵢ is the present mean: that is one step of
   Dinkelbach's method for ratios.

When no source can improve, the values satisfy Bellman's equation, which proves the plan optimal.

Fercoq, Akian, Bouhtou and Gaubert, "Ergodic control and polyhedral approaches to PageRank
optimization", IEEE Transactions on Automatic Control 58 (2013).
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ...centrality.derivatives import KatzNetwork, PageRankNetwork, ScoredNetwork
from ...network.edits import NO_NODE
from ...support.arrays import Indices, Mask, Vector, row_means, sum_by
from ...support.progress import progress
from ..objectives import MeanGain
from ..plan import Multipliers
from ..problem import LinkProblem
from ..steps import NO_INDICES, NO_STEPS, best_in_rows, steps_of
from .bound import Bound

# A source must gain this share of the values' size to change its links. Less may be rounding.
_LEAST_GAIN = 2e-13


class Policy(NamedTuple):
    """The best plan for c·scores. `bound` is the plan's sum, with an allowance for rounding."""

    steps: Indices
    bound: float


class PolicyBound(Bound):
    """The best plan for the objective's weights, under no other limit than that per node."""

    @cached_property
    def _policy(self) -> Policy | None:
        objective = self.problem.objective
        if objective is None or self.problem.rules.per_node is None:
            return None
        return self.best_for(objective.weights)

    def check_best_value(self, multipliers: Multipliers | None = None) -> float:
        return np.inf if self._policy is None else self._policy.bound

    def optimal_steps(self) -> Indices | None:
        """Return that plan if it is for the objective itself, and obeys all that it ignores."""
        problem = self.problem
        if isinstance(problem.objective, MeanGain) or self._policy is None:
            return None
        steps = self._policy.steps
        if problem.cost(steps) > problem.budget or np.any(problem.beyond_quotas(steps)):
            return None
        return steps if problem.scored_if_feasible(steps) else None

    def best_for(self, weights: Vector) -> Policy | None:
        """Return the best plan for weights·scores, whatever the total number of its edits.

        It is None where the sources do not decide apart, where the limit per node is too large to
        tabulate, and where the Katz scores can grow without bound.
        """
        problem, is_mixed = self.problem, weights.min() < 0 < weights.max()
        if problem.rules.symmetric or (is_mixed and not problem.sources_give):
            return None
        sources = np.flatnonzero(problem.edits_at_source)
        most = min(problem.edits_at_source.max(), problem.most_edits)
        if not 0 < sources.size * most <= self.limits.policy_entries:
            return None
        choices = _Choices(problem, sources, int(most))
        steps, values, guess = NO_STEPS, np.zeros(problem.size), problem.today
        for number in range(self.limits.policy_rounds):
            if (point := problem.scored(steps, guess)) is None:
                return None
            point.refine(0.0)
            guess, total = point.scores, float(weights @ point.scores)
            if problem.sources_give:
                values = point.adjoint(weights, values, 0.0)
            else:
                values = np.sign(weights.sum()) * guess
            proposed, improves, rounding = choices.improve(point, weights, values)
            if not improves.any():
                return Policy(steps, total + max(rounding, 0.0))
            kept, adopted = steps[~improves[steps[:, 0]]], proposed[improves[proposed[:, 0]]]
            steps = np.concatenate((kept, adopted))
            progress.info(f"policy iteration {number + 1}: {len(steps):,} edits")
        return None


class _Choices:
    """The second half: the edits, up to `most` at each of `sources`, that gain the most."""

    def __init__(self, problem: LinkProblem, sources: Indices, most: int) -> None:
        self._problem, self._sources, self._most = problem, sources, most
        self._room = np.minimum(problem.room_at_source[sources], most).astype(int)[:, None]
        # A link that can lose several units is listed once for each.
        times = np.minimum(problem.removable.data, most).astype(np.int64)
        removals = np.repeat(problem.removals, times * np.isin(problem.removals[:, 0], sources), 0)
        self._rows, self._old = np.searchsorted(sources, removals[:, 0]), removals[:, 1]
        self._weights = problem.weights(removals)
        pointers = np.searchsorted(self._rows, np.arange(sources.size + 1))
        self._links = csr_array((self._weights, self._old, pointers), (sources.size, problem.size))

    def improve(
        self, point: ScoredNetwork, weights: Vector, values: Vector
    ) -> tuple[Indices, Mask, float]:
        """Return the best edits, whether they beat each source's own, and the bound's error."""
        if isinstance(point, KatzNetwork):
            proposed = self._best(values, np.zeros(values.size))
            changed = self._problem.changed(proposed)
            least = _LEAST_GAIN * ((changed + point.matrix) @ np.abs(values))
            improves = changed @ values > point.matrix @ values + least
            return proposed, improves, 1e-10 * float(np.abs(weights) @ point.scores)
        assert isinstance(point, PageRankNetwork)
        least, present = _LEAST_GAIN * np.abs(values).max(), point.row_means(values)
        # If no row's mean exceeds the raised one, no choice of links has a mean above it.
        proposed = self._best(values, present + least)
        improves = row_means(self._problem.changed(proposed), values) > present + least / 2
        residual = weights - weights @ point.scores + point.measure.alpha * present - values
        rounding = least + residual.max() + abs(values @ point.measure.teleport)
        return proposed, improves, float(rounding)

    def _best(self, values: Vector, means: Vector) -> Indices:
        """Return the steps that maximise Σⱼ A′ᵢⱼ·(valuesⱼ − meansᵢ) at each source i."""
        problem, sources, most = self._problem, self._sources, self._most
        new = problem.best_targets(values, 1 if problem.rules.unit else most, sources)
        new = np.broadcast_to(new, (sources.size, most))
        new_worth = np.where(new == NO_NODE, -np.inf, values[new] - means[sources, None])
        old_worth = values[self._old] - means[sources[self._rows]]
        # Each old link is ranked by its best use: to be removed, or moved to the best target.
        best_use = np.maximum(
            new_worth[self._rows, 0] if problem.rewires else -np.inf,
            0 if problem.removes else -np.inf,
        )
        promise = self._weights * (best_use - old_worth)
        links = best_in_rows(self._links, promise, most)
        old, weights = np.append(self._old, NO_NODE)[links], np.append(self._weights, 1)[links]
        worth = np.append(old_worth, np.inf)[links]
        never = np.full(new.shape, -np.inf)
        adding = problem.new_weight * new_worth if problem.adds else never
        removing = -weights * worth if problem.removes else never
        if not problem.rewires:
            # Additions and removals are independent, so the best of both lists are taken.
            gains = np.hstack((adding, removing))
            rows, places = np.nonzero((gains > 0) & (np.argsort(np.argsort(-gains)) < self._room))
            is_added, at = places < most, (rows, places % most)
            ends = np.where(is_added, NO_NODE, old[at]), np.where(is_added, new[at], NO_NODE)
            return steps_of(sources[rows], *ends)
        # With equal weights, the l-th edit uses the l-th best target, the l-th worst link, or both.
        gains = np.stack((np.zeros(new.shape), adding, removing, weights * (new_worth - worth)))
        kinds, uneven = gains.argmax(axis=0), self._uneven_rows(promise > 0)
        kinds[uneven] = 0
        kinds[np.arange(most) >= self._room] = 0
        rows, places = np.nonzero(kinds)
        at = rows, places
        ends = np.where(kinds[at] > 1, old[at], NO_NODE), np.where(kinds[at] != 2, new[at], NO_NODE)
        assigned = [
            self._assign(row, new[row], new_worth[row], old_worth, promise) for row in uneven
        ]
        return np.concatenate([steps_of(sources[rows], *ends), *assigned])

    def _uneven_rows(self, useful: Mask) -> Indices:
        """Return the rows in which several edits compete that move different weights."""
        if self._most == 1:
            return NO_INDICES
        rows, weights = self._rows[useful], self._weights[useful]
        problem = self._problem
        usual = problem.new_weight if problem.adds else weights[np.searchsorted(rows, rows)]
        return np.flatnonzero(sum_by(rows, 1.0 * (weights != usual), self._sources.size))

    def _assign(
        self, row: int, new: Indices, new_worth: Vector, old_worth: Vector, promise: Vector
    ) -> Indices:
        """Return the best edits of one source, as the solution of an assignment problem.

        The items are its old links and L new ones, and the places are its L best targets and L
        removals. L dummy items block as many places, so that at most L edits are made.
        """
        from scipy.optimize import linear_sum_assignment

        problem, most = self._problem, int(self._room[row, 0])
        new, new_worth = new[:most], new_worth[:most]
        links = np.arange(*self._links.indptr[row : row + 2])
        links = links[promise[links] > 0]
        weights = np.append(self._weights[links], np.full(most, problem.new_weight))
        worth = np.append(old_worth[links], np.full(most, 0 if problem.adds else np.inf))
        places = np.append(new_worth, np.full(most, 0 if problem.removes else -np.inf))
        gains = np.zeros((weights.size + most,) * 2)
        gains[: weights.size, : 2 * most] = np.maximum(weights * (places[:, None] - worth), 0).T
        gains[weights.size :, 2 * most :] = -np.inf
        items, chosen = linear_sum_assignment(gains, maximize=True)
        made = gains[items, chosen] > 0
        unused = np.full(most, NO_NODE)
        old, new = np.append(self._old[links], unused), np.append(new, unused)
        return steps_of(self._sources[[row]], old[items[made]], new[chosen[made]])
