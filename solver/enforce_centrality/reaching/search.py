"""From a task to a certified answer: choose whom to pass, descend, reconsider, and judge."""

from functools import cached_property, partial
from time import perf_counter

import numpy as np

from ..arrays import Indices, Mask, Vector
from ..certificate import Certificate
from .constraints import TIED
from .descent import Descent
from .ends import answer_of, start_of
from .failures import Failures
from .judge import Answer, certify
from .limits import Limits
from .proofs import Proof, Prover
from .ranks import avoiding, choose, preferred_places
from .refusals import check_caps, check_tops, refusal
from .rivals import reconsidered, thrifty
from .settings import COMPARED_AT, CROWD, RESTARTS, STEPS, TRIAL_STEPS
from .task import Task

# An answer, its certificate, and the adjoint of its multipliers.
Found = tuple[Answer, Certificate, Vector]


class _Refuted(Exception):
    """Ends a descent whose rows are proved not to hold together."""

    def __init__(self, proof: Proof) -> None:
        self.proof = proof


class Search:
    """`steps` and `judging`, the certificate's seconds, count the work so far."""

    def __init__(self, task: Task) -> None:
        self.task, self.steps, self.judging = task, 0, 0.0
        self._proofs: list[Proof] = []
        self._failures = Failures(task)

    def run(self) -> Found:
        """An answer; failing that `InfeasibleTarget` with a proof, or `NotConverged` without."""
        task = self.task
        if task.constraints.shortfall(task.today).max() <= min(task.request.tol, TIED):
            delta = task.variables.delta(np.zeros(task.variables.size), task.today.size)
            answer = Answer(delta, np.zeros(0, dtype=int), np.zeros(0))
            return answer, certify(task, answer), np.zeros(task.today.size)
        places = preferred_places(task)
        check_caps(task)
        self._refute_early()
        choosing = any(task.constraints.spare)
        patience = STEPS * np.clip(task.effort / 20, 1, 10)
        for attempt in range(1 + RESTARTS * (task.effort >= 1)):
            suspects: list[Indices] = []
            for _ in range(task.rounds // (1 + 3 * attempt) if choosing else 1):
                spent = self.steps >= patience or len(self._proofs) >= 3 * task.rounds
                if spent or (enforced := self._choice(places, suspects)) is None:
                    break
                descent = Descent(task, enforced, start_of(task, attempt))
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
        constraints, today = self.task.constraints, self.task.today
        if not all(self.task.has_levers(g.nodes) for g in constraints.goals if g.kind == "top"):
            check_tops(self.task, Limits(self.task))
        slack, scale = constraints.slack(today)
        rows = np.flatnonzero(slack < 0)
        rows = np.setdiff1d(rows, self._optional(rows), assume_unique=True)
        if rows.size > CROWD and (proof := self._prover.prove(rows, today, 1 / scale[rows])):
            raise refusal(self.task, [proof])

    def _learn(self, proof: Proof, places: Indices) -> None:
        """Keep a proof. If one rival cannot be passed, ask the same of those next in line."""
        constraints = self.task.constraints
        if not self._optional(proof.rows).size:
            raise refusal(self.task, [proof]) from None
        self._proofs.append(proof)
        while proof.rows.size == 1 and len(self._proofs) < 3 * self.task.rounds:
            enforced = self._choice(places, [])
            own = constraints.goal == constraints.goal[proof.rows[0]]
            shares = np.where(own & enforced, constraints.shares(self.task.today), np.inf)
            if shares.min() >= 0 or not (found := self._prover.alone(int(shares.argmin()))):
                break
            self._proofs.append(found)

    def _choice(self, places: Indices, suspects: list[Indices]) -> Mask | None:
        """A choice that avoids what has failed. With none left, proofs alone refuse the goals."""
        constraints = self.task.constraints
        conflicts = [self._optional(proof.rows) for proof in self._proofs] + suspects
        if not all(rows.size for rows in conflicts):
            return None
        exempt = avoiding(constraints, places, conflicts) if conflicts else np.zeros(0, dtype=int)
        if exempt is None and not suspects:
            raise refusal(self.task, self._proofs)
        return None if exempt is None else choose(constraints, places, exempt)

    def _optional(self, rows: Indices) -> Indices:
        """Those of the rows that another choice of whom to pass can leave out."""
        constraints = self.task.constraints
        return rows[np.array(constraints.spare)[constraints.goal[rows]] > 0]

    def _dearest(self, descent: Descent) -> Indices:
        """The rows that a failed descent paid most for. They are suspected, for want of a proof."""
        rows = descent.iterate.tracked.rows
        scale = self.task.constraints.slack(descent.iterate.point.scores, rows)[1]
        worth = np.abs(descent.iterate.tracked.multipliers) * scale
        return rows[worth > 1e-4 * worth.max(initial=0)]

    def _finish(self, descent: Descent) -> Found | None:
        """The best choice that can be certified: the reconsidered one, or else the first."""
        if not any(self.task.constraints.spare):
            return self._certified(descent)
        if not self._settle(descent, COMPARED_AT, prove=True):
            return None
        settle = partial(self._settle, tol=COMPARED_AT)
        best = reconsidered(thrifty(descent, settle) or descent, settle)
        return self._certified(best) or (None if best is descent else self._certified(descent))

    def _certified(self, descent: Descent) -> Found | None:
        tol = self.task.request.tol
        for share in (0.3, 0.01):
            settled = thrifty(descent, partial(self._settle, tol=share * tol, prove=True))
            if settled is None:
                break
            descent, tracked, start = settled, settled.iterate.tracked, perf_counter()
            adjoint = tracked.adjoints @ tracked.multipliers
            answer = answer_of(self.task, descent.iterate)
            certificate = certify(self.task, answer, adjoint)
            self.judging += perf_counter() - start
            if certificate.holds(tol):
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
    def _prover(self) -> Prover:
        prover = Prover(self.task)
        if any(self.task.constraints.spare):
            check_tops(self.task, prover.limits)
        return prover

    def _refute(self, descent: Descent) -> None:
        tracked, scores = descent.iterate.tracked, descent.iterate.point.scores
        if proof := self._prover.prove(tracked.rows, scores, tracked.multipliers):
            raise _Refuted(proof)
