"""What separates the cells of a text file, and which of its lines are comments."""

import csv
import re

from ...errors import InputError
from ...support.arrays import Mask
from ..grid import SAMPLE, trimmed, usual_width
from ..headings import Schema
from ..lines import Lines
from ..numbers import is_number

COMMENT = r"^\s*(?:[#%]|//)"
COMMENT_INITIALS = b"#%/ \t"

_DELIMITERS = "\t;,|"
_SAMPLE_CHARACTERS = 1 << 20


def split(line: str, delimiter: str) -> list[str]:
    """The cells of one row. The delimiter " " stands for any run of spaces and tabs."""
    line = line.replace("\t", " ").strip(" ") if delimiter == " " else line
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        raise InputError(
            f"the cell in {line[:40]!r}… is longer than the limit of "
            f"{csv.field_size_limit():,} characters"
        ) from None


def any_of(delimiter: str) -> str:
    """The delimiter as the inside of a character class, for Python and for RE2."""
    return r" \t" if delimiter == " " else rf"\x{ord(delimiter):02x}"


def sniff(lines: Lines, is_comment: Mask, schema: Schema) -> str:
    """The delimiter that gives a header or, failing that, splits most of the first lines."""
    rows = lines[: 50 * SAMPLE][~is_comment[: 50 * SAMPLE]][:SAMPLE]
    if not len(rows):
        marked = "".join(line for _, line in lines[:SAMPLE])
        return next((mark for mark in _DELIMITERS if mark in marked), " ")
    kept = max(2, int((rows.offsets() - rows.offsets()[0]).searchsorted(_SAMPLE_CHARACTERS)))
    starts = [line[: csv.field_size_limit()] for _, line in rows[:kept] if line.strip()]
    samples = {mark: [trimmed(split(line, mark)) for line in starts] for mark in _DELIMITERS + " "}
    for mark, sample in samples.items():
        for at, cells in enumerate(sample):
            # A title such as "Flights from A to B" is no header of a table with spaces.
            if schema.is_header(cells) and (mark != " " or spans_rows(cells, sample[at + 1 :])):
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


def spans_rows(header: list[str], rows: list[list[str]]) -> bool:
    """Whether there is a heading for each column, but perhaps for the one of row names."""
    return not rows or usual_width(rows) - len(header) in (0, 1)


def bare(comment: str, delimiter: str) -> list[str]:
    """The cells of a comment, without its mark."""
    return trimmed(split(comment.lstrip().lstrip("#%/")[: csv.field_size_limit()], delimiter))


def tagged_rows(comments: Lines, delimiter: str, schema: Schema, choice: bool | None) -> Mask:
    """Which of these lines are rows whose label is like #tag. `choice` is the user's word."""
    mark = any_of(delimiter)
    gap = f"[{mark}]+" if delimiter == " " else f" *[{mark}] *"
    tag, cell = rf"[#%][\pL\pN_][^{mark}]*", rf'(?:"[^"]*"|[^{mark}]*)'
    between = "?" if delimiter == " " else "*"
    number = rf'(?:{cell}{gap}){between}"?[-+]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?"?(?:{gap}|\s*$)'
    pair = rf'|(?:"[^"]*"|[^{mark}\s][^{mark}]*)[{mark}\s]*$' if len(schema.labels) == 2 else ""
    found = comments.matching(rf"^\s*{tag}{gap}(?:{number}|{tag}{pair})").copy()
    for at in found[:SAMPLE].nonzero()[0].tolist():
        line = comments.text[at].as_py().rstrip("\n")
        is_konect = re.match(r"%(?:a?sym|bip) ", line)
        found[at] = not (is_konect or schema.is_header(bare(line, delimiter)))
    if choice is None:
        for line_number, line in comments[found][:1]:
            raise InputError(
                f"line {line_number} may be a comment, or a row for the node "
                f"{split(line, delimiter)[0].strip()!r}; say which: --comments or --no-comments"
            )
    return found & (not choice)
