"""The columns of a site crawler's export, by their English or French headings."""

import re
from collections.abc import Callable
from typing import NamedTuple
from unicodedata import normalize

from ...network.edges import id_spelling
from ...support.addresses import is_address
from ...support.arrays import Indices
from .cells import shown
from .evidence import SampledColumn, side, words
from .sample import TableSample

# The types of rows: links that a reader can follow, looser names for those, and all the others.
HYPERLINK = re.compile(r"hyper ?links?|hyperliens?|lien hypertexte|a? ?href(?: link)?|a", re.I)
ANY_LINK = re.compile(rf"{HYPERLINK.pattern}|(?:text ?)?links?|anchor|text|html", re.I)
RESOURCE = re.compile(
    r"\b(?:images?|img|css|style(?:sheet)?s?|js|(?:java)?scripts?|fonts?|i?frames?|canonical|"
    r"canonique|hreflang|redirect(?:ion)?|refresh)\b",
    re.I,
)
NOFOLLOW_COLUMNS = "rel", "follow", "nofollow", "sponsored", "ugc"
IN_ENGLISH = "export the crawl in English or French, or translate these words"

# Search engines treat all three marks alike.
_NOFOLLOW = re.compile(r"nofollow|\b(?:sponsored|ugc)\b", re.I)
_YES = {"true", "yes", "y", "1"}
_NO = {"false", "no", "n", "0"}
# Headings of the page on which a link was found, and of the page that the row is about.
_LINKING = re.compile(
    r"(?:parent|(?:in|back|incoming|inbound)links?|linkedfrom|linking|found(?:on|at)|"
    r"referr?(?:er|ing))(?:page)?(?:urls?|name|address)?"
)
_LINKED = re.compile("(?:page|link)?(?:url|address)|page")
# The word for "type" in other languages, as `words` spells it.
_FOREIGN_TYPE = re.compile(
    "(?:link)?(?:typ|typp?i|tyyppi|tipo?|tipus|tipas|tur|soort|rodzaj)|тип|τυπος|.*(?:タイフ|種類|类型)"
)
# The codes that servers commonly give, and 0 for no response.
_HTTP_CODE = re.compile(r"(?:0|20[0-6]|30[0-8]|4[0-5]\d|5[0-3]\d|999)(?: .*)?")


class CrawlColumns(NamedTuple):
    """The position of each column, or None if the table lacks it.

    The status is the target's code, and the reason is that status in words.
    """

    type: int | None
    status: int | None
    reason: int | None
    follow: int | None
    nofollow: int | None
    sponsored: int | None
    ugc: int | None
    rel: int | None
    position: int | None
    anchor: int | None


def crawl_columns(table: TableSample) -> CrawlColumns:
    """Find the columns that describe a link, by their headings."""
    columns = table.columns

    def headed(pattern: str) -> list[int]:
        return [at for at, it in enumerate(columns) if re.fullmatch(pattern, it.heading)]

    def first(places: list[int]) -> int | None:
        return next(iter(places), None)

    statuses = [
        at
        for at in headed(
            r".*(?:status|statuscode|httpcode|responsecode)|result|statut|"
            r"code(?:(?:de)?(?:statut|etat|reponse))?(?:http)?"
        )
        if side(table.names[at]) != 0 and _may_hold_statuses(columns[at])
    ]
    statuses.sort(key=lambda at: (not columns[at].labels, side(table.names[at]) != 1))
    reasons = headed("(?:target|destination)?(?:http|link|crawl)?(?:statu[st](?:text)?|reason)")
    positions = headed(r"(?:link)?(?:location|placement|posi[tcsz]\w*)|emplacement(?:dulien)?")
    untold = [at for at in headed("(?:link)?type(?:delien)?") if _is_wordy(columns[at])]
    return CrawlColumns(
        type=first(type_columns(table) + [at for at in untold if columns[at].labels]),
        status=first(statuses),
        reason=first([at for at in reasons if at not in statuses[:1]]),
        follow=first(headed("(?:is|link)?(?:do)?follow(?:ed)?|suivre|suivi")),
        nofollow=first(headed("(?:is|links?|rel)?nofollow(?:ed)?")),
        sponsored=first(headed("(?:is|rel)?sponsored")),
        ugc=first(headed("(?:is|rel)?ugc")),
        rel=first(headed("(?:link)?rel")),
        position=first([at for at in positions if _may_hold_positions(columns[at])]),
        anchor=first(headed("(?:link)?anchor(?:text)?|(?:links?)?text|(?:texted)?ancr(?:ag)?e")),
    )


