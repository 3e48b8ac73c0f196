"""The costs that a plan can have, to which a lower bound is rounded up."""

import numpy as np

from ..plan import COST_GAP, COST_ROUNDING
from ..rules import LinkRules

# Costs are rounded only if they are all in such parts of 1, as amounts of money are.
_COST_PARTS = 10_000


class CostGrid:
    """The multiples of the greatest common divisor of all costs, or all numbers without one."""

    def __init__(self, rules: LinkRules) -> None:
        parts = np.append([] if rules.cost is None else rules.cost.data, 1) * _COST_PARTS
        self._step = 0.0
        if parts.max() <= 1e12 and np.allclose(parts, parts.round(), rtol=1e-14, atol=0):
            self._step = float(np.gcd.reduce(parts.round().astype(np.int64)) / _COST_PARTS)

    def below(self, cost: float) -> float:
        """Return the most that a plan can cost if it costs less than this."""
        step = self._step
        return float(step * (np.ceil(cost / step * (1 - COST_ROUNDING)) - 1)) if step else cost

    def above(self, level: float, least: float = np.inf) -> float:
        """Return the least cost of a plan that costs more than `level`, or at least `least`."""
        step = self._step
        if not step:
            return min(least, level)
        beyond = np.floor(level / step * (1 + COST_ROUNDING)) + 1
        return float(step * min(np.ceil(least / step * (1 - COST_GAP)), beyond))
