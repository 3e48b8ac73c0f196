"""The stored form of a dataclass of options: its arrays go to proof.npz, and the rest to JSON."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csr_array, issparse

Json = dict[str, Any]
Arrays = dict[str, NDArray[Any]]


def plain_fields(options: Any) -> Json:
    """Return the fields that are set and are no arrays."""
    return {
        name: list(map(or_null, value)) if isinstance(value, tuple) else value
        for name, value in _set_fields(options).items()
        if not (issparse(value) or isinstance(value, np.ndarray))
    }


def array_fields(options: Any) -> Arrays:
    """Return the fields that are arrays. A sparse one is its pairs, and its values unless 1."""
    arrays = {}
    for name, value in _set_fields(options).items():
        if issparse(value):
            arrays[name] = stored_pairs(value)
            if (value.data != 1).any():
                arrays[f"{name}_values"] = value.data
        elif isinstance(value, np.ndarray):
            arrays[name] = value
    return arrays


def stored_fields(cls: Any, plain: Json, arrays: Arrays, size: int) -> dict[str, Any]:
    """Undo the two functions above, for a network of this size. The caller checks the values."""
    found: dict[str, Any] = {}
    for name in (field.name for field in fields(cls)):
        if name in arrays and arrays[name].ndim == 2:
            values = arrays.get(f"{name}_values", np.ones(arrays[name].shape[1]))
            found[name] = stored_matrix(arrays[name], values, size)
        elif name in arrays:
            found[name] = arrays[name]
        elif isinstance(plain.get(name), list):
            found[name] = tuple(map(or_infinity, plain[name]))
        elif name in plain:
            found[name] = plain[name]
    return found


def _set_fields(options: Any) -> dict[str, Any]:
    values = {field.name: getattr(options, field.name) for field in fields(options)}
    return {name: value for name, value in values.items() if value is not None}


def stored_pairs(matrix: csr_array) -> NDArray[Any]:
    """The pairs that a matrix stores, as an array with two rows."""
    return np.stack(matrix.tocoo(copy=False).coords)


def stored_matrix(pairs: NDArray[Any], values: NDArray[Any], size: int) -> csr_array:
    """The matrix that has the values at these `stored_pairs`."""
    return coo_array((values, tuple(pairs)), shape=(size, size)).tocsr()


def prefixed(arrays: Mapping[str, NDArray[Any]], prefix: str) -> Arrays:
    """The arrays, with the prefix before each name."""
    return {prefix + name: array for name, array in arrays.items()}


def without_prefix(arrays: Arrays, prefix: str) -> Arrays:
    """The arrays whose names begin with the prefix, under the rest of their names."""
    return {name.removeprefix(prefix): arrays[name] for name in arrays if name.startswith(prefix)}


def or_null(value: Any) -> Any:
    """JSON has no infinity, so a missing upper bound is null, as is the gap to it."""
    return None if value == np.inf else value


def or_infinity(value: Any) -> Any:
    """Undo `or_null`."""
    return np.inf if value is None else value
