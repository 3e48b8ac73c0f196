"""Labels that are web addresses: their parts, and the faults that they are prone to."""

import re
from collections.abc import Iterable, Sequence

import numpy as np
import pyarrow.compute as pc

from ..errors import InputError
from ..support.wording import first_few
from .arrow import texts, unwrap

# A whole address, split into its scheme, its host, and the rest without a fragment. A path from the
# root, such as /shop, has only the rest.
_PARTS = re.compile(r"(?:(https?:)?//([^/?#]*))?([^#]*)", re.I)
_START = "(?:https?://|/)"
_IS_ADDRESS = re.compile(_START, re.I)
_SEVERAL = rf"""(?i)^[\[('"\s]*{_START}.*(?:[,;|\s]|@@)['"]?{_START}"""
_TWINS_SHOWN = 3


def is_address(label: str) -> bool:
    """Tell whether a label is a web address, or a path from a site's root."""
    return _IS_ADDRESS.match(label) is not None


def parts(label: str) -> tuple[str, str, str]:
    """Return an address's scheme, its host, and the rest without a fragment."""
    scheme, host, rest = _PARTS.match(label).groups("")  # type: ignore[union-attr]
    return scheme, host, rest


def site_of(host: str) -> str:
    """Return what a site's hosts have in common, with or without www. and the usual ports."""
    return host.lower().removeprefix("www.").removesuffix(":80").removesuffix(":443")


def twin_notes(labels: Sequence[str]) -> list[str]:
    """Name the addresses that differ only in a scheme, www., a final slash or a fragment."""
    first: dict[str, str] = {}
    twins = []
    for label in filter(_IS_ADDRESS.match, labels):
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


def near_miss(unknown: Sequence[str], labels: Iterable[str]) -> str:
    """Say if a label differs from a node's only by a scheme, a host or a final slash."""
    known = {_path(label): label for label in labels if "/" in label}
    for label in unknown:
        if (other := known.get(_path(label))) is None:
            continue
        ours, theirs = _loose_parts(other), _loose_parts(label)
        if ours[1] and theirs[1] and site_of(ours[1]) != site_of(theirs[1]) and not _path(label):
            # Any two sites have a root.
            continue
        names = zip(("scheme", "host", "final slash"), ours, theirs, strict=True)
        if differing := [name for name, one, another in names if one != another]:
            return (
                f"; {label!r} differs from the node {other!r} only by its {' and '.join(differing)}"
            )
    return ""


def _loose_parts(label: str) -> tuple[str, str, str]:
    """Split an address as `parts` does, also if it starts with its host."""
    return parts(f"//{label}" if re.match(r"[\w-]+(?:\.[\w-]+)+(?:/|$)", label) else label)


def _path(label: str) -> str:
    return _loose_parts(label)[2].rstrip("/")
