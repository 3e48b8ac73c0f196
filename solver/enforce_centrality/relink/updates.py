"""The exact effect of a few edits, without solving the whole network again.

With M = (I − W)⁻¹, a change at the sender i adds ueᵢᵀ to W. For Katz, u is a multiple of the
receiver's unit vector eⱼ. For PageRank the sender's other links are rescaled too, which adds a
multiple of Weᵢ, and MWeᵢ = Meᵢ − eᵢ. So Mu is always a combination of a few columns of M. For q
changes together, with the senders G and R = MU,

    z′ = z + R·y,    where    (I − R[G])·y = z[G],

and y is the senders' new z. One solve for each node gives its column of M. After that, a set of
edits among those nodes costs a q×q system, whatever the size of the network.

Hager, "Updating the inverse of a matrix", SIAM Review 31 (1989), surveys these formulas of
Sherman, Morrison and Woodbury.
"""

from copy import copy
from typing import Self

import numpy as np
from scipy.sparse import csr_array, vstack

from ..centrality.changes import Changes
from ..centrality.measures import Katz, PageRank
from ..support.arrays import Indices, Mask, Vector
from .inverse import InverseColumns

# An update that magnifies the errors of the columns by more than this is not trusted.
_MOST_MAGNIFICATION = 1e5

# R as a sum of columns of tables times factors. Each term is a table, nodes and factors.
_Terms = list[tuple[Vector, Indices, Vector]]


class ReducedSystem:
    """The part of M and z that some candidate edits need, for today's network or an edited one.

    It follows the sums `outputs`·scores. `changes` are the candidates' changes, renumbered for
    this system, and all methods take changes in that numbering. This class is Katz's, and
    PageRank extends it.
    """

    def __init__(self, inverse: InverseColumns, changes: Changes, outputs: csr_array) -> None:
        problem = inverse.problem
        self._alpha = problem.measure.alpha
        nodes, local = np.unique(np.stack(changes[:3]), return_inverse=True)
        senders, new_receivers, old_receivers = local.reshape(3, *changes.senders.shape)
        self.changes = changes._replace(
            senders=senders, new_receivers=new_receivers, old_receivers=old_receivers
        )
        self._nodes = nodes
        self._size = size = nodes.size
        # The rows are those of the nodes, and then the outputs.
        own = csr_array((np.ones(size), nodes, np.arange(size + 1)), (size, problem.size))
        picker = csr_array(vstack((own, outputs), format="csr"))
        self._identity = picker[:, nodes].toarray()
        self._inverse = self._identity.copy()
        needed = inverse.needed_for(changes)
        for place, column in zip(
            np.searchsorted(nodes, needed), inverse.columns(needed), strict=True
        ):
            self._inverse[:, place] = picker @ column
        self._z = picker @ problem.today

    def outputs(self) -> Vector:
        """Return the present outputs, as one column."""
        return self._normalised(self._z[self._size :, None])

    @np.errstate(all="ignore")
    def outputs_after(self, changes: Changes) -> tuple[Vector, Mask, Mask]:
        """Return a column of outputs for each row of `changes`, and two masks on those rows.

        The first mask says where the scores exist, and the second where rounding leaves both
        that verdict and the outputs trustworthy.
        """
        terms, magnification = self._terms(changes)
        system, z = self._system(changes, terms), self._z[changes.senders]
        if z.shape[1] == 1:
            determinants = system[:, 0, 0]
            new_z = z / system[:, 0]
        else:
            determinants = np.linalg.det(system)
            system[~(np.abs(determinants) > 0)] = np.eye(z.shape[1])
            new_z = np.linalg.solve(system, z[..., None])[..., 0]
        outputs = self._z[self._size :, None]
        for table, nodes, factors in terms:
            for column, flows in zip(nodes.T, (factors * new_z).T, strict=True):
                outputs = outputs + table[self._size :].take(column, axis=1) * flows
        exist, is_regular = self._verdicts(new_z, determinants)
        return self._normalised(outputs), exist, is_regular & (magnification < _MOST_MAGNIFICATION)

    def after(self, changes: Changes) -> Self:
        """Return the system once the single row of `changes` is made."""
        terms, _ = self._terms(changes)
        senders, other = changes.senders[0], copy(self)
        responses = sum(table[:, nodes[0]] * factors[0] for table, nodes, factors in terms)
        responses = responses @ np.linalg.inv(self._system(changes, terms)[0])
        other._inverse = self._inverse + responses @ self._inverse[senders]
        other._z = self._z + responses @ self._z[senders]
        return other

    def _normalised(self, outputs: Vector) -> Vector:
        return outputs

    def _verdicts(self, new_z: Vector, determinants: Vector) -> tuple[Mask, Mask]:
        """Return where the scores exist, and where the system is far enough from singular."""
        # A positive solution for the senders makes all Katz scores positive, which proves αρ < 1.
        return new_z.min(axis=1) > 0, np.abs(determinants) * _MOST_MAGNIFICATION > 1

    def _terms(self, changes: Changes) -> tuple[_Terms, Vector]:
        """Return R, and how much errors grow in it."""
        return self._receiver_terms(changes, self._alpha), np.ones(len(changes.senders))

    def _receiver_terms(self, changes: Changes, rates: Vector | float) -> _Terms:
        """Return the part of R that flows to the receivers, at these rates for a unit of weight."""
        terms = [(self._inverse, changes.new_receivers, rates * changes.gained)]
        if changes.lost.any():
            terms.append((self._inverse, changes.old_receivers, -rates * changes.lost))
        return terms

    @staticmethod
    def _system(changes: Changes, terms: _Terms) -> Vector:
        """Return I − R[G] for each row of `changes`."""
        rows = changes.senders[:, :, None]
        system = np.eye(rows.shape[1])
        for table, nodes, factors in terms:
            entries = table.take(rows * table.shape[1] + nodes[:, None, :])
            system = system - entries * factors[:, None, :]
        return system


