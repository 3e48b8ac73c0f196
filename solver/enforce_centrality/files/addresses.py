"""The faults that labels are prone to, above all those that are web addresses."""

import re
from collections.abc import Sequence
from typing import NamedTuple
from unicodedata import normalize
from urllib.parse import unquote

import numpy as np
import pyarrow.compute as pc

from ..errors import InputError
from ..network.network import Network
from ..support.addresses import START, is_address, normal_address, parts, site_of
from ..support.wording import first_few
from .arrow import texts, unwrap

_SEVERAL = rf"""(?i)^[\[('"\s]*{START}.*(?:[,;|\s]|@@)['"]?{START}"""
_STARTS_WITH_HOST = re.compile(r"(?:[\w-]+\.)+[a-zA-Z]{2,}(?::\d+)?(?:/|$)")
# What people and programs add to a path, or to a number, that still means the same page or node.
_PADDING = re.compile(r"[?&](?:utm_\w+|gclid|fbclid)=.*|/index\.(?:html?|php)$|\?$|^0+(?=\d+$)")
_TWINS_SHOWN = 3


class NearMiss(NamedTuple):
    """A label that is no node, and a phrase that names it with the node that it nearly matches."""

    label: str
    phrase: str


def twin_notes(labels: Sequence[str]) -> list[str]:
    """Name the addresses that differ only in a scheme, www., a final slash or a fragment."""
    first: dict[str, str] = {}
    twins = []
    # Every address has a slash, and looking for one is much faster than `is_address`.
    for label in filter(is_address, [it for it in labels if "/" in it]):
        plain = label.partition("#")[0].rstrip("/").split("//", 1)[-1].removeprefix("www.")
        if (other := first.setdefault(plain, label)) != label:
            twins.append(f"{other!r} and {label!r}")
    if not twins:
        return []
    return [
        f"some addresses may be one page, but were read as two: {first_few(twins, _TWINS_SHOWN)}"
    ]


def joined_notes(labels: Sequence[str]) -> list[str]:
    """Refuse cells that hold several addresses. A rare one is a broken link, and is only noted."""
    found = np.flatnonzero(unwrap(pc.match_substring_regex(texts(labels), _SEVERAL)))
    if not found.size:
        return []
    fault = f"the cell {labels[found[0]][:160]!r} holds several addresses"
    if found.size > max(1, len(labels) / 20):
        raise InputError(f"{fault}; give each link a row of its own")
    return [f"{fault}, but was read as one"]


def near_miss(unknown: Sequence[str], network: Network) -> NearMiss | None:
    """Find the first label that differs from a node's only by a scheme, a host, a slash or case."""
    known: dict[str, dict[str, str]] = {}
    for name in map(str, (*(network.labels or ()), *network.aliases)):
        site, path = _loose(name)
        known.setdefault(path, {}).setdefault(site, name)
    sites = {site for names in known.values() for site in names}
    for label in filter(None, unknown):
        site, path = _loose(label)
        names = known.get(path, {})
        # Another host is a slip unless the network has it too, and any two sites have a root.
        is_any_host = (path and site not in sites) or (not site and (path or label == "/"))
        found = names.get(site) or names.get("" if path else site.partition(".")[2])
        if found is None and is_any_host:
            found = next(iter(names.values()), None)
        if found is not None:
            cause = _difference(label, found)
            return NearMiss(label, f"{label!r} differs from the node {found!r} only by {cause}")
    return None


def _loose_parts(label: str) -> tuple[str, str, str]:
    """Split an address as `parts` does, also if it starts with its host."""
    if _STARTS_WITH_HOST.match(label):
        return parts(f"//{label}")
    return parts(label) if is_address(label) else ("", "", label)


def _loose(label: str) -> tuple[str, str]:
    """Return a label's site, and what the rest has in common with its near misses."""
    _, host, rest = _loose_parts(normal_address(label))
    rest = _PADDING.sub("", normalize("NFKC", unquote(rest)).casefold())
    return site_of(host), re.sub(r"[/\s]+", "/", rest).strip("/").replace("/?", "?")


def _difference(label: str, name: str) -> str:
    if label.casefold() == name.casefold():
        return "its case"
    (*ours, rest), (*theirs, other) = _loose_parts(label), _loose_parts(name)
    pairs = zip(("scheme", "host"), ours, theirs, strict=True)
    differing = [part for part, one, another in pairs if one != another]
    if rest != other:
        differing.append("final slash" if rest.rstrip("/") == other.rstrip("/") else "spelling")
    return f"its {' and '.join(differing) or 'fragment'}"
