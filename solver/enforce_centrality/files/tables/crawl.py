"""The columns of a site crawler's export, and the words in them."""

import re
from typing import NamedTuple

from ..addresses import is_address
from .evidence import SampledColumn, side, words
from .sample import TableSample

# The types of rows: links that a reader can follow, looser names for those, and all the others.
HYPERLINK = re.compile(r"hyper ?links?|a? ?href(?: link)?|a", re.I)
ANY_LINK = re.compile(rf"{HYPERLINK.pattern}|(?:text ?)?links?|anchor|text|html", re.I)
RESOURCE = re.compile(
    r"\b(?:images?|img|css|style(?:sheet)?s?|js|(?:java)?scripts?|fonts?|i?frames?|canonical|"
    r"hreflang|redirect)\b",
    re.I,
)


class CrawlColumns(NamedTuple):
    """The position of each column, or None if the table lacks it. The status is the target's."""

    type: int | None
    status: int | None
    follow: int | None
    nofollow: int | None
    rel: int | None
    position: int | None
    anchor: int | None


def crawl_columns(table: TableSample) -> CrawlColumns:
    """Find the columns that describe a link, by their headings."""

    def headed(pattern: str) -> list[int]:
        return [at for at, it in enumerate(table.columns) if re.fullmatch(pattern, it.heading)]

    def first(places: list[int]) -> int | None:
        return next(iter(places), None)

    statuses = [
        at
        for at in headed(r".*(?:status|statuscode|httpcode|responsecode)|code")
        if side(table.names[at]) != 0 and _may_hold_statuses(table.columns[at])
    ]
    positions = headed("(?:link)?(?:position|location|placement)")
    return CrawlColumns(
        type=first(type_columns(table)),
        status=first(sorted(statuses, key=lambda at: side(table.names[at]) != 1)),
        follow=first(headed("(?:is|link)?(?:do)?follow(?:ed)?")),
        nofollow=first(headed("(?:is|links?|rel)?nofollow(?:ed)?")),
        rel=first(headed("(?:link)?rel")),
        position=first([at for at in positions if not table.columns[at].values]),
        anchor=first(headed("(?:link)?anchor(?:text)?|(?:links?)?text")),
    )


def _may_hold_statuses(column: SampledColumn) -> bool:
    return not column.labels or any(re.match(r"\d{3}\b", cell) for cell in column.labels)


def type_columns(table: TableSample) -> list[int]:
    """Return the columns that say whether a row is a hyperlink, an image or something else."""
    return [
        at
        for at, column in enumerate(table.columns)
        if {"type", "kind", "tag", "element"} & {*words(column.name or "")}
        # A content type such as text/html is that of a page, and not of a link.
        and not any("/" in it and " " not in it for it in column.labels)
        and any(ANY_LINK.fullmatch(it) or RESOURCE.search(it) for it in column.labels)
    ]


def is_crawl(table: TableSample) -> bool:
    """Tell whether a table has two columns of addresses, and others that a crawler writes."""
    addresses = sum(2 * sum(map(is_address, it.cells)) > len(it.cells) for it in table.columns)
    return addresses >= 2 and any(at is not None for at in crawl_columns(table))
