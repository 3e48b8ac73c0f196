"""A network from a file of any format."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from typing import Literal

from ..errors import InputError
from ..network.network import Format, Network
from ..support.progress import progress
from .document import as_graph
from .edgelist import read_edgelist
from .edges import TABLE_KINDS, read_edges
from .gexf import read_gexf
from .gml import read_gml
from .graphml import read_graphml
from .layout import Layout
from .listing import Listing, assemble
from .market import read_market
from .matlab import read_matlab
from .nodelink import read_nodelink
from .npz import read_npz
from .pajek import read_pajek
from .sif import read_sif
from .source import Source, opened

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
    layout = Layout(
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
    network = load(path, layout)
    assert network.format is not None and network.labels is not None
    document = network.format.document
    if document is None or not (network.directed or all(document.both)):
        return network
    graph = as_graph(document, network.labels, network.directed)
    return replace(network, graph=graph, weight=document.weight or (layout.weight and "weight"))


def load(path: str | PathLike[str], layout: Layout) -> Network:
    """The network, with its `format` but with no networkx `graph`."""
    with opened(path) as source:
        listing = _listing(source, layout)
        source.data = b""
        progress.info(f"reading: the matrix of {len(listing.ends):,} edges")
        network, summary = assemble(listing, layout)
    if layout.directed and listing.document:
        listing.document.both = [False] * len(listing.ends)
    kind = listing.kind or source.kind
    like = Format(summary, kind, source.suffix, source.packing, listing.detail, listing.document)
    notes = (*source.notes, *network.notes)
    return replace(network, notes=notes, aliases=listing.aliases, format=like)


def _listing(source: Source, layout: Layout) -> Listing:
    if source.kind in TABLE_KINDS:
        return read_edges(source, layout)
    listing = _READERS[source.kind](source, layout)
    if listing.document is None and layout.weight not in (True, None, "weight"):
        raise InputError(f"its format gives weights no names, so none is called {layout.weight!r}")
    if layout.columns and (listing.document is None or len(layout.columns) == 2):
        source.notes.append("it is no table, so --columns does not apply")
    return listing
