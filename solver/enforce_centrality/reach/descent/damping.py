"""The damping of a step, which adapts to how well the linearisation predicted the last one."""

from dataclasses import dataclass, replace

from .iterate import DescentIterate

# This much keeps x resolvable in rows of tiny weights, whose prices are huge.
_LEAST_DAMPING = 1e-6
# Only a singularity, such as αρ = 1, calls for more than this.
MOST_DAMPING = 1e6
# A goal counts as at least this near, even for a score of zero, so that a first step does move.
_LEAST_NEARNESS = 1e-3


@dataclass(frozen=True, eq=False)
class Trial:
    """The outcome of a step. `iterate` is None if it was rejected.

    `model_error` is what the linearisation missed of the merit function. The subproblem allows for
    `cost_margin` of it by the curvature of the cost, and for `damping_margin` more by its damping.
    An error below `noise` cannot be measured.
    """

    iterate: DescentIterate | None
    model_error: float
    cost_margin: float
    damping_margin: float
    noise: float


@dataclass(frozen=True)
class Damping:
    """What shortens a step, as a trust region would.

    `weight` scales the proximal term of the subproblem, and `relaxation` is the share of each
    violation that the step is to remove. The weight falls after some `easy_steps` that did not need
    it. The more `rejections` there have been, the more such steps it waits for.
    """

    weight: float = _LEAST_DAMPING
    relaxation: float = 1.0
    easy_steps: int = 0
    rejections: int = 0

    @classmethod
    def first(cls, nearness: float) -> "Damping":
        """The damping of a first step, toward goals that are far if their `nearness` is below 1.

        A score grows with the product of the weights along a path, so the linear model would ask
        far too much of them for a goal that multiplies it.
        """
        if nearness >= 1:
            return cls()
        return cls(weight=1.0, relaxation=max(nearness, _LEAST_NEARNESS) ** 0.5)

    def after_rejection(self, trial: Trial) -> "Damping":
        """Add the damping that the model's error showed to be missing, and halve the relaxation."""
        missing = trial.model_error - trial.cost_margin
        # The damping's margin is proportional to its weight, so this weight would have covered it.
        needed = self.weight * missing / trial.damping_margin if trial.damping_margin else 0.0
        weight = min(max(needed, 2 * self.weight), max(3 * self.weight, 0.1))
        return Damping(weight, relaxation=self.relaxation / 2, rejections=self.rejections + 1)

    def after_acceptance(self, trial: Trial) -> "Damping":
        """Double the relaxation, and damp less if the error was far below what was allowed for."""
        eased = replace(self, relaxation=min(2 * self.relaxation, 1.0), easy_steps=0)
        if not trial.model_error < 0.3 * trial.damping_margin + trial.noise:
            return eased
        if self.easy_steps < min(self.rejections / 2 - 2, 8):
            return replace(eased, easy_steps=self.easy_steps + 1)
        return replace(eased, weight=max(self.weight / 3, _LEAST_DAMPING))
