"""Proofs that rows cannot hold together: a weighted sum of them whose best value falls short.

Whether goals are out of reach, for a caller who needs no answer to them.

Why goals are out of reach, in words.
"""

from dataclasses import dataclass

import numpy as np

from ..errors import InfeasibleTarget
from ..support.arrays import Indices, Vector
from .constraints import MARGIN
from .limits import Limit, Limits
from .problem import GoalProblem, goal_problem
from .request import Request

# Rows that can be met but for this share are taken to mean their limit.
_LEAST_SHORTFALL = 1e-10
# Rows tried alone, and the most cutting planes, for each of the problem's rounds.
_ALONE, _CUTS = 4, 0.5
# Beyond this many rows, cutting planes would need more cuts than there is time for.
_CUT_ROWS = 200


@dataclass(frozen=True, eq=False)
class InfeasibilityProof:
    """Σ weights·slack/scale ≤ −shortfall < 0 for every permitted change, with Σ|weights| = 1."""

    indices: Indices
    weights: Vector
    scale: Vector
    shortfall: float


class ProofSearch:
    """Seeks the weights by Kelley's cutting planes. Each limit that is computed gives a cut."""

    def __init__(self, problem: GoalProblem) -> None:
        self._problem, self.limits = problem, Limits(problem)
        self._known = [Limit(np.inf, problem.today)]

    def prove(self, rows: Indices, scores: Vector, hint: Vector) -> InfeasibilityProof | None:
        """A proof on few of these rows, if one is found. `scores` are reachable; `hint` is a λ."""
        constraints = self._problem.constraints
        slack, scale = constraints.slack(scores, rows)
        self._known.append(Limit(np.inf, scores))
        off = np.where(constraints.equal(rows), np.abs(slack), -slack) / scale
        order = np.argsort(-off)[: np.count_nonzero(off > 0)]
        firsts = np.sort(np.unique(constraints.goal[rows[order]], return_index=True)[1])
        for row in order[firsts[:_ALONE]]:
            alone = -np.sign(slack) * (np.arange(rows.size) == row)
            if proof := self._test(rows, alone, scale):
                return proof
        for _ in range(int(_CUTS * self._problem.rounds) if 1 < rows.size <= _CUT_ROWS else 0):
            if (weights := self._most_promising(rows, scale)) is None:
                return None
            if proof := self._test(rows, weights, scale):
                return proof
        return self._test(rows, hint * scale, scale) if rows.size > 1 and hint.any() else None

    def alone(self, row: int) -> InfeasibilityProof | None:
        """A proof that one inequality cannot hold, if there is one."""
        rows = np.array([row])
        return self._test(
            rows, np.ones(1), self._problem.constraints.slack(self._problem.today, rows)[1]
        )

    def _test(self, rows: Indices, weights: Vector, scale: Vector) -> InfeasibilityProof | None:
        used = np.abs(weights) > 1e-12 * np.abs(weights).max()
        rows, scale, weights = rows[used], scale[used], weights[used] / np.abs(weights[used]).sum()
        normals, factors = self._problem.constraints.jacobian(rows), weights / scale
        limit = self.limits.highest(factors @ normals, np.abs(factors) @ abs(normals))
        self._known.append(limit)
        best = limit.bound + factors @ self._problem.constraints.slack(0 * limit.scores, rows)[0]
        return InfeasibilityProof(rows, weights, scale, -best) if best < -_LEAST_SHORTFALL else None

    def _most_promising(self, rows: Indices, scale: Vector) -> Vector | None:
        """The weights under which the known scores do worst; None if some mix meets all rows."""
        from scipy.optimize import linprog

        constraints, known = self._problem.constraints, self._known[-self._problem.rounds :]
        normals = constraints.jacobian(rows)
        signs = np.hstack((np.eye(rows.size), -np.eye(rows.size)[:, constraints.equal(rows)]))
        slacks = [
            normals @ limit.scores if limit.ray else constraints.slack(limit.scores, rows)[0]
            for limit in known
        ]
        cuts = np.column_stack((slacks / scale @ signs, [limit.ray - 1.0 for limit in known]))
        cuts /= np.maximum(np.abs(cuts).max(axis=1, keepdims=True), np.finfo(float).tiny)
        last = np.eye(cuts.shape[1])[-1]
        found = linprog(
            last,
            cuts,
            np.zeros(len(cuts)),
            [1 - last],
            [1],
            [(0, None)] * signs.shape[1] + [(None, None)],
            options={"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10},
        )
        if found.x is None or found.fun >= -_LEAST_SHORTFALL:
            return None
        weights = signs @ found.x[:-1]
        return weights if weights.any() else None


def check_feasible(request: Request) -> None:
    """Raise `InfeasibleTarget` if a proof is soon found that goals on levels are out of reach."""
    problem = goal_problem(request, 0.0)
    rows = np.arange(problem.constraints.size)
    slack, scale = problem.constraints.slack(problem.today)
    if proof := ProofSearch(problem).prove(rows, problem.today, -slack / scale**2):
        raise infeasibility_error(problem, [proof])


def infeasibility_error(problem: GoalProblem, proofs: list[InfeasibilityProof]) -> InfeasibleTarget:
    """The proofs in words. There are several where each choice of whom to pass needs its own."""
    constraints, network = problem.constraints, problem.request.network
    rows = np.unique(np.concatenate([proof.indices for proof in proofs]))
    goals = [problem.request.goals[number] for number in np.unique(constraints.goal[rows])]
    listed = " and ".join(f'"{goal}"' for goal in goals)
    nodes = np.unique(constraints.jacobian(rows).indices)
    if len(goals) > 1:
        least = min(proof.shortfall for proof in proofs)
        cause = (
            f"the goals {listed} cannot hold together: whatever changes, one of them is missed by "
            f"at least {100 * least:.3g}%"
        )
    else:
        cause = f"the goal {listed} is out of reach: {_limit(problem, proofs, rows)}"
    # Where the scores cancel in the sum, no network at all would do.
    factors = proofs[0].weights / proofs[0].scale
    normals = constraints.jacobian(proofs[0].indices)
    bears = np.ptp(factors @ normals) > 1e-5 * np.abs(factors).max()
    advice = f". {remedies(problem, rows)}" if bears else ""
    return InfeasibleTarget(f"{cause}{advice}", map(network.label, nodes))


def check_caps(problem: GoalProblem) -> None:
    """Refuse a cap that leaves no room for all of the PageRank."""
    for goal in problem.request.goals:
        mean = 1 / problem.today.size
        if (
            problem.request.measure == "pagerank"
            and goal.kind == "cap"
            and (goal.score or 0) < mean
        ):
            raise InfeasibleTarget(
                f'the goal "{goal}" is out of reach: PageRank sums to 1, so some node keeps at '
                f"least {_apart(mean, goal.score or 0)}"
            )


def check_tops(problem: GoalProblem, limits: Limits) -> None:
    """Refuse a place in the top if the most that the node can have is too little for it."""
    request, floors = problem.request, limits.lowest()
    for number, goal in enumerate(request.goals):
        if goal.kind != "top":
            continue
        node = goal.nodes[0]
        most = limits.most(node)
        cause = f"{goal.name} can have at most {most:.5g}"
        if request.teleport is not None and limits.is_source(node):
            # Its floor is then its score, in the same proportion in which the others' are bounds.
            most, cause = floors[node], f"{goal.name} has only what teleporting gives it"
        rivals = np.count_nonzero(np.delete(floors, node) * (1 + MARGIN / 2) > most)
        if rivals > problem.constraints.may_violate[number]:
            raise InfeasibleTarget(
                f'the goal "{goal}" is out of reach: {cause}, and {rivals:,} other nodes keep as '
                f"much or more. {remedies(problem, problem.constraints.starts[[number]])}",
                [request.network.label(node)],
            )


def remedies(problem: GoalProblem, rows: Indices) -> str:
    """What a user can try about these rows."""
    request = problem.request
    goals = (request.goals[number] for number in np.unique(problem.constraints.goal[rows]))
    fixed = [
        goal.name for goal in goals if goal.nodes and not problem.has_editable_edges(goal.nodes)
    ]
    side = "in" if request.measure == "pagerank" else request.direction
    steps = ["ask for less", "let other pairs change, new links too (pattern=, or --editable)"]
    steps += ["widen the bounds"] * (request.rules.bounds is not None)
    steps += ["allow a directed change"] * request.rules.symmetric
    bare = f"No {side}-edge of {fixed[0]} may change. " if fixed else ""
    return f"{bare}What may help: {'; '.join(steps)}"


def _limit(problem: GoalProblem, proofs: list[InfeasibilityProof], rows: Indices) -> str:
    constraints, proof = problem.constraints, proofs[0]
    number = constraints.goal[rows[0]]
    goal, missed = (
        problem.request.goals[number],
        proof.shortfall / (proof.weights / proof.scale).sum(),
    )
    if goal.kind == "above":
        return f"{goal.name} stays {_behind(missed, proof)} {goal.other_name}"
    if goal.k is not None:
        rivals = problem.request.network.names(constraints.rivals(rows))
        if goal.kind == "top" and rows.size == len(proofs) == 1:
            return f"{goal.name} stays {_behind(missed, proof)} {rivals}"
        if goal.kind == "top":
            each = all(proof.indices.size == 1 for proof in proofs)
            return f"{goal.name} can pass {'none' if each else 'too few'} of {rivals}"
        return f"not enough of {rivals} can pass {goal.name}"
    level = constraints.level(number)
    if goal.kind == "cap":
        names = problem.request.network.names(constraints.rivals(rows))
        return (
            f"{'one of ' * (rows.size > 1)}{names} keeps at least {_apart(level + missed, level)}"
        )
    limit = level + missed if goal.kind == "at_most" else level - missed
    today = problem.today[list(goal.nodes)].sum()
    multiple = f" ({limit / today:.4g}× today's)" if goal.times is not None else ""
    extreme = "can have at most" if limit < level else "keeps at least"
    return f"{goal.name} {extreme} {_apart(limit, level)}{multiple}"


def _behind(missed: float, proof: InfeasibilityProof) -> str:
    return f"at least {missed:.3g} behind" if missed > 1e-5 * proof.scale[0] else "level with"


def _apart(limit: float, level: float) -> str:
    """Five digits, or as many as tell the limit from what was asked."""
    digits = next((d for d in range(5, 13) if f"{limit:.{d}g}" != f"{level:.{d}g}"), 13)
    return f"{limit:.{digits}g}"
