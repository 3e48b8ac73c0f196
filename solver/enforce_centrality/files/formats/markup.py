"""XML for GraphML, GEXF and xlsx: streaming it within the limits, and editing it in place.

A changed network is written by editing the edges in the input's own text. Drawings, nested graphs,
time spans and whatever else the readers do not interpret are therefore kept as they were.
"""

import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import count
from typing import IO, Any, BinaryIO
from xml.parsers import expat

from ...errors import InputError
from ...support.progress import progress
from ..edges import RevisedEdges
from ..source import MAX_DEPTH, LineLengthCheck, check_depth, unicode_form
from .graph import RevisedEdge, each_edge

_CHUNK = 1 << 22
_ENTITY_CHARACTERS = 1000
_ENCODING = re.compile(rb"""\A(\s*<\?xml[^>]*encoding=["'])([\w-]+)""")
_START_TAG = re.compile(rb"""<(?:[^"'>]++|"[^"]*+"|'[^']*+')*+>""")
_SPECIAL = re.compile('[&<>"\t\n\r]')


XmlAttributes = dict[str, str]


class XmlReader:
    """The base of a streaming reader, which overrides `opened` and `closed`.

    They receive each element's name without its namespace prefix. `path` holds the names of the
    enclosing elements, and `text` the characters since the last start tag. Inside GraphML's <data>,
    `text_before` holds those that came before that tag.
    """

    def __init__(self) -> None:
        self.path: list[str] = []
        self.text: list[str] = []
        self.text_before = ""
        self.parser: Any = None

    def opened(self, name: str, attributes: XmlAttributes) -> None:
        """Handle an element's start tag."""

    def closed(self, name: str) -> None:
        """Handle an element's end tag."""

    def run(self, data: bytes, what: str) -> bytes:
        """Parse a whole document of the format `what`, and return its text in UTF-8."""
        data = _as_utf8(data, what)
        body = data.lstrip()
        self._skipped = data.count(b"\n", 0, len(data) - len(body))
        self.parser = expat.ParserCreate("utf-8")
        self.parser.CharacterDataHandler = self.text.append
        try:
            _parse(self.parser, io.BytesIO(body), self._start, self._end)
        except expat.ExpatError as error:
            raise InputError(f"it is not a whole, valid {what} file ({error})") from None
        return body

    @property
    def line(self) -> int:
        """The line that the parser has reached."""
        return int(self.parser.CurrentLineNumber) + self._skipped

    def needed(self, attributes: XmlAttributes, name: str) -> str:
        """Return an attribute that the element must have."""
        if name not in attributes:
            raise InputError(f"line {self.line}: the attribute {name!r} is missing")
        return attributes[name]

    def _start(self, name: str, attributes: XmlAttributes) -> None:
        name = name.rpartition(":")[2]
        self.text_before = "".join(self.text) if "data" in self.path else ""
        self.text.clear()
        self.opened(name, attributes)
        self.path.append(name)
        if len(self.path) > MAX_DEPTH:
            check_depth(len(self.path))

    def _end(self, _: str) -> None:
        self.closed(self.path.pop())


def _as_utf8(data: bytes, what: str) -> bytes:
    declared = _ENCODING.match(data[:200])
    try:
        form = unicode_form(data)
        form = declared[2].decode() if declared and form == "utf-8" else form
        # A program may declare the UTF-16 of its strings, and save them as UTF-8.
        form = "utf-8" if declared and form.lower().startswith("utf-16") else form
        return data if form.lower() == "utf-8" else data.decode(form).encode()
    except (LookupError, UnicodeError) as error:
        raise InputError(f"it is not a whole, valid {what} file ({error})") from None


@dataclass(slots=True, eq=False)
class Element:
    """An element of a document that is being edited. Whatever is not edited keeps its bytes.

    `start`, `inner`, `close` and `end` are the offsets of its start tag, its content, its end tag
    and what follows it. `content` replaces its content, `appended` follows that, and `replacement`
    takes the place of the whole element.
    """

    tag: str
    attributes: XmlAttributes
    start: int = 0
    inner: int = 0
    close: int = 0
    end: int = 0
    children: list["Element"] = field(default_factory=list)
    has_new_tag: bool = False
    content: bytes | None = None
    appended: tuple["Element", ...] = ()
    replacement: bytes | None = None

    @property
    def name(self) -> str:
        """The tag without its namespace prefix."""
        return self.tag.rpartition(":")[2]

    def named(self, name: str) -> list["Element"]:
        """Return the children with this name."""
        return [child for child in (*self.children, *self.appended) if child.name == name]

    def descendants(self, name: str) -> Iterator["Element"]:
        """Yield the elements with this name in document order, except those inside a <data>."""
        for child in self.children:
            if child.name == name:
                yield child
            if child.children and child.name != "data":
                yield from child.descendants(name)

    def set(self, name: str, value: object) -> None:
        """Set an attribute, or remove it if the value is None."""
        if value is None:
            self.attributes.pop(name, None)
        else:
            self.attributes[name] = str(value)
        self.has_new_tag = True

    def new(self, name: str, attributes: XmlAttributes) -> "Element":
        """Return a new element in this one's namespace."""
        return Element(self.tag.removesuffix(self.name) + name, attributes, has_new_tag=True)

    def add(self, name: str, attributes: XmlAttributes) -> "Element":
        """Append a new child, and return it."""
        self.appended += (child := self.new(name, attributes),)
        return child

    def spell(self, data: bytes) -> bytes:
        """Return the element as it is now. `data` is the document that it was parsed from."""
        if self.replacement is not None:
            return self.replacement
        parts: list[bytes] = []
        at = self.inner
        for child in self.children:
            parts += data[at : child.start], child.spell(data)
            at = child.end
        parts = [*parts, data[at : self.close]] if self.content is None else [self.content]
        content = b"".join([*parts, *(child.spell(data) for child in self.appended)])
        if not self.has_new_tag and (self.inner < self.end or not content):
            return data[self.start : self.inner] + content + data[self.close : self.end]
        attributes = "".join(f' {key}="{escaped(it)}"' for key, it in self.attributes.items())
        start = f"<{self.tag}{attributes}".encode()
        return b"%b>%b</%b>" % (start, content, self.tag.encode()) if content else start + b"/>"


