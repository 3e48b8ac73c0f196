"""CSV, TSV and other delimited text.

The text is split into lines, the delimiter is detected from the first of them, and comments and
blank lines are set aside. pyarrow then parses all the rows. Python's csv module only previews
single lines, to choose the delimiter and the columns: pyarrow needs a pass for each length of row.
"""

import csv
import re
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from ...errors import InputError
from ...support.arrays import Indices, Mask
from ...support.messages import option
from ...support.progress import progress
from ..arrow import TEXT, Lines, joined_bytes, spans, split_lines, text, unwrap, wrap
from ..options import ReadOptions, yes_or_no
from ..source import MAX_LINE, Source, check_columns, parsing
from ..tables.cells import Cells, is_number
from ..tables.grid import (
    SAMPLE,
    Grid,
    Row,
    Selection,
    check_widths,
    spans_rows,
    trimmed,
    usual_width,
)
from ..tables.headings import EDGES, WIDEST, Schema, directed_pairs

_COMMENT = r"^\s*(?:[#%]|//)"
_COMMENT_INITIALS = b"#%/ \t"
_DELIMITERS = "\t;,|"
# So many rows are parsed at a time, which bounds the memory for unused columns.
_BLOCK_LINES = 1 << 17
# So many cells show whether a block's labels repeat, at a small part of the cost of hashing all.
_PROBED_CELLS = 1 << 13
# The sample has fewer rows if they are longer than this together, as a large matrix's are.
_SAMPLE_BYTES = 1 << 22
_METIS_HEADER = re.compile(r"(\d{1,9})\s+(\d{1,12})(?:\s+([01]{1,3})(?:\s+(\d{1,3}))?)?", re.A)
_QUOTED = r'"(?:[^"]|"")*"'
# pyarrow needs a delimiter of one byte, and this one stands in for any other.
_STAND_IN = "\x1f"


def read(source: Source, schema: Schema, options: ReadOptions) -> Grid:
    """Split a text into rows, and leave out its blank lines and comments."""
    data, delimiter = source.utf8(options.encoding), options.delimiter
    if declared := re.match(rb'"?sep=([^"\n])"?(?=\n)', data):
        data, delimiter = data[declared.end() :], delimiter or declared[1].decode()
    if delimiter and not delimiter.isascii():
        data, delimiter = data.replace(delimiter.encode(), _STAND_IN.encode()), _STAND_IN
    lines = split_lines(data)
    is_comment = lines.matching(_COMMENT, _COMMENT_INITIALS)
    delimiter = delimiter or _detect_delimiter(lines, is_comment, schema)
    if b'"' in data:
        lines, is_comment = _join_quoted(data, lines, is_comment, delimiter)
    tagged = _tagged_rows(lines, is_comment, delimiter, schema, options.comments)
    is_comment[is_comment.copy()] = ~tagged
    if is_comment.any():
        source.lost.append("the comments")
    initials = f' \t\f"{delimiter}'.encode() + b"\xc2"
    is_row = ~(is_comment | lines.matching(rf'^(?:[\s\pZ{_any_of(delimiter)}]|"")*$', initials))
    if schema is EDGES and delimiter in " \t" and not options.columns:
        _refuse_metis(lines, is_row, is_comment)
    rows, top = lines[is_row], int(is_row.argmax()) if is_row.any() else 0
    above = list(lines[:top][is_comment[:top]][:SAMPLE])
    first = _first(rows)
    return Grid(
        _split_rows(first, delimiter),
        len(rows),
        partial(_take, rows, delimiter),
        comments=[line for _, line in above],
        delimiter=delimiter,
        comment_rows=[(number, _comment_cells(line, delimiter)) for number, line in above],
        quoted={number for number, line in first if line.lstrip().startswith('"')},
    )


def _take(rows: Lines, delimiter: str, part: Selection) -> tuple[list[Cells], Indices]:
    """Parse the columns in blocks. Each item of `rows` is one row, which may span several lines."""
    rows = rows[part.first :]
    # The rows are split again, because the sample omits their trailing blank cells.
    first = (_split(line, delimiter) for _, line in _first(rows))
    width = max(usual_width(first), max(part.columns) + 1)
    columns: list[list[pa.Array]] = [[] for _ in part.columns]
    for at in range(0, len(rows), _BLOCK_LINES):
        progress.info(f"reading: row {at:,} of {len(rows):,}")
        block = _parse(rows[at : at + _BLOCK_LINES], delimiter, part, width)
        for place, chunks in enumerate(columns):
            for chunk in block.column(place).chunks:
                cells = chunk.fill_null(text("")) if chunk.null_count else chunk
                chunks.append(_with_dictionary(cells) if place < part.labels else cells)
    return list(map(pa.chunked_array, columns)), rows.numbers


