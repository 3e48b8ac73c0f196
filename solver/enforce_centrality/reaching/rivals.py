"""Second thoughts on whom to pass: trade a rival that binds for one that was left alone."""

from collections.abc import Callable

import numpy as np

from ..arrays import Mask
from .descent import Descent
from .ranks import without_waste
from .settings import RIVALS_RELEASED, RIVALS_TRIED

# A trade must save this share of J, which is well above the accuracy of the comparison.
_SAVING = 1e-4
# Trades are priced by a linearisation. One that seems this much dearer may still be cheaper.
_DOUBT = 0.25
# The most trades that are priced in all, that are tried in all, and that are tried for one rival.
_MOST_ESTIMATES, _MOST_TRIALS, _TRIALS_A_RIVAL = 200, 30, 4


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
    effort, released = descent.task.effort, 0
    estimates = int(np.clip(5 * effort, 2, _MOST_ESTIMATES))
    trials = int(np.clip(effort / 5, 2, _MOST_TRIALS))
    doubt = _DOUBT * min(effort / 100, 1)
    while released < RIVALS_RELEASED and estimates and trials:
        trades = _trades(descent, released, min(estimates, RIVALS_TRIED))
        prices = np.array([descent.rechosen(enforced).estimate() for enforced in trades])
        estimates, released = estimates - len(trades), released + 1
        promising = np.count_nonzero(prices <= (1 + doubt - _SAVING) * descent.cost)
        for best in np.argsort(prices)[: min(promising, trials, _TRIALS_A_RIVAL)]:
            trial, trials = thrifty(descent.rechosen(trades[best]), settle), trials - 1
            if trial is not None and trial.cost < (1 - _SAVING) * descent.cost:
                descent, released = trial, 0
                break
    return descent


def _trades(descent: Descent, place: int, most: int) -> list[Mask]:
    """The binding rival at this place among the dearest, against the nearest exempt ones."""
    constraints, tracked = descent.task.constraints, descent.iterate.tracked
    scores, goals = descent.iterate.point.scores, constraints.goal[tracked.rows]
    worth = tracked.multipliers * constraints.slack(scores, tracked.rows)[1]
    dearest = [i for i in np.argsort(-worth) if worth[i] > 0 and constraints.spare[goals[i]]]
    if place >= len(dearest):
        return []
    exempt = np.flatnonzero(~descent.enforced & (constraints.goal == goals[dearest[place]]))
    slack, scale = constraints.slack(scores, exempt)
    trades = []
    for taken in exempt[np.argsort(-slack / scale, kind="stable")[:most]]:
        trades.append(descent.enforced.copy())
        trades[-1][[tracked.rows[dearest[place]], taken]] = False, True
    return trades
