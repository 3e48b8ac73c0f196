"""Text in any encoding, as UTF-8."""

import codecs
import unicodedata

from ..errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def unicode_form(data: bytes) -> str:
    """The encoding that a byte-order mark or the pattern of zeros shows, or else UTF-8."""
    start = data[:200]
    form = next((name for mark, name in _MARKS if start.startswith(mark)), "utf-8")
    if form == "utf-8" and 4 * start.count(0) > len(start):
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return form


def as_utf8(data: bytes, encoding: str | None, notes: list[str]) -> bytes:
    """Composed UTF-8 with \\n for line ends. `encoding` applies if the file is not Unicode."""
    if not (data.isascii() and unicode_form(data) == "utf-8"):
        text = _decode(data, encoding, notes).replace("\ufeff", "")
        data = unicodedata.normalize("NFC", text).encode(errors="replace")
    if b"\0" in data:
        raise InputError("it is a binary file, of no format that can be read")
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.rstrip(b"\x1a")


def _decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    unicode = unicode_form(data)
    try:
        return data.decode(unicode)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        # Some UTF-8 beside the bad bytes means damage, and not another code page.
        mixed = unicode != "utf-8" or not data.decode(errors="ignore").isascii()
    if mixed and not encoding:
        raise InputError(f"line {line} is not valid {unicode}; name the code page: --encoding")
    try:
        text = data.decode(encoding or "cp1252")
    except LookupError:
        raise InputError(f"there is no encoding called {encoding!r}") from None
    except UnicodeError:
        raise InputError(
            f"it is neither UTF-8 nor {encoding or 'Windows-1252'}; name the code page: --encoding"
        ) from None
    if not encoding:
        notes.append(
            f"line {line} is not UTF-8, so the file was read as Windows-1252; "
            "if labels look wrong, name the code page: --encoding"
        )
    return text
