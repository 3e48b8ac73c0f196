"""Which edits would take a node below a floor, judged by the score that it loses directly.

A floor has a constraint for nearly every node, which are too many for an adjoint each.
"""

import numpy as np

from ...centrality.changes import Changes, first_order
from ...centrality.derivatives import ScoredNetwork
from ...constraints.kinds import Floor
from ...network.edits import NO_NODE
from ...support.arrays import Indices, Mask, Vector, highest, max_by
from ..problem import LinkProblem
from ..steps import blocks, steps_of


class FloorRisk:
    """The risk of edits at one point, given the score that each node has to spare there."""

    def __init__(self, problem: LinkProblem, point: ScoredNetwork, room: Vector) -> None:
        self._problem, self._point, self._room = problem, point, room
        self._estimate = first_order(point, point.scores)
        # Each entry is the flow along a link, as a multiple of what its receiver may lose.
        self._exposure = links = point.system.transition.tocoo(copy=True)
        links.data *= point.scores[links.col] / room[links.row]
        self._most_exposed = max_by(links.col, links.data, problem.size)

    @classmethod
    def at(cls, problem: LinkProblem, point: ScoredNetwork) -> "FloorRisk | None":
        """Return the risk at this point, or None if there is no floor."""
        floors = [goal for goal in problem.request.goals if isinstance(goal, Floor)]
        if not floors:
            return None
        today = problem.original.today
        times, nodes = max(floor.times for floor in floors), floors[0].protected(today)
        room = np.full(problem.size, np.inf)
        room[nodes] = np.maximum(point.scores - times * today, 1e-9 * today)[nodes]
        return cls(problem, point, room)

    def breaks(self, changes: Changes, echoes: Vector | float = 1.0) -> Mask:
        """Return whether each edit alone takes more from some node than it may lose."""
        diluted = self._estimate.dilution(changes) * (self._most_exposed * echoes)[changes.senders]
        return np.asarray((self._loss(changes) + diluted > 1).any(axis=1))

    def echoes(self, work: float) -> Vector:
        """Return for each sender by what factor cycles enlarge the harm that its dilution does.

        Each takes a solve, so it stays 1 for all but the strongest senders that seem safe alone
        and may not be. The factor is seldom above 1/(1 − α).
        """
        problem, point, echoes = self._problem, self._point, np.ones(self._problem.size)
        nodes = np.flatnonzero(problem.free_targets * problem.adds)
        risks = self._estimate.dilution(problem.changes(steps_of(nodes, NO_NODE, nodes)))[:, 0]
        risks *= self._most_exposed[nodes]
        nodes = nodes[(risks <= 1) & (risks > 1 - problem.measure.alpha) & (risks > 0)]
        flows = self._estimate.new_flows(problem.new_weight)[nodes]
        nodes = nodes[highest(flows, int(work / problem.solve_work))]
        walk = point.system.transition.tocsc()
        for block in blocks(nodes.size, 8 * problem.size):
            senders = nodes[block]
            passed_on = walk[:, senders].toarray(order="C")
            passed_on = point.system.solve(passed_on, passed_on, 1.0, 1e-4)
            harms = (passed_on / self._room[:, None]).max(axis=0) * point.scores[senders]
            echoes[senders] = harms / self._most_exposed[senders]
        return echoes

    def danger(self, steps: Indices) -> Vector:
        """Return what these edits could take from each node directly, over what it may lose."""
        changes, size = self._problem.changes(steps), self._problem.size
        danger = self._exposure @ max_by(changes.senders, self._estimate.dilution(changes), size)
        return np.asarray(danger + max_by(changes.old_receivers, self._loss(changes), size))

    def _loss(self, changes: Changes) -> Vector:
        """Return the flow that each change takes from its old receiver, over what that may lose."""
        return self._estimate.lost_flows(changes) / self._room[changes.old_receivers]
