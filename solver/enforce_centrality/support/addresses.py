"""Web addresses: their parts, their normal form, and the passwords in them."""

import re
from unicodedata import normalize
from urllib.parse import quote, unquote_to_bytes

# A user and a password stand between // and the last @ before the path. Either may hold an @.
# JSON may write the slashes as \/\/.
_CREDENTIALS = re.compile(r'(?<!\w)(/\\?/)[^/?#\s"<>:]*:[^/?#\s"<>]*@')
# A whole address, split into its scheme, its host, and the rest without a fragment. A path from the
# root, such as /shop, has only the rest.
_PARTS = re.compile(r"(?:(https?:)?//([^/?#]*))?([^#]*)", re.I)
START = "(?:https?://|/)"
_IS_ADDRESS = re.compile(START, re.I)
# Most addresses are plainly in their normal form, and parsing them would slow reading by a third.
_PLAIN = re.compile(r"https?://[a-z0-9.-]+\.[a-z]+(?:/(?!\.)[\w.~-]*)+", re.ASCII)
# Browsers leave escapes and the bar as they are written, but RFC 3986 has one spelling for each.
_ESCAPE = re.compile(r"%[0-9a-fA-F]{2}|\|")
# A path is normalised as part of an address on this host, which cannot exist.
_NO_HOST = "https://host.invalid"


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


def normal_address(label: str) -> str:
    """Return the form that an address shares with all equivalent ones, without its fragment.

    Equivalence is that of RFC 3986, section 6.2, and RFC 3987, section 3.1. A label that is no
    valid address stays as it is.

    >>> normal_address("HTTPS://A.org:443"), normal_address("/a/../café/%7e%2f#top")
    ('https://a.org/', '/caf%C3%A9/~%2F')
    """
    if _PLAIN.fullmatch(label) or not is_address(label):
        return label
    import ada_url

    lacking = ""
    if label.startswith("/"):
        lacking = "https:" if label.startswith("//") else _NO_HOST
    try:
        address = ada_url.normalize_url(lacking + normalize("NFC", label.partition("#")[0]))
    except ValueError:
        return label
    return _ESCAPE.sub(_normal_escape, address.removeprefix(lacking))


def _normal_escape(found: re.Match[str]) -> str:
    return quote(unquote_to_bytes(found[0]), safe="")


def without_passwords(text: str) -> str:
    """Remove each password, with its user's name, from the addresses in a text.

    >>> without_passwords("see https://bob:s3cret@a.org/b=1")
    'see https://a.org/b=1'
    """
    return _CREDENTIALS.sub(r"\1", text) if "@" in text else text
