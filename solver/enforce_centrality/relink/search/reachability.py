"""Keeps nodes reachable during a search, by sparing a tree of links that it has little use for."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from ...support.arrays import major_indices, sample, with_data
from ..gradients import estimate_today
from ..problem import LinkProblem
from ..steps import steps_of


def with_tree_kept(problem: LinkProblem) -> LinkProblem:
    """Return a problem none of whose plans makes a node unreachable.

    It keeps the tree of shortest paths, where a link is as long as it would gain to edit it.
    """
    root, rules, matrix = problem.rules.reachable_from, problem.rules, problem.matrix
    if root is None or not problem.removable.nnz:
        return problem
    from scipy.sparse.csgraph import dijkstra

    estimate, removals = estimate_today(problem), problem.removals
    uses = [removals] if problem.removes else []
    if problem.rewires:
        targets = problem.best_targets(estimate.adjoint, 1)[removals[:, 0], 0]
        uses.append(steps_of(removals[:, 0], removals[:, 1], targets))
    gains = np.max([estimate.effects(problem.changes(steps)) for steps in uses], axis=0, initial=0)
    lengths = sample(with_data(problem.removable, gains / (gains.max() or 1)), matrix) + 1e-9
    graph = csr_array(
        (lengths, matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)), matrix.shape
    )
    parents = dijkstra(graph, indices=root, return_predecessors=True)[1]
    kept = with_data(matrix, 1.0 * (parents[matrix.indices] == major_indices(matrix)))
    kept = kept + kept.T if rules.symmetric else kept.copy()
    kept = csr_array((kept if rules.keep is None else kept + rules.keep).sign())
    return LinkProblem(replace(problem.request, rules=replace(rules, keep=kept))).remainder()
