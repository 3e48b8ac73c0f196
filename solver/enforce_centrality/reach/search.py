"""From a problem to a certified answer: choose whom to pass, descend, reconsider, and judge.

What to say when there is neither an answer nor a proof.
"""

from functools import cached_property, partial
from time import perf_counter

import numpy as np

from ..constraints.certificate import Certificate
from ..constraints.constraints import TIED
from ..constraints.limits import Limits
from ..constraints.problem import GoalProblem
from ..constraints.proofs import (
    InfeasibilityProof,
    ProofSearch,
    check_caps,
    check_tops,
    infeasibility_error,
    remedies,
)
from ..errors import NotConverged
from ..support.arrays import Indices, Mask, Vector
from .certificate import Answer, certify_goals
from .descent import NEARLY_MET, STEPS, Descent, failure_order, final_answer, starting_point
from .rivals import avoiding, choose, drop_redundant_constraints, exchange_rivals, preferred_places

# Choices are compared at this gap, and only the winner is finished.
COMPARED_AT = 1e-5
# A second choice that has not settled in this many steps is given up.
TRIAL_STEPS = 60
# With more unmet rows than this, as under a low cap, a proof is sought before any step.
CROWD = 200
# Seeded random starts, for where a descent ends at a point that it cannot leave.
RESTARTS = 4

# An answer, its certificate, and the adjoint of its multipliers.
Found = tuple[Answer, Certificate, Vector]


class _Refuted(Exception):
    """Ends a descent whose rows are proved not to hold together."""

    def __init__(self, proof: InfeasibilityProof) -> None:
        self.proof = proof


