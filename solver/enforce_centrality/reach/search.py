"""The search for an answer to goals, or for a proof that there is none.

`GoalSearch.run` repeats these steps:

1. Choose which rivals to pass (`rivals.py`), avoiding the conflicts that are known.
2. If the goals reach far, or a choice has failed, screen the choice: test whether any permitted
   change meets its constraints, whatever it costs (`infeasibility/`). That is much cheaper
   than a descent that fails. A choice that does not pass gives a new conflict.
3. Descend to a locally smallest change for the choice (`descent/`). A descent that stalls gives a
   new conflict too.
4. Exchange rivals while that lowers J, and certify the answer (`certificate.py`).
"""

from functools import cached_property, partial
from time import perf_counter

import numpy as np

from ..constraints.certificate import Certificate
from ..constraints.constraints import TIED
from ..constraints.kinds import Rank, Top
from ..constraints.refusals import check_total
from ..support.arrays import Mask, Vector
from ..support.progress import progress
from .certificate import Answer, certify_goals
from .descent.loop import Descent
from .descent.restarts import along_negative_curvature, random_start
from .failures import Failures
from .infeasibility.proofs import InfeasibilityProof, ProofSearch, Screening
from .problem import GoalProblem
from .rivals import (
    Choices,
    comparison_accuracy,
    drop_redundant_constraints,
    exchange_rivals,
    most_expensive,
)
from .settings import GoalSettings

# An answer, its certificate, and the adjoint of the constraints summed by their multipliers.
Certified = tuple[Answer, Certificate, Vector]


class _Refuted(Exception):
    """Ends a descent whose constraints are proven not to hold together."""

    def __init__(self, proof: InfeasibilityProof) -> None:
        self.proof = proof


