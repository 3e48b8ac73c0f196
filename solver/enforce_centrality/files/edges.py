"""The edges in a table of any format, as a list or as an adjacency matrix."""

from ..errors import InputError
from . import konect, snap
from .adjacency import read_adjacency
from .delimited import Delimited, read_delimited
from .dialect import Square, settle
from .dialect.first_row import heads_edges
from .grid import Grid
from .headings import EDGES, Schema
from .labels import twin_notes
from .layout import Layout
from .listing import Listing
from .parquet import read_parquet
from .source import Source
from .table import read_table
from .xlsx import read_xlsx

_GRIDS = {"text": read_delimited, "xlsx": read_xlsx, "parquet": read_parquet}
TABLE_KINDS = tuple(_GRIDS)


def read_grid(source: Source, schema: Schema, layout: Layout) -> Grid:
    """The file's rows and columns."""
    if source.kind not in _GRIDS:
        raise InputError(f"it is a {source.kind} file, where a table is needed")
    return _GRIDS[source.kind](source, schema, layout)


def read_edges(source: Source, layout: Layout) -> Listing:
    """The edges, with what the file's comments or its column of directions say of them."""
    grid = read_grid(source, EDGES, layout)
    comments = grid.comments if isinstance(grid, Delimited) else []
    if declared := konect.declaration(comments):
        layout = konect.layout_of(declared, layout, grid)
    dialect = settle(grid, EDGES, layout)
    if isinstance(dialect, Square):
        if layout.weight not in (True, None, "weight"):
            raise InputError(f"it is an adjacency matrix, so it has no column {layout.weight!r}")
        table, kind = read_adjacency(grid, dialect, layout, source.notes), "adjacency"
    else:
        table, kind = read_table(grid, dialect, layout, source.notes, heads_edges), "text"
    source.notes += twin_notes(table.labels)
    listing = Listing(*table[:5], detail=grid.delimiter)
    if table.both is not None:
        listing.both, listing.reverses, kind = table.both, "either", "gephi"
    elif declared:
        listing, kind = konect.as_declared(listing, declared, comments, source.notes), "konect"
    elif snap.is_undirected(comments):
        listing.both, kind = True, "snap"
    listing.kind = kind if source.kind == "text" else source.kind
    return listing
