"""NumPy's archives, from `scipy.sparse.save_npz` or `numpy.savez`."""

import io
import zipfile
from typing import BinaryIO

import numpy as np
from scipy.sparse import load_npz, save_npz

from .changed import Changed
from .layout import Layout
from .limits import check_array, check_matrix
from .listing import Listing, matrix_listing
from .matlab import only_matrix
from .source import Source, parsing


def read_npz(source: Source, layout: Layout) -> Listing:
    """Nodes are numbered from 0."""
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
            matrix = arrays[only_matrix(dict(arrays))]
    return matrix_listing(matrix, 0)


def write_npz(file: BinaryIO, changed: Changed) -> None:
    """A sparse matrix."""
    save_npz(file, changed.matrix)