class PageRankReducedSystem(ReducedSystem):
    """An edit also rescales its sender's other links, and the outputs are divided by Σz."""

    def __init__(self, inverse: InverseColumns, changes: Changes, outputs: csr_array) -> None:
        total = csr_array(np.ones((1, inverse.problem.size)))
        super().__init__(inverse, changes, csr_array(vstack((outputs, total), format="csr")))
        self._degrees, self._pieces = (values[self._nodes] for values in inverse.degrees)

    def after(self, changes: Changes) -> Self:
        other, senders = super().after(changes), changes.senders[0]
        growth, count = (changes.gained - changes.lost)[0], _count(changes)[0]
        other._pieces = self._pieces + np.bincount(senders, count, self._size)
        degrees = self._degrees + np.bincount(senders, growth, self._size)
        other._degrees = np.where(other._pieces > 0, degrees, 0.0)
        return other

    def _normalised(self, outputs: Vector) -> Vector:
        return outputs[:-1] / outputs[-1]

    def _verdicts(self, new_z: Vector, determinants: Vector) -> tuple[Mask, Mask]:
        # These systems are never near singular, however small their determinants are.
        everywhere = np.ones(determinants.size, dtype=bool)
        return everywhere, everywhere

    def _terms(self, changes: Changes) -> tuple[_Terms, Vector]:
        senders, growth, count = changes.senders, changes.gained - changes.lost, _count(changes)
        total, terms = growth, []
        if senders.shape[1] > 1:
            same = senders[:, :, None] == senders[:, None, :]
            total, count = (np.einsum("bst,bt->bs", same, part) for part in (growth, count))
        before = self._degrees[senders]
        emptied = self._pieces[senders] + count == 0
        after = np.where(emptied, np.inf, np.maximum(before + total, 1e-16 * before))
        if growth.any():
            # A sender that loses its last link loses its whole column of W.
            rescaling = growth / np.where(before > 0, np.where(emptied, before, -after), np.inf)
            terms.append((self._inverse - self._identity, senders, rescaling))
        terms += self._receiver_terms(changes, self._alpha / after)
        return terms, (before / after).max(axis=1)


_SYSTEMS: dict[type, type[ReducedSystem]] = {Katz: ReducedSystem, PageRank: PageRankReducedSystem}


def reduced_system(inverse: InverseColumns, changes: Changes, outputs: csr_array) -> ReducedSystem:
    """Return the reduced system for the problem's measure."""
    return _SYSTEMS[type(inverse.problem.measure)](inverse, changes, outputs)


def _count(changes: Changes) -> Vector:
    """Return by how many links, or units, each change makes its sender's row grow."""
    return np.sign(changes.gained) - np.sign(changes.lost)