def parse_for_editing(data: bytes) -> Element:
    """Return the root of a document that `XmlReader.run` has accepted."""
    parser, path = expat.ParserCreate("utf-8"), [Element("", {})]

    def start(tag: str, attributes: XmlAttributes) -> None:
        found = _START_TAG.match(data, parser.CurrentByteIndex)
        assert found is not None
        element = Element(tag, attributes, *found.span(), found.end(), found.end())
        path[-1].children.append(element)
        path.append(element)

    def end(tag: str) -> None:
        element = path.pop()
        if not data.endswith(b"/>", 0, element.inner):
            element.close = parser.CurrentByteIndex
            element.end = data.index(b">", element.close) + 1

    _parse(parser, io.BytesIO(data), start, end)
    return path[0].children[0]


def write_edited(file: BinaryIO, root: Element, data: bytes) -> None:
    """Write an edited document in UTF-8."""
    file.write(_ENCODING.sub(rb"\1UTF-8", data[: root.start], 1))
    file.write(root.spell(data) + data[root.end :])


def edit_edges(
    revised: RevisedEdges,
    names: list[str],
    root: Element,
    parent: Element,
    edit: Callable[[Element, RevisedEdge], None],
) -> None:
    """Revise the <edge> elements, with `edit` to set the weight and the direction of each.

    Reversed copies and new edges are appended to `parent`, and get ids if the others have them.
    """
    document = revised.listed.document
    elements, nodes = list(root.descendants("edge")), list(document.nodes)
    taken = {element.attributes.get("id") for element in elements}
    fresh = (name for number in count(len(elements)) if (name := f"e{number}") not in taken)
    spelt, added = [b""] * len(elements), []
    for edge in each_edge(revised, names):
        is_own = edge.origin >= 0 and not edge.is_reversed
        element = elements[edge.origin] if edge.origin >= 0 else parent.new("edge", {})
        if not is_own:
            element.set("id", None if taken == {None} else next(fresh))
            element.set("source", nodes[edge.source])
            element.set("target", nodes[edge.target])
        edit(element, edge)
        if is_own:
            spelt[edge.origin] = element.spell(document.source)
        else:
            added.append(element.spell(document.source) + b"\n")
    for element, replacement in zip(elements, spelt, strict=True):
        element.replacement = replacement
    parent.add("edge", {}).replacement = b"".join(added)


def check_markup(file: IO[bytes]) -> None:
    """Check a document against the limits, before a library that has none parses it."""
    depth = 0

    def start(name: str, attributes: XmlAttributes) -> None:
        nonlocal depth
        check_depth(depth := depth + 1)

    def end(name: str) -> None:
        nonlocal depth
        depth -= 1

    _parse(expat.ParserCreate(), file, start, end)


def escaped(value: str) -> str:
    """Escape the value of an attribute."""
    return _SPECIAL.sub(lambda found: f"&#{ord(found[0])};", value)


def typed(cell: str, kind: str) -> Any:
    """Convert a value to its declared type. One that does not fit stays text."""
    try:
        if kind in ("int", "integer", "long") and cell.strip().lstrip("+-").isdecimal():
            return int(cell)
        if kind in ("int", "integer", "long", "short", "float", "double", "bigdecimal"):
            # graph-tool writes floats in hexadecimal, so that they lose no digit.
            return float.fromhex(cell) if "x" in cell else float(cell)
    except (ValueError, OverflowError):
        return cell
    meanings = {"true": True, "1": True, "false": False, "0": False}
    return meanings.get(cell.strip().lower(), cell) if kind == "boolean" else cell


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
    if "<" in value:
        raise InputError(f"its entity {name!r} holds markup; write the markup out in its place")
