"""A basis of the constraints in which the Schur complement is well conditioned for any θ.

Where the constraints are conservation laws, the Schur complement is a Laplacian. If its
conductances span more orders than a double holds, the weak ones are lost on its diagonal, and with
them all that ties one cluster of rows to the next. The cure is to put, in place of one row of each
cluster, the sum of its rows: the cut around it, from which the strong columns cancel exactly.
Clusters nest, one level for each few orders of conductance. This is Kirchhoff's cut-set basis, and
Vavasis (SIAM J. Matrix Anal. Appl. 15, 1994) shows why such a basis is stable.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array, csr_array, eye_array

from ..support.arrays import Indices, Mask, Vector, major_indices


@dataclass(frozen=True, eq=False)
class CutBasis:
    """`sums` @ constraints are the cuts. Their multipliers are `differences` @ y.

    The multiplier of a cut is a difference between two rows of one cluster, so it keeps its digits
    however far the cluster lies from zero. Both matrices hold only ±1.
    """

    sums: csr_array
    differences: csr_array

    @staticmethod
    def identity(size: int) -> "CutBasis":
        """The constraints as they are."""
        return CutBasis(eye_array(size, format="csr"), eye_array(size, format="csr"))

    def convert(self, multipliers: Vector, source: "CutBasis") -> Vector:
        """The multipliers of another basis in this one. What they share cancels in the matrix."""
        return (self.differences @ source.sums.T) @ multipliers


class Arcs:
    """A matrix as `incidence` @ `gains`, where an arc has ±1 in one row or in two.

    Two entries of a column make an arc if they are equal in size.
    """

    def __init__(self, matrix: csc_array) -> None:
        column, size = major_indices(matrix), np.abs(matrix.data)
        order = np.lexsort((matrix.data, size, column))
        column, size, row = column[order], size[order], matrix.indices[order]
        sign, place = np.sign(matrix.data[order]), np.arange(order.size)
        starts = np.append(True, (np.diff(column) != 0) | (np.diff(size) != 0))
        edges, run = np.append(np.flatnonzero(starts), order.size), np.cumsum(starts) - 1
        # Pairing each run from its two ends joins opposite signs where it can.
        partner = edges[run] + edges[run + 1] - 1 - place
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
        # A strong arc forces y[tail] = relation·y[head]; with one end, that is y = −y.
        self._relation = -sign[first] * sign[second]

    def cuts(self, basis: CutBasis) -> csc_array:
        """The matrix in this basis, with no rounding left where entries cancel."""
        return csc_array((basis.sums @ self.incidence) @ self.gains)

    def basis(self, theta: Vector, ratio: float) -> CutBasis:
        """The basis for the conductances that θ gives, in levels that each span `ratio`."""
        size = self.incidence.shape[0]
        strength = np.log(theta[self.gains.indices]) + 2 * np.log(self.gains.data)
        level = ((strength.max() - strength) / np.log(ratio)).astype(int)
        # A row's y is about sign·y[leader]. The row `size` is the ground, where y = 0.
        leader, sign = np.arange(size + 1), np.ones(size + 1)
        parent, relation = np.full(size, size), np.zeros(size)
        for current in np.unique(level):
            arcs = np.flatnonzero(level == current)
            tails, heads = self._tails[arcs], self._heads[arcs]
            same = sign[tails] * sign[heads] * self._relation[arcs] > 0
            tails, heads = leader[tails], leader[heads]
            if not (new := (tails != heads) | (~same & (tails < size))).any():
                continue
            members = np.bincount(leader, minlength=size + 1)
            chief, turn = _merge(tails[new], heads[new], same[new], members)
            joined = np.flatnonzero(chief[:size] != np.arange(size))
            parent[joined], relation[joined] = chief[joined], turn[joined]
            leader, sign = chief[leader], sign * turn[leader]
        return _from_forest(parent, relation)


def _merge(tails: Indices, heads: Indices, same: Mask, members: Indices) -> tuple[Indices, Vector]:
    """For each leader, the leader of the cluster that these arcs put it in, and its sign there.

    Each leader stands twice in the search, as y and as −y. A cluster that joins the two is
    grounded. Otherwise its largest part leads it, which keeps the forest shallow.
    """
    from scipy.sparse.csgraph import connected_components

    size = members.size
    ground, heads = size - 1, heads + size * ~same
    ends = (
        np.concatenate((tails, tails + size, [ground])),
        np.concatenate((heads, (heads + size) % (2 * size), [ground + size])),
    )
    graph = csr_array((np.ones(ends[0].size), ends), shape=(2 * size, 2 * size))
    plus, minus = connected_components(graph, directed=False)[1].reshape(2, size)
    cluster, order = np.minimum(plus, minus), np.argsort(members, kind="stable")
    largest = np.zeros(2 * size, dtype=np.intp)
    np.maximum.at(largest, cluster[order], np.arange(size))
    chief = np.where(plus == minus, ground, order[largest[cluster]])
    return chief, np.where(plus == plus[chief], 1.0, -1.0)


def _from_forest(parent: Indices, relation: Vector) -> CutBasis:
    size = parent.size
    children = np.flatnonzero(parent < size)
    step = csr_array((relation[children], (children, parent[children])), shape=(size, size))
    identity = eye_array(size, format="csr")
    ancestors, paths = identity, step
    while paths.nnz:
        ancestors, paths = ancestors + paths, paths @ step
    return CutBasis(csr_array(ancestors.T), identity - step)
