"""The public functions for targets. Each checks the request, solves it, and certifies it."""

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
from ..results.result import Result, certified_result, warn_if_directed
from ..support.progress import log


def enforce_katz(
    network: NetworkLike,
    target: NodeValues,
    *,
    alpha: float | None = None,
    beta: float = 1.0,
    direction: str = "out",
    base: NodeValues | None = None,
    pattern: PatternLike | None = None,
    symmetric: bool = False,
    cost: CostLike | None = None,
    bounds: tuple[float, float] | None = None,
    method: str = "auto",
    tol: float = 1e-8,
    weight: Hashable | None = "weight",
) -> Result:
    """Find the smallest change of weights that gives every node a chosen Katz score.

    The change Δ minimises J = β‖c∘Δ‖_F² + (1 − β)Σ|c∘Δ|, subject to (I − α(A + Δ))⁻¹b = target and
    A + Δ ≥ 0. The problem is strictly convex, so the optimum is unique and global.

    Parameters
    ----------
    network : matrix, graph, table or Network
        A square array or sparse matrix in which ``A[i, j]`` is the weight of the edge i → j, a
        networkx or igraph graph, a table of edges, or what `read_network` returns.
    target : sequence or mapping
        A score of at least its base for each node, or a mapping that names some nodes. The nodes
        that it leaves out keep today's scores.
    alpha : float, optional
        The attenuation α, below 1/ρ(A) for the spectral radius ρ. The default is 1/(2ρ(A)).
    beta : float, default 1
        The weight β of the squares in J, in (0, 1]. A smaller value changes fewer edges.
    direction : {"out", "in"}, default "out"
        Whether a node's score counts the walks that leave it or those that arrive at it.
    base : array, Series or mapping from label to number, optional
        The positive score b that each node has of its own, before any walk is counted. It is
        networkx's `beta`. It is 1 by default, and at the nodes that a mapping leaves out.
    pattern : matrix or iterable of (source, target), optional
        The pairs whose weight may change, which may include new edges. By default, these are the
        edges of the network.
    symmetric : bool, default False
        Whether Δ must be symmetric, which keeps an undirected network undirected.
    cost : "relative", matrix or mapping from (source, target), optional
        The positive cost c of changing each pair. "relative" is 1/weight. The default is 1, also
        for a pair that a mapping leaves out.
    bounds : (float, float), optional
        Factors (low, high) with 0 ≤ low ≤ 1 ≤ high, which keep low·A ≤ A + Δ ≤ high·A. A new edge
        has no upper bound.
    method : {"auto", "exact", "ps-ipm"}, default "auto"
        "exact" solves row by row, and does not apply with `symmetric`. "ps-ipm" is the interior
        point method. "auto" takes the fastest method that applies.
    tol : float, default 1e-8
        The most that a score's relative error may be, and the relative gap between J and its
        proven lower bound.
    weight : hashable or None, default "weight"
        The edge attribute or column that holds the weights. With None, every weight is 1.

    Returns
    -------
    Result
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
    if symmetric and method == "exact":
        raise InputError("a symmetric change couples the rows, so method 'exact' does not apply")
    model = katz_model(
        checked_network(network, weight),
        target,
        alpha=alpha,
        beta=beta,
        direction=direction,
        base=base,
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
    """Find the smallest change of weights that gives every node a chosen PageRank.

    The change Δ minimises J = β‖c∘Δ‖_F² + (1 − β)Σ|c∘Δ|, where the sum leaves out the self-loops.
    It keeps the total weight of each node's out-edges, and makes no edge negative. The problem is
    strictly convex, so the optimum is unique and global.

    Parameters
    ----------
    network : matrix, graph, table or Network
        A square array or sparse matrix in which ``A[i, j]`` is the weight of the edge i → j, a
        networkx or igraph graph, a table of edges, or what `read_network` returns.
    target : sequence or mapping
        A score for each node, with the sum 1, or a mapping that names some nodes. The nodes that it
        leaves out share the rest in today's proportions.
    alpha : float, default 0.85
        The damping factor α, in (0, 1).
    beta : float, default 1
        The weight β of the squares in J, in (0, 1]. A smaller value changes fewer edges.
    teleport : sequence or mapping, optional
        The weight with which the surfer jumps to each node. It is uniform by default, and zero at
        the nodes that a mapping leaves out.
    loops : {"auto", "free", "nonnegative", "none"}, default "auto"
        What may happen to self-loops. "auto" is "nonnegative", which keeps α, and "none" also adds
        no loop. With "free", as in the paper, a loop may become negative, which puts more targets
        in reach. It is then removed by a shift that rescales all weights and raises α, so
        `result.matrix` must be scored with `result.alpha`.
    pattern : matrix or iterable of (source, target), optional
        The pairs whose weight may change, which may include new edges. By default, these are the
        edges of the network.
    symmetric : bool, default False
        Whether Δ must be symmetric, which keeps an undirected network undirected.
    cost : "relative", matrix or mapping from (source, target), optional
        The positive cost c of changing each pair. "relative" is 1/weight. The default is 1, also
        for a pair that a mapping leaves out.
    bounds : (float, float), optional
        Factors (low, high) with 0 ≤ low ≤ 1 ≤ high, which keep low·A ≤ A + Δ ≤ high·A. A new edge
        has no upper bound.
    method : {"auto", "ps-ipm"}, default "auto"
        "ps-ipm" is the interior point method. "auto" first tries a faster one, where it applies.
    tol : float, default 1e-8
        The most that a score's relative error may be, and the relative gap between J and its
        proven lower bound.
    weight : hashable or None, default "weight"
        The edge attribute or column that holds the weights. With None, every weight is 1.

    Returns
    -------
    Result
        The change `delta`, the changed network `matrix`, its `scores`, and the certificate. Its
        `optimality` is "global". The gap can exceed `tol` only through rounding, for a target very
        near today's scores. It then stays below `gap_floor`, or `optimality` is "unproven".

    Raises
    ------
    InputError
        If an argument is not valid, or if the shift of ``loops="free"`` would break `bounds`.
    InfeasibleTarget
        If there is a proof that no permitted change reaches the target. It names the nodes.
    NotConverged
        If no change was found that passes the certificate at `tol`.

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
    """Solve, and add advice to the result or the refusal if the nodes left out matter."""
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
    warn_if_directed(model.network, result.delta.nnz > 0, model.rules.symmetric)
    return result


def solve_model(model: TargetModel, method: str, tol: float, start: float) -> Result:
    """Return the certified result for a model. Its timings count from `start`."""
    delta, multipliers, verdict, info = find_change(model, method, tol, start)
    return certified_result(
        model.request(tol),
        verdict,
        delta=delta,
        target=model.network.keyed(model.target),
        multipliers=multipliers,
        info=info,
    )