class GoalSearch:
    """`steps` and `certificate_seconds`, the certificate's seconds, count the work so far."""

    def __init__(self, problem: GoalProblem) -> None:
        self.problem, self.steps, self.certificate_seconds = problem, 0, 0.0
        self._proofs: list[InfeasibilityProof] = []
        self._failures = Failures(problem)

    def run(self) -> Found:
        """An answer; failing that `InfeasibleTarget` with a proof, or `NotConverged` without."""
        problem = self.problem
        if problem.constraints.shortfall(problem.today).max() <= min(problem.request.tol, TIED):
            delta = problem.variables.delta(np.zeros(problem.variables.size), problem.today.size)
            answer = Answer(delta, np.zeros(0, dtype=int), np.zeros(0))
            return answer, certify_goals(problem, answer), np.zeros(problem.today.size)
        places = preferred_places(problem)
        check_caps(problem)
        self._refute_early()
        choosing = any(problem.constraints.may_violate)
        patience = STEPS * np.clip(problem.effort / 20, 1, 10)
        for attempt in range(1 + RESTARTS * (problem.effort >= 1)):
            suspects: list[Indices] = []
            for _ in range(problem.rounds // (1 + 3 * attempt) if choosing else 1):
                spent = self.steps >= patience or len(self._proofs) >= 3 * problem.rounds
                if spent or (enforced := self._choice(places, suspects)) is None:
                    break
                descent = Descent(problem, enforced, starting_point(problem, attempt))
                try:
                    if found := self._finish(descent):
                        return found
                except _Refuted as refuted:
                    self._learn(refuted.proof, places)
                    continue
                suspects.append(self._optional(self._dearest(descent)))
            if not suspects:
                break
        self._choice(places, [])
        raise self._failures.error(self._prover.limits)

    def _refute_early(self) -> None:
        """Try a proof first where one is likely, and a descent would be slow to stall."""
        constraints, today = self.problem.constraints, self.problem.today
        if not all(
            self.problem.has_editable_edges(g.nodes) for g in constraints.goals if g.kind == "top"
        ):
            check_tops(self.problem, Limits(self.problem))
        slack, scale = constraints.slack(today)
        rows = np.flatnonzero(slack < 0)
        rows = np.setdiff1d(rows, self._optional(rows), assume_unique=True)
        if rows.size > CROWD and (proof := self._prover.prove(rows, today, 1 / scale[rows])):
            raise infeasibility_error(self.problem, [proof])

    def _learn(self, proof: InfeasibilityProof, places: Indices) -> None:
        """Keep a proof. If one rival cannot be passed, ask the same of those next in line."""
        constraints = self.problem.constraints
        if not self._optional(proof.indices).size:
            raise infeasibility_error(self.problem, [proof]) from None
        self._proofs.append(proof)
        while proof.indices.size == 1 and len(self._proofs) < 3 * self.problem.rounds:
            enforced = self._choice(places, [])
            own = constraints.goal == constraints.goal[proof.indices[0]]
            shares = np.where(
                own & enforced, constraints.relative_slack(self.problem.today), np.inf
            )
            if shares.min() >= 0 or not (found := self._prover.alone(int(shares.argmin()))):
                break
            self._proofs.append(found)

    def _choice(self, places: Indices, suspects: list[Indices]) -> Mask | None:
        """A choice that avoids what has failed. With none left, proofs alone refuse the goals."""
        constraints = self.problem.constraints
        conflicts = [self._optional(proof.indices) for proof in self._proofs] + suspects
        if not all(rows.size for rows in conflicts):
            return None
        exempt = avoiding(constraints, places, conflicts) if conflicts else np.zeros(0, dtype=int)
        if exempt is None and not suspects:
            raise infeasibility_error(self.problem, self._proofs)
        return None if exempt is None else choose(constraints, places, exempt)

    def _optional(self, rows: Indices) -> Indices:
        """Those of the rows that another choice of whom to pass can leave out."""
        constraints = self.problem.constraints
        return rows[np.array(constraints.may_violate)[constraints.goal[rows]] > 0]

    def _dearest(self, descent: Descent) -> Indices:
        """The rows that a failed descent paid most for. They are suspected, for want of a proof."""
        rows = descent.iterate.active.indices
        scale = self.problem.constraints.slack(descent.iterate.point.scores, rows)[1]
        worth = np.abs(descent.iterate.active.multipliers) * scale
        return rows[worth > 1e-4 * worth.max(initial=0)]

    def _finish(self, descent: Descent) -> Found | None:
        """The best choice that can be certified: the reconsidered one, or else the first."""
        if not any(self.problem.constraints.may_violate):
            return self._certified(descent)
        if not self._settle(descent, COMPARED_AT, prove=True):
            return None
        settle = partial(self._settle, tol=COMPARED_AT)
        best = exchange_rivals(drop_redundant_constraints(descent, settle) or descent, settle)
        return self._certified(best) or (None if best is descent else self._certified(descent))

    def _certified(self, descent: Descent) -> Found | None:
        tol = self.problem.request.tol
        for share in (0.3, 0.01):
            settled = drop_redundant_constraints(
                descent, partial(self._settle, tol=share * tol, prove=True)
            )
            if settled is None:
                break
            descent, active, start = settled, settled.iterate.active, perf_counter()
            adjoint = active.adjoints @ active.multipliers
            answer = final_answer(self.problem, descent.iterate)
            certificate = certify_goals(self.problem, answer, adjoint)
            self.certificate_seconds += perf_counter() - start
            in_order = self.problem.constraints.unmet_order(certificate.scores) is None
            if certificate.holds(tol) and in_order:
                return answer, certificate, adjoint
            self._failures.add((certificate.error, certificate.gap), descent.peak)
        return None

    def _settle(self, descent: Descent, tol: float, prove: bool = False) -> bool:
        """With `prove` the choice gets every chance, and a failure is looked into."""
        before, steps = descent.steps, STEPS if prove else TRIAL_STEPS
        try:
            settled = descent.run(tol, steps, self._refute if prove else None)
        finally:
            self.steps += descent.steps - before
        if not settled and prove:
            self._failures.add(descent.closest, descent.peak)
            self._refute(descent)
        return settled

    @cached_property
    def _prover(self) -> ProofSearch:
        prover = ProofSearch(self.problem)
        if any(self.problem.constraints.may_violate):
            check_tops(self.problem, prover.limits)
        return prover

    def _refute(self, descent: Descent) -> None:
        active, scores = descent.iterate.active, descent.iterate.point.scores
        if proof := self._prover.prove(active.indices, scores, active.multipliers):
            raise _Refuted(proof)


# Katz scores that rise by this factor have been driven toward αρ = 1.
_EXPLOSION = 1e4


class Failures:
    """How near the descents of a search came."""

    def __init__(self, problem: GoalProblem) -> None:
        self._problem, self._closest, self._peak = problem, (np.inf, np.inf), 0.0

    def add(self, figures: tuple[float, float], peak: float) -> None:
        """Note a descent's best error and gap, and its highest score."""
        self._closest, self._peak = (
            min(self._closest, figures, key=failure_order),
            max(self._peak, peak),
        )

    def error(self, limits: Limits) -> NotConverged:
        """How close the best answer came, and what to try."""
        problem, (error, gap) = self._problem, self._closest
        if error <= NEARLY_MET:
            return NotConverged(
                f"no answer passed the certificate at tol = {problem.request.tol:g}: the best had "
                f"error {error:.1e} and gap {gap:.1e}. {self._advice()}"
            )
        cause = "no change was found that meets the goals, and no proof that none does."
        if any(problem.constraints.may_violate):
            cause = (
                "no choice of whom to pass that was tried meets the goals. That proves nothing, "
                f"since another choice may.{self._distance(limits)}"
            )
        near = f" The nearest answer missed a goal by {100 * error:.3g}%." * bool(error < np.inf)
        return NotConverged(f"{cause}{near} {remedies(problem, problem.constraints.starts[:-1])}")

    def _advice(self) -> str:
        request, highest = self._problem.request, self._problem.today.max()
        if request.measure == "katz" and self._peak > _EXPLOSION * highest:
            return (
                "Ever smaller changes meet the goals by driving alpha·ρ toward 1, where the scores "
                f"explode. What may help: add a cap, such as {10 * highest:.0f}; give bounds"
            )
        enough = 10.0 ** np.ceil(np.log10(max(*self._closest, request.tol)))
        steps = [f"ask for tol = {enough:g}"] * bool(request.tol < enough <= 1e-2)
        if request.measure == "pagerank" and request.rules.symmetric:
            steps.append("raise the lower bound, since PageRank jumps when a node is cut off")
        return f"What may help: {'; '.join([*steps, 'raise beta', 'ask for less'])}"

    def _distance(self, limits: Limits) -> str:
        """For the first node that is far from its place in the top, how far it can come."""
        today = self._problem.today
        for goal in self._problem.request.goals:
            if goal.kind == "top" and goal.k:
                most, rival = limits.most(goal.nodes[0]), np.sort(today)[-goal.k]
                if most < rival:
                    limit = f"{goal.name} can have at most {most:.5g}"
                    return f" Rank {goal.k} has {rival:.5g} today, and {limit}."
        return ""