def _with_dictionary(cells: pa.Array) -> pa.Array:
    """Dictionary-encode labels. If most are distinct, each cell is an entry, to be hashed later."""
    if 2 * len(cells[:_PROBED_CELLS].unique()) > _PROBED_CELLS:
        return pa.DictionaryArray.from_arrays(wrap(np.arange(len(cells), dtype=np.int32)), cells)
    return cells.dictionary_encode()


def _parse(rows: Lines, delimiter: str, part: Selection, width: int) -> pa.Table:
    """Parse the rows that have `width` cells, and then those of each other length."""
    check_columns(width)
    widths = np.full(len(rows), width)

    def set_aside(row: arrow_csv.InvalidRow) -> str:
        widths[row.number - 1] = row.actual_columns
        return "skip"

    names, wanted = list(map(str, range(width))), list(map(str, part.columns))
    types = dict.fromkeys(wanted + names[part.width :], TEXT)
    with parsing("CSV"):
        table = arrow_csv.read_csv(
            pa.BufferReader(_without_padding(rows, delimiter)),
            arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=2 * MAX_LINE),
            arrow_csv.ParseOptions(
                delimiter=delimiter, newlines_in_values=True, invalid_row_handler=set_aside
            ),
            arrow_csv.ConvertOptions(
                column_types=types, include_columns=list(types), include_missing_columns=True
            ),
        )
    is_even = widths == width
    if np.count_nonzero(is_even) != table.num_rows:
        raise InputError(f"from line {rows.numbers[0]} on, quotation marks do not pair up")
    is_odd = is_even & (width < part.needed)
    for name in names[part.width :]:
        is_odd[is_even] |= unwrap(pc.binary_length(table[name])) > 0
    check_widths(_split_rows(rows[is_odd], delimiter, part.needed), part)
    table = table.select(wanted)
    if is_even.all():
        return table
    others = list(dict.fromkeys(widths[~is_even].tolist()))
    parts = [table, *(_parse(rows[widths == it], delimiter, part, it) for it in others)]
    places = np.concatenate([np.flatnonzero(widths == it) for it in (width, *others)])
    return pa.concat_tables(parts).take(wrap(np.argsort(places)))


def _first(rows: Lines) -> Lines:
    """Return the rows of the sample, which are fewer if they are very long."""
    fitting = int(rows.offsets()[: SAMPLE + 1].searchsorted(rows.offsets()[0] + _SAMPLE_BYTES))
    return rows[: min(max(fitting, 4), SAMPLE)]


def _first_rows(lines: Lines, is_comment: Mask) -> Lines:
    """Return the first lines that are no comments, without copying all the others."""
    return _first(lines[: 50 * SAMPLE][~is_comment[: 50 * SAMPLE]])


def _refuse_metis(lines: Lines, is_row: Mask, is_comment: Mask) -> None:
    """Refuse a METIS graph, which may look like a list of edges.

    Its first line is "n m [format [weights a node]]". Line i after it lists the neighbours of node
    i, so each of the m edges is listed from both of its ends.
    """
    top = int(is_row.argmax()) if is_row.any() else len(lines)
    first = "".join(line for _, line in lines[top : top + 1])
    head = _METIS_HEADER.fullmatch(first.strip())
    if not head or not 1 < np.count_nonzero(is_row) - 1 <= int(head[1]):
        return
    has_size, has_weights, step = map(int, (head[3] or "").zfill(3))
    skipped, step = has_size + has_weights * int(head[4] or 1), step + 1
    # An empty line is a node with no neighbours, but a comment is none.
    nodes = (lines.numbers - is_comment.cumsum())[is_row]
    rows, nodes = lines[is_row][1:], nodes[1:] - nodes[0]
    words, counts = rows.words()
    if len(words) != skipped * len(rows) + 2 * step * int(head[2]):
        return
    if not rows.matching(r"^(?:\s*\d{1,9}\b)+\s*$").all():
        return
    places = np.arange(len(words)) - np.repeat(counts.cumsum() - counts + skipped, counts)
    is_end = (places >= 0) & (places % step == 0)
    sources, targets = np.repeat(nodes, counts)[is_end], unwrap(words.cast(pa.int64()))[is_end]
    if (sources != targets).all() and np.array_equal(np.sort(sources), np.sort(targets)):
        raise InputError(
            "it is a METIS file, which lists each node's neighbours; save it as a list of edges "
            "(if it is one already, give " + option("columns", [1, 2]) + ")"
        )


def _split_rows(lines: Lines, delimiter: str, kept: int = 1) -> list[Row]:
    """Split rows into cells. Trailing blank cells are dropped, except among the first `kept`."""
    rows = []
    for number, line in lines:
        try:
            cells = _split(line, delimiter) or [""]
            rows.append((number, [*map(str.strip, cells[:kept]), *trimmed(cells[kept:])]))
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
    return rows


