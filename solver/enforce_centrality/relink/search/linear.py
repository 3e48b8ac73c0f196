"""What the covering and the ascent share: they linearise, move among candidates, and score.

One block of adjoints gives the effect of any edit on each watched constraint. The estimate takes
the senders' scores as fixed. It does follow their links, so it is exact about how the edits of one
sender dilute each other.
"""

import numpy as np

from ...centrality.changes import Changes, FirstOrder, first_order
from ...support.arrays import Indices, Mask, Vector, highest
from ..problem import LinkProblem
from ..steps import NO_INDICES
from .candidates import Shortlist
from .floor_risk import FloorRisk
from .incumbent import Search

# The first order itself is far less accurate than this.
_ACCURACY = 1e-4


class LinearSearch(Search):
    """A search whose moves are judged to first order at its present plan.

    `model` holds the constraints that were `watched` when it was last linearised.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        problem, settings = self.problem, self.settings
        self.watched = NO_INDICES
        self.model: LinearConstraints | None = None
        most = settings.candidate_edits if problem.rules.pattern is None else settings.pattern_edits
        self._every_edit, risk = problem.every_edit(most), FloorRisk.at(problem, self.point)
        self._echoes = 1.0 if risk is None else risk.echoes(settings.echo_work)

    def watch(self, scores: Vector) -> bool:
        """Watch the tightest constraints that must hold. Return whether that is a change.

        Nothing changes for as long as the one that decides each unmet goal is watched.
        """
        problem, constraints, earlier = self.problem, self.problem.constraints, self.watched
        slack, settings = constraints.relative_slack(scores), self.settings
        slack[constraints.ceded] = -np.inf
        deciding = constraints.deciding(slack)
        # A rank goal lets the constraints that are further from holding than its deciding one fail.
        thresholds = np.full(len(problem.request.goals), np.inf)
        thresholds[constraints.goal[deciding]] = slack[deciding]
        kept = earlier[slack[earlier] >= thresholds[constraints.goal[earlier]]]
        if 0 < kept.size == earlier.size and np.isin(deciding[slack[deciding] < 0], kept).all():
            return False
        others, most, tightest = [kept], settings.watched_others, settings.watched_tightest
        for goal in constraints.goal[deciding]:
            own = np.arange(*constraints.starts[goal : goal + 2])
            own = own[slack[own] >= thresholds[goal]]
            violated = 0 if constraints.may_violate[goal] else int(np.sum(slack[own] < 0))
            others.append(own[highest(-slack[own], min(violated + tightest, most))])
        further = np.setdiff1d(np.concatenate(others), deciding)
        deciding = deciding[np.argsort(slack[deciding], kind="stable")]
        watched = np.append(deciding, further[highest(-slack[further], most)])
        affordable = max(int(settings.watched_entries / problem.size), tightest)
        self.watched = np.sort(watched[:affordable])
        return True

    def working_plan(
        self, weights: Vector, count: int, adjoints: Vector | None = None
    ) -> "WorkingPlan":
        """Return the present plan among all edits, or a wide choice of those that raise a sum.

        Edits that seem to break a floor are left out, unless they all do.
        """
        problem, listed = self.problem, self._every_edit
        if listed is None:
            shortlist = Shortlist(problem, self.steps, self.point, weights, self.settings)
            listed = shortlist.wide_choice(count, adjoints)
        if risk := FloorRisk.at(problem, self.point):
            is_safe = ~risk.breaks(problem.changes(listed), self._echoes)
            listed = listed[is_safe] if is_safe.any() else listed
        return WorkingPlan(problem, self.steps, listed)


class WorkingPlan:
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
    """The constraints that a search watches, as linear functions of the edits near its plan.

    `rows` lists them, and an equation again for its other direction. `slack` holds the rows'
    present values, in units of today's slack or shortfall. An earlier model lends its adjoints.
    """

    def __init__(self, search: LinearSearch) -> None:
        problem, point, indices = search.problem, search.point, search.watched
        self._problem, self.indices = problem, indices
        constraints, earlier = problem.constraints, search.model
        self.rows = rows = np.append(indices, indices[constraints.equal(indices)])
        slack, scale = constraints.slack(problem.today, rows)
        self.holds_today = (slack >= 0) & ~constraints.equal(rows)
        signs = np.where(np.arange(rows.size) < indices.size, 1, -1)
        self._factors = signs / np.maximum(np.abs(slack), search.settings.least_row_unit * scale)
        self.normals = constraints.jacobian(rows).multiply(self._factors[:, None]).tocsr()
        guess = None
        if earlier is not None:
            places = np.searchsorted(earlier.indices, rows).clip(max=earlier.indices.size - 1)
            guess = earlier.estimate.adjoint.take(places, axis=1)
            guess *= signs * (earlier.indices[places] == rows)
        adjoints = point.adjoints(self.normals, _ACCURACY, guess)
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
