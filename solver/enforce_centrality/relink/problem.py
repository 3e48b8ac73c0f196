"""The problem of whole links, which the search, the bounds and the certificate share.

    minimise  the cost of the edits    subject to  the constraints on the scores, and the rules

An edit costs 1 unless it has a cost of its own. A request may have another objective
(`objectives.py`), and then the rules limit the edits.

A plan is a multiset of steps (source, old target, new target). Every step is judged against today's
network: a link is added where there is none today, and only today's links lose weight. So the order
of the steps does not matter, and any part of an allowed plan is allowed too, unless it makes a node
unreachable.

An edit changes W in z = b + Wz, as `centrality/measures.py` defines it with its givers and
receivers. The giver on a link is its source, except for Katz's direction "out".
"""

from dataclasses import replace
from functools import cached_property
from math import fsum

import numpy as np
from scipy.sparse import csr_array, eye_array

from ..centrality.changes import Changes
from ..centrality.derivatives import ScoredNetwork, scored_network
from ..constraints.constraints import Constraints
from ..errors import NotConverged
from ..network.edits import NO_NODE
from ..network.rules import entries_where
from ..qp.proximal import order_within
from ..support.arrays import (
    Indices,
    Mask,
    Vector,
    highest,
    major_indices,
    sample,
    sum_by,
    with_data,
)
from .objectives import PlanObjective, plan_objective
from .plan import COST_GAP, COST_ROUNDING, PlanRequest
from .rules import values_at

NO_STEPS: Indices = np.zeros((0, 3), dtype=np.int64)
# What is left of a weight after whole units were taken counts as nothing below this many units.
_REMAINDER = 1e-9
# A bound is rounded up to a cost that a plan can have, if the costs are in such parts of 1.
_COST_PARTS = 10_000
# Each edit of a plan takes about a kilobyte, so no search makes more than this.
MOST_EDITS = 1_000_000
# Units are added one by one, so a search makes at most this many, which takes about a minute.
_MOST_UNITS = 20_000
# A larger network may take this many more for each of its nodes.
_UNITS_EACH = 10