def _join_quoted(
    data: bytes, lines: Lines, is_comment: np.ndarray, delimiter: str
) -> tuple[Lines, np.ndarray]:
    """Join the lines that belong to one row because a quoted cell contains line ends."""
    mark = _any_of(delimiter)
    closed = rf' *(?:{_QUOTED}(?:[^{mark}"][^{mark}]*)?|[^{mark}" ][^{mark}]*)?[{mark}]'
    is_open = lines.matching(rf'^(?:{closed})* *"(?:[^"]|"")*$') & ~is_comment
    if not is_open.any():
        return lines, is_comment
    pad = "" if delimiter == " " else " *+"
    cell = rf'{pad}(?:"(?:[^"]++|"")*+"{pad}|(?!")[^{mark}\n]*+)'
    row = re.compile(rf"{cell}(?:[{mark}]{cell})*+(?=\n|\Z)".encode())
    offsets, is_start = lines.offsets(), np.ones(len(lines), bool)
    for at in np.flatnonzero(is_open).tolist():
        if is_start[at]:
            found = row.match(data, offsets[at])
            if not found or found.end() - found.start() > MAX_LINE:
                raise InputError(f"line {lines.numbers[at]}: a quotation mark is never closed")
            is_start[at + 1 : offsets.searchsorted(found.end())] = False
    text = spans(data, offsets[np.append(is_start, True)])
    return Lines(text, lines.numbers[is_start]), is_comment[is_start]


def _without_padding(block: Lines, delimiter: str) -> pa.Buffer:
    """Remove what pyarrow cannot skip: runs of spaces, and spaces before a quotation mark."""
    rows, mark = block.text, _any_of(delimiter)
    data = joined_bytes(rows).to_pybytes()
    cell = rf"({_QUOTED}[^{mark}]*|[^{mark}]+)"
    if delimiter != " ":
        if b'"' in data and b' "' in data:
            rows = pc.replace_substring_regex(rows, f" *{cell}", r"\1")
    elif data.startswith(b" ") or any(gap in data for gap in (b"\t", b"  ", b" \n", b"\n ")):
        rows = pc.ascii_trim_whitespace(rows)
        if b'"' in data:
            rows = pc.ascii_rtrim(pc.replace_substring_regex(rows, f"{cell}[{mark}]*", r"\1 "), " ")
        else:
            rows = pc.binary_join(pc.ascii_split_whitespace(rows), text(" "))
        rows = pc.binary_join_element_wise(rows, text("\n"), text(""))
    return joined_bytes(rows)


def _split(line: str, delimiter: str) -> list[str]:
    """Split one row into cells. The delimiter " " stands for any run of spaces and tabs."""
    line = line.replace("\t", " ").strip(" ") if delimiter == " " else line
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        raise InputError(
            f"the cell in {line[:40]!r}… is longer than the limit of "
            f"{csv.field_size_limit():,} characters"
        ) from None


def _any_of(delimiter: str) -> str:
    """Spell the delimiter for use inside a character class, in Python's syntax and in RE2's."""
    return r" \t" if delimiter == " " else rf"\x{ord(delimiter):02x}"


def _detect_delimiter(lines: Lines, is_comment: Mask, schema: Schema) -> str:
    """Return the delimiter that reveals a known header, or else splits most of the first lines."""
    rows = _first_rows(lines, is_comment)
    if not len(rows):
        marked = "".join(line for _, line in lines[:SAMPLE])
        return next((mark for mark in _DELIMITERS if mark in marked), " ")
    starts = [line[: csv.field_size_limit()] for _, line in rows if line.strip()]
    samples = {mark: [trimmed(_split(line, mark)) for line in starts] for mark in _DELIMITERS + " "}

    def is_spaced_header(at: int) -> bool:
        """A title, such as "Flights from A to B", is none, and nor is "Page path,Views"."""
        is_delimited = any(
            1 < len(samples[it][at]) == usual_width(samples[it][at + 1 :]) for it in _DELIMITERS
        )
        return spans_rows(samples[" "][at], samples[" "][at + 1 :]) and not is_delimited

    for mark, sample in samples.items():
        is_full = mark != " " and sample and len(sample[0]) == usual_width(sample)
        if is_full and directed_pairs(sample[0]):
            return mark
        for at, cells in enumerate(sample):
            if schema.is_header(cells) and (mark != " " or is_spaced_header(at)):
                return mark
    splits = {mark: sum(len(cells) > 1 for cells in samples[mark]) for mark in _DELIMITERS}
    best = max(splits, key=splits.__getitem__)
    if 2 * splits[best] <= sum(len(cells) > 1 for cells in samples[" "]):
        return " "
    # "a b 1,5" and "a b<tab>1" are split by spaces, although each has another delimiter.
    is_mixed = best == "\t" and all(" " in "".join(cells[:1]) for cells in samples[best])
    if is_mixed and all(is_number(cell) for cells in samples[" "] for cell in cells):
        return " "
    full = len(schema.labels) + 1
    spaced = all(
        len(cells) == full and is_number(cells[-1]) and best not in "".join(cells[:-1])
        for cells in samples[" "]
    )
    return " " if spaced and any(len(cells) != full for cells in samples[best]) else best


