"""The public entry points: model, solve, certify."""

import math
from collections.abc import Hashable
from time import perf_counter

from .certificate import Certificate, certify
from .errors import InputError, NotConverged
from .models import Model, katz_model, pagerank_model
from .models.base import check_tol
from .network import NetworkLike, NodeValues, as_network
from .result import Result
from .rules import CostLike, PatternLike
from .search import Search


def enforce_katz(
    network: NetworkLike,
    target: NodeValues,
    *,
    alpha: float | None = None,
    beta: float = 1.0,
    direction: str = "out",
    pattern: PatternLike | None = None,
    symmetric: bool = False,
    cost: CostLike | None = None,
    bounds: tuple[float, float] | None = None,
    method: str = "auto",
    tol: float = 1e-8,
    weight: Hashable | None = "weight",
) -> Result:
    """The Δ that minimises β‖Δ‖_F² + (1 − β)Σ|Δ| with (I − α(A + Δ))⁻¹1 = target and A + Δ ≥ 0.

    `network`, `alpha`, `direction` and `weight` are as for `katz`. `target` is one score a node, or
    a mapping that names some nodes; the others keep their scores. A smaller `beta` changes fewer
    edges. `pattern` is a matrix or a list of (source, target) pairs that marks what may change; by
    default the edges may. `symmetric` keeps an undirected network undirected. `method` is "exact"
    (row by row; not with `symmetric`), "ps-ipm", or "auto" for the fastest that applies.

    `cost` puts c∘Δ in place of Δ in the objective. It is "relative" (c = 1/weight), a matrix, or a
    mapping from pairs; a pair that it leaves out costs 1. `bounds` is (low, high), and keeps
    low·A ≤ A + Δ ≤ high·A; a new pair has no upper bound. The optimum is global with both.

    Raises `InputError`, `InfeasibleTarget`, or `NotConverged` if the error or gap exceeds `tol`.

    >>> result = enforce_katz([[0, 1], [1, 0]], {0: 3.0}, alpha=0.5)
    >>> result.matrix.toarray().round(6)
    array([[0.      , 2.      ],
           [0.666667, 0.      ]])

    Cipolla, Durastante and Meini, arXiv:2409.02524, section 3.
    """
    start = perf_counter()
    _check_options(method, ("auto", "exact", "ps-ipm"), tol)
    if symmetric and method == "exact":
        raise InputError("a symmetric change couples the rows, so method 'exact' does not apply")
    model = katz_model(
        as_network(network, weight),
        target,
        alpha=alpha,
        beta=beta,
        direction=direction,
        pattern=pattern,
        symmetric=symmetric,
        cost=cost,
        bounds=bounds,
    )
    return solve_model(model, "exact" if method == "auto" and not symmetric else method, tol, start)


def enforce_pagerank(
    network: NetworkLike,
    target: NodeValues,
    *,
    alpha: float = 0.85,
    beta: float = 1.0,
    teleport: NodeValues | None = None,
    loops: str = "auto",
    pattern: PatternLike | None = None,
    symmetric: bool = False,
    cost: CostLike | None = None,
    bounds: tuple[float, float] | None = None,
    method: str = "auto",
    tol: float = 1e-8,
    weight: Hashable | None = "weight",
) -> Result:
    """The Δ that minimises β‖Δ‖_F² + (1 − β)Σᵢ≠ⱼ|Δᵢⱼ|, keeps out-degrees and gives the PageRank.

    `network`, `alpha`, `teleport` and `weight` are as for `pagerank`. `target` is one score a node,
    summing to 1, or a mapping that names some nodes; the others are rescaled to fill the rest.
    `beta`, `pattern`, `symmetric`, `cost` and `bounds` are as for `enforce_katz`. `method` is
    "ps-ipm" or "auto".

    `loops` governs the diagonal. "free" is the paper's: a self-loop may go negative, and is then
    removed by a shift that raises α, so score `result.matrix` with `result.alpha`. "nonnegative"
    keeps α, and "none" also adds no self-loop. "auto" is "free", or "nonnegative" where some node
    has no out-edge or `bounds` is given. The shift rescales the weights, so "free" is an
    `InputError` if that would break the bounds.

    Raises `InputError`, `InfeasibleTarget`, or `NotConverged` if the error or gap exceeds `tol`.

    >>> result = enforce_pagerank([[0, 1], [1, 0]], [0.6, 0.4], loops="nonnegative")
    >>> result.scores.round(6)
    array([0.6, 0.4])

    Cipolla, Durastante and Meini, arXiv:2409.02524, section 4.
    """
    start = perf_counter()
    _check_options(method, ("auto", "ps-ipm"), tol)
    model = pagerank_model(
        as_network(network, weight),
        target,
        alpha=alpha,
        beta=beta,
        teleport=teleport,
        loops=loops,
        pattern=pattern,
        symmetric=symmetric,
        cost=cost,
        bounds=bounds,
    )
    result = solve_model(model, method, tol, start)
    result.info["loops"] = model.loops
    return result


def _check_options(method: str, methods: tuple[str, ...], tol: float) -> None:
    if method not in methods:
        raise InputError(f"method must be one of {', '.join(map(repr, methods))}, not {method!r}")
    check_tol(tol)


def solve_model(model: Model, method: str, tol: float, start: float) -> Result:
    """The first candidate that the certificate accepts. Its timings count from `start`."""
    search = Search(model, method, tol)
    judging, rejected = 0.0, []
    for delta, multipliers in search.candidates():
        solved = perf_counter()
        verdict = certify(model, delta, multipliers, tol)
        if verdict.holds(tol):
            break
        rejected = [min([*rejected, verdict], key=Certificate.passing_tol)]
        judging += perf_counter() - solved
    else:
        raise _not_converged(model, min(rejected, key=Certificate.passing_tol, default=None), tol)
    timings = {
        "solve_seconds": solved - start - judging,
        "certificate_seconds": perf_counter() - solved + judging,
    }
    return Result(
        objective=verdict.objective,
        error=verdict.error,
        gap=verdict.gap,
        gap_floor=verdict.gap_floor,
        alpha=verdict.alpha,
        r_hat=verdict.r_hat,
        delta=delta,
        matrix=verdict.matrix,
        scores=model.network.keyed(verdict.scores),
        target=model.network.keyed(model.target),
        multipliers=multipliers,
        info=search.record() | timings,
        _request=model.request(tol),
    )


def _not_converged(model: Model, best: Certificate | None, tol: float) -> NotConverged:
    """How close the best answer came, and what to try."""
    found, remedies = "the solver broke down before it had an answer to judge", []
    if best is not None:
        drift = f", out-degrees off by {best.drift:.1e}" if best.drift > tol else ""
        found = f"the best had error {best.error:.1e}{drift} and gap {best.gap:.1e}"
        if best.passing_tol() <= 1e-2:
            enough = 10.0 ** math.ceil(math.log10(best.passing_tol()))
            remedies.append(f"ask for tol = {enough:g}")
    remedies.append("move the target toward today's scores, as it may be at the limit of reach")
    if model.beta < 1:
        remedies.append("raise beta")
    if model.entries.symmetric:
        remedies.append("allow a directed change")
    return NotConverged(
        f"no answer passed the certificate at tol = {tol:g}: {found}. "
        f"What may help: {'; '.join(remedies)}"
    )
