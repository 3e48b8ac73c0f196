"""Proofs in words: which goals are out of reach, what the limit is, and what may help."""

from collections.abc import Sequence

import numpy as np

from ..errors import InfeasibleTarget, NotConverged
from ..support.arrays import Indices
from .limits import Limits
from .problem import GoalProblem, dangling_in_pattern
from .proofs import InfeasibilityProof, Proof, RivalsProof, recheck
from .request import Request, ResolvedGoal


def check_caps(request: Request) -> None:
    """Refuse a cap on PageRank that is below the mean score."""
    mean = 1 / request.network.size
    for goal in request.goals if request.measure == "pagerank" else ():
        if goal.kind == "cap" and goal.score and goal.score < mean:
            raise InfeasibleTarget(
                f'the goal "{goal}" is out of reach: PageRank sums to 1, so some node keeps at '
                f"least {distinct_from(mean, goal.score)}"
            )


def refusal(problem: GoalProblem, proofs: Sequence[Proof]) -> InfeasibleTarget | NotConverged:
    """Return the error for proofs that together rule out every choice of rivals.

    The proofs assume that no node loses its last out-edge, since the solver never removes one.
    Where the bounds allow that and it might meet the goals, they are not called out of reach.
    """
    request, constraints = problem.request, problem.constraints
    if request.measure == "pagerank" and not request.keeps_degrees:
        if (wider := _rechecked(problem, Limits(problem, may_dangle=True), proofs)) is None:
            return NotConverged(
                f"as long as every node keeps an out-edge, {_cause(problem, proofs)}. A change of "
                "weights never removes a node's last one, since PageRank would jump; relink can "
                f"remove whole links. {advice(problem, _indices(proofs))}"
            )
        proofs = wider
    indices, message = _indices(proofs), _cause(problem, proofs)
    if not all(_holds_on_any_network(problem, proof) for proof in proofs):
        rests_on_degrees = request.keeps_degrees and not _rechecked(
            problem, Limits(problem, free_degrees=True), proofs
        )
        message += f". {advice(problem, indices, rests_on_degrees)}"
    sums = [proof for proof in proofs if isinstance(proof, InfeasibilityProof)]
    named = request.goals[constraints.goal[indices[0]]].nodes
    nodes = np.unique(constraints.jacobian(_indices(sums)).indices).tolist() if sums else named
    return InfeasibleTarget(message, map(request.network.label, nodes))


def advice(problem: GoalProblem, indices: Indices, free_degrees: bool = False) -> str:
    """Return the rules that hold these constraints back, and what a user can try.

    `free_degrees` says that a refusal rests on keeping the out-degrees.
    """
    request, rules = problem.request, problem.request.rules
    goals = [request.goals[number] for number in np.unique(problem.constraints.goal[indices])]
    sentences, steps = [], ["ask for less"]
    fixed = [goal for goal in goals if goal.nodes and not problem.has_editable_edges(goal.nodes)]
    if fixed:
        side = "in" if request.measure == "pagerank" else request.direction
        sentences.append(f"No {side}-edge of {fixed[0].name} may change.")
    if (dangling := dangling_in_pattern(request)).size:
        sentences.append(
            f"The editable pairs of {request.network.names(dangling)} are not used, since a node "
            "with no out-edge can get one only as a whole link, from relink."
        )
    if free_degrees:
        sentences.append("This rests on keeping each node's weighted out-degree.")
        steps.insert(0, 'free the degrees (degrees="free", or --degrees free)')
    if rules.pattern is None:
        steps.append("let other pairs change, new links too (pattern=, or --editable)")
    elif rules.pattern.nnz < request.network.size * (request.network.size - 1):
        steps.append("add more pairs to the editable ones")
    if rules.sources is not None and rules.sources.size < request.network.size:
        steps.append("add more nodes to the sources")
    if rules.bounds not in (None, (0, np.inf)):
        steps.append("widen the bounds")
    if rules.symmetric:
        steps.append("allow a directed change")
    return " ".join([*sentences, f"What may help: {'; '.join(steps)}"])


def distinct_from(value: float, level: float) -> str:
    """Format a value with five digits, or with as many as tell it from the level."""
    digits = next((d for d in range(5, 13) if f"{value:.{d}g}" != f"{level:.{d}g}"), 13)
    return f"{value:.{digits}g}"


def _indices(proofs: Sequence[Proof]) -> Indices:
    return np.unique(np.concatenate([proof.indices for proof in proofs]))


