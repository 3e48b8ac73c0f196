"""Second thoughts on whom to pass: trade a rival that binds for one that was left alone."""

from collections.abc import Callable, Iterator

import numpy as np

from ..arrays import Mask
from .descent import Descent
from .ranks import without_waste
from .settings import RIVALS_RELEASED, RIVALS_TRIED

# A trade must save this share of J, which is well above the accuracy of the comparison.
_SAVING = 1e-4
# Trades are priced by a linearisation. One that seems this much dearer may still be cheaper.
_DOUBT = 0.25


def thrifty(descent: Descent, settle: Callable[[Descent], bool]) -> Descent | None:
    """Settle the descent, and again whenever a rival that is passed anyway frees another."""
    task = descent.task
    for _ in range(10 * task.rounds):
        if not settle(descent):
            break
        tracked, scores = descent.iterate.tracked, descent.iterate.point.scores
        enforced = without_waste(
            task.constraints, descent.enforced, scores, tracked.rows, tracked.multipliers
        )
        if enforced is None:
            return descent
        descent = descent.rechosen(enforced)
    return None


def reconsidered(descent: Descent, settle: Callable[[Descent], bool]) -> Descent:
    """Make the trades that lower J, the most promising first, until none is left or time is up."""
    effort = descent.task.effort
    estimates, trials = max(int(10 * effort), 2), int(np.clip(effort, 2, 30))
    doubt = _DOUBT * min(effort / 100, 1)
    while estimates > 0:
        trades: list[tuple[float, int, Mask]] = []
        for enforced in _trades(descent, estimates):
            trades.append((descent.rechosen(enforced).estimate(), len(trades), enforced))
        estimates -= len(trades)
        for estimate, _, enforced in sorted(trades)[:trials]:
            if estimate > (1 + doubt - _SAVING) * descent.cost:
                return descent
            trials -= 1
            trial = thrifty(descent.rechosen(enforced), settle)
            if trial is not None and trial.cost < (1 - _SAVING) * descent.cost:
                descent = trial
                break
        else:
            break
    return descent


def _trades(descent: Descent, most: int) -> Iterator[Mask]:
    """The dearest binding rivals, each against the exempt ones that are nearest to being passed."""
    constraints, tracked = descent.task.constraints, descent.iterate.tracked
    shares, goals = constraints.shares(descent.iterate.point.scores), constraints.goal[tracked.rows]
    worth = tracked.multipliers * constraints.slack(descent.iterate.point.scores, tracked.rows)[1]
    dearest = [i for i in np.argsort(-worth) if worth[i] > 0 and constraints.spare[goals[i]]]
    pairs = []
    for place, binding in enumerate(dearest[:RIVALS_RELEASED]):
        exempt = np.flatnonzero(~descent.enforced & (constraints.goal == goals[binding]))
        nearest = exempt[np.argsort(-shares[exempt], kind="stable")[:RIVALS_TRIED]]
        pairs += [(place, tracked.rows[binding], row) for row in nearest]
    for _, released, taken in pairs[:most]:
        enforced = descent.enforced.copy()
        enforced[released], enforced[taken] = False, True
        yield enforced
