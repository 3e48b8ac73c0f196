"""Reading a network from a file of any format.

`source` decompresses the file and recognises its format. The format's reader lists the edges, with
the help of tables/ if the file is a table. `edges.assemble` then builds the adjacency matrix.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import numpy as np

from ..errors import InputError
from ..network.network import Format, Network
from ..support.addresses import without_passwords
from ..support.messages import option, rewritten
from ..support.progress import progress
from . import formats
from .addresses import joined_notes, twin_notes
from .edges import EdgeList, assemble
from .formats.comments import apply_comments, declared_options
from .formats.graph import GraphDocument, as_graph
from .options import ReadOptions, conditions
from .site import read_site
from .source import Source, check_columns, location, name_of, opened
from .tables.grid import Grid
from .tables.headings import EDGES, Schema
from .tables.labels import lookalike_notes
from .tables.matrix import find_matrix, read_adjacency
from .tables.rows import read_list
from .tables.totals import total_notes

_GRIDS = "text", "xlsx", "parquet", "jsonl"
_NO_COLUMNS = "it is a matrix, which has no columns for " + option("where")


def read_network(
    path: str | PathLike[str],
    *,
    undirected: bool = False,
    directed: bool = False,
    weight: str | int | Literal[True] | None = True,
    where: Mapping[str, Any] | Sequence[str] | str | None = None,
    simple: bool = False,
    site: bool | None = None,
    combine: Literal["sum", "mean", "max", "min"] | None = None,
    columns: Sequence[str | int] | None = None,
    delimiter: str | None = None,
    header: bool | None = None,
    matrix: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    comments: bool | None = None,
) -> Network:
    """Read a network from a table of edges, an adjacency matrix or a graph file.

    The formats are delimited text, xlsx, Parquet, JSON Lines, GraphML, GEXF, GML, JSON, Pajek, SIF,
    networkx's edge lists, Matrix Market, MAT and npz. Each is recognised by its content, and may be
    compressed with gzip, bzip2 or xz. The direction that a file states is used, and a table that
    states none is directed. Repeated edges are summed.

    The arguments from `columns` on are needed only when an error asks for them.

    Parameters
    ----------
    path : str or path-like
        The file, or ``"-"`` for stdin.
    undirected : bool, default False
        Let each listed edge go both ways.
    directed : bool, default False
        Let each edge go only the way that it is listed, even if the file is undirected.
    weight : str, int, True or None, default True
        The column or edge attribute that holds the weights. A column may be given by its number,
        counted from 1. True takes the file's own weights, and None gives each edge the weight 1.
    where : mapping, str or sequence of str, optional
        Keep only the edges with these values in these columns or attributes, as in
        ``{"Type": "Hyperlink"}`` or ``"Type=Hyperlink"``. An edge must match in every column, and
        may have any of several values that are given for one column.
    simple : bool, default False
        Count each pair of nodes once, however often it is listed, and drop self-links.
    site : bool, optional
        Read a crawler's export as a site. Redirects and canonicals are followed, and only followed
        hyperlinks between the site's own live pages count, each pair once. A plan on such a network
        keeps the template, and starts new links only at crawled pages. False takes each row as it
        is. A table of addresses with fragments or nofollow links needs True, False or `where`.
    combine : {"sum", "mean", "max", "min"}, optional
        How to make one weight of the two directions of an undirected edge, or of the repeats of a
        pair under `simple`. Without it, they must weigh the same.
    columns : sequence of str or int, optional
        A table's source, target and perhaps weight, by heading or by number from 1.
    delimiter : str, optional
        The character between the cells of a text file.
    header : bool, optional
        Whether a table's first row is a header.
    matrix : bool, optional
        Whether a table is an adjacency matrix.
    decimal : {".", ","}, optional
        The decimal mark, for numbers such as 1,234.
    encoding : str, optional
        The code page of a file that is not Unicode, if the one that was detected is wrong.
    comments : bool, optional
        Whether a row that starts like ``#tag`` is a comment.

    Returns
    -------
    Network
        Its labels are always strings. Its `notes` say what was summed, dropped or skipped.

    Raises
    ------
    InputError
        If the file is missing or malformed, or can be read in two ways. The message names the
        file, the line and the cause, and any argument that settles it.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "trips.csv")
    ...     _ = path.write_text("dest_town,origin_town,count\\nelm,ash,2\\noak,elm,7\\n")
    ...     network = read_network(path)
    >>> network.labels
    ('ash', 'elm', 'oak')
    >>> print(network.format.summary)
    3 nodes, 2 edges, directed, origin_town → dest_town, weights from 'count'
    """
    if directed and undirected:
        raise InputError("a network cannot be both directed and undirected")
    names = columns.split(",") if isinstance(columns, str) else () if columns is None else columns
    options = ReadOptions(
        columns=list(map(str, names)),
        delimiter=delimiter,
        header=header,
        decimal=decimal,
        encoding=encoding,
        comments=comments,
        matrix=matrix,
        weight=weight or None if weight is None or isinstance(weight, bool) else str(weight),
        directed=directed if directed or undirected else None,
        where=conditions(where),
        simple=simple,
        site=site,
        combine=combine,
    )
    network = load(path, options)
    listed = network.format and network.format.listed
    if not listed or not isinstance(listed.document, GraphDocument):
        return network
    # Directed edges that were read as undirected no longer match the network's one for one.
    if not (network.directed or np.all(listed.both)):
        return network
    name = listed.document.weight or (options.weight and "weight")
    return replace(network, graph=as_graph(listed, network.directed), weight=name)


def load(path: str | PathLike[str], options: ReadOptions) -> Network:
    """Read a network without building its networkx `graph`, which the command does not need."""
    if options.site is None and is_written(path):
        options = replace(options, site=False)
    with opened(path) as source:
        listed = _list_edges(source, options)
        source.data = b""
        progress.info(f"reading: the matrix of {len(listed.ends):,} edges")
        network, summary = assemble(listed, options)
    source.notes += twin_notes(listed.labels)
    if listed.weights is not None and options.weight is not None and listed.kind != "adjacency":
        source.notes += total_notes(listed.labels, listed.ends, listed.weights)
    is_filtered = bool(options.where) and source.kind != "pajek"
    if is_filtered or (listed.kept is not None and not listed.kept.all()):
        cause = option("where") if is_filtered else option("simple", True)
        source.lost.append("the edges that " + cause + " left out")
    if options.weight is None and listed.weights is not None and (listed.weights != 1).any():
        source.lost.append("the weights that " + option("weight", None) + " ignored")
    input_format = Format(
        name=name_of(path),
        path=location(path),
        summary=summary,
        kind=(source.kind == "text" and listed.kind) or source.kind,
        suffix=source.suffix,
        compression=source.compression,
        detail=listed.detail,
        listed=None if listed.document is None else listed,
        lost=tuple(source.lost),
        reading=options.stored(),
    )
    notes = tuple(rewritten(it, without_passwords) for it in (*source.notes, *network.notes))
    return replace(network, notes=notes, aliases=listed.aliases, format=input_format)


def is_written(path: str | PathLike[str]) -> bool:
    """Tell whether a file is the network in a result's folder, whose rows are the links."""
    file = Path(path)
    return file.name.startswith("network.") and file.with_name("summary.json").is_file()