def _rechecked(problem: GoalProblem, limits: Limits, proofs: Sequence[Proof]) -> list[Proof] | None:
    """Return the proofs under other limits, or None if one of them fails."""
    rechecked = []
    for proof in proofs:
        if (again := recheck(problem, limits, proof)) is None:
            return None
        rechecked.append(again)
    return rechecked


def _holds_on_any_network(problem: GoalProblem, proof: Proof) -> bool:
    """Return whether the scores cancel in the proof's sum, so that no other rules would help."""
    if isinstance(proof, RivalsProof):
        return False
    factors = proof.weights / proof.scale
    weights = factors @ problem.constraints.jacobian(proof.indices)
    return bool(np.ptp(weights) <= 1e-5 * np.abs(factors).max())


def _cause(problem: GoalProblem, proofs: Sequence[Proof]) -> str:
    constraints, indices = problem.constraints, _indices(proofs)
    goals = [problem.request.goals[number] for number in np.unique(constraints.goal[indices])]
    listed = " and ".join(f'"{goal}"' for goal in goals)
    sums = [proof for proof in proofs if isinstance(proof, InfeasibilityProof)]
    if len(goals) == 1:
        limit = _limit_of_rank(problem, proofs) if goals[0].k else _limit(problem, sums[0])
        return f"the goal {listed} is out of reach: {limit}"
    cause = f"the goals {listed} cannot hold together: whatever changes, one of them is missed"
    if len(sums) == len(proofs):
        cause += f" by at least {100 * min(proof.shortfall for proof in sums):.3g}%"
    is_floor = np.array([goal.kind == "floor" for goal in constraints.goals])
    if (floored := constraints.rivals(indices[is_floor[constraints.goal[indices]]])).size:
        cause += f". The floor is in the way at {problem.request.network.names(floored)}"
    return cause


def _limit_of_rank(problem: GoalProblem, proofs: Sequence[Proof]) -> str:
    """Describe the rivals that one rank goal runs into."""
    constraints, names, first = problem.constraints, problem.request.network.names, proofs[0]
    goal = problem.request.goals[constraints.goal[first.indices[0]]]
    if goal.kind == "outside_top":
        too_few = "no other node" if goal.k == 1 else f"fewer than {goal.k:,} other nodes"
        return f"{too_few} can pass {goal.name}"
    if len(proofs) == 1 and isinstance(first, RivalsProof):
        most = Limits(problem, may_dangle=True).most(goal.nodes[0])
        rivals = names(constraints.rivals(first.indices))
        return f"{goal.name} can have at most {most:.5g}, and can never pass {rivals}"
    rivals = names(constraints.rivals(_indices(proofs)))
    if isinstance(first, InfeasibilityProof) and _indices(proofs).size == 1:
        return _distance_behind(goal, rivals, first)
    each_alone = all(isinstance(p, RivalsProof) or p.indices.size == 1 for p in proofs)
    return f"{goal.name} can pass {'none' if each_alone else 'too few'} of {rivals}"


def _distance_behind(goal: ResolvedGoal, rival: str, proof: InfeasibilityProof) -> str:
    missed = proof.shortfall * proof.scale[0]
    if goal.margin is not None:
        return f"{goal.name} stays at least {missed:.3g} short of that lead over {rival}"
    behind = f"at least {missed:.3g} behind" if proof.shortfall > 1e-5 else "level with"
    return f"{goal.name} stays {behind} {rival}"


def _limit(problem: GoalProblem, proof: InfeasibilityProof) -> str:
    """Describe the limit that one goal on scores runs into."""
    constraints, indices = problem.constraints, proof.indices
    number = constraints.goal[indices[0]]
    goal = problem.request.goals[number]
    if goal.kind == "above":
        return _distance_behind(goal, goal.other_name, proof)
    # The shortfall in units of score. It is negative if an equation's level is too low.
    missed = proof.shortfall / (proof.weights / proof.scale).sum()
    level = constraints.level(number)
    if goal.kind == "cap":
        names = problem.request.network.names(constraints.rivals(indices))
        least = distinct_from(level + missed, level)
        return f"{'one of ' * (indices.size > 1)}{names} keeps at least {least}"
    limit = level + missed if goal.kind == "at_most" else level - missed
    today = problem.today[list(goal.nodes)].sum()
    multiple = f" ({limit / today:.4g}× today's)" if goal.times is not None else ""
    extreme = "can have at most" if limit < level else "keeps at least"
    return f"{goal.name} {extreme} {distinct_from(limit, level)}{multiple}"
