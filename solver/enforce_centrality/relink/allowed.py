"""Which edits the rules allow, how many of them, and at what cost.

A plan is a multiset of steps (source, old target, new target). Every step is judged against today's
network: a link is added where there is none today, and only today's links lose weight. So the order
of the steps does not matter, and any part of an allowed plan is allowed too, unless it makes a node
unreachable.
"""

from functools import cached_property
from math import fsum

import numpy as np
from scipy.sparse import csr_array, eye_array

from ..network.edits import NO_NODE
from ..network.network import Network
from ..network.rules import entries_where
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
from .plan import COST_ROUNDING
from .rules import LinkRules, values_at
from .steps import NO_STEPS, best_in_rows, first_absent, occurrence, steps_of

# What is left of a weight after whole units were taken counts as nothing below this many units.
UNIT_ROUNDING = 1e-9
# Each edit of a plan takes about a kilobyte, so no search makes more than this.
MOST_EDITS = 1_000_000
# Units are added one by one, so a search makes at most this many, which takes about a minute.
_MOST_UNITS = 20_000
# A larger network may take this many more for each of its nodes.
_UNITS_EACH = 10


class AllowedEdits:
    """The edits of a network under some rules. Their pairs are listed only if they are few.

    `room_at_source` and `room_at_target` say how many edits the rules allow at each node.
    """

    def __init__(self, network: Network, rules: LinkRules) -> None:
        self.network, self.rules = network, rules
        self.matrix, self.size = network.matrix, network.size
        self.adds, self.removes = "add" in rules.edits, "remove" in rules.edits
        self.rewires = "rewire" in rules.edits
        self.makes_links = self.adds or self.rewires
        self.takes_links = self.removes or self.rewires
        self.budget = (rules.budget or np.inf) * (1 + COST_ROUNDING)
        self.per_node = float(rules.per_node or np.inf)
        self.room_at_source = np.full(self.size, self.per_node)
        self.room_at_target = np.full(self.size, float(rules.per_target or np.inf))
        self.is_source, self.is_target = self._mask(rules.sources), self._mask(rules.targets)

    def _mask(self, nodes: Indices | None) -> Mask:
        mask = np.full(self.size, nodes is None)
        if nodes is not None:
            mask[nodes] = True
        return mask

    def _use_up(self, original: "AllowedEdits", steps: Indices) -> None:
        """Allow only what is left of `original` once these steps are made."""
        sources, old, new = steps.T
        self.budget -= original.cost(steps)
        self.room_at_source -= np.bincount(sources, minlength=self.size)
        self.room_at_target -= np.bincount(new[new != NO_NODE], minlength=self.size)
        self.is_source &= self.room_at_source > 0
        self.is_target &= self.room_at_target > 0
        once = np.ones(len(steps))
        times = sample(self.sum_at_pairs(sources, old, once), original.removable)
        times = (original.removable.data - times) * self.is_source[original.removals[:, 0]]
        self.removable = entries_where(with_data(original.removable, times), times > 0)
        self._occupied = original._occupied
        if not self.rules.unit:
            self._occupied = (original._occupied + self.sum_at_pairs(sources, new, once)).sign()

    @cached_property
    def new_weight(self) -> float:
        """The weight of an added link: the unit, or else the median weight of today's edges."""
        return self.rules.unit or self.network.median_weight

    @cached_property
    def removable(self) -> csr_array:
        """The links that may lose weight, each with the number of times that it may."""
        matrix, rules = self.matrix, self.rules
        if not self.takes_links:
            return csr_array(matrix.shape)
        times = self.is_source[major_indices(matrix)].astype(float)
        if rules.unit:
            times *= np.floor(matrix.data / rules.unit + UNIT_ROUNDING)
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
        return csr_array(occupied if self.rules.unit else occupied + self.matrix).sign()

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

    def linkable(self, steps: Indices) -> Indices:
        """Return the steps whose new pair may gain a link, and is not their old one."""
        sources, old, new = steps.T
        return steps[self.may_link(sources, new) & (old != new)]

    def free_pairs(self, *, by_target: bool = False) -> Vector:
        """Return how many pairs that may gain a link each node is the source, or the target, of."""
        if not self.makes_links:
            return np.zeros(self.size)
        if self.rules.pattern is not None:
            return np.asarray(self._listed.sum(axis=0 if by_target else 1))
        if by_target:
            return self.is_target * (self.is_source.sum() - self._occupied.T @ self.is_source)
        return self.is_source * (self.is_target.sum() - self._occupied @ self.is_target)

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
        if self.makes_links:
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
        sources = np.flatnonzero(self.free_targets * self.edits_at_source)
        targets = np.flatnonzero(self.is_target)
        rows, columns = np.nonzero(self._occupied[sources][:, targets].toarray() == 0)
        return csr_array((np.ones(rows.size), (sources[rows], targets[columns])), self.matrix.shape)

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
            linked = self.sum_at_pairs(steps[:, 0], steps[:, 2], np.ones(len(steps)))
            pairs = csr_array(pairs > linked if has_pattern else pairs.maximum(linked.sign()))
        if sources is not None:
            pairs = pairs[sources]
        if has_pattern:
            best = np.append(pairs.indices, NO_NODE)
            return best[best_in_rows(pairs, values[pairs.indices], count)]
        # All sources rank the targets alike, and each one skips the few that it is linked to.
        targets = np.flatnonzero(self.is_target)
        ranked = targets[highest(values[targets], np.diff(pairs.indptr).max(initial=0) + count)]
        chosen = first_absent(pairs, ranked, count)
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

    def beyond_quotas(self, steps: Indices) -> list[Mask]:
        """Return for each quota whether each step exceeds it, once the steps before it are made."""
        return [occurrence(keys) >= most for keys, most in self.quotas(steps)]

    def may_follow(self, steps: Indices, candidates: Indices) -> Mask:
        """Return whether each candidate alone is within its quotas, once `steps` are made."""
        allowed = np.ones(len(candidates), dtype=bool)
        for (used, _), (keys, most) in zip(*map(self.quotas, (steps, candidates)), strict=True):
            used = np.sort(used)
            allowed &= np.searchsorted(used, keys, "right") - np.searchsorted(used, keys) < most
        return allowed

    def distinct(self, steps: Indices) -> Indices:
        """Return the first of each set of steps that make the same change, from whichever end."""
        sources, old, new = steps.T
        pairs = np.column_stack((self._pair_keys(sources, old), self._pair_keys(sources, new)))
        return steps[np.sort(np.unique(pairs, axis=0, return_index=True)[1])]

    def sum_at_pairs(self, sources: Indices, targets: Indices, values: Vector) -> csr_array:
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
        if self.makes_links:
            priced = self.rules.cost
            free = priced.data[self.may_link(major_indices(priced), priced.indices)]
            unpriced = 1.0 if free.size < self.free_targets.sum() else np.inf
            least = min(least, float(free.min(initial=unpriced)))
        return least if least < np.inf else 1.0

    def edits_costing(self, cost: float) -> int:
        """Return a number of edits that no plan has if it costs less than this."""
        return int(min(np.ceil(cost / self.cheapest * (1 - COST_ROUNDING)), self.most_edits + 1))

    @property
    def beyond_any_cost(self) -> float:
        """A cost that no allowed plan reaches."""
        dearest = 1 if self.rules.cost is None else float(self.rules.cost.data.max(initial=1))
        return (self.most_edits + 1) * dearest
