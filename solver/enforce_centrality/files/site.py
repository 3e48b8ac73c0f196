"""Reading a crawler's export as the site that its owner means.

1. An address loses its fragment, and equivalent addresses are one.
2. A redirect or a canonical moves its source to its destination, and a redirect outranks a
   canonical. Chains are followed, and a loop of redirects leads nowhere. A canonical moves nothing
   unless it leads to another live page of the crawled site.
3. A link is a hyperlink that is not nofollow. It leads to where its destination has moved. A moved
   address is no page, and its own links are left out.
4. Both ends are on the site, which is the host from which most hyperlinks start.
5. A link whose final destination has a status of 300 or more, or gave no response, is left out.
6. Each pair counts once, and self-links are dropped.
"""

import re
from functools import partial

import numpy as np
from scipy.sparse import csr_array

from ..errors import InputError
from ..network.site import LinkText, Site
from ..support.addresses import is_address, parts, site_of, without_passwords
from ..support.arrays import Indices, Mask, major_indices
from ..support.messages import joined, option
from ..support.wording import counted, either, first_few
from .arrow import wrap
from .crawl_rows import NO_RESPONSE, Crawl
from .edges import EdgeList, marked
from .options import ReadOptions
from .source import Source
from .tables.cells import MISSING, Cells
from .tables.crawl import NOFOLLOW_COLUMNS
from .tables.grid import Grid
from .tables.labels import first_uses, merge_labels

_TYPES_SHOWN = 10
_FILE = re.compile(
    r"[^?]*\.(?:pdf|docx?|xlsx?|pptx?|od[tsp]|rtf|txt|csv|epub|ics|xml|rss|json|css|js|zip|gz|tar|"
    r"rar|7z|exe|dmg|jpe?g|png|gif|svg|webp|avif|ico|tiff?|bmp|mp[34]|mov|avi|webm|wav)(?:\?|$)",
    re.I,
)


def read_site(grid: Grid, options: ReadOptions, source: Source) -> EdgeList:
    """Return the links that count, each once, with the rules for a plan as their `site`.

    The option `where` chooses among the links, but leaves the moves and statuses alone.
    """
    crawl, notes = Crawl(grid, options, source), source.notes
    status, is_chosen = crawl.statuses(), crawl.is_chosen
    is_hyperlink, is_redirect, is_canonical, other_types = crawl.types(status)
    host, is_inside, is_reached = _host(crawl, is_hyperlink)
    redirects, canonicals = crawl.ends[is_redirect], crawl.ends[is_canonical]
    final, is_moved = _moves(redirects, canonicals, status, is_reached)
    sources, targets = crawl.ends[:, 0], final[crawl.ends[:, 1]]
    is_blank = np.array([it.casefold() in MISSING for it in crawl.addresses])[crawl.ends[:, 1]]
    is_link, left_out = is_chosen.copy(), []
    for noun, cause, fails in (
        ("row", f" of other types ({first_few(other_types, _TYPES_SHOWN)})", ~is_hyperlink),
        ("row", " with no destination", is_blank),
        ("link", " from moved addresses", is_moved[sources]),
        ("link", " into loops of moves", is_moved[targets]),
        ("link", " from or to other sites", ~(is_inside[sources] & is_inside[targets])),
        ("nofollow link", "", crawl.nofollow(is_hyperlink & is_inside[sources] & ~is_blank)),
        ("link", " with no response", (status == NO_RESPONSE)[targets]),
        ("link", " with a status of 300 or more", (status >= 300)[targets]),
        ("self-link", "", sources == targets),
    ):
        if count := np.count_nonzero(is_link & fails):
            left_out.append(f"{counted(count, noun)}{cause}")
        is_link &= ~fails
    if not is_link.any():
        raise InputError(f"no link is left on {host}: the rules left out {', '.join(left_out)}")
    crawl.check_statuses(is_link & (status == 0)[targets])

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
    ignored = canonicals[(canonicals[:, 0] != canonicals[:, 1]) & ~is_moved[canonicals[:, 0]]]
    if ignored.size:
        old, new = (crawl.addresses[at] for at in ignored[0])
        notes.append(
            f"{counted(len(ignored), 'canonical')} joined no two live pages of the site, and moved "
            f"nothing, such as {old!r} → {new!r}"
        )

    labels = [crawl.addresses[page] for page in pages.tolist()]
    is_crawled = np.bincount(sources[is_hyperlink & ~is_blank], minlength=nodes.size)[pages] > 0
    is_file = np.array([bool(_FILE.match(parts(label)[2])) for label in labels])
    leads_to = nodes[final]
    moved = np.flatnonzero(is_moved & (leads_to >= 0))
    anchors, positions = crawl.columns.get("anchor"), crawl.columns.get("position")
    site = Site(
        sources=np.flatnonzero(is_crawled & ~is_file & (status[pages] < 300)),
        linked=marked(pairs[is_hyperlink & is_chosen & ~is_link & (sources != targets)], pages.size)
        > links,
        template=_template(crawl, pairs, is_link, links, int(is_crawled.sum())),
        home=_home(crawl.normal, is_inside, leads_to, links),
        moved=dict(
            zip((crawl.addresses[at] for at in moved), leads_to[moved].tolist(), strict=True)
        ),
        texts=partial(_texts, pairs[rows], rows, anchors, positions),
    )
    ends = np.column_stack((major_indices(links), links.indices))
    filtered = None if is_chosen.all() else pairs[is_hyperlink & ~is_chosen]
    return EdgeList(
        labels, ends, aliases=site.moved, columns=crawl.title, site=site, filtered=filtered
    )


