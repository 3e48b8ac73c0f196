"""Reading a table that has one edge or pair in each row.

`header` decides where the data starts and what the columns are called. `roles` then chooses the
columns from the first rows, and `read_list` reads them in full.
"""

from functools import partial

import numpy as np

from ...errors import InputError
from ...network.network import Network
from ...support.addresses import is_address
from ...support.arrays import Indices, Mask
from ...support.progress import progress
from ..addresses import near_miss
from ..arrow import wrap
from ..edges import EdgeList
from ..options import ReadOptions
from ..source import Source
from .cells import Cells, parse_numbers
from .crawl import is_crawl
from .evidence import EDGES, PAIRS, Schema
from .filters import Coded, check_plain_links, check_row_types, kept_by_where, nofollow_columns
from .grid import Grid, Selection
from .header import Header, check_skipped_rows, find_header, heads_edges, may_head_number
from .labels import encode_labels, encode_words, in_order_of_appearance, join_ids, places_among
from .roles import assign_roles
from .sample import TableSample


def sample_below(header: Header, grid: Grid) -> TableSample:
    """Return the first rows of data."""
    rows = [cells for _, cells in grid.sample[header.first :] if cells != header.names]
    if not rows:
        raise InputError("it has no rows of data")
    return TableSample(header.names, rows, header.width, header.line)


def read_column(grid: Grid, header: Header, at: int) -> Coded:
    """Read the whole of a column that has few distinct values."""
    return encode_words(grid.take(Selection(header.first, [at], 1, header.width))[0][0])


def read_list(
    grid: Grid, schema: Schema, options: ReadOptions, source: Source, network: Network | None
) -> EdgeList:
    """Read a table with one edge or pair in each row, or fail at the first faulty row.

    `network` is the one that a table of pairs is about.
    """
    header, notes = find_header(grid, schema, options), source.notes
    sample = sample_below(header, grid)
    filters = [sample.find(name) for name in options.where]
    advice = _site_advice(sample, options) if schema is EDGES and options.site is None else ""
    try:
        if schema is EDGES:
            check_row_types(sample, options, partial(read_column, grid, header))
        places, number, direction = assign_roles(sample, schema, options)
    except InputError as question:
        raise InputError(f"{advice}. Otherwise, {question}" if advice else str(question)) from None
    if advice:
        notes.append(advice)
    numeric = [] if number is None else [number]
    used = [at for at in (*places, number, direction) if at is not None]
    unread = [at for at in range(header.names[:1] == [""], header.width) if at not in used]
    others = unread if schema is PAIRS else []
    is_unanswered = schema is EDGES and options.site is None and not filters
    marks = nofollow_columns(sample) if is_unanswered else {}
    used += [*others, *marks.values()]
    needed = max(places + numeric) + 1
    selection = Selection(header.first, used + filters, needed, header.width, numeric)
    columns, lines = grid.take(selection)

    progress.info(f"reading: the labels of {lines.size:,} rows")
    labels, codes = encode_labels(columns[: len(places)], is_guarded=bool(grid.delimiter))
    columns, conditions = columns[len(places) : len(used)], columns[len(used) :]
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
    check_skipped_rows(grid, header, len(places), labels, notes)
    if is_unanswered:
        marked = {name: columns.pop() for name in reversed(marks)}
        check_plain_links(labels, codes, lines, marked, options)
    source.lost += map(sample.title, unread)
    if unread and schema is EDGES and not filters and (not header.names or number is None):
        notes.append(f"only {len(used) - len(marks)} of the {header.width} columns were read")

    # A first row with labels that no other row has may be a header of unknown words.
    own = int(codes[0].max()) + 1
    is_apart = own == len(places) and lines.size > 1 and codes[1:].min() >= own
    is_open = is_apart and is_kept[0] and not (header.is_sure or header.names)
    if is_open and may_head_number([it for _, it in grid.sample[header.first :]], number):
        first, rest = labels[:own], labels[own:]
        if _heads_pairs(first, network) if network else heads_edges(first, rest, lines, number):
            notes.append(f"line {lines[0]} was taken for a heading: {labels[:own]}")
            labels, codes, lines = labels[own:], codes[1:] - own, lines[1:]
            columns = [column[1:] for column in columns]

    table = EdgeList(
        labels, codes, lines=lines, columns=sample.ends_title(places), detail=grid.delimiter
    )
    for at, column in zip(others, columns, strict=False):
        table.others[sample.columns[at].name or f"column {at + 1}"] = column
    if filters:
        table.filtered = places_among(all_labels, labels)[left_out]
    if number is not None:
        table.weights = parse_numbers(columns[0], lines, grid.delimiter, options.decimal)
        table.origin = sample.title(number).removeprefix("the column ")
    if direction is not None:
        said, picks = encode_labels(columns[-1:])
        table.both = sample.undirected_rows(direction, said, picks[:, 0], lines)
        table.kind, table.reverses = "gephi", "either"
        if table.both.any() and not (grid.delimiter and table.both.all()):
            source.lost.append("the marks of the undirected edges, which are listed both ways")
    return table


def _heads_pairs(first: list[str], network: Network) -> bool:
    """Tell whether a first row is a header, since none of its cells can be meant as a node."""
    if any(is_address(label) or network.find(label) is not None for label in first):
        return False
    return near_miss(first, network) is None


def _site_advice(sample: TableSample, options: ReadOptions) -> str:
    """Suggest --site if the table is a crawler's export."""
    if not is_crawl(sample):
        return ""
    advice = "it looks like a crawl. To follow its redirects and keep to the site's own pages, give"
    return f"{advice} {'--site' if options.command else 'site=True (--site)'}"


def _repeats_header(
    names: list[str], labels: list[str], codes: Indices, others: list[Cells]
) -> Mask:
    """Mark the rows that repeat the `names` of their labels and number, as in joined files."""
    count = codes.shape[1]
    if not (names and all(name in labels for name in names[:count])):
        return np.zeros(len(codes), bool)
    found = (codes == list(map(labels.index, names[:count]))).all(axis=1)
    for name in names[count:]:
        cells = others[0].filter(wrap(found)).to_pylist()
        found[found.copy()] = [str(cell).strip() == name for cell in cells]
    return found
