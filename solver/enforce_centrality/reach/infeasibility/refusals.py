"""Proofs in words: which goals are out of reach, what the limit is, and what may help."""

from collections.abc import Sequence

import numpy as np

from ...constraints.kinds import Miss, Rank, ResolvedGoal
from ...constraints.refusals import what_may_help
from ...errors import InfeasibleTarget, NotConverged
from ...support.arrays import Indices
from ...support.messages import joined, option
from ...support.wording import first_few
from ..problem import GoalProblem, dangling_in_pattern
from ..settings import GoalSettings
from .limits import limits_of
from .proofs import InfeasibilityProof, Proof, ProofSearch, RivalsProof

# A message quotes this many goals, and counts the others.
_GOALS_QUOTED = 8


def refusal(
    problem: GoalProblem, settings: GoalSettings, proofs: Sequence[Proof]
) -> InfeasibleTarget | NotConverged:
    """Return the error for proofs that together rule out every choice of rivals.

    The proofs assume that no node loses its last out-edge, since the solver never removes one.
    Where the bounds allow that and it might meet the goals, they are not called out of reach.
    """
    request, constraints = problem.request, problem.constraints
    if request.may_cut_off:
        wider = ProofSearch(problem, settings, may_dangle=True).recheck(proofs)
        if wider is None:
            return NotConverged(
                f"as long as every node keeps an out-edge, {_cause(problem, proofs)}. A change of "
                "weights never removes a node's last one, since PageRank would jump; relink can "
                "remove whole links. " + remedies(problem, _indices(proofs))
            )
        proofs = wider
    indices, message = _indices(proofs), _cause(problem, proofs)
    if not all(_holds_on_any_network(problem, proof) for proof in proofs):
        rests_on_degrees = False
        if request.keeps_degrees:
            rests_on_degrees = not ProofSearch(problem, settings, free_degrees=True).recheck(proofs)
        message += ". " + remedies(problem, indices, rests_on_degrees)
    sums = [proof for proof in proofs if isinstance(proof, InfeasibilityProof)]
    named = request.goals[constraints.goal[indices[0]]].nodes
    nodes = np.unique(constraints.jacobian(_indices(sums)).indices).tolist() if sums else named
    return InfeasibleTarget(message, map(request.network.label, nodes))


def remedies(problem: GoalProblem, indices: Indices, free_degrees: bool = False) -> str:
    """Return the rules that hold these constraints back, and what a user can try.

    `free_degrees` says that a refusal rests on keeping the out-degrees.
    """
    request, rules = problem.request, problem.request.rules
    goals = [request.goals[number] for number in np.unique(problem.constraints.goal[indices])]
    sentences, steps = [], ["ask for less"]
    named = [goal.members["who"] for goal in goals if goal.nodes]
    fixed = [who for who in named if not problem.has_editable_edges(who.nodes)]
    if fixed:
        side = "in" if request.measure.tails_send else "out"
        sentences.append(f"No {side}-edge of {fixed[0].name} may change.")
    dangling = dangling_in_pattern(request)
    if dangling.size:
        sentences.append(
            f"The editable pairs of {request.network.names(dangling)} are not used, since a node "
            "with no out-edge can get one only as a whole link, from relink."
        )
    if free_degrees:
        sentences.append("This rests on keeping each node's weighted out-degree.")
        steps.insert(0, "free the degrees with " + option("degrees", "free"))
    if rules.pattern is None:
        steps.append("let other pairs change, new links too, with " + option("pattern"))
    elif rules.pattern.nnz < request.network.size * (request.network.size - 1):
        steps.append("add more pairs to the editable ones")
    if rules.sources is not None and rules.sources.size < request.network.size:
        steps.append("add more nodes to the sources")
    if rules.bounds not in (None, (0, np.inf)):
        steps.append("widen the bounds")
    if rules.symmetric:
        steps.append("allow a directed change")
    return joined(" ", [*sentences, what_may_help(steps)])


def joined_goals(clauses: Sequence[str]) -> str:
    """Join a clause for each goal with "and", or only the first few of many."""
    return (
        " and ".join(clauses)
        if len(clauses) <= _GOALS_QUOTED
        else first_few(clauses, _GOALS_QUOTED)
    )


def _indices(proofs: Sequence[Proof]) -> Indices:
    return np.unique(np.concatenate([proof.indices for proof in proofs]))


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
    listed = joined_goals([f'"{goal}"' for goal in goals])
    sums = [proof for proof in proofs if isinstance(proof, InfeasibilityProof)]
    if len(goals) == 1:
        if isinstance(goals[0], Rank):
            limit = _limit_of_rank(problem, goals[0], proofs)
        else:
            limit = _limit(problem, goals[0], sums[0])
        return f"the goal {listed} is out of reach: {limit}"
    cause = f"the goals {listed} cannot hold together: whatever changes, one of them is missed"
    if len(sums) == len(proofs):
        cause += f" by at least {100 * min(proof.shortfall for proof in sums):.3g}%"
    is_floor = np.array([goal.is_safeguard for goal in constraints.goals])
    floored = constraints.rivals(indices[is_floor[constraints.goal[indices]]])
    if floored.size:
        cause += f". The floor is in the way at {problem.request.network.names(floored)}"
    return cause


def _limit_of_rank(problem: GoalProblem, goal: Rank, proofs: Sequence[Proof]) -> str:
    """Describe the rivals that one rank goal runs into."""
    constraints, names, first = problem.constraints, problem.request.network.names, proofs[0]
    if goal.sign < 0:
        too_few = "no other node" if goal.k == 1 else f"fewer than {goal.k:,} other nodes"
        return f"{too_few} can pass {goal.name}"
    if len(proofs) == 1 and isinstance(first, RivalsProof):
        most = limits_of(problem, may_dangle=True).most(goal.node)
        rivals = names(constraints.rivals(first.indices))
        return f"{goal.name} can have at most {most:.5g}, and can never pass {rivals}"
    rivals = names(constraints.rivals(_indices(proofs)))
    if isinstance(first, InfeasibilityProof) and _indices(proofs).size == 1:
        return _limit(problem, goal, first)
    each_alone = all(isinstance(p, RivalsProof) or p.indices.size == 1 for p in proofs)
    return f"{goal.name} can pass {'none' if each_alone else 'too few'} of {rivals}"


def _limit(problem: GoalProblem, goal: ResolvedGoal, proof: InfeasibilityProof) -> str:
    """Describe the limit that one goal runs into, from a proof about its constraints alone."""
    rivals = problem.constraints.rivals(proof.indices)
    miss = Miss(
        amount=proof.shortfall / (proof.weights / proof.scale).sum(),
        share=proof.shortfall,
        rivals=problem.request.network.names(rivals[rivals < problem.today.size]),
        number=proof.indices.size,
    )
    return goal.limit(miss, problem.today)
