"""The public functions for targets. Each checks the request, solves it, and certifies it."""

from collections.abc import Hashable
from time import perf_counter
from typing import Any

from ..constraints.request import check_tol
from ..enforce.katz import katz_model
from ..enforce.model import TargetModel
from ..enforce.pagerank import pagerank_model
from ..enforce.solve import find_change
from ..errors import InfeasibleTarget, InputError
from ..files.tables.frames import checked_network
from ..network.network import NetworkLike, NodeValues
from ..options.weights import TARGET_OPTIONS, WeightOptions
from ..results.result import warn_if_directed
from ..results.weights import TargetResult, certified_result
from ..support.progress import log
from .partial_targets import explain_refusal, named_scores, partial_target_note
from .signatures import documented

_BETA = """
    beta : float, default 1
        The weight β of the squares in J, in (0, 1]. A smaller value changes fewer edges.
    """
_OUTCOME = """
    Returns
    -------
    TargetResult
        The change `delta`, the changed network `matrix`, its `scores`, and the certificate. Its
        `optimality` is "global". The gap can exceed `tol` only through rounding, for a target very
        near today's scores. It then stays below `gap_floor`, or `optimality` is "unproven".

    Raises
    ------
    InputError
        If an argument is not valid.
    InfeasibleTarget
        If there is a proof that no permitted change reaches the target. It names the nodes.
    NotConverged
        If no change was found that passes the certificate at `tol`.
    """


@documented(WeightOptions, TARGET_OPTIONS, beta=_BETA, outcome=_OUTCOME)
def enforce_katz(
    network: NetworkLike,
    target: NodeValues,
    *,
    alpha: float | None = None,
    direction: str = "out",
    base: NodeValues | None = None,
    beta: float = 1.0,
    method: str = "auto",
    tol: float = 1e-8,
    weight: Hashable | None = "weight",
    **options: Any,
) -> TargetResult:
    """Find the smallest change of weights that gives every node a chosen Katz score.

    The change Δ minimises J = β‖c∘Δ‖_F² + (1 − β)Σ|c∘Δ|, subject to (I − α(A + Δ))⁻¹b = target and
    A + Δ ≥ 0. The problem is strictly convex, so the optimum is unique and global.

    Parameters
    ----------
    $network
    target : sequence or mapping
        A score of at least its base for each node, or a mapping that names some nodes. The nodes
        that it leaves out keep today's scores.
    $katz
    $beta
    method : {"auto", "exact", "ps-ipm"}, default "auto"
        "exact" solves row by row, and does not apply with `symmetric`. "ps-ipm" is the interior
        point method. "auto" takes the fastest method that applies.
    $tol
    $weight
    $options

    $outcome

    See Also
    --------
    reach_katz : Ask only for some ranks or scores, and leave the others free.

    References
    ----------
    Cipolla, Durastante and Meini, arXiv:2409.02524, section 3.

    Examples
    --------
    >>> result = enforce_katz([[0, 1], [1, 0]], {0: 3.0}, alpha=0.5)
    >>> result.matrix.toarray().round(6)
    array([[0.      , 2.      ],
           [0.666667, 0.      ]])
    """
    start = perf_counter()
    _check_options(method, ("auto", "exact", "ps-ipm"), tol)
    if options.get("symmetric") and method == "exact":
        raise InputError("a symmetric change couples the rows, so method 'exact' does not apply")
    if not options.get("symmetric") and method == "auto":
        method = "exact"
    network = checked_network(network, weight)
    model = katz_model(
        network, target, alpha=alpha, beta=beta, direction=direction, base=base, **options
    )
    return _solve(model, target, method, tol, start)


@documented(WeightOptions, TARGET_OPTIONS, beta=_BETA, outcome=_OUTCOME)
def enforce_pagerank(
    network: NetworkLike,
    target: NodeValues,
    *,
    alpha: float = 0.85,
    teleport: NodeValues | None = None,
    beta: float = 1.0,
    loops: str = "auto",
    method: str = "auto",
    tol: float = 1e-8,
    weight: Hashable | None = "weight",
    **options: Any,
) -> TargetResult:
    """Find the smallest change of weights that gives every node a chosen PageRank.

    The change Δ minimises J = β‖c∘Δ‖_F² + (1 − β)Σ|c∘Δ|, where the sum leaves out the self-loops.
    It keeps the total weight of each node's out-edges, and makes no edge negative. The problem is
    strictly convex, so the optimum is unique and global.

    Parameters
    ----------
    $network
    target : sequence or mapping
        A score for each node, with the sum 1, or a mapping that names some nodes. The nodes that it
        leaves out share the rest in today's proportions.
    $pagerank
    $beta
    loops : {"auto", "free", "nonnegative", "none"}, default "auto"
        What may happen to self-loops. "auto" is "nonnegative", which keeps α, and "none" also adds
        no loop. With "free", as in the paper, a loop may become negative, which puts more targets
        in reach. It is then removed by a shift that rescales all weights and raises α, so
        `result.matrix` must be scored with `result.alpha`. If that would break `bounds`, it is an
        `InputError`.
    method : {"auto", "ps-ipm"}, default "auto"
        "ps-ipm" is the interior point method. "auto" first tries a faster one, where it applies.
    $tol
    $weight
    $options

    $outcome

    See Also
    --------
    reach_pagerank : Ask only for some ranks or scores, and leave the others free.

    References
    ----------
    Cipolla, Durastante and Meini, arXiv:2409.02524, section 4.

    Examples
    --------
    >>> result = enforce_pagerank([[0, 1], [1, 0]], [0.6, 0.4])
    >>> result.scores.round(6)
    array([0.6, 0.4])
    """
    start = perf_counter()
    _check_options(method, ("auto", "ps-ipm"), tol)
    network = checked_network(network, weight)
    model = pagerank_model(
        network, target, alpha=alpha, beta=beta, teleport=teleport, loops=loops, **options
    )
    result = _solve(model, target, method, tol, start)
    result.info["loops"] = model.loops
    return result


def _check_options(method: str, methods: tuple[str, ...], tol: float) -> None:
    if method not in methods:
        raise InputError(f"method must be one of {', '.join(map(repr, methods))}, not {method!r}")
    check_tol(tol)


def _solve(
    model: TargetModel, target: NodeValues, method: str, tol: float, start: float
) -> TargetResult:
    """Solve, and add advice to the result or the refusal if the nodes left out matter."""
    wanted = named_scores(model.network, target)
    try:
        result = solve_model(model, method, tol, start)
    except InfeasibleTarget as refusal:
        if wanted is None:
            raise
        raise explain_refusal(refusal, model.request(tol), wanted) from None
    note = None if wanted is None else partial_target_note(result.delta, model.request(tol), wanted)
    if note:
        result.info["note"] = note
        log.info(note)
    warn_if_directed(model.network, result.delta.nnz > 0, model.rules.symmetric)
    return result


def solve_model(model: TargetModel, method: str, tol: float, start: float) -> TargetResult:
    """Return the certified result for a model. Its timings count from `start`."""
    delta, multipliers, verdict, info = find_change(model, method, tol, start)
    return certified_result(
        TargetResult,
        model.request(tol),
        verdict,
        delta=delta,
        target=model.network.keyed(model.target),
        multipliers=multipliers,
        info=info,
    )
