"""What a person is told of a result. The command, the notebook and the page all show this view.

Every sentence on what a certificate proves comes from here, so that no place claims more than
another.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ..constraints.constraints import TIED
from ..network.edits import NO_NODE
from ..relink.rules import spelt_cost
from ..support.arrays import Vector, highest, major_indices, sample, with_data
from ..support.messages import option
from ..support.wording import counted, first_few
from .plans import PlanResult
from .result import Result, in_node_order
from .standings import Standings
from .weights import GoalResult, TargetResult
from .wording import digits_apart, figure

# A sentence on a rule names this many nodes.
_NAMES_SHOWN = 4
# What each kind of optimality makes of a change of weights, and the same with its noun.
_QUALITIES = {
    "global": ("the smallest", "the smallest change"),
    "local": ("locally smallest", "a locally smallest change"),
    "first-order": ("first-order optimal", "a first-order optimal change"),
    "unproven": ("not proved to be the smallest", "a change that is not proved to be the smallest"),
}


class WeightChange(NamedTuple):
    """An edge's weight before and after. `effect` is its share of the effect of all changes."""

    source: int
    target: int
    before: float
    after: float
    delta: float
    effect: float = 0.0


class ResultView(Standings, ABC):
    """The standings of a result, with its edits and its words."""

    def __init__(self, result: Result, prefix: str = "") -> None:
        self.result: Any = result
        self.request, self.symmetric = result._request, result._request.rules.symmetric
        super().__init__(
            result._labels,
            (result._today, result._after),
            zip(result._wanted, result.goals, strict=True),
            prefix=prefix,
            is_best=result.optimality == "global",
        )

    @property
    @abstractmethod
    def claim(self) -> str:
        """What was done and what is proved of it, such as "the smallest change"."""

    @property
    @abstractmethod
    def verdict(self) -> str:
        """One or two sentences that sum the result up."""

    @property
    @abstractmethod
    def caveat(self) -> str | None:
        """A sentence on what the certificate leaves open, if it proves less than usual."""

    @abstractmethod
    def figures(self) -> Iterator[tuple[str, str]]:
        """The name and the value of the objective, the error, and what bounds the optimum."""

    def options(self) -> Iterator[tuple[str, str]]:
        """Every option that the claim depends on, under a heading and in words."""
        yield "measure", self.request.measure.description(self.name)
        weight = self.request.network.weight
        if weight is None:
            yield "weights", "Ignored: every edge weighs 1."
        elif weight != "weight":
            yield "weights", f"From {weight!r}."
        for group in dict.fromkeys(members for members in self.sums if members.is_named):
            listed = first_few(group.nodes, _NAMES_SHOWN, self.name)
            yield group.name, f"It has {counted(len(group.nodes), 'node')}: {listed}."

    def edge(self, source: int, target: int) -> str:
        """An edge, as it is shown."""
        return f"{self.name(source)} {'↔' if self.symmetric else '→'} {self.name(target)}"

    def changes(self, limit: int, by_size: bool = False) -> list[WeightChange]:
        """The changes with the most effect, or the largest."""
        keys = self.sizes if by_size else self.effects.data
        return list(map(self.change, highest(keys, limit)))

    def change(self, entry: int) -> WeightChange:
        """The change at this entry of `effects`."""
        effects = self.effects
        pair = int(np.searchsorted(effects.indptr, entry, "right")) - 1, int(effects.indices[entry])
        matrices = self.request.network.matrix, self.result.matrix, self.result.delta
        before, after, delta = (float(matrix[pair]) for matrix in matrices)
        return WeightChange(*pair, before, after, delta, float(effects.data[entry]))

    @cached_property
    def effects(self) -> csr_array:
        """Each changed weight's share of the effect. A symmetric pair is one entry."""
        delta, measure = self.result.delta, self.request.measure
        if isinstance(self.result, GoalResult):
            effects = with_data(delta, self.result._effects)
        else:
            # The effect is the score that a change reroutes.
            senders = measure.senders_and_receivers(major_indices(delta), delta.indices)[0]
            flows = np.abs(delta.data) * (measure.rates(self.result.matrix) * self.after)[senders]
            effects = with_data(delta, flows / (flows.sum() or 1))
        if not self.symmetric:
            return effects
        # The two directions are summed as coordinates, so that a change with no effect stays.
        entries = effects.tocoo()
        ends = np.minimum(*entries.coords), np.maximum(*entries.coords)
        return csr_array((entries.data, ends), shape=entries.shape)

    @cached_property
    def sizes(self) -> Vector:
        """The size of the change at each entry of `effects`."""
        delta = self.result.delta
        return np.abs(sample(delta, self.effects) if self.symmetric else delta.data)


