"""PS-IPM for programs whose costs span many orders of magnitude.

Where the constraints are conservation laws, the Schur complement is a graph Laplacian. If its
conductances span more orders than a double holds, the weak ones are lost on its diagonal, and with
them all that ties one cluster of rows to the next. The cure is to replace one row of each cluster
by the sum of its rows. That sum is the cut around the cluster, and the strong columns cancel from
it exactly. Each iteration therefore

1. sorts the conductances into levels of a few orders each, and clusters the rows level by level;
2. rewrites the constraints in the basis of those nested cuts;
3. converts the multipliers from the previous basis, as differences and never as whole values;
4. takes one PS-IPM step.

The run goes on until μ is small beside the cheapest variable, so that light entries are optimal
too, although they are too small to show in the objective.

This is Kirchhoff's cut-set basis. Vavasis (SIAM J. Matrix Anal. Appl. 15, 1994) shows why such a
basis is stable.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
from scipy.sparse import csc_array, csr_array, eye_array

from ..support.arrays import EPS, Indices, Mask, Vector, major_indices
from .ipm import START_MARGIN, InteriorPoint, IpmSettings, iterates, starting_point
from .linear import SparseSolver, choose_solver, direct_solver
from .linear.iterative import JacobiCG
from .problem import QuadraticProgram
from .settings import QpSettings

# The conductances of one level span this ratio. The condition number is this times the graph's.
_LEVEL_RATIO = 1e4
# With levels this fine, conjugate gradients need no preconditioner but the diagonal.
_CG_LEVEL_RATIO = 8
# The slack variables give every row a barrier term, so x needs no proximal term.
_RHO = 1e-300


@dataclass(frozen=True, eq=False)
class CutBasisIterate:
    """An iterate whose x lies on its active bounds, and the linear solver that produced it.

    `y` and its last step `dy` are the multipliers of the program's own constraints.
    """

    x: Vector
    y: Vector
    dy: Vector
    complementarity: float
    solver: SparseSolver


def cut_basis_iterates(
    program: QuadraticProgram[csc_array], delta: float, settings: QpSettings
) -> Iterator[CutBasisIterate]:
    """Yield each iterate for a program from `flow_form`, until the limit or a breakdown."""
    run = IpmSettings(rho=_RHO, delta=delta, monotone=True)
    arcs, point = _ArcMatrix(program.matrix), _centred_start(program)
    identity = eye_array(program.rhs.size, format="csr")
    basis, y = _CutBasis(identity, identity), point.y
    fills_in = choose_solver(program.matrix, settings=settings).name == "cg"
    ratio = _CG_LEVEL_RATIO if fills_in else _LEVEL_RATIO
    for _ in range(run.max_iterations):
        theta = point.theta(run.rho)
        previous, basis = basis, arcs.basis(theta, ratio)
        matrix = arcs.in_basis(basis)
        # Powers of two bring the Schur complement's diagonal near 1, as δ expects.
        scale = np.ldexp(1.0, -(np.frexp((matrix * matrix) @ theta)[1] // 2))
        matrix.data *= scale.take(matrix.indices)
        rebased = replace(program, matrix=matrix, rhs=scale * (basis.sums @ program.rhs))
        y = basis.convert(y, previous)
        start = InteriorPoint(rebased, _x_from_slacks(program, point), y / scale, point.sides)
        solver = JacobiCG(matrix) if fills_in else direct_solver(matrix)
        following = next(islice(iterates(rebased, solver, run, start), 1, None), None)
        if following is None:
            return
        point, dy = following, scale * (following.y - start.y)
        y, to_rows = scale * point.y, basis.sums.T
        x = _on_active_bounds(program, point)
        yield CutBasisIterate(x, to_rows @ y, to_rows @ dy, point.complementarity, solver)


def _centred_start(program: QuadraticProgram) -> InteriorPoint:
    """Return the usual start, with every slack·dual as large as the costliest variable needs."""
    point = starting_point(program)
    mu = START_MARGIN**2 * (program.quadratic + program.linear).max()
    return replace(point, sides=[replace(side, dual=mu / side.slack) for side in point.sides])


def _x_from_slacks(program: QuadraticProgram, point: InteriorPoint) -> Vector:
    """Recompute x from its smaller slack, where the two have drifted apart by rounding.

    That happens to an x that was far larger in earlier iterations than it is now.
    """
    x, smallest = point.x.copy(), np.full(point.x.size, np.inf)
    for side in point.sides:
        bound = (program.lower if side.sign > 0 else program.upper)[side.at]
        implied = bound + side.sign * side.slack
        apart = np.abs(implied - x[side.at]) > 4 * EPS * (np.abs(bound) + side.slack)
        x[side.at] = np.where(apart & (side.slack < smallest[side.at]), implied, x[side.at])
        smallest[side.at] = side.slack
    return x


def _on_active_bounds(program: QuadraticProgram, point: InteriorPoint) -> Vector:
    """Put x on each bound whose barrier term is larger than the variable's own cost."""
    x, largest = point.x.copy(), program.quadratic + program.linear
    for side in point.sides:
        barrier = np.zeros(x.size)
        barrier[side.at] = side.dual / side.slack
        np.copyto(x, program.lower if side.sign > 0 else program.upper, where=barrier > largest)
        largest = np.maximum(largest, barrier)
    return x


