"""The edits that promise the most, found without listing the pairs of nodes.

To first order, a new link gains its sender's flow times what the receiver is worth beyond the
sender's present links. So all sources agree on the order of the targets, and each need look only
at the best target that it may link to. A rewired link goes to that target too. The work is linear
in the size of the network.
"""

from collections.abc import Iterator

import numpy as np

from ...centrality.derivatives import ScoredNetwork
from ...network.edits import NO_NODE
from ...support.arrays import Indices, Vector, highest
from ..gradients import estimate_of_sum
from ..problem import LinkProblem
from ..settings import PlanSettings
from ..steps import NO_STEPS, steps_of, stubs_of
from .floor_risk import FloorRisk

# Old links are estimated in chunks of this many, which bounds the memory.
_CHUNK = 500_000


class Shortlist:
    """Ranks the edits that may follow `steps` by their first-order effect on weights·scores."""

    def __init__(
        self,
        problem: LinkProblem,
        steps: Indices,
        point: ScoredNetwork,
        weights: Vector,
        settings: PlanSettings,
    ) -> None:
        self._problem, self._steps, self._point, self._settings = problem, steps, point, settings
        self.estimate = estimate_of_sum(point, weights)
        # Each of these ranks the targets: by their worth as receivers, or their flow as senders.
        self.rankings = [self.estimate.adjoint] if problem.sources_give else []
        if problem.targets_give:
            flows = self.estimate.new_flows(problem.new_weight)
            self.rankings.append(flows)
            if problem.rewires or problem.sources_give:
                self.rankings.append(-flows)
        # A target that has all the links it may get ranks last.
        linked = np.bincount(steps[steps[:, 2] != NO_NODE, 2], minlength=problem.size)
        is_full = linked >= problem.room_at_target
        self.rankings = [np.where(is_full, -np.inf, ranking) for ranking in self.rankings]
        self.risk = FloorRisk.at(problem, point)

    def best(self, count: int) -> tuple[Indices, Vector]:
        """Return up to `count` edits with their estimated gains, the best first."""
        problem = self._problem
        removals = problem.removals if problem.removes else NO_STEPS
        listed = [self._best_of(chunk, count) for chunk in _chunks(removals)]
        for ranking in self.rankings if problem.makes_links else ():
            firsts = self._to_best_targets(ranking, count)
            listed += [firsts, self._with_further_targets(firsts, ranking, count)]
        steps = self._best_of(np.unique(np.concatenate([NO_STEPS, *listed]), axis=0), count)
        return steps, self.gains(steps)

    def wide_choice(self, count: int, adjoints: Vector | None) -> Indices:
        """Return the sources, or old links, of the `count` best edits paired with the best targets.

        These include the best target for each column of `adjoints`. The best removals are added.
        """
        problem, settings, rankings = self._problem, self._settings, self.rankings
        removals = problem.removals if problem.removes else NO_STEPS
        removals = removals[highest(self.gains(removals), settings.candidate_edits)]
        if not problem.makes_links:
            return removals
        best = np.concatenate([self._to_best_targets(ranking, count) for ranking in rankings])
        stubs = stubs_of(np.concatenate((best, _linking(self._steps))))
        targets = np.flatnonzero(problem.is_target)
        width = max(settings.candidate_edits // (len(stubs) * len(rankings) + 1), 1)
        chosen = [highest(ranking[targets], width) for ranking in rankings]
        if adjoints is not None and problem.sources_give:
            chosen.append(adjoints[targets].argmax(axis=0))
        targets = targets[np.unique(np.concatenate(chosen))]
        # If the pairs are too many, the targets take turns at the stubs.
        turns = len(stubs) * targets.size // settings.candidate_pairs + 1
        shares = ((stubs[turn::turns], targets[turn::turns]) for turn in range(turns))
        pairs = np.concatenate([steps_of(own[:, :1], own[:, 1:2], ends) for own, ends in shares])
        return np.concatenate((best, removals, problem.linkable(pairs)))

    def _to_best_targets(self, ranking: Vector, count: int) -> Indices:
        targets = self._problem.best_targets(ranking, 1, steps=self._steps)[:, 0]
        best = [self._best_of(chunk, count) for chunk in self._linking_to(targets)]
        return self._best_of(np.concatenate([NO_STEPS, *best]), count)

    def loop_closers(self, steps: Indices) -> Indices:
        """Return edits like these, but to a target that sends many of its walkers straight back.

        Such a loop multiplies the gain by up to 1/(1 − α²), which the first order does not see.
        """
        problem = self._problem
        if not (problem.measure.dilutes and problem.makes_links and len(steps)):
            return NO_STEPS
        stubs = stubs_of(_linking(steps))
        sources, weights = stubs[:, 0], problem.weights(stubs)
        degrees = problem.matrix[sources].sum(axis=1) + weights * (stubs[:, 1] == NO_NODE)
        shares = weights / degrees
        back = self._point.system.transition[sources].tocoo()
        returning = problem.measure.alpha * shares[back.row] * back.data
        closers = steps_of(sources[back.row], stubs[back.row, 1], back.col)
        is_strong = returning > self._settings.strong_loop
        strong = np.flatnonzero(is_strong & (closers[:, 1] != closers[:, 2]))
        strong = strong[problem.may_link(closers[strong, 0], closers[strong, 2])]
        worth = self.estimate.adjoint - self.estimate.adjoint.min()
        promise = returning * worth[back.col] * self._point.scores[sources[back.row]]
        return closers[strong[highest(promise[strong], self._settings.loop_closers)]]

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
        wanted = self._settings.further_targets + count // sources.size
        width = min(wanted, max(_CHUNK // len(steps), 1))
        targets = self._problem.best_targets(ranking, width, sources, self._steps)
        return _linking(steps_of(steps[:, :1], steps[:, 1:2], targets[places]))

    def _best_of(self, steps: Indices, count: int) -> Indices:
        gains = self.gains(steps)
        # Each step of the plan shuts out few candidates, so the quotas are checked on the best.
        best = highest(gains, 4 * (count + len(self._steps)))
        allowed = self._problem.may_follow(self._steps, steps[best])
        if allowed.sum() < count and best.size < len(steps):
            best = np.flatnonzero(self._problem.may_follow(self._steps, steps))
            return steps[best[highest(gains[best], count)]]
        return steps[best[allowed][:count]]

    def gains(self, steps: Indices) -> Vector:
        """Return the estimated gain of each edit for each unit of its cost."""
        changes, estimate = self._problem.changes(steps), self.estimate
        gains = estimate.effects(changes) / self._problem.rules.costs(steps)
        if self.risk is None:
            return gains
        is_unsafe = self.risk.breaks(changes) & (gains > 0)
        return np.where(is_unsafe, self._settings.unsafe_gain * gains, gains)


def _linking(steps: Indices) -> Indices:
    """Return the steps that do have a new target."""
    return steps[(steps[:, 2] != NO_NODE) & (steps[:, 2] != steps[:, 1])]


def _chunks(steps: Indices) -> Iterator[Indices]:
    return (steps[start : start + _CHUNK] for start in range(0, len(steps), _CHUNK))
