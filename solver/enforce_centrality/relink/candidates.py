"""The edits that promise the most, found without listing the pairs of nodes.

To first order, a new link gains its giver's flow times what the receiver is worth beyond the
giver's present links. So all sources agree on the order of the targets, and each needs to look only
at the best target that it may link to. A rewired link goes to that target too. The work is linear
in the size of the network.
"""

from collections.abc import Iterator

import numpy as np

from ..centrality.derivatives import ScoredNetwork
from ..support.arrays import Indices, Vector
from .plan import NO_NODE
from .problem import NO_STEPS, FirstOrder, LinkProblem, highest, steps_of

# Old links are estimated in chunks of this many, which bounds the memory.
_CHUNK = 500_000
# The sources with the best edits also offer their next best targets: this many, or more if the
# sources are too few to fill the list.
_FURTHER_TARGETS = 2


class Shortlist:
    """Ranks the edits that may follow `steps` by their first-order effect on weights·scores."""

    def __init__(
        self, problem: LinkProblem, steps: Indices, point: ScoredNetwork, weights: Vector
    ) -> None:
        self._problem, self._steps = problem, steps
        adjoint = point.adjoint(weights, weights, 1e-6)
        self.estimate: FirstOrder = problem.first_order(point, adjoint)
        # Each of these ranks the targets: by their worth as receivers, or their flow as givers.
        self.rankings = [adjoint] * problem.sources_give
        if problem.targets_give:
            degrees = self.estimate.degrees
            flows = point.scores / (1 if degrees is None else degrees + problem.new_weight)
            self.rankings += [flows, -flows][: 1 + (problem.rewires or problem.sources_give)]

    def best(self, count: int) -> tuple[Indices, Vector]:
        """Return up to `count` edits with their estimated gains, the best first."""
        problem, lists = self._problem, [self._problem.removals] * self._problem.removes
        listed = [self._best_of(chunk, count) for steps in lists for chunk in _chunks(steps)]
        for ranking in self.rankings if problem.adds or problem.rewires else ():
            targets = problem.best_targets(ranking, 1, steps=self._steps)[:, 0]
            firsts = [self._best_of(chunk, count) for chunk in self._linking_to(targets)]
            firsts_steps = self._best_of(np.concatenate([NO_STEPS, *firsts]), count)
            listed += [firsts_steps, self._with_further_targets(firsts_steps, ranking, count)]
        steps = self._best_of(np.unique(np.concatenate([NO_STEPS, *listed]), axis=0), count)
        return steps, self._gains(steps)

    def _linking_to(self, targets: Indices) -> Iterator[Indices]:
        """Yield the additions and the rewirings that link each source to its entry in `targets`."""
        if self._problem.adds:
            sources = np.flatnonzero(targets != NO_NODE)
            yield from _chunks(steps_of(sources, NO_NODE, targets[sources]))
        for removals in _chunks(self._problem.removals) if self._problem.rewires else ():
            yield _linking(steps_of(removals[:, 0], removals[:, 1], targets[removals[:, 0]]))

    def _with_further_targets(self, steps: Indices, ranking: Vector, count: int) -> Indices:
        if not len(steps):
            return steps
        sources, places = np.unique(steps[:, 0], return_inverse=True)
        width = min(_FURTHER_TARGETS + count // sources.size, max(_CHUNK // len(steps), 1))
        targets = self._problem.best_targets(ranking, width, sources, self._steps)
        return _linking(steps_of(steps[:, :1], steps[:, 1:2], targets[places]))

    def _best_of(self, steps: Indices, count: int) -> Indices:
        gains = self._gains(steps)
        # Each step of the plan shuts out few candidates, so the quotas are checked on the best.
        best = highest(gains, 4 * (count + len(self._steps)))
        allowed = self._problem.may_follow(self._steps, steps[best])
        if allowed.sum() < count and best.size < len(steps):
            best = np.flatnonzero(self._problem.may_follow(self._steps, steps))
            return steps[best[highest(gains[best], count)]]
        return steps[best[allowed][:count]]

    def _gains(self, steps: Indices) -> Vector:
        return self.estimate.effects(self._problem.changes(steps))


def _linking(steps: Indices) -> Indices:
    """Return the steps that do have a new target."""
    return steps[(steps[:, 2] != NO_NODE) & (steps[:, 2] != steps[:, 1])]


def _chunks(steps: Indices) -> Iterator[Indices]:
    return (steps[start : start + _CHUNK] for start in range(0, len(steps), _CHUNK))
