"""The problem for a PageRank target, and the words for a target that is out of reach.

The out-degrees d are kept, so under the target π̂ node i sends the flow rᵢ = π̂ᵢ/dᵢ along each unit
of weight. The scores are π̂ exactly when the flow into each node is right. That gives 2n linear
constraints:

    Σᵢ rᵢΔᵢⱼ = bⱼ   for each node j, where bⱼ is the inflow that j lacks today;
    Σⱼ Δᵢⱼ = 0      for each node i, which keeps its out-degree.

Cipolla, Durastante and Meini, arXiv:2409.02524, section 4.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array, csr_array, diags_array

from ..centrality.measures import PageRank
from ..centrality.scores import pagerank_scores
from ..centrality.shift import shift
from ..constraints.refusals import what_may_help
from ..constraints.request import tau_of
from ..errors import InfeasibleTarget, InputError
from ..files.tables.frames import checked_network, cost_edges, pattern_edges
from ..network.network import Network, NetworkLike, NodeValues
from ..network.rules import CostLike, PatternLike, check_rules, weights_on
from ..network.variables import Entries
from ..qp.problem import ElasticNet
from ..support.arrays import EPS, Indices, Vector, sum_by, with_data
from ..support.messages import option
from .model import LIMIT_SLACK, TargetModel, significant_difference

# A full target may miss the sum 1 by this much, and is then divided by its sum.
_SUM_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False, kw_only=True)
class PageRankModel(TargetModel):
    """A PageRank request, in which `loops` is "free", "nonnegative" or "none"."""

    problem: ElasticNet
    measure: PageRank
    loops: str

    def apply(self, delta: csr_array) -> tuple[csr_array, float, float]:
        return shift(self.network.matrix + delta, self.alpha)

    def scores(self, matrix: csr_array, alpha: float) -> Vector:
        return pagerank_scores(matrix, alpha, self.measure.teleport, start=self.target)

    def degree_changes(self, matrix: csr_array) -> Vector:
        # The final weights are summed, and not Δ, whose large entries could cancel in rounding.
        today = self.network.matrix.sum(axis=1)
        return np.abs(matrix.sum(axis=1) - today) / np.where(today > 0, today, 1)

    def refusal(self, ray: Vector) -> InfeasibleTarget:
        """Name the nodes of a Farkas ray, the cause, and what may help."""
        size, loops = self.network.size, self.loops
        inflow = ray[:size]
        nodes = np.flatnonzero(inflow if inflow.any() else ray[size:])
        if inflow.max() > 0 and inflow.min() == 0:
            cause = "asks for more PageRank than the editable edges can bring to"
        elif inflow.min() < 0 and inflow.max() == 0:
            cause = "leaves less PageRank than the editable edges can drain from"
        else:
            cause = "asks for flows that the editable edges cannot balance at"
        remedies = ["move those targets toward today's scores", "make more edges editable"]
        if self.entries.symmetric:
            remedies.append("allow a directed change")
        if loops == "none":
            remedies.append("allow self-loops with " + option("loops", "nonnegative"))
        if self.rules.bounds:
            remedies.append("widen the bounds")
        elif loops != "free" and np.diff(self.network.matrix.indptr).all():
            remedies.append("let alpha rise, as the paper does, with " + option("loops", "free"))
        return self.refuse(
            f"the target {cause} {self.network.names(nodes)} (it gives "
            f"{'them' if nodes.size > 1 else 'it'} {self.target[nodes].sum():.6g} in all)"
            f"{self.bounds_clause()}. {self._missed_range(inflow) if self.rules.bounds else ''}"
            + what_may_help(remedies),
            nodes,
        )

    def _missed_range(self, ray: Vector) -> str:
        """State the range of total score that the bounds allow a set, if its target is outside it.

        The sets are the nodes where the ray is positive, and those where it is negative. A node
        keeps its out-degree, so the weight that it moves to a set is limited both by what its edges
        into the set can gain and by what its other edges can lose.
        """
        size, entries, problem = self.network.size, self.entries, self.problem
        lower, upper = entries.per_entry(problem.lower), entries.per_entry(problem.upper)
        rate = -self.alpha * problem.potential[size:]
        for inside in (ray > 0, ray < 0):
            into, wanted = inside[entries.current.indices], self.target[inside].sum()
            today, ends = self.network.matrix @ (1.0 * inside), []
            jumping = wanted - self.alpha * problem.rhs[:size][inside].sum() - rate @ today
            for own, others, tighter in ((lower, upper, np.maximum), (upper, lower, np.minimum)):
                gained = sum_by(entries.rows[into], own[into], size)
                lost = sum_by(entries.rows[~into], others[~into], size)
                flow = rate * np.where(rate > 0, today + tighter(gained, -lost), 0)
                kept = 1 - flow[inside].sum() / (wanted or 1)
                ends.append(min((jumping + flow[~inside].sum()) / kept, 1) if kept > 0 else 1)
            if inside.any() and not ends[0] <= wanted <= ends[1]:
                names = self.network.names(np.flatnonzero(inside))
                return (
                    f"With the other targets as they are, the bounds allow {names} from "
                    f"{ends[0]:.6g} to {ends[1]:.6g}. "
                )
        return ""


def pagerank_model(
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
) -> PageRankModel:
    """Check a PageRank request and build its problem. `enforce_pagerank` describes it."""
    network, tau = checked_network(network), tau_of(beta)
    measure = PageRank.checked(network, alpha, teleport)
    matrix, size = network.matrix, network.size
    alpha, jump = measure.alpha, measure.teleport
    wanted = _whole_target(network, measure, target)
    degrees = matrix.sum(axis=1)
    dangling = degrees == 0
    loops = _resolve_loops(network, loops, np.flatnonzero(dangling))
    rules = check_rules(network, pattern_edges(pattern), symmetric, cost_edges(cost), bounds)
    marked = _with_loops(matrix, rules.editable(matrix), loops, symmetric)
    entries = Entries(marked, symmetric)

    rate = np.divide(wanted, degrees, out=np.zeros(size), where=~dangling)
    jumping = (1 - alpha + alpha * wanted[dangling].sum()) * jump
    unit = np.maximum(wanted, wanted[wanted > 0].min()) / alpha
    in_degrees = np.bincount(matrix.indices, minlength=size)
    needed = (wanted - jumping) / alpha
    inflow, noise = significant_difference(needed, matrix.T @ rate, unit, in_degrees)
    _balance(inflow, unit, marked)

    on_diagonal = entries.rows == marked.indices
    lower, upper = rules.limits(marked.data)
    if loops == "free":
        lower = np.where(on_diagonal & (lower == -marked.data), -np.inf, lower)
    weight, taus = entries.penalties(None if cost is None else rules.costs(matrix, marked), tau)
    problem = ElasticNet(
        matrix=entries.tie(_constraints(entries, rate)),
        rhs=np.concatenate((inflow, np.zeros(size))),
        lower=entries.per_variable(lower),
        upper=entries.per_variable(upper),
        weight=weight,
        tau=np.where(entries.per_variable(on_diagonal), 0.0, taus) if tau else taus,
        noise=np.concatenate((noise, np.zeros(size))),
        unit=np.concatenate((unit, np.where(dangling, 1, degrees))),
        potential=np.concatenate((np.ones(size), -rate)),
        anchors=entries.per_variable(on_diagonal) if loops == "nonnegative" else None,
    )
    return PageRankModel(
        network=network,
        target=wanted,
        measure=measure,
        beta=float(beta),
        rules=rules,
        entries=entries,
        problem=problem,
        loops=loops,
    )


def _constraints(entries: Entries, rate: Vector) -> csc_array:
    """Return B, whose column for the entry (i, j) has rᵢ in row j and 1 in row n + i."""
    size, count = rate.size, entries.current.nnz
    rows = np.column_stack((entries.current.indices, size + entries.rows)).ravel()
    values = np.column_stack((rate[entries.rows], np.ones(count))).ravel()
    columns = np.arange(0, 2 * count + 1, 2, dtype=rows.dtype)
    matrix = csc_array((values, rows, columns), shape=(2 * size, count))
    matrix.eliminate_zeros()
    return matrix


def _balance(inflow: Vector, unit: Vector, marked: csr_array) -> None:
    """Make the inflows of each connected component sum to zero, where they nearly do.

    Edits only move flow about within a component of the editable entries, so even a rounding error
    in that sum would leave the constraints without a solution.
    """
    from scipy.sparse.csgraph import connected_components

    size = inflow.size
    starts = np.concatenate((np.zeros(size, dtype=marked.indptr.dtype), marked.indptr))
    joins = csr_array((np.ones(marked.nnz), marked.indices, starts), shape=(2 * size, 2 * size))
    part = connected_components(joins, directed=False)[1][:size]
    excess, moved = np.bincount(part, inflow), np.bincount(part, np.abs(inflow))
    slight = (np.abs(excess) <= LIMIT_SLACK * np.bincount(part, unit)) & (moved > 0)
    inflow -= np.abs(inflow) * np.divide(excess, moved, out=0.0 * moved, where=slight)[part]


def _with_loops(matrix: csr_array, marked: csr_array, loops: str, symmetric: bool) -> csr_array:
    """Add or remove editable self-loops as `loops` says, and drop the rows of dangling nodes."""
    linked = (np.diff(matrix.indptr) > 0).astype(float)
    flags = with_data(marked, np.ones(marked.nnz))
    if loops == "none":
        flags = flags - diags_array(flags.diagonal() * (matrix.diagonal() == 0))
    else:
        flags = flags + diags_array(linked)
    if not linked.all():
        flags = diags_array(linked) @ flags
        flags = flags @ diags_array(linked) if symmetric else flags
    return weights_on(matrix, csr_array(flags))


def _resolve_loops(network: Network, loops: str, dangling: Indices) -> str:
    if loops not in ("auto", "free", "nonnegative", "none"):
        raise InputError(f"loops must be 'auto', 'free', 'nonnegative' or 'none', not {loops!r}")
    if loops == "auto":
        return "nonnegative"
    if loops == "free" and dangling.size:
        raise InputError(
            "loops 'free' needs out-edges at every node, since the shift that removes negative "
            f"loops fails on dangling ones, and there are none at {network.names(dangling)}; "
            "use 'nonnegative' or 'none'"
        )
    return loops


def _whole_target(network: Network, measure: PageRank, target: NodeValues) -> Vector:
    """Return a target for every node. Those not named share the rest in today's proportions."""
    wanted = network.per_node(target, "target")
    negative = np.flatnonzero(wanted < 0)
    if negative.size:
        raise InputError(f"the PageRank target is negative at {network.names(negative)}")
    unnamed = np.isnan(wanted)
    named = float(wanted[~unnamed].sum())
    if unnamed.any():
        others = measure.scores(network.matrix)[unnamed]
        if others.sum() > 0:
            if named >= 1:
                raise InputError(
                    f"the named PageRank targets sum to {named:.10g}, which leaves nothing of the "
                    f"total of 1 for {network.names(np.flatnonzero(unnamed))}"
                )
            wanted[unnamed] = others * ((1 - named) / others.sum())
            return wanted
        wanted[unnamed] = 0
    if abs(named - 1) > _SUM_TOLERANCE:
        raise InputError(
            f"a full PageRank target must sum to 1, but this one sums to {named:.12g}; divide it "
            "by its sum, or leave out a node to take up the difference"
        )
    # A target that has been divided before must stay as it is, bit for bit, so that `verify` builds
    # the very problem that was solved.
    return wanted if abs(named - 1) <= 8 * EPS else wanted / named
