"""From a model to its result: the certificate judges one candidate after another."""

import math
from time import perf_counter

from .certificate import Certificate, certify
from .errors import NotConverged
from .models import Model
from .models.katz import KatzModel
from .result import Result
from .search import Search
from .stored.contents import FIGURES


def solve_model(model: Model, method: str, tol: float, start: float) -> Result:
    """The first candidate that the certificate accepts. Its timings count from `start`."""
    search = Search(model, method, tol)
    judging, best = 0.0, None
    for delta, multipliers in search.candidates():
        solved = perf_counter()
        verdict = certify(model, delta, multipliers, tol)
        if verdict.holds(tol):
            break
        best = min(best or verdict, verdict, key=Certificate.passing_tol)
        judging += perf_counter() - solved
    else:
        raise _not_converged(model, best, method, tol)
    info = search.record()
    info["solve_seconds"] = solved - start - judging
    info["certificate_seconds"] = perf_counter() - solved + judging
    return Result(
        **{name: getattr(verdict, name) for name in FIGURES},
        delta=delta,
        matrix=verdict.matrix,
        scores=model.network.keyed(verdict.scores),
        target=model.network.keyed(model.target),
        multipliers=multipliers,
        info=info,
        _request=model.request(tol),
    )


def _not_converged(model: Model, best: Certificate | None, method: str, tol: float) -> NotConverged:
    """How close the best answer came, and what to try."""
    found, remedies = "the solver broke down before it had an answer to judge", []
    if best is not None:
        drift = f", out-degrees off by {best.drift:.1e}" if best.drift > tol else ""
        found = f"the best had error {best.error:.1e}{drift} and gap {best.gap:.1e}"
        if best.passing_tol() <= 1e-2:
            enough = 10.0 ** math.ceil(math.log10(best.passing_tol()))
            remedies.append(f"ask for tol = {enough:g}")
    if method == "ps-ipm" and isinstance(model, KatzModel) and not model.entries.symmetric:
        remedies.append("use the method 'exact'")
    remedies.append("move the target toward today's scores, as it may be at the limit of reach")
    if model.beta < 1:
        remedies.append("raise beta")
    if model.entries.symmetric:
        remedies.append("allow a directed change")
    return NotConverged(
        f"no answer passed the certificate at tol = {tol:g}: {found}. "
        f"What may help: {'; '.join(remedies)}"
    )
