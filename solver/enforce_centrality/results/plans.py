"""The result for a plan of whole links."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ..constraints.certificate import Info
from ..relink.plan import Edit, Plan, PlanRequest
from ..support.arrays import Vector
from ..support.messages import option
from .orphans import orphaned
from .result import Result
from .tables import Columns, Namer, step_table

if TYPE_CHECKING:
    from pandas import DataFrame

    from ..relink.certificate import PlanCertificate

# plan.csv has columns for each goal only if there are at most this many.
_GOALS_IN_COLUMNS = 8


@dataclass(frozen=True, eq=False, kw_only=True)
class PlanResult(Result):
    """A list of edits of whole links, which change the weights A by Δ, with a proven bound.

    The `objective` is the number of edits or their cost, or else the value of `maximize`,
    `minimize` or `lift`. The `optimality` is "global" if it attains the `bound`, "local" if no edit
    can be dropped, and "first-order" if that was checked to first order only. The `gap` is
    |objective − bound| / |objective|, whatever `tol` is. That is 0 if the plan is "global", and
    infinite if no bound is known.

    Attributes
    ----------
    edits : list
        The edits, in the order in which to make them. Each has a `kind` ("add", "remove" or
        "rewire"), a `source`, a `target`, the `old_target` of a rewired link, and the `weight` that
        it adds, removes or moves. Its `values`, `scores` and `ranks` have an entry for each goal,
        once it and the edits before it are made. `serves` is the node that it is for, and
        `served_score` that node's score then.
    bound : float
        No allowed plan has a better objective.
    """

    _removes_links = True

    bound: float
    edits: list[Edit] = field(repr=False)
    _request: PlanRequest = field(repr=False)
    _plan: Plan = field(repr=False)
    # The further columns of the pattern, each with a cell for every edit.
    _details: Columns = field(default_factory=dict, repr=False)

    def plan_frame(self) -> "DataFrame":
        """Return a table with a row for each edit, in order, as in plan.csv.

        Returns
        -------
        pandas.DataFrame
            Its columns are `step`, `edit`, `source`, `target`, `old_target`, `weight`, any `cost`,
            `serves` and `served_score`. Up to 8 goals add `score_1`, `rank_1` and so on. The other
            columns of a pattern that was a frame come last. Some of its rows can be a `start`.

        Examples
        --------
        >>> from enforce_centrality import goals, relink_katz
        >>> result = relink_katz([[0, 1], [0, 0]], goals.at_least(1, 1.5), alpha=0.5)
        >>> result.plan_frame()[["edit", "source", "target", "serves", "served_score"]]
          edit  source  target  serves  served_score
        0  add       1       0       1           2.0
        """
        import pandas as pd

        table = self._plan_table(self._network.label)
        # A column of labels with gaps must not turn into floats.
        for name in ("old_target", "serves"):
            table[name] = pd.Series(table[name], dtype=object if None in table[name] else None)
        return pd.DataFrame(table)

    def _plan_table(self, name: Namer) -> Columns:
        edits, rules, index = self.edits, self._request.rules, self._network.index
        table: Columns = {
            "step": list(range(1, len(edits) + 1)),
            "edit": [edit.kind for edit in edits],
            **step_table(self._plan.steps, name),
            "weight": [edit.weight for edit in edits],
        }
        if rules.cost is not None:
            table["cost"] = rules.costs(self._plan.steps).tolist()
        table["serves"] = [None if it.serves is None else name(index(it.serves)) for it in edits]
        table["served_score"] = [_or_none(edit.served_score) for edit in edits]
        if len(self.goals) <= _GOALS_IN_COLUMNS:
            table |= self._progress_table()
        for heading, cells in self._details.items():
            # A heading must be new, and must not begin as a spreadsheet's formula does.
            while table.get(heading, cells) != cells or not heading[:1].isalnum():
                heading = f"pattern_{heading}"
            table.setdefault(heading, cells)
        return table

    def _progress_table(self) -> Columns:
        table: Columns = {}
        for goal in range(len(self.goals)):
            table[f"score_{goal + 1}"] = [_or_none(edit.scores[goal]) for edit in self.edits]
            table[f"rank_{goal + 1}"] = [edit.ranks[goal] for edit in self.edits]
        return table


def plan_result(
    request: PlanRequest, plan: Plan, certificate: "PlanCertificate", info: Info, today: Vector
) -> PlanResult:
    """Return the result for a plan that has passed its certificate."""
    objective, gap = certificate.objective, 0.0
    if certificate.optimality != "global":
        gap = float(abs(objective - plan.bound) / abs(objective)) if objective else np.inf
    return PlanResult(
        objective=objective,
        error=certificate.error,
        gap=gap,
        optimality=certificate.optimality,
        alpha=request.measure.alpha,
        delta=certificate.delta,
        matrix=certificate.matrix,
        scores=request.network.keyed(certificate.scores),
        info=info,
        goals=certificate.outcomes,
        edits=certificate.edits,
        bound=plan.bound,
        _request=request,
        _plan=plan,
        _before=today,
    )


def orphan_note(result: PlanResult) -> str | None:
    """Return sentences on any nodes or cycles whose last incoming link the plan takes."""
    network = result._network
    orphans = orphaned(network.matrix, result.matrix, result.delta)
    if not orphans.size:
        return None
    return (
        f"The plan takes the last link into {network.names(orphans)}. To keep every node "
        "reachable, name the one where visitors begin (" + option("reachable_from") + ")."
    )


def _or_none(number: float) -> Any:
    return None if np.isnan(number) else number
