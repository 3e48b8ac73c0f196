"""MATLAB's MAT files, including version 7.3, which is HDF5."""

import io
import struct
import zlib
from typing import Any, BinaryIO

import numpy as np
from scipy.io import loadmat, savemat, whosmat
from scipy.sparse import csc_array, issparse

from ...errors import InputError
from ..edges import ChangedNetwork, EdgeList, matrix_edges, with_sparse_arrays
from ..options import ReadOptions
from ..source import MAX_BYTES, Source, check_array, check_bytes, check_depth, check_matrix, parsing

_MATRIX, _COMPRESSED = 14, 15


def variables(data: bytes) -> dict[str, Any]:
    """Return the file's arrays and strings by name. A struct becomes a dict."""
    with parsing("MAT"):
        if data.startswith(b"MATLAB 7.3") or b"\x89HDF" in (data[:4], data[512:516]):
            import h5py

            with h5py.File(io.BytesIO(data)) as file:
                return _from_hdf5(file)
        if data.startswith(b"MATLAB 5"):
            _check_elements(memoryview(data)[128:], "<" if data[126:128] == b"IM" else ">")
        for _, shape, kind in whosmat(io.BytesIO(data)):
            check_array((max(shape),) if kind == "sparse" else shape)
        found = with_sparse_arrays(loadmat)(io.BytesIO(data), simplify_cells=True)
    return {name: value for name, value in found.items() if not name.startswith("__")}


def read(source: Source, options: ReadOptions) -> EdgeList:
    """Read SuiteSparse's Problem.A, or A, or the only matrix. Nodes are numbered from 1."""
    found = variables(source.data)
    if isinstance(problem := found.get("Problem"), dict) and "A" in problem:
        name = "Problem"
        source.lost += [f"Problem.{field}" for field in problem if field != "A"]
        matrix = problem["A"] if issparse(problem["A"]) else np.atleast_2d(problem["A"])
    else:
        matrix = found[name := only_matrix(found)]
    source.lost += [f"the variable {other}" for other in found if other != name]
    listed = matrix_edges(matrix, 1)
    listed.detail = name
    return listed


def write(file: BinaryIO, changed: ChangedNetwork) -> None:
    """Write the matrix under the name that it had in the input."""
    name = changed.detail
    savemat(file, {name: {"A": changed.matrix} if name == "Problem" else changed.matrix})


def only_matrix(arrays: dict[str, Any]) -> str:
    """Return the name of the adjacency matrix among a file's arrays."""
    shapes = {name: getattr(array, "shape", ()) for name, array in arrays.items()}
    matrices = [name for name, shape in shapes.items() if len(shape) == 2]
    square = [name for name in matrices if len(set(shapes[name])) == 1] or matrices
    if "A" in square or len(square) == 1:
        return "A" if "A" in square else square[0]
    if square:
        raise InputError(f"any of {', '.join(square)} may be the network; call it A")
    raise InputError("it holds no matrix")


def _check_elements(data: memoryview, order: str, depth: int = 0) -> None:
    """Check the depth of nesting, because SciPy would recurse until the stack overflows."""
    check_depth(depth)
    at = 0
    while at + 8 <= len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        # An element of at most four bytes is stored inside its tag, so no body follows.
        size = 0 if kind >> 16 else size
        body, at = data[at + 8 : at + 8 + size], at + 8 + size
        if kind == _COMPRESSED:
            body = memoryview(zlib.decompressobj().decompress(body, MAX_BYTES + 1))
            check_bytes(len(body))
        else:
            at += -size % 8
        if kind in (_MATRIX, _COMPRESSED):
            _check_elements(body, order, depth + 1)


def _from_hdf5(item: Any, depth: int = 0) -> Any:
    check_depth(depth)
    if "MATLAB_sparse" in item.attrs:
        shape = int(item.attrs["MATLAB_sparse"]), item["jc"].size - 1
        check_matrix((max(shape),) * 2, max(part.size for part in item.values()))
        # MATLAB leaves out the arrays of a matrix with no entries.
        data, rows = (item[it][:] if it in item else np.zeros(0, int) for it in ("data", "ir"))
        return csc_array((data, rows, item["jc"][:]), shape=shape)
    if hasattr(item, "items"):
        return {name: _from_hdf5(it, depth + 1) for name, it in item.items() if name[0] != "#"}
    check_array(item.shape)
    if item.attrs.get("MATLAB_class") in (b"char", "char"):
        return "".join(map(chr, item[:].ravel()))
    # MATLAB stores by column, so HDF5 sees the transpose.
    return item[()].T.squeeze()
