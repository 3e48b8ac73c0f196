"""The result for a plan of whole links."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ..constraints.kinds import ResolvedGoal, Top
from ..constraints.request import Request
from ..network.edits import NO_NODE
from ..relink.plan import TOL, Plan, PlanRequest
from ..relink.rules import LinkRules, spelt_cost
from ..support.addresses import without_passwords
from ..support.arrays import Indices
from ..support.wording import counted
from .contents import (
    Arrays,
    Contents,
    Json,
    Namer,
    Rows,
    or_null,
    prefixed,
    without_prefix,
)
from .folder import PLAN
from .provenance import with_texts
from .result import Result, orphan_note, plan_result
from .wording import digits_apart, figure

# The beginnings of the names of a plan's arrays in proof.npz.
_PLAN, _RULES = "plan_", "plan_rules_"
# From format 4 on, plan.csv has columns for each goal only if there are at most this many.
_GOALS_IN_COLUMNS = 8


class PlanContents(Contents):
    """A list of edits with a proven bound."""

    answer = PLAN, "a plan"
    claims = "first-order", "local", "global"
    removes_links = True

    request: PlanRequest

    @cached_property
    def plan(self) -> Plan:
        """The steps, with nodes by position, and the bound."""
        assert self.result.bound is not None
        return Plan.from_record(self.result._proof, self.result.bound)

    @property
    def goals(self) -> tuple[ResolvedGoal, ...]:
        return self.request.goals

    @property
    def symmetric(self) -> bool:
        return self.request.rules.symmetric

    @property
    def is_idle(self) -> bool:
        """Whether the plan is empty because the goals hold today."""
        return self.request.objective is None and not self.result.edits

    def plan_columns(self, label: Callable[[int], Any]) -> dict[str, list[Any]]:
        """The columns of plan.csv, with None in an empty cell. `label` spells a node's position."""
        edits, rules, network = self.result.edits, self.request.rules, self.request.network
        columns = self._edit_columns(label)
        if rules.cost is not None:
            columns["cost"] = rules.costs(self.plan.steps).tolist()
        served = (None if edit.serves is None else network.index(edit.serves) for edit in edits)
        columns["serves"] = [None if node is None else label(node) for node in served]
        columns["served_score"] = [_or_none(edit.served_score) for edit in edits]
        if len(self.goals) <= _GOALS_IN_COLUMNS:
            columns |= self._goal_columns()
        for name, cells in self.result._details.items():
            # A heading must be new, and must not begin as a spreadsheet's formula does.
            while columns.get(name, cells) != cells or not name[:1].isalnum():
                name = f"pattern_{name}"
            columns.setdefault(name, cells)
        return columns

    def columns_of(self, step: int) -> dict[str, Any]:
        """What an editor is told of a step beside its ends, such as its cost or its anchor text."""
        columns = {name: cells[step] for name, cells in self.result._details.items()}
        if self.request.rules.cost is None:
            return columns
        return {"cost": self.request.rules.costs(self.plan.steps[step : step + 1]).item()} | columns

    def _edit_columns(self, label: Callable[[int], Any]) -> dict[str, list[Any]]:
        edits, (sources, old, new) = self.result.edits, self.plan.steps.T

        def labels(nodes: Indices) -> list[Any]:
            return [None if node == NO_NODE else label(node) for node in nodes.tolist()]

        return {
            "step": list(range(1, len(edits) + 1)),
            "edit": [edit.kind for edit in edits],
            "source": labels(sources),
            "target": labels(np.where(new == NO_NODE, old, new)),
            "old_target": labels(np.where(new == NO_NODE, NO_NODE, old)),
            "weight": [edit.weight for edit in edits],
        }

    def _goal_columns(self) -> dict[str, list[Any]]:
        columns: dict[str, list[Any]] = {}
        for goal in range(len(self.goals)):
            columns[f"score_{goal + 1}"] = [_or_none(e.scores[goal]) for e in self.result.edits]
            columns[f"rank_{goal + 1}"] = [edit.ranks[goal] for edit in self.result.edits]
        return columns

    def further_tables(self, version: int, labels: Sequence[str]) -> dict[str, Rows]:
        if version < 4:
            columns = self._edit_columns(labels.__getitem__) | self._goal_columns()
        else:
            columns = self.plan_columns(labels.__getitem__)
        for at, goal in enumerate(self.goals):
            # Before format 5, the rank under a `top` goal was the last place of a tie.
            if version < 5 and isinstance(goal, Top) and f"rank_{at + 1}" in columns:
                places = (edit.values[at] for edit in self.result.edits)
                columns[f"rank_{at + 1}"] = [None if np.isnan(it) else int(it) for it in places]
        return {PLAN: [list(columns), *map(list, zip(*columns.values(), strict=True))]}

    def spelt(self, value: float) -> str:
        return spelt_cost(value) if self.request.objective is None else super().spelt(value)

    @property
    def claim(self) -> str:
        """The plan's length and its bound, such as "10 links; at least 8 are needed"."""
        result, bound, objective = self.result, self.plan.bound, self.request.objective
        only_adds = all(edit.kind == "add" for edit in result.edits)
        noun = "link" if only_adds and self.request.rules.unit is None else "edit"
        length, is_best = counted(len(result.edits), noun), result.optimality == "global"
        if self.request.rules.cost is not None:
            length += f" at a cost of {spelt_cost(self.request.rules.costs(self.plan.steps).sum())}"
            if objective is None and is_best:
                return f"{length}, the least possible"
            if objective is None:
                return f"{length}; no plan costs less than {spelt_cost(bound)}"
        if objective is None:
            if is_best:
                return f"{length}, the fewest possible"
            return f"{length}; at least {bound:,.0f} {'is' if bound == 1 else 'are'} needed"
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

    def warnings(self) -> Iterator[str]:
        """Sentences on what the plan does that its owner may not expect."""
        request, rules = self.request, self.request.rules
        if note := orphan_note(self.result):
            yield note
        # Pairs that were chosen for their similarity say nothing of which nodes can be edited.
        is_listed = rules.pattern is not None and "similarity" not in self.result._details
        if rules.sources is None and not is_listed:
            # A node without links passes all of its PageRank to its first, so plans favour it.
            sources = np.unique(self.plan.steps[:, 0])
            dangling = sources[request.measure.jumps_at(request.network.matrix)[sources]]
            if dangling.size:
                yield (
                    f"The plan adds links from {request.network.names(dangling)}, from which no "
                    "link leaves today. In a crawl, such a page is usually a file or lies outside "
                    "the site. To allow only the nodes that you can edit, name them or their group "
                    "with --from (sources=)."
                )

    def figures(self) -> Iterator[tuple[str, str]]:
        yield "bound", self.spelt(self.plan.bound)

    def _rules(self, name: Namer) -> Iterator[tuple[str, str]]:
        yield "may change", " ".join(self.request.rules.sentences(name))

    def record(self) -> Json:
        details = with_texts(without_passwords, self.result._details)
        found = {"bound": or_null(self.plan.bound), "details": details}
        return {"gap": or_null(self.result.gap), "plan": self.request.rules.record()[0] | found}

    def arrays(self) -> Arrays:
        rules = prefixed(self.request.rules.record()[1], _RULES)
        return rules | prefixed(self.plan.record(), _PLAN)

    @classmethod
    def from_record(
        cls, summary: Json, arrays: Arrays, shared: Request, goals: tuple[ResolvedGoal, ...]
    ) -> dict[str, Any]:
        settings, network = summary["plan"], shared.network
        request = PlanRequest(
            network=network,
            measure=shared.measure,
            tol=min(shared.tol, TOL),
            goals=goals,
            rules=LinkRules.from_record(network, settings, without_prefix(arrays, _RULES)),
        )
        bound = np.inf if settings["bound"] is None else settings["bound"]
        return {
            "_request": request,
            "_proof": without_prefix(arrays, _PLAN),
            "_details": dict(settings.get("details", {})),
            "bound": bound,
            "gap": np.inf if summary["gap"] is None else summary["gap"],
        }

    def certified(self, tol: float) -> Result | str:
        from ..relink.certificate import RejectedPlan, certify_plan

        request = replace(self.request, tol=tol)
        verdict = certify_plan(request, self.plan)
        if isinstance(verdict, RejectedPlan):
            return verdict.defect
        result = plan_result(request, self.plan, verdict, self.result.info, self.before)
        return replace(result, _provenance=self.provenance, _details=self.result._details)


def _or_none(number: float) -> float | None:
    return None if np.isnan(number) else number
