"""A crawler's export: its columns, by their English or French headings, and what it must settle."""

import re
from unicodedata import normalize

import numpy as np

from ...errors import InputError
from ...network.edges import id_spelling
from ...support.addresses import is_address
from ...support.arrays import Indices
from ...support.messages import option
from .cells import Cells, shown
from .grid import SAMPLE
from .headings import side, words
from .labels import Coded, encode_words
from .table import SampledColumn, Table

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

_HEADINGS = {
    "type": "(?:link)?type(?:delien)?",
    "status": ".*(?:status|statuscode|httpcode|responsecode)|result|statut|"
    "code(?:(?:de)?(?:statut|etat|reponse))?(?:http)?",
    "reason": "(?:target|destination)?(?:http|link|crawl)?(?:statu[st](?:text)?|reason)",
    "follow": "(?:is|link)?(?:do)?follow(?:ed)?|suivre|suivi",
    "nofollow": "(?:is|links?|rel)?nofollow(?:ed)?",
    "sponsored": "(?:is|rel)?sponsored",
    "ugc": "(?:is|rel)?ugc",
    "rel": "(?:link)?rel",
    "position": r"(?:link)?(?:location|placement|posi[tcsz]\w*)|emplacement(?:dulien)?",
    "anchor": "(?:link)?anchor(?:text)?|(?:links?)?text|(?:texted)?ancr(?:ag)?e",
}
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


def crawl_columns(table: Table) -> dict[str, int]:
    """Return the positions of those columns that describe a link, by their headings.

    The status is the target's code, and the reason is that status in words.
    """
    columns = table.columns
    found = {
        name: [at for at, it in enumerate(columns) if re.fullmatch(pattern, it.heading)]
        for name, pattern in _HEADINGS.items()
    }
    statuses = [
        at
        for at in found["status"]
        if side(table.names[at]) != 0 and _may_hold_statuses(columns[at])
    ]
    statuses.sort(key=lambda at: (not columns[at].labels, side(table.names[at]) != 1))
    untold = [at for at in found["type"] if _is_wordy(columns[at]) and columns[at].labels]
    found["type"], found["status"] = _type_columns(table) + untold, statuses
    found["reason"] = [at for at in found["reason"] if at not in statuses[:1]]
    found["position"] = [at for at in found["position"] if _may_hold_positions(columns[at])]
    return {name: places[0] for name, places in found.items() if places}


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


def _type_columns(table: Table) -> list[int]:
    """Return the columns that say whether a row is a hyperlink, an image or something else."""
    return [
        at
        for at, column in enumerate(table.columns)
        if {"type", "kind", "tag", "element"} & {*words(column.name or "")}
        # A content type such as text/html is that of a page, and not of a link.
        and not any("/" in it and " " not in it for it in column.labels)
        and any(ANY_LINK.fullmatch(it) or RESOURCE.search(it) for it in column.labels)
    ]


def crawl_ends(table: Table) -> tuple[int, int] | None:
    """Return the sources and the targets of a table that says where each address was found."""
    headings = {at: it.heading for at, it in enumerate(table.columns) if _holds_addresses(it)}
    sources = [at for at, name in headings.items() if _LINKING.fullmatch(name)]
    targets = [at for at in headings if at not in sources]
    if len(targets) > 1:
        targets = [at for at in targets if _LINKED.fullmatch(headings[at])]
    return (sources[0], targets[0]) if len(sources) == len(targets) == 1 else None


def is_crawl(table: Table) -> bool:
    """Tell whether a table has two columns of addresses, and others that a crawler writes."""
    addresses = sum(map(_holds_addresses, table.columns))
    return addresses >= 2 and bool(crawl_columns(table))


def check_headings(table: Table) -> None:
    """Refuse an export whose types or statuses stand under a heading that is not known."""
    known = crawl_columns(table)
    free = {at: it for at, it in enumerate(table.columns) if at not in known.values() and it.labels}
    codes = [
        at
        for at, it in free.items()
        if "status" not in known and side(it.name or "") != 0 and not it.is_named_weight
        if any(cell.startswith("200") for cell in it.labels)
        if all(map(_HTTP_CODE.fullmatch, it.labels))
    ]
    types = [
        at
        for at, it in free.items()
        if "type" not in known and _is_wordy(it)
        # Crawlers put the type first, which finds it beside the statuses in any language.
        if any(map(_FOREIGN_TYPE.fullmatch, words(it.name or ""))) or (codes and at == 0)
    ]
    faults = [f"{table.title(at)} with {shown(table.words(at)[0])}" for at in types[:1] + codes[:1]]
    if faults:
        raise table.error(
            option("site", True) + f" does not know {' or '.join(faults)}. It reads types under "
            f"'Type' and statuses under 'Status Code'; {IN_ENGLISH}"
        )


def plain_words(column: Cells) -> Coded:
    """Read a column of words without stray marks around them, and whole numbers in digits."""
    cells, codes = encode_words(column)
    return [id_spelling(normalize("NFKC", cell).strip(".,;:!'\" ")) for cell in cells], codes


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


def check_row_types(table: Table) -> None:
    """Ask which rows are meant if a crawler's export mixes hyperlinks with images or scripts.

    The whole column is read, since the first rows may all be of one type.
    """
    typed = _type_columns(table)
    addresses = sum(
        2 * sum("/" in cell for cell in it.cells) > len(it.cells) for it in table.columns
    )
    if addresses < 2 or any(table.find(name) in typed for name in table.options.where):
        return
    for at in typed:
        values, codes = table.words(at)
        counts = dict(zip(values, np.bincount(codes, minlength=len(values)).tolist(), strict=True))
        kinds = [it for it in counts if counts[it] and it != table.names[at]]
        if len(kinds) > 1 and any(map(RESOURCE.search, kinds)):
            kinds.sort(key=lambda kind: -counts[kind])
            links = next(filter(ANY_LINK.fullmatch, kinds), kinds[0])
            listed = ", ".join(f"{kind!r} ({counts[kind]:,})" for kind in kinds[:12])
            raise table.error(
                f"{table.title(at)} has rows of several types: {listed}. To keep only the type "
                f"{links!r} and count each link once, " + table.keep_advice(at, links)
            )


def check_plain_links(
    labels: list[str], ends: Indices, lines: Indices, marks: dict[str, Cells]
) -> None:
    """Ask whether a table of addresses is a site, if it has fragments or nofollow links.

    `marks` has the cells of those of the `NOFOLLOW_COLUMNS` that the table has.
    """
    sampled = labels[:SAMPLE]
    if 2 * sum(map(is_address, sampled)) <= len(sampled):
        return
    advice = "give " + option("site", True) + " to count links as a search engine does, or "
    advice += option("site", False) + " to take each row as it is"
    if fragments := [at for at, label in enumerate(labels) if "#" in label and is_address(label)]:
        line = lines[(ends == fragments[0]).any(axis=1).argmax()]
        raise InputError(f"line {line}: {labels[fragments[0]][:160]!r} has a #fragment; " + advice)
    for column, cells in marks.items():
        said, codes = plain_words(cells)
        for line in lines[np.array([says_nofollow(column, it) for it in said], bool)[codes]][:1]:
            raise InputError(f"line {line}: the link is marked as nofollow; " + advice)