class LinkProblem:
    """The allowed edits of a request, and the scores that they lead to.

    `room_at_source` and `room_at_target` say how many edits the limits allow at each node.
    `removable` stores the links that may lose weight, each with the number of times that it may.
    """

    def __init__(self, request: PlanRequest) -> None:
        self.request, self.measure = request, request.measure
        self.rules = rules = request.rules
        self.matrix, self.size = request.network.matrix, request.network.size
        self.sources_give = self.measure.tails_give or rules.symmetric
        self.targets_give = not self.measure.tails_give or rules.symmetric
        self.today = request.scores_today()
        self.constraints = Constraints(request.goals, self.today, self.measure.may_vanish)
        self.budget = (rules.budget or np.inf) * (1 + COST_ROUNDING)
        self.per_node = float(rules.per_node or np.inf)
        self.room_at_source = np.full(self.size, self.per_node)
        self.room_at_target = np.full(self.size, float(rules.per_target or np.inf))
        self.start = NO_STEPS if rules.start is None else rules.start.astype(np.int64)
        self.is_source, self.is_target = self._mask(rules.sources), self._mask(rules.targets)
        self.adds, self.removes = "add" in rules.edits, "remove" in rules.edits
        self.rewires = "rewire" in rules.edits
        self.objective: PlanObjective | None = None
        if request.objective is not None:
            self.objective = plan_objective(request.objective, request.network, self.today)

    @property
    def whole(self) -> "LinkProblem":
        """The problem as it was asked, of which this may be the remainder."""
        return self

    def remainder(self) -> "LinkProblem":
        """Return the problem of the edits that follow the start, which must obey the rules."""
        return Remainder(self) if len(self.start) else self

    def without_budget(self) -> "LinkProblem":
        """Return the problem of meeting the same constraints at the least cost, however high."""
        goals = tuple(goal for goal in self.request.goals if not goal.is_objective)
        rules = replace(self.rules, budget=None)
        return LinkProblem(replace(self.request, goals=goals, rules=rules)).remainder()

    def _mask(self, nodes: Indices | None) -> Mask:
        mask = np.full(self.size, nodes is None)
        if nodes is not None:
            mask[nodes] = True
        return mask

    # What may be edited

    @cached_property
    def new_weight(self) -> float:
        """The weight of an added link: the unit, or else the median weight of today's edges."""
        return self.rules.unit or self.request.network.median_weight

    @cached_property
    def removable(self) -> csr_array:
        """The links that may lose weight, each with the number of times that it may."""
        matrix, rules = self.matrix, self.rules
        if not (self.removes or self.rewires):
            return csr_array(matrix.shape)
        times = self.is_source[major_indices(matrix)].astype(float)
        if rules.unit:
            times *= np.floor(matrix.data / rules.unit + _REMAINDER)
        if rules.pattern is not None:
            times *= sample(rules.pattern, matrix)
        if rules.keep is not None:
            times *= 1 - sample(rules.keep, matrix)
        return entries_where(with_data(matrix, times), times > 0)

    @cached_property
    def removals(self) -> Indices:
        """The step that removes each entry of `removable`."""
        return steps_of(major_indices(self.removable), self.removable.indices, NO_NODE)

    @cached_property
    def _occupied(self) -> csr_array:
        """The pairs that cannot gain a link: loops, forbidden ones and, without a unit, links."""
        occupied = eye_array(self.size, format="csr")
        if self.rules.forbid is not None:
            occupied = occupied + self.rules.forbid
        return csr_array(occupied if self.rules.unit else occupied + self.matrix)

    @cached_property
    def _listed(self) -> csr_array:
        """The pairs of the pattern that may gain a link."""
        pattern = self.rules.pattern
        assert pattern is not None
        return entries_where(pattern, self.may_link(major_indices(pattern), pattern.indices))

    def may_link(self, sources: Indices, targets: Indices) -> Mask:
        """Return whether each of these pairs may gain a link."""
        allowed = self.is_source[sources] & self.is_target[targets]
        if self.rules.pattern is not None:
            allowed &= values_at(self.rules.pattern, sources, targets) > 0
        return allowed & (values_at(self._occupied, sources, targets) == 0)

    def free_pairs(self, *, by_target: bool = False) -> Vector:
        """Return how many pairs that may gain a link each node is the source, or the target, of."""
        if not (self.adds or self.rewires):
            return np.zeros(self.size)
        if self.rules.pattern is not None:
            return np.asarray(self._listed.sum(axis=0 if by_target else 1))
        occupied = with_data(self._occupied, np.ones(self._occupied.nnz))
        if by_target:
            return self.is_target * (self.is_source.sum() - occupied.T @ self.is_source)
        return self.is_source * (self.is_target.sum() - occupied @ self.is_target)

    @cached_property
    def free_targets(self) -> Vector:
        """The number of nodes to which each node may gain a link."""
        return self.free_pairs()

    @cached_property
    def edits_at_source(self) -> Vector:
        """The most edits that a plan can make at each source, without the budget."""
        free = np.where(self.free_targets > 0, np.inf, 0) if self.rules.unit else self.free_targets
        old = self.removable.sum(axis=1)
        most = self.adds * np.minimum(free, 1e18) + self.removes * old
        if self.rewires:
            most = np.maximum(most, np.minimum(free, old))
        return np.minimum(most, self.room_at_source)

    @cached_property
    def most_edits(self) -> int:
        """A number of edits that no allowed plan exceeds."""
        most = min(self.edits_at_source.sum(), self.budget / self.cheapest, 1e18)
        if self.rules.per_target is not None and not self.removes:
            most = min(most, self.room_at_target[self.free_pairs(by_target=True) > 0].sum())
        return int(max(most, 0))

    @property
    def longest_sought(self) -> int:
        """The most edits that a search makes. With a unit, the rules alone may set no end."""
        return _MOST_UNITS + _UNITS_EACH * self.size if self.rules.unit else MOST_EDITS

    def every_edit(self, most: float) -> Indices | None:
        """Return every allowed edit, or None if there are more than `most`."""
        free, removals = self.free_targets, self.removals
        links = np.diff(self.removable.indptr)
        count = self.adds * free.sum() + self.rewires * (free @ links) + self.removes * links.sum()
        if count > most:
            return None
        listed = [removals] if self.removes else []
        if self.adds or self.rewires:
            pairs = self._free_matrix()
            if self.adds:
                listed.append(steps_of(major_indices(pairs), NO_NODE, pairs.indices))
            if self.rewires:
                moved = pairs[removals[:, 0]].tocoo()
                steps = steps_of(removals[moved.row, 0], removals[moved.row, 1], moved.col)
                listed.append(steps[steps[:, 1] != steps[:, 2]])
        return np.concatenate(listed)

    def _free_matrix(self) -> csr_array:
        """Return a matrix that stores each pair that may gain a link."""
        if self.rules.pattern is not None:
            return self._listed
        ends = (
            np.flatnonzero(self.free_targets * self.edits_at_source),
            np.flatnonzero(self.is_target),
        )
        rows, columns = np.nonzero(self._occupied[ends[0]][:, ends[1]].toarray() == 0)
        return csr_array((np.ones(rows.size), (ends[0][rows], ends[1][columns])), self.matrix.shape)

    def best_targets(
        self, values: Vector, count: int, sources: Indices | None = None, steps: Indices = NO_STEPS
    ) -> Indices:
        """Return for each source the `count` allowed new targets that have the highest values.

        Without a unit, the targets that `steps` already link to are passed over. A row ends in
        `NO_NODE` if there are too few. The work is linear in the number of links, not of pairs.
        """
        has_pattern = self.rules.pattern is not None
        pairs = self._listed if has_pattern else self._occupied
        if not self.rules.unit and (steps[:, 2] != NO_NODE).any():
            linked = self._sum_at_pairs(steps[:, 0], steps[:, 2], np.ones(len(steps)))
            pairs = csr_array(pairs > linked if has_pattern else pairs + linked)
        if sources is not None:
            pairs = pairs[sources]
        if has_pattern:
            best = np.append(pairs.indices, NO_NODE)
            return best[best_in_rows(pairs, values[pairs.indices], count)]
        # All sources rank the targets alike, and each one skips the few that it is linked to.
        targets = np.flatnonzero(self.is_target)
        ranked = targets[highest(values[targets], np.diff(pairs.indptr).max(initial=0) + count)]
        rank = np.full(self.size, ranked.size, dtype=np.int32)
        rank[ranked] = np.arange(ranked.size)
        ranks = rank[pairs.indices]
        skipped = np.flatnonzero(ranks < ranked.size)
        rows = np.searchsorted(pairs.indptr, skipped, side="right") - 1
        rows, ranks = np.divmod(np.sort(rows * ranked.size + ranks[skipped]), ranked.size)
        free_before = ranks - (np.arange(rows.size) - np.searchsorted(rows, rows))
        cells = (rows * count + free_before)[free_before < count]
        skips = np.bincount(cells, minlength=pairs.shape[0] * count).reshape(-1, count)
        chosen = np.minimum(np.arange(count) + skips.cumsum(axis=1), ranked.size)
        is_source = self.is_source if sources is None else self.is_source[sources]
        return np.where(is_source[:, None], np.append(ranked, NO_NODE)[chosen], NO_NODE)

    def quotas(self, steps: Indices) -> list[tuple[Indices, Vector]]:
        """Return what each step uses up, as a key, and how often a plan may use that key.

        There are four such lists: for the source, the old pair, the new pair and the new target.
        """
        sources, old, new = steps.T
        times = np.where(old == NO_NODE, np.inf, values_at(self.removable, sources, old))
        once = np.where(new == NO_NODE, np.inf, np.inf if self.rules.unit else 1.0)
        return [
            (sources, self.room_at_source[sources]),
            (self._pair_keys(sources, old), times),
            (self._pair_keys(sources, new), once),
            (new, np.where(new == NO_NODE, np.inf, self.room_at_target[new])),
        ]

    def _pair_keys(self, sources: Indices, targets: Indices) -> Indices:
        ends = (sources, targets)
        if self.rules.symmetric:
            ends = np.minimum(*ends), np.maximum(*ends)
        return np.where(targets == NO_NODE, -1, ends[0].astype(np.int64) * self.size + ends[1])

    def within_quotas(self, steps: Indices) -> Mask:
        """Return whether each step is within its quotas, once the steps before it are made."""
        return np.all([occurrence(keys) < most for keys, most in self.quotas(steps)], axis=0)

    def may_follow(self, steps: Indices, candidates: Indices) -> Mask:
        """Return whether each candidate alone is within its quotas, once `steps` are made."""
        allowed = np.ones(len(candidates), dtype=bool)
        for (used, _), (keys, most) in zip(*map(self.quotas, (steps, candidates)), strict=True):
            used = np.sort(used)
            allowed &= np.searchsorted(used, keys, "right") - np.searchsorted(used, keys) < most
        return allowed

    # What edits cost

    def cost(self, steps: Indices) -> float:
        """Return the cost of a plan. It is an integer if no costs were given."""
        return len(steps) if self.rules.cost is None else fsum(self.rules.costs(steps))

    @cached_property
    def cheapest(self) -> float:
        """A cost that no allowed edit is below."""
        if self.rules.cost is None:
            return 1.0
        steps = self.removals if self.removes else NO_STEPS
        least = float(self.rules.costs(steps).min(initial=np.inf))
        if self.adds or self.rewires:
            priced = self.rules.cost
            free = priced.data[self.may_link(major_indices(priced), priced.indices)]
            unpriced = 1.0 if free.size < self.free_targets.sum() else np.inf
            least = min(least, float(free.min(initial=unpriced)))
        return least if least < np.inf else 1.0

    @cached_property
    def _cost_step(self) -> float:
        """An amount of which the cost of every plan is a multiple, or 0 if none is found."""
        if self.rules.cost is None:
            return 1.0
        parts = np.append(self.rules.cost.data, 1) * _COST_PARTS
        if parts.max() > 1e12 or not np.allclose(parts, parts.round(), rtol=1e-14, atol=0):
            return 0.0
        return float(np.gcd.reduce(parts.round().astype(np.int64)) / _COST_PARTS)

    def is_over_budget(self, bound: float) -> bool:
        """Return whether a bound on the cost exceeds the budget by more than its own rounding."""
        return bound * (1 - COST_GAP) > self.budget

    def cost_below(self, cost: float) -> float:
        """Return the most that a plan can cost if it costs less than this."""
        step = self._cost_step
        return float(step * (np.ceil(cost / step * (1 - COST_ROUNDING)) - 1)) if step else cost

    def proven_cost(self, least: float, level: float) -> float:
        """Return the least cost of a plan that costs at least `least` or more than `level`."""
        if not (step := self._cost_step):
            return min(least, level)
        above = np.floor(level / step * (1 + COST_ROUNDING)) + 1
        return float(step * min(np.ceil(least / step * (1 - COST_GAP)), above))

    @property
    def beyond_any_cost(self) -> float:
        """A cost that no allowed plan reaches."""
        dearest = 1 if self.rules.cost is None else float(self.rules.cost.data.max(initial=1))
        return (self.most_edits + 1) * dearest

    # What edits do

    def weights(self, steps: Indices) -> Vector:
        """Return the weight that each step adds, removes or moves."""
        sources, old, _ = steps.T
        if self.rules.unit:
            return np.full(len(steps), self.rules.unit)
        return np.where(old == NO_NODE, self.new_weight, values_at(self.matrix, sources, old))

    def changes(self, steps: Indices) -> Changes:
        """Return the changes of W, with a row for each step."""
        (sources, old, new), weights = steps.T, self.weights(steps)
        gained, lost = weights * (new != NO_NODE), weights * (old != NO_NODE)
        old, new = (np.where(end == NO_NODE, sources, end) for end in (old, new))
        parts, none = [], np.zeros(len(steps))
        if self.sources_give:
            parts.append((sources, new, old, gained, lost))
        if self.targets_give:
            # The two directions of a self-loop are one entry.
            back = lost * (old != sources) if self.rules.symmetric else lost
            gain, loss = (new, sources, sources, gained, none), (old, sources, sources, none, back)
            if self.rewires:
                parts += [gain, loss]
            else:
                parts.append((np.where(gained > 0, new, old), sources, sources, gained, back))
        return Changes._make(np.column_stack(part) for part in zip(*parts, strict=True))

    def _sum_at_pairs(self, sources: Indices, targets: Indices, values: Vector) -> csr_array:
        """Return the matrix that sums the values at these pairs, both ways for symmetric edits."""
        if self.rules.symmetric:
            back = (sources != targets) & (targets != NO_NODE)
            sources, targets = np.append(sources, targets[back]), np.append(targets, sources[back])
            values = np.append(values, values[back])
        used, index_type = targets != NO_NODE, self.matrix.indices.dtype
        keys, pairs = np.unique(sources[used] * self.size + targets[used], return_inverse=True)
        sums = sum_by(pairs, values[used], keys.size)
        rows, columns = np.divmod(keys[sums != 0], self.size)
        pointers = np.zeros(self.size + 1, dtype=index_type)
        np.cumsum(np.bincount(rows, minlength=self.size), out=pointers[1:])
        return csr_array((sums[sums != 0], columns.astype(index_type), pointers), self.matrix.shape)

    def delta(self, steps: Indices) -> csr_array:
        """Return Δ. A link that loses all of its weight loses exactly that."""
        unit = self.rules.unit
        moved = np.ones(len(steps)) if unit else self.weights(steps)
        ends = np.tile(steps[:, 0], 2), steps[:, 1:].T.ravel()
        delta = self._sum_at_pairs(*ends, np.append(-moved, moved))
        if unit:
            before, change = sample(self.matrix, delta), unit * delta.data
            delta.data = np.where(before + change <= 2 * _REMAINDER * unit, -before, change)
        return delta

    def changed(self, steps: Indices) -> csr_array:
        """Return A + Δ."""
        return self.matrix + self.delta(steps) if len(steps) else self.matrix

    @cached_property
    def scored_today(self) -> ScoredNetwork:
        """Today's network with its scores."""
        return scored_network(self.measure, self.matrix, self.today)

    def scored(
        self, steps: Indices, guess: Vector | None = None, accuracy: float = 1e-9
    ) -> ScoredNetwork | None:
        """Return the network after these steps with its scores, or None if it has no Katz scores.

        Without a guess, the scores are those of `katz` or `pagerank`. With one they come sooner,
        and have about this relative accuracy.
        """
        if not len(steps):
            return self.scored_today
        measure, matrix = self.measure, self.changed(steps)
        try:
            # A score of zero stays exact only if it is computed from the start.
            if guess is None or measure.may_vanish:
                point = scored_network(measure, matrix, measure.scores(matrix))
            else:
                point = scored_network(measure, matrix, guess)
                point.refine(accuracy)
        except NotConverged:
            if measure.always_exists:
                raise
            return None
        return point if measure.are_scores(point.scores, matrix) else None

    def cut_off(self, steps: Indices) -> Indices:
        """Return the nodes that must stay reachable, and are not once these steps are made."""
        root = self.rules.reachable_from
        if root is None or not (self.removes or self.rewires):
            return np.zeros(0, dtype=int)
        return np.flatnonzero(self.whole.reachable & ~reachable(self.changed(steps), root))

    @cached_property
    def reachable(self) -> Mask:
        """The nodes that can be reached today from the node `reachable_from`."""
        assert self.rules.reachable_from is not None
        return reachable(self.matrix, self.rules.reachable_from)

    # What the scores are worth

    def shortfall(self, scores: Vector) -> float:
        """Return the largest relative shortfall of a goal, which is 0 if they all hold."""
        return float(self.constraints.shortfall(scores).max())

    def is_met(self, scores: Vector) -> bool:
        """Return whether all goals hold, to the request's tolerance."""
        within = self.shortfall(scores) <= self.request.tol
        return within and self.constraints.unmet_order(scores) is None

    def value(self, scores: Vector) -> float:
        """Return the value of the objective, or 0 if there is none."""
        return 0.0 if self.objective is None else self.objective.value(scores)

    def worth(self, steps: Indices, scores: Vector) -> float:
        """Return what makes one plan better than another: its value, or else minus its cost."""
        return -self.cost(steps) if self.objective is None else self.objective.value(scores)

    def deciding_constraints(self, scores: Vector) -> Indices:
        """Return for each goal with constraints the tightest one that may not be violated."""
        return self.constraints.deciding(self.constraints.relative_slack(scores))

    def gradient(self, scores: Vector, indices: Indices, weights: Vector | float = 1.0) -> Vector:
        """Return the gradient, by the scores, of a weighted sum of constraints' relative slack."""
        slack, scale = self.constraints.slack(scores, indices)
        factors = np.where(self.constraints.equal(indices) & (slack > 0), -1, 1) * weights / scale
        greater, lesser = self.sides(indices)
        # The scale is the larger side, so that side's derivative shrinks by the ratio of the two.
        shares = 1 - np.maximum(slack, 0) / scale, 1 + np.minimum(slack, 0) / scale
        return np.asarray((factors * shares[0]) @ greater - (factors * shares[1]) @ lesser)

    def linear_form(self, index: int) -> tuple[Vector, float, float]:
        """Return a, h and the scale of the constraint a·scores + h ≥ 0.

        An equation counts as its violated half.
        """
        constraints, indices = self.constraints, np.array([index])
        slack, scale = constraints.slack(self.today, indices)
        offset = constraints.slack(np.zeros(self.size), indices)[0]
        sign = -1.0 if slack[0] > 0 and constraints.equal(indices)[0] else 1.0
        return sign * constraints.jacobian(indices).toarray()[0], sign * offset[0], scale[0]

    @cached_property
    def is_single(self) -> bool:
        """Whether the request is about one node or one group, beside any floor."""
        goals = [goal for goal in self.request.goals if not goal.is_safeguard]
        return len(goals) == 1 and (
            bool(goals[0].nodes) or len(goals[0].singled_out(self.today)) < 2
        )

    def direction(self) -> Vector:
        """Return the gradient today of the objective, or else of the slack of the unmet goals."""
        if self.objective is not None:
            return self.objective.gradient(self.today)
        deciding = self.deciding_constraints(self.today)
        is_unmet = self.constraints.relative_slack(self.today)[deciding] < 0
        return self.gradient(self.today, deciding[is_unmet])

    def sides(self, indices: Indices) -> tuple[csr_array, csr_array]:
        """Return the weights of the scores on the greater and on the lesser side of constraints."""
        normals = self.constraints.jacobian(indices)
        greater, lesser = (np.maximum(sign * normals.data, 0) for sign in (1, -1))
        return with_data(normals, greater), with_data(normals, lesser)


