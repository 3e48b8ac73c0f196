"""A plan that is chosen among listed candidates, and its constraints to first order.

One block of adjoints gives the effect of any edit on each watched constraint. The estimate takes
the givers' scores as fixed. It does follow their links, so it is exact about how the edits of one
giver dilute each other.
"""

from collections.abc import Iterator

import numpy as np

from ..centrality.changes import Changes, FirstOrder, first_order
from ..centrality.derivatives import ScoredNetwork
from ..support.arrays import Indices, Mask, Vector, highest
from .problem import LinkProblem

# The watched constraints have at most so many entries in their adjoints, of which a search holds
# about six copies.
_MOST_ENTRIES = 2.5e7
# Beside the deciding constraint of each goal, at most so many others are watched.
_MOST_OTHERS = 200
# Beyond its violated constraints, so many more of a goal's tightest ones are watched.
_NEXT_TIGHTEST = 4
# Adjoints and effects are computed in blocks of about this many entries.
_BLOCK_ENTRIES = 1_000_000
_ACCURACY = 1e-4
# A row's unit is at least this share of its constraint's scale.
_LEAST_UNIT = 1e-3
NO_CONSTRAINTS: Indices = np.zeros(0, dtype=np.int64)


class Selection:
    """A plan as its `chosen` positions in `candidates`, with what it has used of each quota.

    The candidates include the `steps` that it starts from.
    """

    def __init__(self, problem: LinkProblem, steps: Indices, candidates: Indices) -> None:
        listed = np.concatenate((steps, candidates))
        order = np.lexsort(listed.T)
        is_first = np.append(True, np.diff(listed[order], axis=0).any(axis=1))[: len(listed)]
        places = np.empty(len(listed), dtype=np.intp)
        places[order] = np.cumsum(is_first) - 1
        self.candidates = listed[order[is_first]]
        self.chosen: Indices = places[: len(steps)]
        self.costs, self.cost = problem.rules.costs(self.candidates), float(problem.cost(steps))
        self._changes = problem.changes(self.candidates)
        # Each quota has a row. Its keys are renumbered, so that one array counts all their uses.
        quotas = problem.quotas(self.candidates)
        self.keys = np.array([np.unique(keys, return_inverse=True)[1] for keys, _ in quotas])
        self.keys += len(self.candidates) * np.arange(len(quotas))[:, None]
        self.room = np.zeros(self.keys.size)
        self.room[self.keys] = [most for _, most in quotas]
        np.subtract.at(self.room, self.keys[:, self.chosen], 1)

    @property
    def steps(self) -> Indices:
        """The present plan."""
        return self.candidates[self.chosen]

    def changes(self, places: Indices | list[int]) -> Changes:
        """Return the changes of these candidates."""
        return Changes._make(part.take(places, axis=0) for part in self._changes)

    def fit(self, places: Indices) -> Mask:
        """Return whether each of these candidates alone is within its quotas."""
        return np.asarray((self.room[self.keys[:, places]] > 0).all(axis=0))

    def may_repeat(self, places: Indices) -> Mask:
        """Return whether the new pair of each of these candidates may gain another link."""
        return np.asarray(self.room[self.keys[2, places]] > 0)

    def add(self, place: int) -> Changes:
        """Add a candidate to the plan, and return what that changes."""
        self.chosen = np.append(self.chosen, place)
        self.room[self.keys[:, place]] -= 1
        self.cost += self.costs[place]
        return self.changes([place])

    def drop(self, place: int) -> Changes:
        """Take a candidate out of the plan, and return what that changes."""
        self.chosen = np.delete(self.chosen, (self.chosen == place).argmax())
        self.room[self.keys[:, place]] += 1
        # To subtract a dear edit would leave its rounding in the sum of the cheap ones.
        self.cost = float(self.costs[self.chosen].sum())
        return self.changes([place]).undone()


