"""How boldly to step, and when to give up."""

from dataclasses import dataclass, replace

from .settings import LEAST_DAMPING, STALLS, STALLS_FOR_PROOF
from .trial import Trial

# Only a singularity, such as αρ = 1, calls for more damping than this.
_MOST_DAMPING = 1e6


@dataclass(frozen=True)
class Caution:
    """The damping, and the share of the way to the goals that a step asks for.

    Damping eases after `calm` steps that did not need it; each relapse makes it wait longer.
    """

    sigma: float = LEAST_DAMPING
    share: float = 1.0
    calm: int = 0
    relapses: float = 0

    @property
    def exhausted(self) -> bool:
        """Whether steps are too short to matter."""
        return self.sigma > _MOST_DAMPING

    def after_failure(self, trial: Trial) -> "Caution":
        """Damp by as much as the error showed to be missing, within reason, and ask for less."""
        needed = self.sigma * (trial.bend - trial.plain) / trial.damped if trial.damped else 0.0
        sigma = min(max(needed, 2 * self.sigma), max(3 * self.sigma, 0.1))
        return Caution(sigma, self.share / 2, 0, self.relapses + 0.5)

    def after_success(self, trial: Trial) -> "Caution":
        """Ask for more, and damp less if the error was far below what was allowed for."""
        eased = replace(self, share=min(2 * self.share, 1.0), calm=0)
        if not (trial.bend < 0.3 * trial.damped + trial.noise and trial.damped > 0.3 * trial.plain):
            return eased
        if self.calm < min(self.relapses - 2, 8):
            return replace(eased, calm=self.calm + 1)
        return replace(eased, sigma=max(self.sigma / 3, LEAST_DAMPING))


class Stalls:
    """Counts the steps in which the multipliers grow fivefold and the error does not halve."""

    def __init__(self, met: float) -> None:
        self._met, self._count, self._error, self._level = met, 0, float("inf"), 0.0

    @property
    def hopeless(self) -> bool:
        """Whether to give up, at the latest before the multipliers' squares overflow."""
        return self._count >= STALLS or self._level > 1e100

    def another(self, error: float, level: float) -> bool:
        """Take note of a step, and say whether it is time to look for a proof."""
        if error < self._error / 2 or error <= self._met:
            self._count, self._error, self._level = 0, max(error, self._met), level
        elif level > 5 * self._level:
            self._count, self._level = self._count + 1, level
            return self._count in STALLS_FOR_PROOF
        return False