class WeightView(ResultView):
    """The view of a change of weights, for a target or for goals."""

    result: TargetResult | GoalResult

    @property
    def intended(self) -> list[int]:
        """For a target, the nodes that it moves other than by the factor that most nodes share."""
        if isinstance(self.result, GoalResult):
            return self.named
        before, target = self.before, in_node_order(self.result.target)
        factor = np.median(target[before > 0] / before[before > 0])
        return list(np.flatnonzero(~np.isclose(target, factor * before, TIED, atol=0)).tolist())

    @property
    def counts(self) -> tuple[int, int]:
        """How many weights were raised, and how many were lowered."""
        changes = self.result.delta.data
        return int((changes > 0).sum()), int((changes < 0).sum())

    @property
    def quality(self) -> str:
        """What the change is proved to be, such as "locally smallest"."""
        return _QUALITIES[self.result.optimality][0]

    @property
    def claim(self) -> str:
        return _QUALITIES[self.result.optimality][1]

    @property
    def verdict(self) -> str:
        done, idle = "The target is reached", "The network has its target scores"
        if self.goals:
            done = "The goals are met" if len(self.goals) > 1 else "The goal is met"
            idle = "The goals hold"
        if not self.result.delta.nnz:
            return f"{idle} already, so nothing was changed."
        raised, lowered = self.counts
        both = ", counting both directions of an edge" if self.symmetric else ""
        counts = f"It raises {counted(raised, 'weight')} and lowers {lowered:,}{both}."
        return f"{done} by {self.claim}. {counts}"

    @property
    def caveat(self) -> str | None:
        result = self.result
        if isinstance(result, TargetResult) and result.gap > result.tol:
            cause = f"The gap of {result.gap:.1e} exceeds the tolerance of {result.tol:g}"
            if result.optimality == "global":
                floor = f"{result.gap_floor:.1e}"
                return f"{cause}, but the rounding of the target alone accounts for up to {floor}."
            return f"{cause}. Rounding keeps any optimum from being proved, so none is claimed."
        if result.optimality == "first-order":
            return "The curvature could not be decided, so a nearby change may still be cheaper."
        return None

    def figures(self) -> Iterator[tuple[str, str]]:
        result = self.result
        yield "objective", f"{result.objective:.10g}"
        yield "error", f"{result.error:.1e}"
        yield "gap", f"{result.gap:.1e}"
        if result.undercut > result.tol:
            yield "undercut", f"{result.undercut:.1e}"
        if isinstance(result, GoalResult) and result.curvature is not None:
            yield "curvature", f"{result.curvature:.3g}"

    def options(self) -> Iterator[tuple[str, str]]:
        yield from super().options()
        yield "may change", " ".join(self._limits())
        beta, cost = self.request.beta, self.request.rules.cost
        if cost is None:
            counts = "Every change counts by its size"
        elif isinstance(cost, str):
            counts = "A change counts as a share of its weight"
        else:
            pairs = counted(cost.nnz, "pair")
            counts = f"A change counts by its size times a cost, given for {pairs}"
        favours = "many small edits" if beta == 1 else "fewer edits the lower it is"
        yield "cost", f"{counts}. β is {beta:.4g}, which favours {favours}."

    def _limits(self) -> Iterator[str]:
        """Sentences on which weights may change, and how far."""
        request, rules = self.request, self.request.rules
        if rules.pattern is None:
            yield "The weight of any edge."
        else:
            yield f"The weights of {counted(rules.pattern.nnz, 'listed pair')}."
        if rules.sources is not None:
            sources = first_few(rules.sources, _NAMES_SHOWN, self.name)
            yield f"Only the links {'at' if self.symmetric else 'from'} {sources} may change."
        if rules.symmetric:
            yield "Both directions of an edge change alike."
        if rules.bounds:
            low, high = rules.bounds
            most = f" and at most {high:g}" if high < np.inf else ""
            yield f"A weight stays at least {low:g}{most} times its value."
        loops = None if self.goals else request.loops
        if loops or (self.goals and request.keeps_degrees):
            yield "Each node's total outgoing weight is kept."
        elif self.goals and request.may_cut_off:
            yield "Each node's total outgoing weight may change."
        if loops == "free":
            yield "Self-loops may be added, and α may rise."
        elif loops == "nonnegative":
            yield "Self-loops may be added."


