"""The single edits that do the most for or against one node, each with its exact effect.

The candidates are ranked to first order, and the best of them are then scored exactly by the
updates of `updates.py`. On a small network that covers every candidate. On a large one an edit may
be missed that owes most of its effect to a loop which it closes.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ..errors import InputError
from ..network.edits import NO_NODE
from ..support.arrays import Indices, Mask, Vector, highest, major_indices, unit_vector
from ..support.messages import option
from .inverse import InverseColumns
from .problem import LinkProblem
from .search.candidates import Shortlist
from .settings import DEFAULT_PLAN_SETTINGS, PlanSettings
from .steps import NO_STEPS, steps_of
from .updates import reduced_system

# The first order can misjudge edits, so this many more are scored than are asked for.
_SPARE_CANDIDATES = 6
# The default count is answered however large the network is.
_FEW = 10
# The effects are shown as exact, so the columns are solved for nearly to rounding.
_COLUMN_ACCURACY = 1e-11
# A smaller change than this share of the score may be rounding.
_LEAST_EFFECT = 1e-10


class SingleEdits(NamedTuple):
    """Steps, each made alone, and the node's score after each. The strongest comes first."""

    steps: Indices
    scores: Vector


def strongest_edits(
    problem: LinkProblem, node: int, count: int, settings: PlanSettings = DEFAULT_PLAN_SETTINGS
) -> tuple[SingleEdits, SingleEdits]:
    """Return the allowed new links that raise the node most, and the losses that lower it most."""
    matrix, own = problem.matrix, unit_vector(problem.size, node)
    affordable = settings.single_edits.at(problem.solve_work)
    length = max(affordable, min(count, problem.size**2) + _SPARE_CANDIDATES)
    shortlist = Shortlist(problem, NO_STEPS, problem.scored_today, own, settings)
    additions = shortlist.best(length)[0]
    additions = np.concatenate((additions, shortlist.loop_closers(additions)))
    removals = steps_of(major_indices(matrix), matrix.indices, NO_NODE)
    if problem.rules.symmetric:
        removals = removals[removals[:, 0] <= removals[:, 1]]
    removals = removals[highest(-shortlist.estimate.effects(problem.changes(removals)), length)]
    steps = np.unique(problem.distinct(np.concatenate((additions, removals))), axis=0)
    _check_count(problem, count, np.unique(steps).size, settings.single_entries)
    scores, today = _scores_after(problem, steps, own), problem.today[node]

    def strongest(is_of_kind: Mask, sign: int) -> SingleEdits:
        gains = np.where(is_of_kind, sign * (np.nan_to_num(scores, nan=today) - today), 0)
        chosen = highest(gains, count)
        chosen = chosen[gains[chosen] > _LEAST_EFFECT * today]
        return SingleEdits(steps=steps[chosen], scores=scores[chosen])

    return strongest(steps[:, 1] == NO_NODE, 1), strongest(steps[:, 2] == NO_NODE, -1)


def _check_count(problem: LinkProblem, count: int, nodes: int, entries: float) -> None:
    """Raise `InputError` if the candidates for this count have too many nodes to be scored."""
    # Each of m nodes has a column of n numbers and a row in four tables: m(n + 4m) in all.
    most = (np.sqrt(problem.size**2 + 16 * entries) - problem.size) / 8
    if count > _FEW and nodes > most:
        # An addition and a removal have four nodes, and some candidates are spare or close loops.
        fitting = max(int(most / 4) - 2 * _SPARE_CANDIDATES, _FEW)
        raise InputError(
            f"a count of {count:,} is too large for this network, since each exact effect takes a "
            f"solve over all {problem.size:,} nodes. Give " + option("count", fitting)
        )


def _scores_after(problem: LinkProblem, steps: Indices, own: Vector) -> Vector:
    """Return own·scores after each step alone, or NaN where there are then no scores."""
    if not len(steps):
        return np.zeros(0)
    inverse = InverseColumns(problem, _COLUMN_ACCURACY)
    system = reduced_system(inverse, problem.changes(steps), csr_array(own[None]))
    outputs, exist, trusted = system.outputs_after(system.changes)
    scores = np.where(exist, outputs[0], np.nan)
    for at in np.flatnonzero(~trusted):
        point = problem.scored(steps[at : at + 1])
        scores[at] = np.nan if point is None else own @ point.scores
    return scores