class GoalSearch:
    """One search. `steps` counts the descents' steps, and `certificate_seconds` the checks."""

    def __init__(self, problem: GoalProblem, settings: GoalSettings) -> None:
        self.problem, self.settings = problem, settings
        self.steps, self.certificate_seconds = 0, 0.0
        self._choices, self._failures = Choices(problem, settings), Failures(problem)
        self._has_choices = any(problem.constraints.may_violate)
        self._last_screened: Descent | None = None
        # A rank goal can need k conflicts to be refuted, or to be met.
        ranks = min(sum(goal.k for goal in problem.request.goals if isinstance(goal, Rank)), 300)
        self._screenings_left = max(3 * settings.rounds(problem), 100) + 3 * ranks

    def run(self) -> Certified:
        """Return an answer, or raise `InfeasibleTarget` with a proof or `NotConverged` without."""
        problem, settings = self.problem, self.settings
        if problem.constraints.shortfall(problem.today).max() <= min(problem.request.tol, TIED):
            delta = problem.variables.delta(np.zeros(problem.variables.size), problem.today.size)
            answer = Answer(delta=delta, indices=np.zeros(0, dtype=int), multipliers=np.zeros(0))
            return answer, certify_goals(problem, answer), np.zeros(problem.today.size)
        choices = self._choices
        check_total(problem.request, problem.request.goals, problem.today)
        screening = self._reaches_far()
        effort, rounds = settings.effort(problem), settings.rounds(problem)
        most_steps = settings.descent_steps * np.clip(effort / 20, 1, 10)
        restarts = settings.restarts if effort >= 1 else 0
        for attempt in range(1 + restarts):
            choices.suspected.clear()
            for _ in range(rounds // (1 + 3 * attempt) if self._has_choices else 1):
                enforced = self._screened_choice() if screening else choices.best()
                if enforced is None or self.steps >= most_steps:
                    break
                descent = Descent(problem, settings, enforced, random_start(problem, attempt))
                try:
                    if certified := self._solve(descent):
                        return certified
                    proof = None
                except _Refuted as refuted:
                    proof = refuted.proof
                if proof is None:
                    choices.suspected.append(most_expensive(descent))
                else:
                    choices.add_proof(proof)
                screening = self._has_choices
                if self._screenings_left <= 0:
                    break
            if not choices.suspected:
                break
        raise self._failures.error(self._prover.limits)

    def _reaches_far(self) -> bool:
        """Return whether a descent is so likely to fail that a screening should come first."""
        problem, constraints = self.problem, self.problem.constraints
        shortfall = constraints.shortfall(problem.today).max()
        violated = np.flatnonzero(constraints.relative_slack(problem.today) < 0)
        tops = (goal for goal in constraints.goals if isinstance(goal, Top))
        return (
            (constraints.size > 1 and shortfall > self.settings.far_shortfall)
            or violated.size - self._choices.optional(violated).size > self.settings.many_violated
            or not all(problem.has_editable_edges(goal.nodes) for goal in tops)
        )

    @cached_property
    def _prover(self) -> ProofSearch:
        """The search for proofs. Its first use finds the rivals that simple bounds rule out."""
        prover = ProofSearch(self.problem, self.settings)
        for number, goal in enumerate(self.problem.request.goals):
            if goal.has_rivals:
                self._choices.add_proof(prover.prove_rivals(number))
        return prover

    def _screened_choice(self) -> Mask | None:
        """Return a choice that passes the screening, or failing that one that is not refuted."""
        choices = self._choices
        earlier, cautious = len(choices.suspected), True
        while self._screenings_left > 0:
            enforced = choices.best()
            if enforced is None:
                if len(choices.suspected) == earlier:
                    return None
                del choices.suspected[earlier:]
                cautious = False
                continue
            found = self._screen(enforced, short=not self._has_choices)
            # If a stalled choice can be met at all, then only just, and at great cost.
            if cautious and found.stalled and choices.optional(found.violated).size:
                choices.suspected.append(found.violated)
            elif found.proof is None:
                return enforced
            self._add_disjoint_conflicts(enforced, found.proof)
        del choices.suspected[earlier:]
        return choices.best()

    def _add_disjoint_conflicts(self, enforced: Mask, proof: InfeasibilityProof | None) -> None:
        """Add the proof, and seek others that share no rival with it, which rule out the most."""
        while proof is not None:
            self._choices.add_proof(proof)
            conflict = self._choices.optional(proof.indices)
            if conflict.size == 1 or self._screenings_left <= 0:
                return
            enforced[conflict] = False
            proof = self._screen(enforced).proof

    def _screen(self, enforced: Mask, short: bool = False) -> Screening:
        settings = self.settings
        iterations = settings.short_screening_iterations if short else settings.screening_iterations
        self._screenings_left -= 1
        progress.info(f"screening, with {len(self._choices.proofs)} conflicts known")
        found = self._prover.screen(enforced, iterations)
        # The screening lets the two directions of an edge differ.
        if not self.problem.request.rules.symmetric:
            self._failures.add_scores(found.scores)
        return found

    def _solve(self, descent: Descent) -> Certified | None:
        """Return the answer after exchanges of rivals, or if that fails, the one without them."""
        if not self._has_choices:
            return self._certified(descent)
        gap, violation = comparison_accuracy(self.problem, self.settings)
        compare = partial(self._converge, tol=gap, feasible=violation)
        if not compare(descent, persist=True):
            return None
        best = exchange_rivals(descent, self._choices, compare)
        return self._certified(best) or (None if best is descent else self._certified(descent))

    def _certified(self, descent: Descent) -> Certified | None:
        """Finish the descent and certify its answer.

        From a stationary point that is not proven to be a minimum, it goes on along a direction of
        negative curvature if there is one. If the certificate fails otherwise, it tries once more
        with a higher accuracy.
        """
        problem, tol = self.problem, self.problem.request.tol
        accuracies, saddles = [0.3 * tol, 0.01 * tol], 0
        best: Certified | None = None
        while accuracies:
            converge = partial(self._converge, tol=accuracies[0], persist=best is None)
            finished = drop_redundant_constraints(descent, converge)
            if finished is None:
                break
            descent, start = finished, perf_counter()
            answer, adjoint = descent.answer(), descent.active.adjoint
            certificate = certify_goals(problem, answer, adjoint)
            self.certificate_seconds += perf_counter() - start
            if not certificate.holds(tol):
                self._failures.add(
                    descent, (certificate.error, certificate.gap), certificate.defect
                )
            elif best is None or certificate.objective <= best[1].objective:
                best = answer, certificate, adjoint
            is_stationary = max(certificate.error, certificate.gap) <= tol
            may_be_saddle = is_stationary and certificate.optimality != "local"
            onward = None
            if may_be_saddle and saddles < self.settings.most_saddles:
                onward = along_negative_curvature(descent)
            if onward is not None:
                descent, saddles = onward, saddles + 1
            elif best is not None:
                break
            else:
                del accuracies[0]
        return best

    def _converge(
        self, descent: Descent, tol: float, feasible: float | None = None, persist: bool = False
    ) -> bool:
        """Run a descent. With `persist` it gets all of its steps, and a stall starts a proof."""
        before = descent.steps
        steps = self.settings.descent_steps if persist else self.settings.exchange_steps
        try:
            converged = descent.run(tol, steps, self._refute if persist else None, feasible)
        finally:
            self.steps += descent.steps - before
        if not converged and persist:
            self._failures.add(descent, descent.closest, defect=None)
            self._refute(descent)
        return converged

    def _refute(self, descent: Descent) -> None:
        """Raise `_Refuted` if the constraints of a stalled descent are proven to conflict."""
        self._failures.add_scores(descent.scores)
        active = descent.active
        proof = self._prover.prove(active.indices, descent.scores, active.multipliers)
        if proof is None and active.indices.size > 1 and descent is not self._last_screened:
            self._last_screened = descent
            proof = self._screen(descent.enforced).proof
        if proof is not None:
            raise _Refuted(proof)