class PlanView(ResultView):
    """The view of a plan of whole links."""

    result: PlanResult

    @cached_property
    def steps(self) -> list[list[int]]:
        """The source, the old target and the new target of each edit."""
        return list(self.result._plan.steps.tolist())

    @property
    def is_idle(self) -> bool:
        """Whether the plan is empty because the goals hold today."""
        return self.request.objective is None and not self.result.edits

    def step(self, step: Sequence[int]) -> str:
        """A step in a few words, such as "add blog → sale"."""
        (source, old, new), unit = step, self.request.rules.unit
        if old == NO_NODE:
            return f"add {f'{unit:g} to ' if unit else ''}{self.edge(source, new)}"
        if new == NO_NODE:
            return f"remove {f'{unit:g} from ' if unit else ''}{self.edge(source, old)}"
        verb = f"move {unit:g} from" if unit else "rewire"
        return f"{verb} {self.edge(source, old)} to {self.edge(source, new)}"

    @property
    def claim(self) -> str:
        """The plan's length and its bound, such as "10 links; at least 8 are needed"."""
        result, rules, objective = self.result, self.request.rules, self.request.objective
        only_adds = all(edit.kind == "add" for edit in result.edits)
        length = counted(len(result.edits), "link" if only_adds and rules.unit is None else "edit")
        bound, is_best = result.bound, result.optimality == "global"
        if rules.cost is not None:
            length += f" at a cost of {spelt_cost(rules.costs(result._plan.steps).sum())}"
        if objective is None and is_best:
            return f"{length}, the {'fewest' if rules.cost is None else 'least'} possible"
        if objective is None and rules.cost is None:
            return f"{length}; at least {bound:,.0f} {'is' if bound == 1 else 'are'} needed"
        if objective is None:
            return f"{length}; no plan costs less than {spelt_cost(bound)}"
        digits = digits_apart(result.objective, bound)
        value = f"{length} for a {objective.quantity} of {figure(result.objective, digits)}"
        if is_best:
            return f"{value}, the best possible"
        if bound == np.inf:
            return f"{value}; no bound on the {objective.quantity} is known"
        side = "more" if objective.sign > 0 else "less"
        return f"{value}; no plan gives {side} than {figure(bound, digits)}"

    @property
    def verdict(self) -> str:
        if self.is_idle:
            return "The goals hold already, so nothing was changed."
        return f"The plan has {self.claim}."

    @property
    def caveat(self) -> str | None:
        if self.result.optimality != "first-order":
            return None
        return (
            "The plan is long, so it was checked only to first order that no edit can be dropped."
        )

    @property
    def dangling_note(self) -> str | None:
        """Sentences on any sources that have no links today, if the request did not name them.

        Such a node passes all of its PageRank to its first link, so plans favour it.
        """
        network, rules = self.request.network, self.request.rules
        # Pairs that were chosen for their similarity say nothing of which nodes can be edited.
        is_listed = rules.pattern is not None and "similarity" not in self.result._details
        sources = np.unique(self.result._plan.steps[:, 0])
        dangling = sources[self.request.measure.jumps_at(network.matrix)[sources]]
        if rules.sources is not None or is_listed or not dangling.size:
            return None
        return (
            f"The plan adds links from {network.names(dangling)}, from which no link leaves today. "
            "In a crawl, such a page is usually a file or lies outside the site. To allow only the "
            "nodes that you can edit, name them or their group as the sources ("
            + option("sources")
            + ")."
        )

    def figures(self) -> Iterator[tuple[str, str]]:
        spelt = spelt_cost if self.request.objective is None else "{:.10g}".format
        yield "objective", spelt(self.result.objective)
        yield "error", f"{self.result.error:.1e}"
        yield "bound", spelt(self.result.bound)

    def options(self) -> Iterator[tuple[str, str]]:
        yield from super().options()
        yield "may change", " ".join(self.request.rules.sentences(self.name))


def view_of(result: Result, prefix: str = "") -> ResultView:
    """Return the view of a result of any question."""
    return (PlanView if isinstance(result, PlanResult) else WeightView)(result, prefix)