def _host(crawl: Crawl, is_hyperlink: Mask) -> tuple[str, Mask, Mask]:
    """Name the host from which most hyperlinks start, and mark the addresses on it.

    The second mask has only those under a scheme and a spelling of the host that were crawled.
    """
    addresses = crawl.addresses
    origins = [parts(it)[:2] if is_address(it) else None for it in crawl.normal]
    origins, origin_codes = merge_labels(origins, np.arange(len(addresses)))
    hosts, codes = merge_labels([it and site_of(it[1]) for it in origins], origin_codes)
    ends, lines = crawl.ends[is_hyperlink], crawl.lines[is_hyperlink]

    def fault(is_faulty: Mask, cause: str) -> InputError:
        row, end = np.argwhere(is_faulty)[0]
        return InputError(f"line {lines[row]}: {addresses[ends[row, end]][:80]!r} {cause}")

    is_other = np.array([it is None for it in hosts])[codes][ends]
    if 2 * is_other[:, 0].sum() > len(ends) or is_other[:, 1].all():
        cause = (
            "is no web address, but a site needs links between addresses such as https://a.org/b"
        )
        raise fault(is_other, cause)
    site = int(np.bincount(codes[ends[~is_other[:, 0], 0]]).argmax())
    if hosts[site] and "" in hosts and (is_path := codes[ends] == hosts.index("")).any():
        raise fault(is_path, "lacks the host that other addresses have; export whole addresses")
    is_crawled = np.bincount(origin_codes[ends[:, 0]], minlength=len(origins)) > 0
    return hosts[site] or "the site", codes == site, (codes == site) & is_crawled[origin_codes]


def _moves(
    redirects: Indices, canonicals: Indices, status: Indices, is_reached: Mask
) -> tuple[Indices, Mask]:
    """Return where each address ends up, and mark the moved ones.

    A canonical is only a hint, so one that would make a live page vanish is ignored.
    """

    def destinations(hints: Indices) -> tuple[Indices, Mask]:
        return _destinations(status.size, np.concatenate((redirects, hints)))

    landing, is_redirected = _destinations(status.size, redirects)
    sources, targets = canonicals[:, 0], landing[canonicals[:, 1]]
    is_live = (status[sources] < 400) & (status[targets] < 300) & ~is_redirected[targets]
    hints = np.column_stack((sources, targets))[is_live]
    # A chain that never ends stops on its cycle, and each address of a cycle is such a stop.
    final, is_moved = destinations(hints)
    hints = hints[~np.isin(hints[:, 0], final[is_moved[final]])]
    final, _ = destinations(hints)
    return destinations(hints[is_reached[hints[:, 1]] | is_reached[final[hints[:, 1]]]])


def _destinations(size: int, moves: Indices) -> tuple[Indices, Mask]:
    """Follow the first move of each address, and mark the moved ones. A loop ends at such a one."""
    moves = moves[moves[:, 0] != moves[:, 1]]
    moved, first = np.unique(moves[:, 0], return_index=True)
    final = np.arange(size, dtype=np.int32)
    final[moved] = moves[first, 1]
    is_moved = final != np.arange(size)
    # Each round doubles the length of the chains that have been followed.
    for _ in range(moved.size.bit_length()):
        final[moved] = final[final[moved]]
    return final, is_moved


def _note(crawl: Crawl, host: str, left_out: list[str], is_moved: Mask, is_lacking: Mask) -> str:
    """Say what the rules left out, and which of them could not be applied."""
    facts: list[str] = [
        option("site", True) + f" read {host} and left out {', '.join(left_out) or 'nothing'}"
    ]
    if moved := np.count_nonzero(is_moved):
        facts.append(f"{moved:,} of its addresses moved")
    if (lacking := np.flatnonzero(is_lacking)).size:
        facts.append(
            f"the export lacks the destination of {counted(lacking.size, 'redirect')}, "
            f"such as {crawl.addresses[lacking[0]]!r}"
        )
    needs = {"types": {"type"}, "nofollow": {*NOFOLLOW_COLUMNS}, "statuses": {"status"}}
    if missing := [name for name, columns in needs.items() if columns.isdisjoint(crawl.columns)]:
        facts.append(f"no column gives {either(missing)}, so no rule on that was applied")
    return joined("; ", facts)


def _template(
    crawl: Crawl, pairs: Indices, is_link: Mask, links: csr_array, crawled: int
) -> csr_array:
    """Mark the template's links: by position, or else those to pages that most pages link to."""
    size = links.shape[0]
    if (is_template := crawl.template(is_link)) is not None:
        return marked(pairs[is_template], size)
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

    def spelt(column: Cells | None) -> list[str]:
        cells: dict[int, list[str]] = {key: [] for key in wanted.tolist()}
        if column is not None:
            for key, cell in zip(
                keys[found], column.take(wrap(rows[found])).to_pylist(), strict=True
            ):
                cells[key].append(without_passwords(cell.strip()))
        return [" | ".join(dict.fromkeys(filter(None, cells[key]))) for key in wanted.tolist()]

    return list(map(LinkText, spelt(anchors), spelt(positions)))