class Remainder(LinkProblem):
    """What is left to decide after the start. Here, "today" is the network with the start made.

    The goals and the objective still refer to the scores before the start, and its edits have used
    up their part of each limit.
    """

    def __init__(self, whole: LinkProblem) -> None:
        super().__init__(whole.request)
        self._whole, start, self.start = whole, whole.start, NO_STEPS
        self.matrix = whole.changed(start)
        self.today = self.measure.scores(self.matrix)
        self.budget -= whole.cost(start)
        sources, old, new = start.T
        self.room_at_source -= np.bincount(sources, minlength=self.size)
        self.room_at_target -= np.bincount(new[new != NO_NODE], minlength=self.size)
        self.is_source &= self.room_at_source > 0
        self.is_target &= self.room_at_target > 0
        once = np.ones(len(start))
        times = sample(self._sum_at_pairs(sources, old, once), whole.removable)
        times = (whole.removable.data - times) * self.is_source[whole.removals[:, 0]]
        self.removable = entries_where(with_data(whole.removable, times), times > 0)
        self._occupied = whole._occupied
        if not self.rules.unit:
            self._occupied = csr_array(whole._occupied + self._sum_at_pairs(sources, new, once))

    @property
    def whole(self) -> LinkProblem:
        return self._whole


def reachable(matrix: csr_array, root: int) -> Mask:
    """Return whether a path leads from the root to each node."""
    from scipy.sparse.csgraph import breadth_first_order

    is_reached = np.zeros(matrix.shape[0], dtype=bool)
    is_reached[breadth_first_order(matrix, root, return_predecessors=False)] = True
    return is_reached


def steps_of(sources: Indices | int, old: Indices | int, new: Indices | int) -> Indices:
    """Return steps from their three columns, which are broadcast against each other."""
    columns = np.broadcast_arrays(sources, old, new)
    return np.column_stack([column.ravel() for column in columns]).astype(np.int64)


def best_in_rows(matrix: csr_array, values: Vector, count: int) -> Indices:
    """Return for each row the `count` stored entries with the highest values, and then −1."""
    rows = major_indices(matrix)
    places = np.arange(rows.size) - matrix.indptr[rows]
    best, kept = np.full((matrix.shape[0], count), -1), places < count
    best[rows[kept], places[kept]] = order_within(rows, -values)[kept]
    return best


def occurrence(keys: Indices) -> Indices:
    """Return for each key how many equal keys come before it."""
    order = np.argsort(keys, kind="stable")
    counts = np.empty(keys.size, dtype=np.int64)
    counts[order] = np.arange(keys.size) - np.searchsorted(keys[order], keys[order])
    return counts
