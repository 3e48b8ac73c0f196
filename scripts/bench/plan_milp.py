"""New links into one node under PageRank, as an exact mixed-integer program for HiGHS.

The binary x says that a source i gains one more link to the node v, and y = x·zᵢ. That link takes
a further share θ of the source's walkers from its old links, so with W = αPᵀ

    z = s·b + Wz + Σ θ·y·(α·eᵥ − Weᵢ).

McCormick's inequalities make y = x·zᵢ exact. For a goal, s is 1. For `maximize`, s is free and
Σz = 1, which makes the score linear. A top-k goal has a binary for each rival that may stay ahead.

HiGHS gets what we know: no more links than our plan has, and our proven ceilings on z for the
big-M constants.
"""

import warnings
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import block_array, csr_array, diags_array, eye_array

from enforce_centrality.constraints.kinds import AtLeast, Top
from enforce_centrality.goals import MARGIN
from enforce_centrality.network.edits import NO_NODE
from enforce_centrality.relink.bounds.gains import edit_gains
from enforce_centrality.relink.problem import LinkProblem
from enforce_centrality.relink.steps import steps_of
from enforce_centrality.relink.work_limits import WorkLimits
from enforce_centrality.support.arrays import Indices

# HiGHS's status for having reached the target of its objective.
_REACHED = "HiGHS Status 12:"
# A score within this share of another is as good. It is the gap at which HiGHS ends by default.
AS_GOOD = 1e-4


class HighsRun(NamedTuple):
    """HiGHS's plan, its time, and whether it stopped at a plan that was good enough.

    SciPy does not return that plan, so then HiGHS is taken at its word.
    """

    steps: Indices | None
    seconds: float
    had_enough: bool


def highs_plan(
    problem: LinkProblem, links: int, seconds: float, enough: float | None = None
) -> HighsRun:
    """Return the best plan of at most `links` links that HiGHS finds in time, and its time.

    It stops at its first plan whose length or score is as good as `enough`, or else at a proof.
    """
    (goal,), size, alpha = problem.request.goals, problem.size, problem.measure.alpha
    (node,), gains = goal.nodes, edit_gains(problem, WorkLimits())
    repeats = int(min(links, problem.per_node)) if problem.rules.unit else 1
    free = np.flatnonzero(problem.free_targets)
    sources, count = np.repeat(free, repeats), free.size * repeats
    added = problem.new_weight * np.arange(1, repeats + 1)
    shares = np.diff(added / (problem.matrix.sum(axis=1)[free, None] + added), prepend=0).ravel()

    # z is scaled by n, so that the solver's absolute tolerances suit it.
    source, ceiling = size * gains.base, gains.upper_z(links)
    assert ceiling is not None
    most_scale = 1 / gains.base.sum() if goal.is_objective else 1.0
    ceiling = size * most_scale * ceiling * (1 + 1e-9)
    rivals = np.flatnonzero(isinstance(goal, Top) & (ceiling >= size * problem.today[node] / 1.01))
    rivals = rivals[rivals != node]

    step, nodes = problem.scored_today.system.transition, eye_array(size, format="csr")
    own, of_source, big = nodes[[node]], nodes[sources], diags_array(ceiling[sources])
    diverted = (alpha * own.T @ csr_array(np.ones((1, count))) - step @ of_source.T) * shares
    each, total = eye_array(count, format="csr"), csr_array(np.ones((1, size)))
    later = np.flatnonzero(np.arange(count) % repeats)
    lead = 1 + MARGIN
    passed = own[np.zeros(rivals.size, dtype=int)] - lead * nodes[rivals]
    exempt = lead * eye_array(rivals.size, format="csr") * ceiling[rivals]
    # The columns are z, s, y, x and the rivals' binaries. Each row has its two limits.
    rows: list[tuple[list[Any], Any, Any]] = [
        ([nodes - step, csr_array(-source[:, None]), -diverted, None, None], 0, 0),
        ([None, None, each, -big, None], -np.inf, 0),
        ([-of_source, None, each, None, None], -np.inf, 0),
        ([-of_source, None, each, -big, None], -ceiling[sources], np.inf),
        ([None, None, None, each[later - 1] - each[later], None], 0, np.inf),
        ([None, None, None, csr_array(np.ones((1, count))), None], 0, links),
        ([passed, None, None, None, exempt], 0, np.inf),
        ([None, None, None, None, csr_array(np.ones((1, rivals.size)))], 0, goal.may_violate(size)),
    ]
    cost = np.zeros(size + 1 + 2 * count + rivals.size)
    chosen = slice(size + 1 + count, size + 1 + 2 * count)
    if goal.is_objective:
        cost[node] = -1
        rows.append(([total, None, None, None, None], size, size))
    else:
        cost[chosen] = 1
    if isinstance(goal, AtLeast):
        level = goal.level(problem.today)
        rows.append(([own - level * total, None, None, None, None], 0, np.inf))
    heights = [next(b for b in blocks if b is not None).shape[0] for blocks, _, _ in rows]
    low, high = (
        np.concatenate([np.broadcast_to(r[side], h) for r, h in zip(rows, heights, strict=True)])
        for side in (1, 2)
    )
    upper = np.concatenate((ceiling, [most_scale], ceiling[sources], np.ones(count + rivals.size)))
    lower = np.zeros(cost.size)
    lower[size] = not goal.is_objective
    options = {"time_limit": seconds}
    if enough is not None:
        target = -size * enough * (1 - AS_GOOD) if goal.is_objective else enough + 0.5
        options["objective_target"] = target
    limits = LinearConstraint(block_array([row[0] for row in rows]).tocsr(), low, high)
    start = perf_counter()
    with warnings.catch_warnings():
        # SciPy warns of the options that it only passes on to HiGHS.
        warnings.filterwarnings("ignore", "Unrecognized options")
        found = milp(
            cost,
            constraints=limits,
            integrality=np.arange(cost.size) >= chosen.start,
            bounds=Bounds(lower, upper),
            options=options,
        )
    steps = None if found.x is None else steps_of(sources[found.x[chosen] > 0.5], NO_NODE, node)
    return HighsRun(steps, perf_counter() - start, had_enough=_REACHED in found.message)
