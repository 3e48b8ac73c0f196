"""Reading a crawler's export as the site that its owner means.

1. An address loses its fragment. Nothing else is merged.
2. A redirect or a canonical moves its source to its destination, and a redirect outranks a
   canonical. Chains are followed, and a loop leads nowhere.
3. A link is a hyperlink that is not nofollow. It leads to where its destination has moved. A moved
   address is no page, and its own links are left out.
4. Both ends are on the site, which is the host from which most hyperlinks start.
5. A link whose final destination has a status of 300 or more is left out.
6. Each pair counts once, and self-links are dropped.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from unicodedata import normalize

import numpy as np
from scipy.sparse import csr_array

from ..errors import InputError
from ..network.site import LinkText, Site
from ..support.arrays import Indices, Mask, major_indices
from ..support.progress import progress
from ..support.wording import counted, either, first_few
from .addresses import is_address, joined_notes, parts, site_of
from .arrow import wrap
from .edges import EdgeList, marked
from .options import ReadOptions
from .source import Source
from .tables.cells import Cells, shown
from .tables.crawl import ANY_LINK, HYPERLINK, crawl_columns
from .tables.evidence import PAIRS
from .tables.filters import Coded, kept_by_where
from .tables.grid import Grid, Selection
from .tables.header import Header, find_header
from .tables.labels import encode_labels, encode_words, first_uses, merge_labels
from .tables.roles import assign_roles
from .tables.rows import sample_below

_TYPES_SHOWN = 10
_TEMPLATE = re.compile("nav|menu|header|footer|aside|sidebar", re.I)
_FILE = re.compile(
    r"[^?]*\.(?:pdf|docx?|xlsx?|pptx?|od[tsp]|rtf|txt|csv|epub|ics|xml|rss|json|css|js|zip|gz|tar|"
    r"rar|7z|exe|dmg|jpe?g|png|gif|svg|webp|avif|ico|tiff?|bmp|mp[34]|mov|avi|webm|wav)(?:\?|$)",
    re.I,
)
_YES = {"true", "yes", "y", "1", "1.0"}
_NO = {"false", "no", "n", "0", "0.0"}
# What the cells of each column may say: first of a link that is nofollow, and then of any other.
_NOFOLLOW = {
    "follow": ({"nofollow", *_NO}, {"follow", "dofollow", "", *_YES}),
    "nofollow": ({"nofollow", *_YES}, {"follow", "dofollow", "", *_NO}),
}


@dataclass
class _Crawl:
    """The rows of an export. `ends` index `addresses`; `CrawlColumns` names the `columns`."""

    addresses: list[str]
    ends: Indices
    lines: Indices
    columns: dict[str, Cells]

    def words(self, column: str) -> Coded:
        """Return a column as plain words, without stray marks. A missing column is blank."""
        if column not in self.columns:
            return [""], np.zeros(len(self.ends), np.uint8)
        words, codes = encode_words(self.columns[column])
        return [normalize("NFKC", word).strip(".,;:!'\" ") for word in words], codes


def _passing(words: list[str], codes: Indices, test: Callable[[str], object]) -> Mask:
    return np.array([bool(test(word)) for word in words])[codes]


def read_site(grid: Grid, options: ReadOptions, source: Source) -> EdgeList:
    """Return the links that count, each once, with the rules for a plan as their `site`."""
    header = _header(grid, options)
    table = sample_below(header, grid)
    places = assign_roles(table, PAIRS, replace(options, weight=None))[0]
    named = {name: at for name, at in crawl_columns(table)._asdict().items() if at is not None}
    filters = [table.find(name) for name in options.where]
    wanted = [*places, *named.values(), *filters]
    columns, lines = grid.take(Selection(header.first, wanted, max(places) + 1, header.width))
    progress.info(f"reading: the addresses of {lines.size:,} rows")
    addresses, ends = encode_labels(columns[:2])
    if any("#" in address for address in addresses):
        addresses, ends = merge_labels([it.partition("#")[0] for it in addresses], ends)
    source.notes += joined_notes(addresses)
    crawl = _Crawl(addresses, ends, lines, dict(zip(named, columns[2:], strict=False)))
    is_chosen = np.ones(lines.size, bool)
    if filters:
        conditions = map(encode_words, columns[-len(filters) :])
        is_chosen = kept_by_where(conditions, options, "row", source.notes)
    del columns
    listed = _links(crawl, is_chosen, source.notes)
    source.lost.append("the rows that --site left out")
    source.lost += [table.title(at) for at in range(header.width) if at not in places]
    return replace(listed, columns=table.ends_title(places), detail=grid.delimiter)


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


def _links(crawl: _Crawl, is_chosen: Mask, notes: list[str]) -> EdgeList:
    """Apply the rules. --where chooses among the links, but leaves the moves and statuses alone."""
    is_hyperlink, moves, other_types = _types(crawl, is_chosen)
    host, is_inside = _host(crawl, is_hyperlink)
    final, is_moved = _destinations(len(crawl.addresses), moves)
    status = _statuses(crawl)
    sources, targets = crawl.ends[:, 0], final[crawl.ends[:, 1]]
    is_link, left_out = is_chosen.copy(), []
    for noun, cause, fails in (
        ("row", f" of other types ({first_few(other_types, _TYPES_SHOWN)})", ~is_hyperlink),
        ("link", " from moved addresses", is_moved[sources]),
        ("link", " into loops of moves", is_moved[targets]),
        ("link", " from or to other sites", ~(is_inside[sources] & is_inside[targets])),
        ("nofollow link", "", _nofollow(crawl, is_hyperlink & is_inside[sources])),
        ("link", " with a status of 300 or more", (status >= 300)[targets]),
        ("self-link", "", sources == targets),
    ):
        if count := np.count_nonzero(is_link & fails):
            left_out.append(f"{counted(count, noun)}{cause}")
        is_link &= ~fails
    if not is_link.any():
        raise InputError(f"no link is left on {host}: --site left out {', '.join(left_out)}")

    rows = np.flatnonzero(is_link)
    pages = first_uses(np.column_stack((sources[rows], targets[rows])), len(crawl.addresses))
    nodes = np.full(len(crawl.addresses), -1, np.int32)
    nodes[pages] = np.arange(pages.size)
    pairs = np.column_stack((nodes[sources], nodes[targets]))
    links = marked(pairs[rows], pages.size)
    if repeats := rows.size - links.nnz:
        left_out.append(counted(repeats, "repeat"))
    is_lacking = is_inside & ~is_moved & (status >= 300) & (status < 400)
    notes.append(_note(crawl, host, left_out, is_moved & is_inside, is_lacking))

    labels = [crawl.addresses[page] for page in pages.tolist()]
    is_crawled = np.bincount(sources[is_hyperlink], minlength=nodes.size)[pages] > 0
    is_file = np.array([bool(_FILE.match(parts(label)[2])) for label in labels])
    leads_to = nodes[final]
    moved = np.flatnonzero(is_moved & (leads_to >= 0))
    anchors, positions = crawl.columns.get("anchor"), crawl.columns.get("position")
    site = Site(
        sources=np.flatnonzero(is_crawled & ~is_file & (status[pages] < 300)),
        linked=marked(pairs[is_hyperlink & is_chosen & ~is_link & (sources != targets)], pages.size)
        > links,
        template=_template(crawl, pairs, is_link, links, int(is_crawled.sum())),
        home=_home(crawl.addresses, is_inside, leads_to, links),
        moved=dict(
            zip((crawl.addresses[at] for at in moved), leads_to[moved].tolist(), strict=True)
        ),
        texts=partial(_texts, pairs[rows], rows, anchors, positions),
    )
    ends = np.column_stack((major_indices(links), links.indices))
    filtered = None if is_chosen.all() else pairs[is_hyperlink & ~is_chosen]
    return EdgeList(labels, ends, aliases=site.moved, site=site, filtered=filtered)


def _types(crawl: _Crawl, is_chosen: Mask) -> tuple[Mask, Indices, list[str]]:
    """Return the hyperlinks, the ends of the redirects and then canonicals, and other types."""
    if "type" not in crawl.columns:
        return np.ones(len(crawl.ends), bool), crawl.ends[:0], []
    types, codes = crawl.words("type")
    rows_with = partial(_passing, types, codes)
    is_redirect, is_canonical = (
        rows_with(re.compile(word, re.I).search) for word in ("redirect", "canonical")
    )
    moves = np.concatenate((crawl.ends[is_redirect], crawl.ends[is_canonical]))
    if names := [name for name in (HYPERLINK, ANY_LINK) if any(map(name.fullmatch, types))]:
        is_hyperlink = rows_with(names[0].fullmatch)
    elif not is_chosen.all():
        is_hyperlink = is_chosen & ~is_redirect & ~is_canonical
    else:
        raise InputError(
            f"none of the types {shown(types)} is known as that of a hyperlink; "
            "name it: --where COLUMN=TYPE"
        )
    others = np.flatnonzero(np.bincount(codes[is_chosen & ~is_hyperlink]))
    return is_hyperlink, moves, [types[code][:40] or "blank" for code in others]


def _host(crawl: _Crawl, is_hyperlink: Mask) -> tuple[str, Mask]:
    """Name the host from which most hyperlinks start, and mark the addresses on it."""
    addresses = crawl.addresses
    hosts = [parts(it)[1] if is_address(it) else None for it in addresses]
    hosts, codes = merge_labels(hosts, np.arange(len(addresses)))
    hosts, codes = merge_labels([it and site_of(it) for it in hosts], codes)
    ends, lines = crawl.ends[is_hyperlink], crawl.lines[is_hyperlink]

    def fault(is_faulty: Mask, cause: str) -> InputError:
        row, end = np.argwhere(is_faulty)[0]
        return InputError(f"line {lines[row]}: {addresses[ends[row, end]][:80]!r} {cause}")

    is_other = np.array([it is None for it in hosts])[codes][ends]
    if 2 * is_other[:, 0].sum() > len(ends) or is_other[:, 1].all():
        cause = (
            "is no web address, but --site needs links between addresses such as https://a.org/b"
        )
        raise fault(is_other, cause)
    site = int(np.bincount(codes[ends[~is_other[:, 0], 0]]).argmax())
    if hosts[site] and "" in hosts and (is_path := codes[ends] == hosts.index("")).any():
        raise fault(is_path, "lacks the host that other addresses have; export whole addresses")
    return hosts[site] or "the site", codes == site


def _destinations(size: int, moves: Indices) -> tuple[Indices, Mask]:
    """Return where each address ends up, and mark the moved ones. A loop ends at a moved one."""
    moves = moves[moves[:, 0] != moves[:, 1]]
    moved, first = np.unique(moves[:, 0], return_index=True)
    final = np.arange(size, dtype=np.int32)
    final[moved] = moves[first, 1]
    is_moved = final != np.arange(size)
    # Each round doubles the length of the chains that have been followed.
    for _ in range(moved.size.bit_length()):
        final[moved] = final[final[moved]]
    return final, is_moved


def _statuses(crawl: _Crawl) -> Indices:
    """Return the highest status that the rows give each address, or 0 if they give none."""
    status = np.zeros(len(crawl.addresses), np.int16)
    words, codes = crawl.words("status")
    numbers = [int(it[0]) if (it := re.match(r"\d{3}\b", word)) else 0 for word in words]
    np.maximum.at(status, crawl.ends[:, 1], np.array(numbers, np.int16)[codes])
    return status


def _nofollow(crawl: _Crawl, matters: Mask) -> Mask:
    """Mark the nofollow links. A row that `matters` must say clearly whether it is one."""
    found = _passing(*crawl.words("rel"), lambda rel: "nofollow" in rel.lower())
    for column, (nofollow, follow) in _NOFOLLOW.items():
        if column in crawl.columns:
            words, codes = crawl.words(column)
            said = [re.sub("[ _-]", "", word.lower()) for word in words]
            is_nofollow = _passing(said, codes, nofollow.__contains__)
            is_clear = is_nofollow | _passing(said, codes, follow.__contains__)
            for row in np.flatnonzero(matters & ~is_clear)[:1]:
                raise InputError(
                    f"line {crawl.lines[row]}: {words[codes[row]][:80]!r} does not say whether the "
                    "link is followed; write true or false"
                )
            found |= is_nofollow
    return found


def _note(crawl: _Crawl, host: str, left_out: list[str], is_moved: Mask, is_lacking: Mask) -> str:
    """Say what the rules left out, and which of them could not be applied."""
    facts = [f"--site read {host} and left out {', '.join(left_out) or 'nothing'}"]
    if moved := np.count_nonzero(is_moved):
        facts.append(f"{moved:,} of its addresses moved")
    if (lacking := np.flatnonzero(is_lacking)).size:
        facts.append(
            f"the export lacks the destination of {counted(lacking.size, 'redirect')}, "
            f"such as {crawl.addresses[lacking[0]]!r}"
        )
    needs = {"types": {"type"}, "nofollow": {"rel", *_NOFOLLOW}, "statuses": {"status"}}
    if missing := [name for name, columns in needs.items() if columns.isdisjoint(crawl.columns)]:
        facts.append(f"no column gives {either(missing)}, so no rule on that was applied")
    return "; ".join(facts)


def _template(
    crawl: _Crawl, pairs: Indices, is_link: Mask, links: csr_array, crawled: int
) -> csr_array:
    """Mark the template's links: by position, or else those to pages that most pages link to."""
    size = links.shape[0]
    positions, codes = crawl.words("position")
    if any(positions):
        return marked(pairs[is_link & _passing(positions, codes, _TEMPLATE.search)], size)
    is_common = 2 * np.bincount(links.indices, minlength=size) > crawled
    return marked(pairs[is_link & is_common[pairs[:, 1]]], size)


