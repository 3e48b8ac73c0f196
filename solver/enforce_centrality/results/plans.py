"""The result for a plan of whole links."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ..constraints.kinds import ResolvedGoal
from ..constraints.request import Request
from ..relink.plan import NO_NODE, TOL, LinkRules, Plan, PlanRequest
from ..support.wording import counted, first_few
from .contents import (
    NAMES_SHOWN,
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
from .result import Result, plan_result
from .wording import digits_apart, figure

# The beginnings of the names of a plan's arrays in proof.npz.
_PLAN, _RULES = "plan_", "plan_rules_"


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

    def further_tables(self) -> dict[str, Rows]:
        numbers = range(1, len(self.goals) + 1)
        figures = [f"{name}_{number}" for number in numbers for name in ("score", "rank")]
        rows: Rows = [["step", "edit", "source", "target", "old_target", "weight", *figures]]
        steps = self.plan.steps.tolist()
        for edit, (source, old, new) in zip(self.result.edits, steps, strict=True):
            ends = (source, old, NO_NODE) if new == NO_NODE else (source, new, old)
            labels = [None if end == NO_NODE else self.labels[end] for end in ends]
            row: list[Any] = [len(rows), edit.kind, *labels, edit.weight]
            for score, rank in zip(edit.scores, edit.ranks, strict=True):
                row += [None if np.isnan(score) else score, rank]
            rows.append(row)
        return {PLAN: rows}

    @property
    def claim(self) -> str:
        """The plan's length and its bound, such as "10 links; at least 8 are needed"."""
        result, bound, objective = self.result, self.plan.bound, self.request.objective
        only_adds = all(edit.kind == "add" for edit in result.edits)
        noun = "link" if only_adds and self.request.rules.unit is None else "edit"
        length, is_best = counted(len(result.edits), noun), result.optimality == "global"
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
        if rules.sources is None and rules.pattern is None:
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
        yield "bound", f"{self.plan.bound:.10g}"

    def _rules(self, name: Namer) -> Iterator[tuple[str, str]]:
        yield "may change", " ".join(self._link_rules(name))

    def _link_rules(self, name: Namer) -> Iterator[str]:
        """Sentences on which whole links may be edited, and how many."""
        rules = self.request.rules
        done = {"add": "added", "remove": "removed", "rewire": "given another target"}
        what = "Whole links" if rules.unit is None else f"Weight, in units of {rules.unit:g},"
        yield f"{what} may be {' or '.join(done[kind] for kind in rules.edits)}."
        if rules.sources is not None:
            yield self._only_sources(rules.sources, name)
        if rules.targets is not None:
            yield f"New links may go only to {first_few(rules.targets, NAMES_SHOWN, name)}."
        if rules.pattern is not None:
            yield f"Only {counted(rules.pattern.nnz, 'listed pair')} may gain or lose a link."
        if rules.keep is not None:
            yield f"The plan keeps {counted(rules.keep.nnz, 'listed link')}."
        if rules.budget is not None:
            yield f"It has at most {counted(rules.budget, 'edit')}."
        if rules.per_node is not None:
            yield f"One source gets at most {counted(rules.per_node, 'edit')}."
        if rules.symmetric:
            yield "Each edit covers both directions."

    def record(self) -> Json:
        return {"plan": self.request.rules.record()[0] | {"bound": or_null(self.plan.bound)}}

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
        return {"_request": request, "_proof": without_prefix(arrays, _PLAN), "bound": bound}

    def certified(self, tol: float) -> Result | str:
        from ..relink.certificate import RejectedPlan, certify_plan

        request = replace(self.request, tol=tol)
        verdict = certify_plan(request, self.plan)
        if isinstance(verdict, RejectedPlan):
            return verdict.defect
        result = plan_result(request, self.plan, verdict, self.result.info, self.before)
        return replace(result, _provenance=self.provenance)
