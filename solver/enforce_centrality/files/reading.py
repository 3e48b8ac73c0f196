"""A network from a file of any format."""

import io
import warnings
import zipfile
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import coo_array, issparse, load_npz

from ..errors import InputError
from ..network import Network, as_network
from .edges import assemble, check_weights, read_edges
from .layout import Layout
from .limits import check_array, check_matrix
from .market import read_market
from .matlab import only_matrix, read_matlab
from .source import Source, opened, parsing


class Format(NamedTuple):
    """How to write a file like the one read. `detail` is a delimiter, or a MAT variable's name."""

    kind: str
    suffix: str
    gzipped: bool
    detail: str


def read_network(
    path: str | PathLike[str],
    *,
    undirected: bool = False,
    columns: Sequence[str | int] | None = None,
    delimiter: str | None = None,
    header: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    comments: bool | None = None,
) -> Network:
    """Read an edge list (text or xlsx), or a Matrix Market, MAT, npz or GraphML file, or its .gz.

    Labels are always text. Nodes of a matrix are "1", "2", … in Matrix Market and MAT files, and
    "0", "1", … in npz files. With `undirected`, each edge goes both ways.

    The other arguments are needed only where an error asks for them. `columns` gives the source,
    the target and perhaps the weight, by heading or by number from 1. `header` says whether the
    first row is one. `decimal` is "." or ",". `encoding` names the code page of a file that is not
    Unicode. `comments` says whether a row that starts like "#tag" is a comment.

    Raises `InputError`, with the file, the line and the cause.
    """
    if isinstance(columns, str):
        columns = columns.split(",")
    names = None if columns is None else tuple(map(str, columns))
    return load(path, undirected, Layout(names, delimiter, header, decimal, encoding, comments))[0]


def load(path: str | PathLike[str], undirected: bool, layout: Layout) -> tuple[Network, Format]:
    """The network, and the format that it came in."""
    with opened(path) as source:
        kind, detail = source.kind, ""
        if kind == "graphml":
            network = _read_graphml(source, undirected)
        elif kind in ("text", "xlsx"):
            edges, labels, detail = read_edges(source, layout)
            network = assemble(edges, labels, undirected, source.notes)
        else:
            symmetric = False
            if kind == "mtx":
                matrix, symmetric = read_market(source)
            elif kind == "mat":
                matrix, detail = read_matlab(source.data)
            else:
                matrix = _read_npz(source.data)
            network = _numbered(matrix, kind != "npz", undirected or symmetric, source.notes)
        like = Format(kind, source.suffix, source.gzipped, detail)
        return replace(network, format=like), like


def _numbered(matrix: Any, first: int, undirected: bool, notes: list[str]) -> Network:
    check_matrix(matrix.shape, matrix.size)
    if matrix.dtype.kind not in "biuf":
        raise InputError(f"the matrix holds {matrix.dtype.name} values, which cannot be weights")
    with parsing("matrix"):
        if issparse(matrix) and matrix.format in ("csr", "csc", "bsr"):
            matrix.check_format()
        edges = coo_array(matrix, dtype=float)
    labels = [str(node + first) for node in range(matrix.shape[0])]
    check_weights(edges, labels)
    return assemble(edges, labels, undirected, notes)


def _read_npz(data: bytes) -> Any:
    """A matrix from `scipy.sparse.save_npz`, or a dense one from `numpy.savez`."""
    with parsing("npz"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            for member in map(archive.open, archive.namelist()):
                is_first = np.lib.format.read_magic(member) == (1, 0)
                read = "read_array_header_1_0" if is_first else "read_array_header_2_0"
                check_array(getattr(np.lib.format, read)(member)[0])
        arrays = np.load(io.BytesIO(data))
        if "format" not in arrays:
            return arrays[only_matrix(dict(arrays))]
        check_matrix(tuple(arrays["shape"].tolist()), 0)
        return load_npz(io.BytesIO(data))


def _read_graphml(source: Source, undirected: bool) -> Network:
    import networkx as nx

    with parsing("GraphML"), warnings.catch_warnings(action="ignore"):
        graph = nx.read_graphml(io.BytesIO(source.data))
    defaults = graph.graph.get("edge_default", {})
    for *_, given in graph.edges(data=True):
        weights = [value for key, value in (defaults | given).items() if key.lower() == "weight"]
        if weights:
            given.setdefault("weight", weights[-1])
    if graph.is_multigraph():
        source.notes.append("parallel edges were summed")
    network = replace(as_network(graph), notes=tuple(source.notes))
    if undirected and network.directed:
        return assemble(network.matrix.tocoo(), list(graph), True, source.notes)
    return network
