"""The rows of a crawler's export, and what their words mean.

English and French exports are known. Words that may change the site, but are not known, are refused
by name.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ..errors import InputError
from ..support.addresses import is_address, normal_address
from ..support.arrays import Indices, Mask
from ..support.messages import option
from ..support.progress import progress
from .addresses import joined_notes
from .options import ReadOptions
from .source import Source
from .tables.cells import MISSING, shown
from .tables.crawl import (
    ANY_LINK,
    HYPERLINK,
    IN_ENGLISH,
    NOFOLLOW_COLUMNS,
    RESOURCE,
    check_headings,
    crawl_columns,
    plain_words,
    says_nofollow,
)
from .tables.filters import kept_by_where
from .tables.grid import Grid
from .tables.header import Header, find_header
from .tables.headings import PAIRS
from .tables.labels import Coded, encode_labels, encode_words, merge_labels
from .tables.roles import assign_roles
from .tables.table import Table

# The status of an address that gave no response. It is above every code of HTTP.
NO_RESPONSE = 1000

_REDIRECT = re.compile("redirect|refresh|actualisation|rafra[iî]chi", re.I)
_CANONICAL = re.compile("[ck]anoni", re.I)
# These types only say where a hyperlink leads, or that it has a direction.
_PLAIN_TYPE = re.compile("(?:(?:in|ex)ternal|(?:in|out)bound)(?: links?)?|directed|", re.I)
_CODE = re.compile(r"\d{3}\b")
_FAILURE = re.compile(r"^(?:0|-\d+)\b|time.?d?.?out|error|refused|fail|no response", re.I)
_NOT_ASKED = re.compile("robots|not crawled", re.I)
_HARMLESS = re.compile("|".join((*MISSING, ".*\\bok", "success", "filtered", "ignored")), re.I)
_TEMPLATE = re.compile(
    "nav|menu|header|footer|aside|sidebar|en-?t[eê]te|pied de page|lat[eé]ral", re.I
)
_CONTENT = re.compile(r"\b(?:content|body|main)\b", re.I)
_OTHER_POSITION = re.compile("head|t[eê]te|contenu|corps|", re.I)


class Crawl:
    """The rows of an export, with the spellings of each address merged.

    Attributes
    ----------
    addresses, normal
        The distinct addresses as the export spells them most often, and in their normal form.
    ends, spellings
        Each row's source and destination among the addresses, and among all their spellings.
    columns
        The columns that `crawl_columns` names.
    is_chosen, is_type_chosen
        The rows that the option `where` keeps, and whether it names the column of types.
    title
        The columns of the ends, as in "Source → Destination".
    """

    def __init__(self, grid: Grid, options: ReadOptions, source: Source) -> None:
        table = Table(grid, _header(grid, options), PAIRS, replace(options, weight=None))
        check_headings(table)
        places, named = assign_roles(table)[0], crawl_columns(table)
        filters = [table.find(name) for name in options.where]
        columns, self.lines = table.take([*places, *named.values(), *filters], places, labels=2)
        self.columns = dict(zip(named, columns[2:], strict=False))
        self.title = " → ".join(map(table.name, places))
        source.lost.append("the rows that " + option("site", True) + " left out")
        source.lost += [table.title(at) for at in range(len(table.columns)) if at not in places]

        progress.info(f"reading: the addresses of {self.lines.size:,} rows")
        spelt, codes = encode_labels(columns[:2])
        if any("#" in address for address in spelt):
            spelt, codes = merge_labels([it.partition("#")[0] for it in spelt], codes)
        source.notes += joined_notes(spelt)
        self.normal, merged = merge_labels(list(map(normal_address, spelt)), np.arange(len(spelt)))
        by_use = np.argsort(-np.bincount(codes.ravel()), kind="stable")
        commonest = by_use[np.unique(merged[by_use], return_index=True)[1]]
        self.addresses = [spelt[at] for at in commonest.tolist()]
        self.spellings, self.ends = codes, merged[codes] if len(self.normal) < len(spelt) else codes

        self.is_chosen = np.ones(self.lines.size, bool)
        self.is_type_chosen = named.get("type") in filters
        if filters:
            conditions = map(encode_words, columns[-len(filters) :])
            self.is_chosen = kept_by_where(conditions, options, "row", source.notes)

    def words(self, column: str) -> Coded:
        """Return a column as plain words. A missing column is blank."""
        if column not in self.columns:
            return [""], np.zeros(len(self.ends), np.uint8)
        return plain_words(self.columns[column])

    def statuses(self) -> Indices:
        """Return the status of each address, which is 0 if the rows give none.

        Of the codes of one spelling the highest counts. Of several spellings the lowest does, since
        a server may redirect one to another.
        """
        words, codes = self.words("status")
        numbers = np.array([int(it[0]) if (it := _CODE.match(word)) else 0 for word in words])
        highest = np.zeros(self.spellings.max() + 1, np.int16)
        np.maximum.at(highest, self.spellings[:, 1], numbers.astype(np.int16)[codes])
        said = highest[self.spellings[:, 1]]
        status = np.full(len(self.addresses), NO_RESPONSE, np.int16)
        np.minimum.at(status, self.ends[said > 0, 1], said[said > 0])
        is_silent = np.zeros(status.size, bool)
        is_silent[self.ends[_passing(words, codes, _FAILURE.search), 1]] = True
        is_spared = _passing(words, codes, _NOT_ASKED.search)
        is_spared |= _passing(*self.words("reason"), _NOT_ASKED.search)
        # An address from which rows start has responded at another time.
        is_silent[self.ends[is_spared, 1]] = is_silent[self.ends[:, 0]] = False
        return np.where((status == NO_RESPONSE) & ~is_silent, 0, status)

    def check_statuses(self, matters: Mask) -> None:
        """Refuse a status in words that leaves open whether a link that `matters` is dead."""
        words, codes = self.words("status" if "status" in self.columns else "reason")
        tests = [_NOT_ASKED.search, _HARMLESS.fullmatch]
        if "status" in self.columns:
            tests += [_CODE.match, _FAILURE.search]
        is_known = _passing(words, codes, lambda it: any(test(it) for test in tests))
        self._refuse(matters & ~is_known, (words, codes), "statuses", "export the status codes")

    def _refuse(self, is_unknown: Mask, column: Coded, what: str, advice: str) -> None:
        """Name the words of these rows, if there are any."""
        if is_unknown.any():
            words, codes = column
            unknown = shown([words[code] for code in np.unique(codes[is_unknown])])
            line = self.lines[is_unknown.argmax()]
            raise InputError(f"line {line}: the {what} {unknown} are not known; {advice}")

    def types(self, status: Indices) -> tuple[Mask, Mask, Mask, list[str]]:
        """Mark the hyperlinks, the redirects and the canonicals, and name all but the first."""
        types, codes = self.words("type")
        rows_with = partial(_passing, types, codes)
        is_redirect, is_canonical = rows_with(_REDIRECT.search), rows_with(_CANONICAL.search)
        is_move = is_redirect | is_canonical
        is_unknown = ~(is_move | rows_with(RESOURCE.search))
        if names := [name for name in (HYPERLINK, ANY_LINK) if any(map(name.fullmatch, types))]:
            is_hyperlink = rows_with(names[0].fullmatch)
            # A crawler has many types that do not matter, but one may be its word for a redirect.
            is_open = (status >= 300) & (status < 400)
            is_open[self.ends[is_redirect, 0]] = False
            is_unknown &= is_open[self.ends[:, 0]] & ~rows_with(ANY_LINK.fullmatch)
        elif self.is_type_chosen:
            is_hyperlink = np.isin(codes, codes[self.is_chosen]) & ~is_move
            is_unknown &= ~is_hyperlink & ~rows_with(_PLAIN_TYPE.fullmatch)
        elif all(map(_PLAIN_TYPE.fullmatch, types)) or (len(types) == 1 and is_unknown.all()):
            is_hyperlink, is_unknown = is_unknown, ~is_unknown
        else:
            raise InputError(
                f"none of the types {shown(types)} is known as that of a hyperlink; "
                "name it: " + option("where", "COLUMN=TYPE")
            )
        advice = f"they may be redirects or canonicals, so {IN_ENGLISH}"
        self._refuse(is_unknown, (types, codes), "types", advice)
        others = np.flatnonzero(np.bincount(codes[self.is_chosen & ~is_hyperlink]))
        return is_hyperlink, is_redirect, is_canonical, [types[it][:40] or "blank" for it in others]

    def nofollow(self, matters: Mask) -> Mask:
        """Mark the nofollow links. A row that `matters` must say clearly whether it is one."""
        found = np.zeros(len(self.ends), bool)
        for column in filter(self.columns.__contains__, NOFOLLOW_COLUMNS):
            words, codes = self.words(column)
            said = [says_nofollow(column, word) for word in words]
            for row in np.flatnonzero(matters & np.array([it is None for it in said])[codes])[:1]:
                raise InputError(
                    f"line {self.lines[row]}: {words[codes[row]][:80]!r} does not say whether the "
                    "link is followed; write true or false"
                )
            found |= np.array(said, bool)[codes]
        return found

    def template(self, is_link: Mask) -> Mask | None:
        """Mark the links whose position is in the template, or return None if none has one."""
        positions, codes = self.words("position")
        if not any(positions):
            return None
        is_template = _passing(positions, codes, _TEMPLATE.search)
        is_unknown = is_link & ~is_template & ~_passing(positions, codes, _OTHER_POSITION.fullmatch)
        # Users of a crawler may name further positions, but beside "Content" those are English.
        if not any(map(_CONTENT.search, positions)):
            advice = f"they may be Content, Navigation, Header, Footer or Aside, so {IN_ENGLISH}"
            self._refuse(is_unknown, (positions, codes), "positions", advice)
        return is_link & is_template


def _passing(words: list[str], codes: Indices, test: Callable[[str], object]) -> Mask:
    return np.array([bool(test(word)) for word in words])[codes]


def _header(grid: Grid, options: ReadOptions) -> Header:
    """Find the header as in any table, or else as the row above the first address."""
    header = find_header(grid, PAIRS, options)
    if header.names or options.header is False:
        return header
    rows = grid.sample
    first = next((at for at, (_, cells) in enumerate(rows) if any(map(is_address, cells))), 0)
    if first and len(names := rows[first - 1][1]) >= header.width:
        return Header(first, rows[first - 1][0], names, len(names))
    return header
