"""XML, as expat streams it, within the limits on nesting and on entities."""

import io
import re
from collections.abc import Callable
from typing import IO, Any
from xml.parsers import expat

from ...errors import InputError
from ...support.progress import progress
from ..source import MAX_DEPTH, LineLengthCheck, check_depth, unicode_form

_CHUNK = 1 << 22
_ENTITY_CHARACTERS = 1000
_SPECIAL = re.compile('[&<>"\t\n\r]')
_ILLEGAL = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")

XmlAttributes = dict[str, str]


class XmlReader:
    """A reader's base. `opened` and `closed` get each element's name, without its namespace.

    `path` has the names of the elements around it, and `text` what it holds before any child.
    """

    def __init__(self) -> None:
        self.path: list[str] = []
        self.text: list[str] = []
        self.parser: Any = None

    def opened(self, name: str, attributes: XmlAttributes) -> None:
        """At an element's start."""

    def closed(self, name: str) -> None:
        """At an element's end."""

    def run(self, data: bytes, what: str) -> None:
        """Go through a whole document."""
        declared = re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""", data[:200])
        try:
            form = unicode_form(data)
            form = declared[1].decode() if declared and form == "utf-8" else form
            # A program may declare the UTF-16 of its strings, and save them as UTF-8.
            form = "utf-8" if declared and form.lower().startswith("utf-16") else form
            data = data if form.lower() == "utf-8" else data.decode(form).encode()
        except (LookupError, UnicodeError) as error:
            raise InputError(f"it is not a whole, valid {what} file ({error})") from None
        body = data.lstrip()
        self._skipped = data.count(b"\n", 0, len(data) - len(body))
        self.parser = expat.ParserCreate("utf-8")
        self.parser.CharacterDataHandler = self.text.append
        try:
            _parse(self.parser, io.BytesIO(body), self._start, self._end)
        except expat.ExpatError as error:
            raise InputError(f"it is not a whole, valid {what} file ({error})") from None

    @property
    def line(self) -> int:
        """The line that the parser has reached."""
        return int(self.parser.CurrentLineNumber) + self._skipped

    def needed(self, attributes: XmlAttributes, name: str) -> str:
        """An attribute that the element must have."""
        if name not in attributes:
            raise InputError(f"line {self.line}: the attribute {name!r} is missing")
        return attributes[name]

    def _start(self, name: str, attributes: XmlAttributes) -> None:
        name = name.rpartition(":")[2]
        self.text.clear()
        self.opened(name, attributes)
        self.path.append(name)
        if len(self.path) > MAX_DEPTH:
            check_depth(len(self.path))

    def _end(self, _: str) -> None:
        self.closed(self.path.pop())


def check_markup(file: IO[bytes]) -> None:
    """Hold a document to the limits, ahead of a library that has none."""
    depth = 0

    def start(name: str, attributes: XmlAttributes) -> None:
        nonlocal depth
        check_depth(depth := depth + 1)

    def end(name: str) -> None:
        nonlocal depth
        depth -= 1

    _parse(expat.ParserCreate(), file, start, end)


def escaped(value: object) -> str:
    """A value as an attribute or as an element's text."""
    spelt = str(value).lower() if isinstance(value, bool) else _ILLEGAL.sub("\ufffd", str(value))
    return _SPECIAL.sub(lambda found: f"&#{ord(found[0])};", spelt)


def typed(cell: str, kind: str) -> Any:
    """A value of a declared type. One that does not fit it stays text, since few are ever used."""
    try:
        if kind in ("int", "integer", "long") and cell.strip().lstrip("+-").isdecimal():
            return int(cell)
        if kind in ("int", "integer", "long", "float", "double"):
            return float(cell)
    except ValueError:
        return cell
    truth = {"true": True, "1": True, "false": False, "0": False}
    return truth.get(cell.strip().lower(), cell) if kind == "boolean" else cell


def _parse(
    parser: Any, file: IO[bytes], start: Callable[..., None], end: Callable[..., None]
) -> None:
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.EntityDeclHandler = _check_entity
    gauge = LineLengthCheck(b"<")
    while chunk := file.read(_CHUNK):
        gauge.check(chunk, lambda: parser.CurrentLineNumber - 1)
        parser.Parse(chunk, False)
        progress.info(f"reading: {file.tell() / 1e6:,.0f} MB of XML")
    parser.Parse(b"", True)


def _check_entity(name: str, is_parameter: bool, value: str | None, *_: object) -> None:
    if is_parameter or value is None or "&" in value or len(value) > _ENTITY_CHARACTERS:
        raise InputError(f"its entity {name!r} is external or could expand without limit")
