"""Which edits of a stored result a newer network has."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from ..comparison.alignment import Alignment
from ..comparison.editing import padded
from ..network.edits import NO_NODE
from ..support.arrays import Indices, major_indices, sample
from ..support.wording import all_of, counted
from .plans import PlanResult
from .result import Result
from .tables import Columns, Namer, step_table

# A weight counts as the planned one, or as the old one, within this share of the planned change.
# People round the weights that they type.
_ROUNDED = 0.05


@dataclass(frozen=True, eq=False)
class FollowUp:
    """Each edit of a result as its kind, its step and its status.

    A step is a source, an old target and a new target. `planned` stores the pairs that are edited.
    """

    kinds: list[str]
    steps: Indices
    statuses: list[str]
    planned: csr_array
    has_whole_links: bool
    unit: float | None

    @property
    def summary(self) -> str:
        """For example "Of 30 planned edits, 28 are made and 2 are open."."""
        counts = Counter(self.statuses)
        said = {"made": "made", "open": "open", "partly made": "partly made"}
        said["node gone"] = "void, since a node is gone"
        parts = [
            f"{counts[status]:,} {'is' if counts[status] == 1 else 'are'} {words}"
            for status, words in said.items()
            if counts[status] or status in ("made", "open")
        ]
        planned = counted(len(self.statuses), "planned edit")
        return f"Of {planned}, {all_of(parts)}."

    def table(self, name: Namer) -> Columns:
        """edits.csv, which has a row for each edit."""
        return {"edit": self.kinds, **step_table(self.steps, name), "status": self.statuses}


def follow_up(result: Result, aligned: Alignment) -> FollowUp:
    """Return what became of the edits of a result, whose network is the old one of the two."""
    planned = padded(result.matrix, aligned.union.size) - aligned.union.matrix
    unit = None
    if isinstance(result, PlanResult):
        unit = result._request.rules.unit
        kinds, steps = [edit.kind for edit in result.edits], result._plan.steps
        statuses = _statuses_of_steps(aligned, steps, unit, result._request.rules.symmetric)
    else:
        sources, targets = major_indices(planned), planned.indices
        steps = np.column_stack((sources, np.full(planned.nnz, NO_NODE), targets))
        kinds = np.where(planned.data > 0, "raise", "lower").tolist()
        progress = sample(aligned.delta, planned) / planned.data
        near = [np.abs(progress - 1) <= _ROUNDED, progress <= _ROUNDED]
        statuses = np.select(near, ["made", "open"], "partly made").tolist()
    # A link to a node that is gone is as good as removed, but none can be made to it.
    for at, (source, _, new) in enumerate(steps.tolist()):
        if new != NO_NODE and not (aligned.is_there[source] and aligned.is_there[new]):
            statuses[at] = "node gone"
    return FollowUp(
        kinds=kinds,
        steps=steps,
        statuses=statuses,
        planned=csr_array(planned),
        has_whole_links=isinstance(result, PlanResult),
        unit=unit,
    )


def _statuses_of_steps(
    aligned: Alignment, steps: Indices, unit: float | None, symmetric: bool
) -> list[str]:
    """Return whether each step of a plan is made. The steps on one pair are made in their order."""
    units: Counter[tuple[int, int, int]] = Counter()

    def is_made(source: int, target: int, sign: int) -> bool:
        if unit is None:
            return bool(aligned.after[source, target] > 0) == (sign > 0)
        units[source, target, sign] += 1
        moved = sign * aligned.delta[source, target] / unit
        return bool(moved >= units[source, target, sign] - _ROUNDED)

    statuses = []
    for source, old, new in steps.tolist():
        parts = [(source, end, sign) for end, sign in ((old, -1), (new, 1)) if end != NO_NODE]
        if symmetric:
            parts += [(end, source, sign) for _, end, sign in parts if end != source]
        made = [is_made(*part) for part in parts]
        statuses.append("made" if all(made) else "partly made" if any(made) else "open")
    return statuses