def _comment_cells(comment: str, delimiter: str) -> list[str]:
    """Return the cells of a comment, without its comment mark."""
    return trimmed(_split(comment.lstrip().lstrip("#%/")[: csv.field_size_limit()], delimiter))


def _tagged_rows(
    lines: Lines, is_comment: Mask, delimiter: str, schema: Schema, choice: bool | None
) -> Mask:
    """Mark the comment lines that are really rows, with a first label such as #tag.

    `choice` is the option `comments`, or None if the user has not given it.
    """
    comments, mark = lines[is_comment], _any_of(delimiter)
    if choice or not len(comments):
        return np.zeros(len(comments), bool)
    first = _split_rows(_first_rows(lines, is_comment), delimiter)
    width = usual_width(cells for _, cells in first)
    is_likely, is_full = map(comments.matching, _row_patterns(delimiter, schema, width))
    found = is_likely | is_full
    # Prose has spaces, and a comment at the top may be a header. There a line's width is no reason
    # to ask, and it is a row only if its label also occurs elsewhere.
    top = next((number for number, cells in first if any(cells)), np.inf)
    is_likely = is_likely | (is_full & (comments.numbers > top) & (delimiter != " "))
    for at in found[:SAMPLE].nonzero()[0].tolist():
        line = comments.text[at].as_py().rstrip("\n")
        is_konect = re.match(r"%(?:a?sym|bip) ", line)
        found[at] = not (is_konect or schema.is_header(_comment_cells(line, delimiter)))
    for initial in "#%/" if choice is None else "":
        has_it = found & comments.matching(rf"^\s*{initial}")
        tags = [_split(line, delimiter)[0].strip() for _, line in comments[has_it][:SAMPLE]]
        if tags and not _are_labels(tags, lines[~is_comment], mark):
            for line_number, line in comments[has_it & is_likely][:1]:
                raise InputError(
                    f"line {line_number} may be a comment, or a row for the node "
                    f"{_split(line, delimiter)[0].strip()!r}; " + yes_or_no("comments")
                )
            found &= ~has_it
    return found


def _row_patterns(delimiter: str, schema: Schema, width: int) -> tuple[str, str]:
    """Return two patterns of comment lines that may be rows.

    In the first, a tag comes before a number, another tag, or just one more label. The second has
    `width` cells, and may also start with a lone mark or with an address such as //example.org.
    """
    mark, is_spaced = _any_of(delimiter), delimiter == " "
    gap = f"[{mark}]+" if is_spaced else f" *[{mark}] *"
    tag, cell = rf"[#%][\pL\pN_][^{mark}]*", rf'(?:"[^"]*"|[^{mark}]*)'
    between = "?" if is_spaced else "*"
    number = rf'(?:{cell}{gap}){between}"?[-+]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?"?(?:{gap}|\s*$)'
    filled = rf'(?:"[^"]*"|[^{mark}\s][^{mark}]*)'
    pair = rf"|{filled}[{mark}\s]*$" if len(schema.labels) == 2 else ""
    start = rf"{tag}|//[\w.-]+\.\pL[^{mark}]*" + ("" if is_spaced else "|[#%]")
    more, end = max(min(width, WIDEST) - 2, 0), r"\s*$" if is_spaced else ""
    return (
        rf"^\s*{tag}{gap}(?:{number}|{tag}{pair})",
        rf"^\s*(?:{start}){gap}{filled}(?:{gap}{cell}){{{more}}}{end}",
    )


def _are_labels(tags: list[str], rows: Lines, mark: str) -> bool:
    """Tell whether words that start like comments are labels.

    They are if one of them is also a cell of another row, or is UTF-8 in a URL's percent-encoding.
    """
    if any(re.match("%[C-F][0-9A-F]%[89AB][0-9A-F]", tag) for tag in tags):
        return True
    spelt = "|".join("".join(rf"\x{{{ord(it):x}}}" for it in tag) for tag in tags if len(tag) < 200)
    return bool(spelt and rows.matching(rf'[{mark}] *"?(?:{spelt})"? *(?:[{mark}]|\n|$)').any())
