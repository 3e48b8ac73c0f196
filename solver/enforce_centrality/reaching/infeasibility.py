"""Whether goals are out of reach, for a caller who needs no answer to them."""

import numpy as np

from ..request import Request
from .proofs import Prover
from .refusals import refusal
from .task import task_of


def refute(request: Request) -> None:
    """Raise `InfeasibleTarget` if a proof is soon found that goals on levels are out of reach."""
    task = task_of(request, 0.0)
    rows = np.arange(task.constraints.size)
    slack, scale = task.constraints.slack(task.today)
    if proof := Prover(task).prove(rows, task.today, -slack / scale**2):
        raise refusal(task, [proof])
