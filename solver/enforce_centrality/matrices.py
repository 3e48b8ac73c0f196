"""Arrays and lists of edges, checked and made into sparse matrices."""

from collections.abc import Hashable
from typing import Any

import numpy as np
from scipy.sparse import coo_array, csr_array, issparse

from .arrays import Vector
from .errors import InputError
from .graphs import Edges


def adjacency(edges: Edges) -> csr_array:
    """The matrix of the edges, with parallel ones summed."""
    weights, (rows, columns) = _weights(edges), edges.ends.T
    if np.any(edges.both):
        back = np.flatnonzero(edges.both & (rows != columns))
        weights = np.concatenate((weights, weights[back]))
        rows, columns = np.concatenate((edges.ends, edges.ends[back, ::-1])).T
    size = len(edges.labels)
    places = rows.astype(np.int32), columns.astype(np.int32)
    matrix = coo_array((weights, places), shape=(size, size)).tocsr()
    # Sums in another order may differ in the last digit.
    return matrix.maximum(matrix.T) if np.all(edges.both) else matrix


def _weights(edges: Edges) -> Vector:
    """Each weight is checked on its own, since the sum of parallel edges could hide a bad one."""
    try:
        weights = real(edges.weights, "the weights")
        if weights.shape == (len(edges.ends),) and ((weights >= 0) & (weights < np.inf)).all():
            return weights
    except InputError:
        pass
    for ends, given in zip(edges.ends.tolist(), edges.weights, strict=True):
        try:
            given = given if np.iscomplexobj(given) else float(given)
        except (TypeError, ValueError, OverflowError):
            given = given if isinstance(given, str) else repr(given)
        if not (isinstance(given, float) and 0 <= given < np.inf):
            raise bad_weight(edges.labels[ends[0]], edges.labels[ends[1]], given)
    return np.array([float(given) for given in edges.weights])


def as_square(source: Any, what: str) -> csr_array:
    """A square float64 matrix with sorted indices and no repeated entries."""
    if not issparse(source):
        source = real(source, what)
    if source.ndim != 2 or source.shape[0] != source.shape[1]:
        raise InputError(f"{what} is not square: its shape is {source.shape}")
    if np.iscomplexobj(source):
        raise InputError(f"{what} holds complex numbers")
    if not (isinstance(source, csr_array) and source.dtype == np.float64):
        source = csr_array(source.astype(np.float64, copy=False))
    if not source.has_canonical_format:
        source = source.copy()
        source.sum_duplicates()
    return source


def real(values: Any, what: str) -> Vector:
    """The values as an array of float64."""
    try:
        if not np.iscomplexobj(values):
            return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{what} must hold numbers: {error}") from None
    raise InputError(f"{what} holds complex numbers")


def bad_weight(source: Hashable, target: Hashable, weight: Any) -> InputError:
    """The error for a weight that is not a finite number, or is negative."""
    if not isinstance(weight, float):
        cause = f"a weight that is not a number ({weight!r})"
    elif np.isnan(weight):
        cause = "a NaN weight"
    else:
        cause = f"a negative weight ({weight:g})" if weight < 0 else "an infinite weight"
    return InputError(f"the edge {source!r} → {target!r} has {cause}")