def read_grid(source: Source, schema: Schema, options: ReadOptions) -> Grid:
    """Split a table of any format into rows and columns."""
    if source.kind not in _GRIDS:
        raise InputError(f"it is a {source.kind} file, where a table is needed")
    grid: Grid = formats.module(source.kind).read(source, schema, options)
    if not grid.sample:
        raise InputError("it has no rows of data")
    check_columns(max(len(cells) for _, cells in grid.sample))
    for _, cells in grid.sample:
        cells[:] = map(without_passwords, cells)
    return grid


def read_table(
    source: Source, schema: Schema, options: ReadOptions, network: Network | None = None
) -> EdgeList:
    """Read a table of pairs of any format, as a list or as an adjacency matrix."""
    grid = read_grid(source, schema, options)
    options = declared_options(grid, options) if schema is EDGES else options
    said = replace(options, header=True) if grid.has_header else options
    if not (layout := find_matrix(grid, schema, said)):
        listed = read_list(grid, schema, options, source, network)
    elif options.where:
        raise InputError(_NO_COLUMNS)
    elif options.weight in (True, None, "weight"):
        listed = read_adjacency(grid, layout, options, source.notes)
    else:
        raise InputError(f"it is an adjacency matrix, so it has no column {options.weight!r}")
    if schema is EDGES:
        # The grid has a stand-in for a delimiter beyond ASCII, and the writer needs the real one.
        listed.detail = options.delimiter or listed.detail
        source.notes += joined_notes(listed.labels) + lookalike_notes(listed.labels)
        apply_comments(listed, [] if listed.kind == "gephi" else grid.comments, source.notes)
    return listed


def _list_edges(source: Source, options: ReadOptions) -> EdgeList:
    if options.site:
        grid = read_grid(source, EDGES, options)
        listed = read_site(grid, options, source)
        source.notes += lookalike_notes(listed.labels)
        return replace(listed, detail=options.delimiter or grid.delimiter)
    if options.where and source.kind in ("mat", "mtx", "npz"):
        raise InputError(_NO_COLUMNS)
    if source.kind in _GRIDS:
        return read_table(source, EDGES, options)
    listed = formats.module(source.kind).read(source, options)
    has_attributes = isinstance(listed.document, GraphDocument)
    if not has_attributes and options.weight not in (True, None, "weight"):
        raise InputError(f"its format gives weights no names, so none is called {options.weight!r}")
    if options.columns and (not has_attributes or len(options.columns) == 2):
        source.notes.append("it is no table, so " + option("columns") + " does not apply")
    return listed
