"""Reading a table that has one edge or pair in each row.

`header` decides where the data starts and what the columns are called. `roles` then chooses the
columns from the first rows, and `read_list` reads them in full.
"""

import numpy as np

from ...errors import InputError
from ...network.network import Network
from ...support.addresses import is_address
from ...support.arrays import Indices, Mask
from ...support.messages import message_of, option
from ...support.progress import progress
from ..addresses import near_miss
from ..arrow import wrap
from ..edges import EdgeList
from ..options import ReadOptions
from ..source import Source
from .cells import Cells
from .crawl import NOFOLLOW_COLUMNS, check_plain_links, check_row_types, crawl_columns, is_crawl
from .filters import kept_by_where
from .grid import Grid
from .header import check_skipped_rows, find_header, heads_edges, may_head_number
from .headings import EDGES, PAIRS, Schema
from .labels import encode_words, in_order_of_appearance, join_ids, places_among
from .roles import assign_roles, undirected_rows
from .table import Table

_SITE_ADVICE = (
    "it looks like a crawl. To follow its redirects and keep to the site's own pages, give "
    + option("site", True)
)


def read_list(
    grid: Grid, schema: Schema, options: ReadOptions, source: Source, network: Network | None
) -> EdgeList:
    """Read a table with one edge or pair in each row, or fail at the first faulty row.

    `network` is the one that a table of pairs is about.
    """
    header, notes = find_header(grid, schema, options), source.notes
    table = Table(grid, header, schema, options)
    filters = [table.find(name) for name in options.where]
    may_be_site = schema is EDGES and options.site is None
    advice = _SITE_ADVICE if may_be_site and is_crawl(table) else ""
    try:
        if schema is EDGES:
            check_row_types(table)
        places, number, direction = assign_roles(table)
    except InputError as question:
        raise InputError((advice and advice + ". Otherwise, ") + message_of(question)) from None
    if advice:
        notes.append(advice)
    numeric = [] if number is None else [number]
    used = [at for at in (*places, number, direction) if at is not None]
    unread = [at for at in range(header.names[:1] == [""], header.width) if at not in used]
    others = unread if schema is PAIRS else []
    described = crawl_columns(table) if advice and not filters else {}
    marks = {name: described[name] for name in NOFOLLOW_COLUMNS if name in described}
    used += [*others, *marks.values()]
    columns, lines = table.take(used + filters, places + numeric, numeric, labels=2)

    progress.info(f"reading: the labels of {lines.size:,} rows")
    labels, codes = table.labels(columns[:2])
    columns, conditions = columns[2 : len(used)], columns[len(used) :]
    names = [header.names[at] for at in places + numeric if header.names]
    is_kept = ~_repeats_header(names, labels, codes, columns)
    if not is_kept.all():
        notes.append(f"line {lines[is_kept.argmin()]} repeats the header, and was skipped")
    if filters:
        is_kept &= kept_by_where(map(encode_words, conditions), options, "row", notes)
    all_labels, left_out = labels, codes[~is_kept]
    if not is_kept.any():
        raise InputError("it has no rows of data")
    if not is_kept.all():
        codes, lines = codes[is_kept], lines[is_kept]
        columns = [column.filter(wrap(is_kept)) for column in columns]
    labels, codes = in_order_of_appearance(labels, codes)
    if network is None:
        labels, codes = join_ids(labels, codes, notes)
    if "" in labels and (is_blank := codes == labels.index("")).any():
        raise InputError(f"line {lines[is_blank.any(axis=1).argmax()]}: a node has no label")
    check_skipped_rows(grid, header, 2, labels, notes)
    if may_be_site and not filters:
        marked = {name: columns.pop() for name in reversed(marks)}
        check_plain_links(labels, codes, lines, marked)
    source.lost += map(table.title, unread)
    if unread and schema is EDGES and not filters and (not header.names or number is None):
        notes.append(f"only {len(used) - len(marks)} of the {header.width} columns were read")

    # A first row with labels that no other row has may be a header of unknown words.
    own = int(codes[0].max()) + 1
    is_apart = own == 2 and lines.size > 1 and codes[1:].min() >= own
    is_open = is_apart and is_kept[0] and not (header.is_sure or header.names)
    if is_open and may_head_number([it for _, it in grid.sample[header.first :]], number):
        first, rest = labels[:own], labels[own:]
        if _heads_pairs(first, network) if network else heads_edges(first, rest, lines, number):
            notes.append(f"line {lines[0]} was taken for a heading: {labels[:own]}")
            labels, codes, lines = labels[own:], codes[1:] - own, lines[1:]
            columns = [column[1:] for column in columns]

    title = " → ".join(map(table.name, places))
    listed = EdgeList(labels, codes, lines=lines, columns=title, detail=grid.delimiter)
    listed.others = dict(zip(map(table.name, others), columns, strict=False))
    if filters:
        listed.filtered = places_among(all_labels, labels)[left_out]
    if number is not None:
        listed.weights = table.numbers(columns[0], lines)
        listed.origin = table.title(number).removeprefix("the column ")
    if direction is not None:
        listed.both = undirected_rows(table, direction, encode_words(columns[-1]), lines)
        listed.kind, listed.reverses = "gephi", "either"
        if listed.both.any() and not (grid.delimiter and listed.both.all()):
            source.lost.append("the marks of the undirected edges, which are listed both ways")
    return listed


def _heads_pairs(first: list[str], network: Network) -> bool:
    """Tell whether a first row is a header, since none of its cells can be meant as a node."""
    if any(is_address(label) or network.find(label) is not None for label in first):
        return False
    return near_miss(first, network) is None


def _repeats_header(
    names: list[str], labels: list[str], codes: Indices, others: list[Cells]
) -> Mask:
    """Mark the rows that repeat the `names` of their labels and number, as in joined files."""
    if not (names and all(name in labels for name in names[:2])):
        return np.zeros(len(codes), bool)
    found = (codes == list(map(labels.index, names[:2]))).all(axis=1)
    for name in names[2:]:
        cells = others[0].filter(wrap(found)).to_pylist()
        found[found.copy()] = [str(cell).strip() == name for cell in cells]
    return found