def _may_hold_statuses(column: SampledColumn) -> bool:
    return not column.labels or any(re.match(r"\d{3}\b", cell) for cell in column.labels)


def _may_hold_positions(column: SampledColumn) -> bool:
    """Tell a place on a page from a link's number, and from the Location of a redirect."""
    return not column.values and not any("://" in cell for cell in column.labels)


def _is_wordy(column: SampledColumn) -> bool:
    """Tell whether a column has no numbers, no addresses and no content types such as text/html."""
    return not column.values and not any("/" in it and " " not in it for it in column.labels)


def _holds_addresses(column: SampledColumn) -> bool:
    return 2 * sum(map(is_address, column.cells)) > len(column.cells)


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


def crawl_ends(table: TableSample) -> tuple[int, int] | None:
    """Return the sources and the targets of a table that says where each address was found."""
    headings = {at: it.heading for at, it in enumerate(table.columns) if _holds_addresses(it)}
    sources = [at for at, name in headings.items() if _LINKING.fullmatch(name)]
    targets = [at for at in headings if at not in sources]
    if len(targets) > 1:
        targets = [at for at in targets if _LINKED.fullmatch(headings[at])]
    return (sources[0], targets[0]) if len(sources) == len(targets) == 1 else None


def is_crawl(table: TableSample) -> bool:
    """Tell whether a table has two columns of addresses, and others that a crawler writes."""
    addresses = sum(map(_holds_addresses, table.columns))
    return addresses >= 2 and any(at is not None for at in crawl_columns(table))


def check_headings(
    table: TableSample, whole_column: Callable[[int], tuple[list[str], Indices]]
) -> None:
    """Refuse an export whose types or statuses stand under a heading that is not known."""
    known = crawl_columns(table)
    free = {at: it for at, it in enumerate(table.columns) if at not in known and it.labels}
    codes = [
        at
        for at, it in free.items()
        if known.status is None and side(it.name or "") != 0 and not it.is_named_weight
        if any(cell.startswith("200") for cell in it.labels)
        if all(map(_HTTP_CODE.fullmatch, it.labels))
    ]
    types = [
        at
        for at, it in free.items()
        if known.type is None and _is_wordy(it)
        # Crawlers put the type first, which finds it beside the statuses in any language.
        if any(map(_FOREIGN_TYPE.fullmatch, words(it.name or ""))) or (codes and at == 0)
    ]
    faults = [
        f"{table.title(at)} with {shown(whole_column(at)[0])}" for at in types[:1] + codes[:1]
    ]
    if faults:
        raise table.error(
            f"--site does not know {' or '.join(faults)}. It reads types under 'Type' and statuses "
            f"under 'Status Code'; {IN_ENGLISH}"
        )


def plain_words(cells: list[str]) -> list[str]:
    """Remove stray marks around the words of a column, and write whole numbers in digits."""
    return [id_spelling(normalize("NFKC", cell).strip(".,;:!'\" ")) for cell in cells]


def says_nofollow(column: str, word: str) -> bool | None:
    """Tell whether a cell of one of `NOFOLLOW_COLUMNS` marks its link, or None if it is unclear."""
    said = re.sub("[ _-]", "", word.lower())
    if _NOFOLLOW.search(word) or said == "nofollow":
        return True
    if column == "rel" or said in ("follow", "dofollow", ""):
        return False
    if said in _YES | _NO:
        return said in (_NO if column == "follow" else _YES)
    return None