class LinearConstraints:
    """The constraints at `indices` as linear functions of the edits near a point.

    `rows` lists them, and an equation again for its other direction. `slack` holds the rows'
    present values, in units of today's slack or shortfall. `earlier` may lend its adjoints.
    """

    def __init__(
        self,
        problem: LinkProblem,
        point: ScoredNetwork,
        indices: Indices,
        earlier: "LinearConstraints | None" = None,
    ) -> None:
        self._problem, constraints, self.indices = problem, problem.constraints, indices
        self.rows = rows = np.append(indices, indices[constraints.equal(indices)])
        slack, scale = constraints.slack(problem.today, rows)
        self.holds_today = (slack >= 0) & ~constraints.equal(rows)
        signs = np.where(np.arange(rows.size) < indices.size, 1, -1)
        self._factors = signs / np.maximum(np.abs(slack), _LEAST_UNIT * scale)
        self.normals = constraints.jacobian(rows).multiply(self._factors[:, None]).tocsr()
        adjoints = self.normals.T.toarray(order="C")
        sizes = np.maximum(adjoints.max(axis=0), -adjoints.min(axis=0))
        for block in blocks(rows.size, problem.size):
            weights = adjoints[:, block] / sizes[block]
            start = weights.copy()
            if earlier is not None:
                _, new, old = np.intersect1d(indices[block], earlier.indices, return_indices=True)
                start[:, new] = earlier.estimate.adjoint[:, old] / sizes[block][new]
            adjoints[:, block] = point.adjoint(weights, start, _ACCURACY) * sizes[block]
        self.estimate: FirstOrder = first_order(point, adjoints)
        self.correct(point.scores)

    def correct(self, scores: Vector) -> None:
        """Replace the estimated slack with the true one, given the present plan's scores."""
        slack, scale = self._problem.constraints.slack(scores, self.rows)
        allowance = self._problem.request.tol / 2 * scale
        self.slack = slack * self._factors + allowance * np.abs(self._factors)
        self.estimate.scores = scores

    def make(self, changes: Changes) -> None:
        """Follow one edit."""
        self.slack += self.estimate.effects(changes)[0]
        self.estimate.make(changes)


def blocks(count: int, entries_each: int) -> Iterator[slice]:
    """Split a number of items, each with this many entries, into blocks that are easy to hold."""
    width = max(_BLOCK_ENTRIES // max(entries_each, 1), 1)
    return (slice(start, start + width) for start in range(0, count, width))


def watched_constraints(problem: LinkProblem, scores: Vector, earlier: Indices) -> Indices:
    """Return the constraints to follow: the tightest that must hold, and the `earlier` ones.

    These stay as they are for as long as they include the constraint that decides each unmet goal.
    """
    constraints, slack = problem.constraints, problem.constraints.relative_slack(scores)
    slack[problem.constraints.ceded] = -np.inf
    deciding = problem.constraints.deciding(slack)
    # A rank goal lets the constraints that are further from holding than its deciding one fail.
    levels = np.full(len(problem.request.goals), np.inf)
    levels[constraints.goal[deciding]] = slack[deciding]
    kept = earlier[slack[earlier] >= levels[constraints.goal[earlier]]]
    if 0 < kept.size == earlier.size and np.isin(deciding[slack[deciding] < 0], kept).all():
        return earlier
    others = [kept]
    for goal in constraints.goal[deciding]:
        own = np.arange(*constraints.starts[goal : goal + 2])
        own = own[slack[own] >= levels[goal]]
        violated = 0 if constraints.may_violate[goal] else int(np.sum(slack[own] < 0))
        others.append(own[highest(-slack[own], min(violated + _NEXT_TIGHTEST, _MOST_OTHERS))])
    further = np.setdiff1d(np.concatenate(others), deciding)
    deciding = deciding[np.argsort(slack[deciding], kind="stable")]
    watched = np.append(deciding, further[highest(-slack[further], _MOST_OTHERS)])
    return np.sort(watched[: max(int(_MOST_ENTRIES / problem.size), _NEXT_TIGHTEST)])
