"""The public entry points: model, solve, certify."""

from collections.abc import Hashable
from time import perf_counter

from ..constraints.request import check_tol
from ..enforce.katz import katz_model
from ..enforce.model import TargetModel
from ..enforce.pagerank import pagerank_model
from ..enforce.partial import explain_refusal, named_scores, partial_target_note
from ..enforce.solve import find_change
from ..errors import InfeasibleTarget, InputError
from ..files.tables.frames import checked_network
from ..network.network import NetworkLike, NodeValues
from ..network.rules import CostLike, PatternLike
from ..results.result import Result, certified_result
from ..support.progress import log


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
        checked_network(network, weight),
        target,
        alpha=alpha,
        beta=beta,
        direction=direction,
        pattern=pattern,
        symmetric=symmetric,
        cost=cost,
        bounds=bounds,
    )
    method = "exact" if method == "auto" and not symmetric else method
    return _solve(model, target, method, tol, start)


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
        checked_network(network, weight),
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
    result = _solve(model, target, method, tol, start)
    result.info["loops"] = model.loops
    return result


def _check_options(method: str, methods: tuple[str, ...], tol: float) -> None:
    if method not in methods:
        raise InputError(f"method must be one of {', '.join(map(repr, methods))}, not {method!r}")
    check_tol(tol)


def _solve(model: TargetModel, target: NodeValues, method: str, tol: float, start: float) -> Result:
    """The result or the refusal, with advice where the nodes that the target left out matter."""
    wanted = named_scores(model.network, target)
    try:
        result = solve_model(model, method, tol, start)
    except InfeasibleTarget as refusal:
        raise (
            refusal if wanted is None else explain_refusal(refusal, model.request(tol), wanted)
        ) from None
    if wanted is not None and (
        note := partial_target_note(result.delta, model.request(tol), wanted)
    ):
        result.info["note"] = note
        log.info(note)
    return result


def solve_model(model: TargetModel, method: str, tol: float, start: float) -> Result:
    """The certified result for a model. Its timings count from `start`."""
    delta, multipliers, verdict, info = find_change(model, method, tol, start)
    return certified_result(
        model.request(tol),
        verdict,
        delta=delta,
        target=model.network.keyed(model.target),
        multipliers=multipliers,
        info=info,
    )