def _home(addresses: list[str], is_inside: Mask, leads_to: Indices, links: csr_array) -> int | None:
    """Return the page to which the root address leads. Of several, it is the most linked one."""
    roots = [
        int(leads_to[at])
        for at in np.flatnonzero(is_inside & (leads_to >= 0)).tolist()
        if addresses[at].count("/") <= 3 and parts(addresses[at])[2] in ("", "/")
    ]
    return max(roots, key=lambda page: np.count_nonzero(links.indices == page), default=None)


def _texts(
    links: Indices, rows: Indices, anchors: Cells | None, positions: Cells | None, pairs: Indices
) -> list[LinkText]:
    """Look up the texts of some `pairs`, given the ends of all `links` and their `rows`."""
    keys, wanted = (
        np.reshape(it, (-1, 2)).astype(np.int64) @ (1 << 32, 1) for it in (links, pairs)
    )
    found = np.flatnonzero(np.isin(keys, wanted))

    def joined(column: Cells | None) -> list[str]:
        cells: dict[int, list[str]] = {key: [] for key in wanted.tolist()}
        if column is not None:
            for key, cell in zip(
                keys[found], column.take(wrap(rows[found])).to_pylist(), strict=True
            ):
                cells[key].append(cell.strip())
        return [" | ".join(dict.fromkeys(filter(None, cells[key]))) for key in wanted.tolist()]

    return list(map(LinkText, joined(anchors), joined(positions)))
