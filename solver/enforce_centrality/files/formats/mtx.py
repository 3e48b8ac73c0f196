"""Matrix Market files. Each line is checked here, and SciPy then parses the file."""

import io
import re
from typing import BinaryIO

import numpy as np
from scipy.io import mmread, mmwrite

from ...errors import InputError
from ..arrow import split_lines
from ..edges import ChangedNetwork, EdgeList, matrix_edges, with_sparse_arrays
from ..options import ReadOptions
from ..source import Source, check_matrix, parsing

_BANNER = re.compile(
    rb"\s*%+ *matrixmarket\s+matrix\s+(coordinate|array)\s+(\w+)\s+([\w-]+)", re.IGNORECASE
)
_NUMBER = r"(?i:[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:[ed][-+]?\d+)?|nan|inf))"
_SIZE = re.compile(r"\s*(\d{1,30})[ \t]+(\d{1,30})(?:[ \t]+(\d{1,30}))?[ \t]*", re.ASCII)


def read(source: Source, options: ReadOptions) -> EdgeList:
    """Read a Matrix Market file, whose nodes are numbered from 1."""
    data = source.utf8("latin-1")
    if not (banner := _BANNER.match(data)):
        raise InputError(
            "line 1 is not a banner like %%MatrixMarket matrix coordinate real general"
        )
    storage, field, symmetry = (word.decode().lower() for word in banner.groups())
    if field not in ("real", "double", "integer", "pattern"):
        raise InputError(f"it holds {field} numbers, which cannot be weights")
    if symmetry not in ("general", "symmetric"):
        raise InputError(f"it is {symmetry}, which a matrix of weights cannot be")
    is_array, is_symmetric = storage == "array", symmetry == "symmetric"
    # Comments are emptied, and not removed, so that lines keep their numbers.
    body = re.sub(rb"%.*", b"", data)
    size = _check_entries(body, is_array, is_symmetric, field == "pattern")
    # SciPy knows neither a plus sign nor Fortran's exponent.
    body = body.translate(bytes.maketrans(b"dD", b"ee"), b"+")
    # As "general", a symmetric file that lists both triangles is not doubled.
    kinds = "pattern" if field == "pattern" else "real", symmetry if is_array else "general"
    clean = f"%%MatrixMarket matrix {storage} {' '.join(kinds)}".encode() + body + b"\n"
    with parsing("Matrix Market"):
        matrix = with_sparse_arrays(mmread)(io.BytesIO(clean)) if size else np.zeros((0, 0))
    listed = matrix_edges(np.tril(matrix) if is_array and is_symmetric else matrix, 1)
    listed.both = is_symmetric
    comments = re.match(rb"(?:\s*+%.*+)*+", data[banner.end() :])
    listed.detail = re.sub(r"(?m)^\s*%", "", comments[0].decode()) if comments else ""
    listed.weights = None if field == "pattern" else listed.weights
    return listed


def _check_entries(body: bytes, is_array: bool, is_symmetric: bool, is_pattern: bool) -> int:
    """Check every entry's form, and return the number of nodes.

    SciPy alone would read 1,5 as 1, pad a truncated array, and ignore an extra column.
    """
    lines = split_lines(body).without("%")
    size = next((_SIZE.fullmatch(line) for _, line in lines[:1]), None)
    if not size or (size[3] is None) != is_array:
        raise InputError("the banner is not followed by the numbers of rows, columns and entries")
    rows, columns, entries = int(size[1]), int(size[2]), lines[1:]
    due = int(size[3] or (rows * (rows + 1) // 2 if is_symmetric else rows * columns))
    check_matrix((rows, columns), rows * columns if is_array else due)
    if len(entries) < due:
        what = "values" if is_array else "entries"
        raise InputError(f"it is truncated: it declares {due} {what} and has {len(entries)}")
    pair = r"\d+[ \t]+\d+" + ("" if is_pattern else rf"[ \t]+{_NUMBER}")
    entries.require(rf"^[ \t]*{_NUMBER if is_array else pair}[ \t]*\n*$", "an entry of this matrix")
    if is_array and len(entries) > due:
        raise InputError(f"line {entries.numbers[due]}: it has more than its {due} values")
    return rows


def write(file: BinaryIO, changed: ChangedNetwork) -> None:
    """Write the matrix in coordinate form with real weights, under the input's comments."""
    symmetry = "general" if changed.is_directed else "symmetric"
    mmwrite(file, changed.matrix, comment=changed.detail, symmetry=symmetry)
