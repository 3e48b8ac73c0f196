"""The problem of a case, handed to SciPy's SLSQP with derivatives by differences."""

import numpy as np
from scipy.optimize import minimize


def general_optimum(case, start):
    """J at the local optimum that SLSQP finds from the change `start`, or None if it fails."""
    symmetric, (least, most) = case.options["symmetric"], case.limits
    places = np.nonzero(np.triu(case.editable) if symmetric else case.editable)
    count, today = places[0].size, case.scores(case.matrix)

    def spread(values):
        matrix = np.zeros_like(case.matrix)
        matrix[places] = values
        return matrix + np.triu(matrix, 1).T if symmetric else matrix

    def change(v):
        return spread(v[:count] - v[count:])

    def objective(v):
        squares = ((case.costs * change(v)) ** 2).sum()
        return (
            case.beta * squares
            + (1 - case.beta) * (case.costs * spread(v[:count] + v[count:])).sum()
        )

    def slacks(v):
        scores = case.scores(case.matrix + change(v))
        return np.concatenate([case.slacks(goal, scores, today) for goal in case.wanted])

    constraints = [{"type": "ineq", "fun": lambda v: slacks(v) + 1e-10}]
    if case.balanced:
        rows = np.unique(places[0])
        constraints.append({"type": "eq", "fun": lambda v: change(v).sum(axis=1)[rows]})
    room = np.append((most - case.matrix)[places], (case.matrix - least)[places])
    first = np.clip(np.append(start[places], -start[places]), 0, room)
    found = minimize(
        objective,
        first,
        method="SLSQP",
        bounds=[(0, limit) for limit in room],
        constraints=constraints,
        options={"ftol": 1e-12, "maxiter": 300},
    )
    return found.fun if found.success and slacks(found.x).min() > -1e-8 else None
