"""A network from a file of any format."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from typing import Literal

from ..errors import InputError
from ..network.network import Format, Network
from ..support.progress import progress
from .edges import EdgeList, assemble
from .formats.edgelist import read_edgelist
from .formats.gexf import read_gexf
from .formats.gml import read_gml
from .formats.graph import as_graph
from .formats.graphml import read_graphml
from .formats.market import read_market
from .formats.matlab import read_matlab
from .formats.nodelink import read_nodelink
from .formats.npz import read_npz
from .formats.pajek import read_pajek
from .formats.parquet import read_parquet
from .formats.sif import read_sif
from .formats.text import (
    TextGrid,
    konect_declaration,
    konect_edges,
    konect_options,
    read_delimited,
    says_undirected,
)
from .formats.xlsx import read_xlsx
from .options import ReadOptions
from .source import Source, check_columns, name_of, opened
from .tables.evidence import EDGES, Schema
from .tables.grid import Grid, lookalike_notes
from .tables.matrix import MatrixLayout, find_square, read_adjacency
from .tables.roles import Roles, assign_roles
from .tables.rows import find_header, heads_edges, read_table

_READERS = {
    "edgelist": read_edgelist,
    "gexf": read_gexf,
    "gml": read_gml,
    "graphml": read_graphml,
    "mat": read_matlab,
    "mtx": read_market,
    "nodelink": read_nodelink,
    "npz": read_npz,
    "pajek": read_pajek,
    "sif": read_sif,
}


def read_network(
    path: str | PathLike[str],
    *,
    undirected: bool = False,
    directed: bool = False,
    weight: str | int | Literal[True] | None = True,
    columns: Sequence[str | int] | None = None,
    delimiter: str | None = None,
    header: bool | None = None,
    matrix: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    comments: bool | None = None,
) -> Network:
    """Read a table of edges, a matrix or a graph file, or "-" for stdin. See docs/formats.md.

    Labels are always text. What the file says of its direction is believed, and a table that says
    nothing is directed. With `undirected` each edge goes both ways, and with `directed` only as
    listed. `weight` names the column or the attribute with the weights; None ignores them, and
    True takes the file's own.

    The other arguments are needed only where an error asks for them. `columns` gives the source,
    the target and perhaps the weight, by heading or by number from 1. `header` says whether the
    first row is one, and `matrix` whether a table is an adjacency matrix. `decimal` is "." or ",".
    `encoding` names the code page of a file that is not Unicode. `comments` says whether a row
    that starts like "#tag" is a comment.

    Raises `InputError`, with the file, the line and the cause.
    """
    if directed and undirected:
        raise InputError("a network cannot be both directed and undirected")
    if isinstance(columns, str):
        columns = columns.split(",")
    options = ReadOptions(
        None if columns is None else tuple(map(str, columns)),
        delimiter,
        header,
        decimal,
        encoding,
        comments,
        matrix,
        None if weight is None or weight is False else weight if weight is True else str(weight),
        directed if directed or undirected else None,
    )
    network = load(path, options)
    assert network.format is not None and network.labels is not None
    document = network.format.document
    if document is None or not (network.directed or all(document.both)):
        return network
    graph = as_graph(document, network.labels, network.directed)
    return replace(network, graph=graph, weight=document.weight or (options.weight and "weight"))


def load(path: str | PathLike[str], options: ReadOptions) -> Network:
    """The network, with its `format` but with no networkx `graph`."""
    with opened(path) as source:
        listing = _listing(source, options)
        source.data = b""
        progress.info(f"reading: the matrix of {len(listing.ends):,} edges")
        network, summary = assemble(listing, options)
    if options.directed and listing.document:
        listing.document.both = [False] * len(listing.ends)
    kind = listing.kind or source.kind
    like = Format(
        name_of(path),
        summary,
        kind,
        source.suffix,
        source.compression,
        listing.detail,
        listing.document,
    )
    notes = (*source.notes, *network.notes)
    return replace(network, notes=notes, aliases=listing.aliases, format=like)


def _listing(source: Source, options: ReadOptions) -> EdgeList:
    if source.kind in TABLE_KINDS:
        return read_edges(source, options)
    listing = _READERS[source.kind](source, options)
    if listing.document is None and options.weight not in (True, None, "weight"):
        raise InputError(f"its format gives weights no names, so none is called {options.weight!r}")
    if options.columns and (listing.document is None or len(options.columns) == 2):
        source.notes.append("it is no table, so --columns does not apply")
    return listing


_GRIDS = {"text": read_delimited, "xlsx": read_xlsx, "parquet": read_parquet}
TABLE_KINDS = tuple(_GRIDS)


def read_grid(source: Source, schema: Schema, options: ReadOptions) -> Grid:
    """The file's rows and columns."""
    if source.kind not in _GRIDS:
        raise InputError(f"it is a {source.kind} file, where a table is needed")
    return _GRIDS[source.kind](source, schema, options)


def read_edges(source: Source, options: ReadOptions) -> EdgeList:
    """The edges, with what the file's comments or its column of directions say of them."""
    grid = read_grid(source, EDGES, options)
    comments = grid.comments if isinstance(grid, TextGrid) else []
    if declared := konect_declaration(comments):
        options = konect_options(declared, options, grid)
    roles = settle(grid, EDGES, options)
    if isinstance(roles, MatrixLayout):
        if options.weight not in (True, None, "weight"):
            raise InputError(f"it is an adjacency matrix, so it has no column {options.weight!r}")
        table, kind = read_adjacency(grid, roles, options, source.notes), "adjacency"
    else:
        table, kind = read_table(grid, roles, options, source.notes, heads_edges), "text"
    source.notes += lookalike_notes(table.labels)
    listing = EdgeList(*table[:5], detail=grid.delimiter)
    if table.both is not None:
        listing.both, listing.reverses, kind = table.both, "either", "gephi"
    elif declared:
        listing, kind = konect_edges(listing, declared, comments, source.notes), "konect"
    elif says_undirected(comments):
        listing.both, kind = True, "snap"
    listing.kind = kind if source.kind == "text" else source.kind
    return listing


def settle(grid: Grid, schema: Schema, options: ReadOptions) -> Roles | MatrixLayout:
    """How to read the grid: as a list, or as a matrix."""
    if not grid.sample:
        raise InputError("it has no rows of data")
    check_columns(max(len(cells) for _, cells in grid.sample))
    said = replace(options, header=True) if grid.has_header else options
    if schema.is_of_pairs and (square := find_square(grid, schema, said)):
        return square
    return assign_roles(grid, find_header(grid, schema, options), schema, options)
