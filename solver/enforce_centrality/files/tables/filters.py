"""Keeping only some edges with --where, and asking which are meant in a crawler's export."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from ...errors import InputError
from ...network.edges import id_spelling
from ...support.addresses import is_address
from ...support.arrays import Indices, Mask
from ...support.wording import counted
from ..options import ReadOptions
from .cells import Cells, shown
from .crawl import (
    ANY_LINK,
    NOFOLLOW_COLUMNS,
    RESOURCE,
    crawl_columns,
    is_crawl,
    plain_words,
    says_nofollow,
    type_columns,
)
from .grid import SAMPLE
from .labels import encode_words
from .sample import TableSample

# A column as its distinct values, and the index of each cell among them.
Coded = tuple[list[str], Indices]


def matching(values: Sequence[str], name: str, wanted: list[str]) -> Mask:
    """Mark the values that --where keeps, whatever their case or the spelling of a number."""
    spelt = [id_spelling(value).casefold() for value in values]
    keys = {id_spelling(value).casefold(): value for value in wanted}
    for key in keys.keys() - set(spelt):
        has = shown(list(dict.fromkeys(values)))
        raise InputError(f"no edge has {keys[key]!r} as its {name!r}; the values are {has}")
    return np.array([value in keys for value in spelt], bool)


def kept_by_where(
    columns: Iterable[Coded], options: ReadOptions, what: str, notes: list[str]
) -> Mask:
    """Mark the rows or edges that meet every condition, given a column for each."""
    pairs = zip(columns, options.where.items(), strict=True)
    kept = np.all([matching(values, *it)[codes.ravel()] for (values, codes), it in pairs], axis=0)
    if not kept.any():
        raise InputError(f"no {what} meets all the conditions of --where")
    notes.append(f"--where kept {np.count_nonzero(kept):,} of {counted(kept.size, what)}")
    return kept


def check_row_types(
    table: TableSample, options: ReadOptions, whole_column: Callable[[int], Coded]
) -> None:
    """Ask which rows are meant if a crawler's export mixes hyperlinks with images or scripts.

    The whole column is read, since the first rows may all be of one type.
    """
    typed = type_columns(table)
    addresses = sum(
        2 * sum("/" in cell for cell in it.cells) > len(it.cells) for it in table.columns
    )
    if addresses < 2 or any(table.find(name) in typed for name in options.where):
        return
    for at in typed:
        values, codes = whole_column(at)
        counts = dict(zip(values, np.bincount(codes, minlength=len(values)).tolist(), strict=True))
        kinds = [it for it in counts if counts[it] and it != table.names[at]]
        if len(kinds) > 1 and any(map(RESOURCE.search, kinds)):
            kinds.sort(key=lambda kind: -counts[kind])
            links = next(filter(ANY_LINK.fullmatch, kinds), kinds[0])
            listed = ", ".join(f"{kind!r} ({counts[kind]:,})" for kind in kinds[:12])
            raise table.error(
                f"{table.title(at)} has rows of several types: {listed}. To keep only the type "
                f"{links!r} and count each link once, {table.keep_advice(at, links, options)}"
            )


def nofollow_columns(table: TableSample) -> dict[str, int]:
    """Return the positions of a crawl's columns that may mark links as nofollow."""
    places = crawl_columns(table)._asdict() if is_crawl(table) else {}
    return {name: at for name in NOFOLLOW_COLUMNS if (at := places.get(name)) is not None}


def check_plain_links(
    labels: list[str], ends: Indices, lines: Indices, marks: dict[str, Cells], options: ReadOptions
) -> None:
    """Ask whether a table of addresses is a site, if it has fragments or nofollow links.

    `marks` has the cells of the `nofollow_columns`.
    """
    sampled = labels[:SAMPLE]
    if 2 * sum(map(is_address, sampled)) <= len(sampled):
        return
    yes = "--site" if options.command else "site=True (--site)"
    no = "--no-site" if options.command else "site=False (--no-site)"
    advice = f"give {yes} to count links as a search engine does, or {no} to take each row as it is"
    if fragments := [at for at, label in enumerate(labels) if "#" in label and is_address(label)]:
        line = lines[(ends == fragments[0]).any(axis=1).argmax()]
        raise InputError(f"line {line}: {labels[fragments[0]][:160]!r} has a #fragment; {advice}")
    for column, cells in marks.items():
        words, codes = encode_words(cells)
        is_marked = np.array([says_nofollow(column, it) for it in plain_words(words)], bool)[codes]
        if is_marked.any():
            line = lines[is_marked.argmax()]
            raise InputError(f"line {line}: the link is marked as nofollow; {advice}")