@dataclass(frozen=True, eq=False)
class _CutBasis:
    """The cuts are `sums` @ constraints, and their multipliers are `differences` @ y.

    The multiplier of a cut is a difference between two rows of one cluster, so it keeps its digits
    however large the multipliers of the whole cluster are. Both matrices hold only ±1.
    """

    sums: csr_array
    differences: csr_array

    @staticmethod
    def from_forest(parent: Indices, relation: Vector) -> "_CutBasis":
        """Return the cuts around the subtrees of a forest, in which y ≈ relation·y[parent]."""
        size = parent.size
        children = np.flatnonzero(parent < size)
        step = csr_array((relation[children], (children, parent[children])), shape=(size, size))
        identity = eye_array(size, format="csr")
        ancestors, paths = identity, step
        while paths.nnz:
            ancestors, paths = ancestors + paths, paths @ step
        return _CutBasis(csr_array(ancestors.T), identity - step)

    def convert(self, multipliers: Vector, source: "_CutBasis") -> Vector:
        """Express the multipliers of another basis in this one.

        The two matrices are multiplied first, so that what the bases share cancels exactly.
        """
        return (self.differences @ source.sums.T) @ multipliers


class _ArcMatrix:
    """A matrix factored as `incidence` @ `gains`, where each arc has ±1 in one row or in two.

    Two entries of a column make one arc if they have the same absolute value.
    """

    def __init__(self, matrix: csc_array) -> None:
        column, size = major_indices(matrix), np.abs(matrix.data)
        order = np.lexsort((matrix.data, size, column))
        column, size, row = column[order], size[order], matrix.indices[order]
        sign, place = np.sign(matrix.data[order]), np.arange(order.size)
        starts = np.append(True, (np.diff(column) != 0) | (np.diff(size) != 0))
        borders, run = np.append(np.flatnonzero(starts), order.size), np.cumsum(starts) - 1
        # Each run of equal absolute values is paired from its two ends, which joins opposite signs
        # wherever that is possible.
        partner = borders[run] + borders[run + 1] - 1 - place
        first = np.flatnonzero(place <= partner)
        second, arc = partner[first], np.cumsum(place <= partner) - 1
        self.incidence = csr_array(
            (sign, (row, arc[np.minimum(place, partner)])), shape=(matrix.shape[0], first.size)
        )
        self.gains = csr_array(
            (size[first], column[first], np.arange(first.size + 1)),
            shape=(first.size, matrix.shape[1]),
        )
        self._tails, self._heads = row[first], row[second]
        # A strong arc forces y[tail] ≈ relation·y[head]. For an arc with one end, that is y ≈ −y.
        self._relation = -sign[first] * sign[second]

    def in_basis(self, basis: _CutBasis) -> csc_array:
        """Return the matrix in this basis, with no rounding error left where entries cancel."""
        return csc_array((basis.sums @ self.incidence) @ self.gains)

    def basis(self, theta: Vector, ratio: float) -> _CutBasis:
        """Return the basis for the conductances that θ gives, in levels that each span `ratio`."""
        size = self.incidence.shape[0]
        strength = np.log(theta[self.gains.indices]) + 2 * np.log(self.gains.data)
        level = ((strength.max() - strength) / np.log(ratio)).astype(int)
        # Each row has y ≈ sign·y[root] for the root of its cluster. The extra row `size` is the
        # ground, where y = 0.
        root, sign = np.arange(size + 1), np.ones(size + 1)
        parent, relation = np.full(size, size), np.zeros(size)
        for current in np.unique(level):
            arcs = np.flatnonzero(level == current)
            tails, heads = self._tails[arcs], self._heads[arcs]
            same_sign = sign[tails] * sign[heads] * self._relation[arcs] > 0
            tails, heads = root[tails], root[heads]
            new = (tails != heads) | (~same_sign & (tails < size))
            if not new.any():
                continue
            members = np.bincount(root, minlength=size + 1)
            new_root, new_sign = _merge_clusters(tails[new], heads[new], same_sign[new], members)
            joined = np.flatnonzero(new_root[:size] != np.arange(size))
            parent[joined], relation[joined] = new_root[joined], new_sign[joined]
            root, sign = new_root[root], sign * new_sign[root]
        return _CutBasis.from_forest(parent, relation)


def _merge_clusters(
    tails: Indices, heads: Indices, same_sign: Mask, members: Indices
) -> tuple[Indices, Vector]:
    """Join clusters along arcs between their roots. Return each root's new root and sign there.

    The search runs on the double cover of the signed graph, in which each root appears as y and as
    −y. A component that contains both has y = 0, and joins the ground. Any other takes the root of
    the cluster with the most `members`, which keeps the forest shallow.
    """
    from scipy.sparse.csgraph import connected_components

    size = members.size
    ground, heads = size - 1, heads + size * ~same_sign
    ends = (
        np.concatenate((tails, tails + size, [ground])),
        np.concatenate((heads, (heads + size) % (2 * size), [ground + size])),
    )
    graph = csr_array((np.ones(ends[0].size), ends), shape=(2 * size, 2 * size))
    plus, minus = connected_components(graph, directed=False)[1].reshape(2, size)
    cluster, order = np.minimum(plus, minus), np.argsort(members, kind="stable")
    largest = np.zeros(2 * size, dtype=np.intp)
    np.maximum.at(largest, cluster[order], np.arange(size))
    root = np.where(plus == minus, ground, order[largest[cluster]])
    return root, np.where(plus == plus[root], 1.0, -1.0)
