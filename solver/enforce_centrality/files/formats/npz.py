"""NumPy's archives, from `scipy.sparse.save_npz` or `numpy.savez`."""

import io
import zipfile
from typing import BinaryIO

import numpy as np
from scipy.sparse import load_npz, save_npz

from ..edges import ChangedNetwork, EdgeList, matrix_edges
from ..options import ReadOptions
from ..source import Source, check_array, check_matrix, parsing
from .mat import only_matrix


def read(source: Source, options: ReadOptions) -> EdgeList:
    """Read a sparse or dense matrix, whose nodes are numbered from 0."""
    with parsing("npz"):
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            for member in map(archive.open, archive.namelist()):
                is_first = np.lib.format.read_magic(member) == (1, 0)
                read = "read_array_header_1_0" if is_first else "read_array_header_2_0"
                check_array(getattr(np.lib.format, read)(member)[0])
        arrays = np.load(io.BytesIO(source.data))
        if "format" in arrays:
            check_matrix(tuple(arrays["shape"].tolist()), 0)
            matrix = load_npz(io.BytesIO(source.data))
        else:
            matrix = arrays[name := only_matrix(dict(arrays))]
            source.lost += [f"the array {other}" for other in arrays if other != name]
    return matrix_edges(matrix, 0)


def write(file: BinaryIO, changed: ChangedNetwork) -> None:
    """Write the matrix as `scipy.sparse.save_npz` does."""
    save_npz(file, changed.matrix)
