"""The edits that promise the most, found without listing the pairs of nodes.

To first order, a new link gains its giver's flow times what the receiver is worth beyond the
giver's present links. So all sources agree on the order of the targets, and each needs to look only
at the best target that it may link to. A rewired link goes to that target too. The work is linear
in the size of the network.
"""

from collections.abc import Iterator

import numpy as np

from ..centrality.changes import first_order
from ..centrality.derivatives import ScoredNetwork
from ..network.edits import NO_NODE
from ..support.arrays import Indices, Vector, highest
from .floors import FloorRisk
from .problem import NO_STEPS, LinkProblem, steps_of

# Old links are estimated in chunks of this many, which bounds the memory.
_CHUNK = 500_000
# Up to this many edits are all candidates, and up to the second number if a pattern lists them.
_FEW_EDITS, _FEW_LISTED_EDITS = 40_000, 1_000_000
# The sources with the best edits also offer their next best targets: this many, or more if the
# sources are too few to fill the list.
_FURTHER_TARGETS = 2
# The gain of an edit that seems to break a floor counts this much.
_HARMFUL = 1e-3
# A loop is worth trying if this share of a source's walkers would return, and so many are tried.
_STRONG_LOOP, _LOOP_CLOSERS = 0.15, 8
# A wide choice pairs starts and targets about this many times at most.
_MOST_PAIRS = 200_000


class Shortlist:
    """Ranks the edits that may follow `steps` by their first-order effect on weights·scores."""

    def __init__(
        self, problem: LinkProblem, steps: Indices, point: ScoredNetwork, weights: Vector
    ) -> None:
        self._problem, self._steps, self._point = problem, steps, point
        adjoint = point.adjoint(weights, weights, 1e-6)
        self.estimate = first_order(point, adjoint)
        # Each of these ranks the targets: by their worth as receivers, or their flow as givers.
        self.rankings = [adjoint] if problem.sources_give else []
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
        for ranking in self.rankings if problem.adds or problem.rewires else ():
            firsts = self._to_best_targets(ranking, count)
            listed += [firsts, self._with_further_targets(firsts, ranking, count)]
        steps = self._best_of(np.unique(np.concatenate([NO_STEPS, *listed]), axis=0), count)
        return steps, self.gains(steps)

    def best_starts(self, count: int) -> Indices:
        """Return the best additions and rewirings, with one target for each source or old link."""
        return np.concatenate([self._to_best_targets(ranking, count) for ranking in self.rankings])

    def _to_best_targets(self, ranking: Vector, count: int) -> Indices:
        targets = self._problem.best_targets(ranking, 1, steps=self._steps)[:, 0]
        best = [self._best_of(chunk, count) for chunk in self._linking_to(targets)]
        return self._best_of(np.concatenate([NO_STEPS, *best]), count)

    def loop_closers(self, steps: Indices) -> Indices:
        """Return edits like these, but to a target that sends many of its walkers straight back.

        Such a loop multiplies the gain by up to 1/(1 − α²), which the first order does not see.
        """
        problem = self._problem
        if not (problem.measure.dilutes and (problem.adds or problem.rewires) and len(steps)):
            return NO_STEPS
        starts = np.unique(_linking(steps)[:, :2], axis=0)
        starts = steps_of(starts[:, 0], starts[:, 1], NO_NODE)
        sources, weights = starts[:, 0], problem.weights(starts)
        shares = weights / (
            problem.matrix[sources].sum(axis=1) + weights * (starts[:, 1] == NO_NODE)
        )
        back = self._point.system.step[sources].tocoo()
        returning = problem.measure.alpha * shares[back.row] * back.data
        closers = steps_of(sources[back.row], starts[back.row, 1], back.col)
        strong = np.flatnonzero((returning > _STRONG_LOOP) & (closers[:, 1] != closers[:, 2]))
        strong = strong[problem.may_link(closers[strong, 0], closers[strong, 2])]
        worth = self.estimate.adjoint - self.estimate.adjoint.min()
        promise = returning * worth[back.col] * self._point.scores[sources[back.row]]
        return closers[strong[highest(promise[strong], _LOOP_CLOSERS)]]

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
        return np.where(self.risk.breaks(changes) & (gains > 0), _HARMFUL * gains, gains)


class Candidates:
    """The edits among which the searches for many nodes choose."""

    def __init__(self, problem: LinkProblem) -> None:
        self._problem = problem
        most = _FEW_EDITS if problem.rules.pattern is None else _FEW_LISTED_EDITS
        self._all, risk = problem.every_edit(most), FloorRisk.at(problem, problem.scored_today)
        self._echoes = 1.0 if risk is None else risk.echoes()

    def near(
        self,
        steps: Indices,
        point: ScoredNetwork,
        weights: Vector,
        count: int,
        adjoints: Vector | None = None,
    ) -> Indices:
        """Return all edits if they are few, and otherwise a wide choice of those that raise a sum.

        The choice pairs the sources, or old links, of the `count` best edits with the best targets.
        It has the best target for each column of `adjoints` too. Edits that seem to break a floor
        are left out, unless they all do.
        """
        problem, listed = self._problem, self._all
        if listed is None:
            shortlist = Shortlist(problem, steps, point, weights)
            listed = _wide_choice(problem, shortlist, steps, count, adjoints)
        if (risk := FloorRisk.at(problem, point)) is None:
            return listed
        is_safe = ~risk.breaks(problem.changes(listed), self._echoes)
        return listed[is_safe] if is_safe.any() else listed


def _wide_choice(
    problem: LinkProblem, shortlist: Shortlist, steps: Indices, count: int, adjoints: Vector | None
) -> Indices:
    removals = problem.removals if problem.removes else NO_STEPS
    removals = removals[highest(shortlist.gains(removals), _FEW_EDITS)]
    if not (problem.adds or problem.rewires):
        return removals
    best = shortlist.best_starts(count)
    starts = np.concatenate((best, _linking(steps)))
    starts, targets = np.unique(starts[:, :2], axis=0), np.flatnonzero(problem.is_target)
    width = max(_FEW_EDITS // (len(starts) * len(shortlist.rankings) + 1), 1)
    chosen = [highest(ranking[targets], width) for ranking in shortlist.rankings]
    if adjoints is not None and problem.sources_give:
        chosen.append(adjoints[targets].argmax(axis=0))
    targets = targets[np.unique(np.concatenate(chosen))]
    # If the pairs are too many, the targets take turns at the starts.
    turns = len(starts) * targets.size // _MOST_PAIRS + 1
    shares = ((starts[turn::turns], targets[turn::turns]) for turn in range(turns))
    pairs = np.concatenate([steps_of(own[:, :1], own[:, 1:], ends) for own, ends in shares])
    pairs = _linking(pairs[problem.may_link(pairs[:, 0], pairs[:, 2])])
    return np.concatenate((best, removals, pairs))


def _linking(steps: Indices) -> Indices:
    """Return the steps that do have a new target."""
    return steps[(steps[:, 2] != NO_NODE) & (steps[:, 2] != steps[:, 1])]


def _chunks(steps: Indices) -> Iterator[Indices]:
    return (steps[start : start + _CHUNK] for start in range(0, len(steps), _CHUNK))
