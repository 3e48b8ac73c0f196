"""XML for GraphML, GEXF and xlsx: streaming it within the limits, and editing a document's edges.

A changed network is written by editing the input's own tree of elements. Drawings, nested graphs,
time spans and whatever else the readers do not interpret are therefore kept as they were.
"""

import io
import re
from codecs import BOM_UTF8
from collections.abc import Callable, Iterator
from copy import deepcopy
from itertools import count
from typing import IO, Any, BinaryIO
from xml.etree.ElementTree import Element, SubElement, TreeBuilder, tostring
from xml.parsers import expat

from ...errors import InputError
from ...support.progress import progress
from ..source import (
    MAX_DEPTH,
    LineLengthCheck,
    check_depth,
    decoded,
    parsing,
    stripped_of_passwords,
)
from .graph import Attributes, GraphDocument, truth
from .revised import RevisedEdge, RevisedGraph

_CHUNK = 1 << 22
_ENTITY_CHARACTERS = 1000
_ENCODING = re.compile(rb"""\A(\s*<\?xml[^>]*encoding=["'])([\w-]+)""")
_PROLOGUE = re.compile(rb"(?s)(?:<!--.*?-->|<\?.*?\?>|<!|[^<])*+")
_OTHER_PORT = {"sourceport": "targetport", "targetport": "sourceport"}

# ElementTree writes nothing for an empty element with this tag.
_NO_TAG: Any = None


def _parse(parser: Any, file: IO[bytes], opened: Any, closed: Any) -> None:
    parser.StartElementHandler, parser.EndElementHandler = opened, closed
    parser.buffer_text, parser.EntityDeclHandler = True, _check_entity
    gauge = LineLengthCheck("graphml")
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


class XmlReader:
    """A streaming reader. By itself it only checks the limits; a format fills the `document`.

    `opened` and `closed` receive each element's name without its namespace prefix. `path` holds the
    names of the enclosing elements, and `text` the characters since the last start tag.
    `defaults` holds the scope, the name and the value of each attribute that has a default.
    """

    def __init__(self, encoding: str | None = "utf-8") -> None:
        self.parser = expat.ParserCreate(encoding)
        self.document, self.has_graph = GraphDocument(), False
        self.defaults: list[tuple[str, str, Any]] = []
        self.path: list[str] = []
        self.text: list[str] = []

    def opened(self, name: str, attributes: dict[str, str]) -> None:
        """Handle an element's start tag."""

    def closed(self, name: str) -> None:
        """Handle an element's end tag."""

    def parse(self, file: IO[bytes]) -> None:
        """Handle each element of a file."""
        self.parser.CharacterDataHandler = self.text.append
        _parse(self.parser, file, self._start, lambda _: self.closed(self.path.pop()))

    def read(self, data: bytes, what: str) -> GraphDocument:
        """Return the graph in a file of the format `what`. Its source is the text in UTF-8."""
        with parsing(what):
            declared = _ENCODING.match(data[:200])
            # A program may declare the UTF-16 of its strings, and save them as UTF-8.
            if declared and not declared[2].lower().startswith(b"utf"):
                data = data.decode(declared[2].decode()).encode()
            elif b"\0" in data:
                data = decoded(data, None, []).encode()
            data = stripped_of_passwords(data.removeprefix(BOM_UTF8))
            self.document.source = body = data.lstrip()
            self._skipped = data.count(b"\n", 0, len(data) - len(body))
            self.parse(io.BytesIO(body))
        if not self.has_graph:
            raise InputError("it holds no graph")
        for scope, name, value in self.defaults:
            nodes = self.document.nodes.values() if scope in ("node", "all") else ()
            for given in [*nodes, *(self.document.edges if scope in ("edge", "all") else ())]:
                given.setdefault(name, value)
        return self.document

    def fault(self, cause: str) -> InputError:
        """Return an error that names the line that the parser has reached."""
        return InputError(f"line {self.parser.CurrentLineNumber + self._skipped}: {cause}")

    def needed(self, attributes: dict[str, str], name: str) -> str:
        """Return an attribute that the element must have."""
        if name not in attributes:
            raise self.fault(f"the attribute {name!r} is missing")
        return attributes[name]

    def direction(self, attributes: dict[str, str], name: str) -> bool | None:
        """Return whether this attribute says "directed", or None if the element lacks it."""
        try:
            return truth(attributes[name], name) if attributes.get(name) else None
        except InputError as error:
            raise self.fault(str(error)) from None

    def open_graph(self, attributes: dict[str, str], name: str) -> None:
        """Start the outermost <graph>, which states its direction in the attribute `name`."""
        if self.has_graph:
            raise self.fault("it holds a second graph; keep only one")
        self.has_graph, self.document.is_directed = True, bool(self.direction(attributes, name))

    def add_edge(self, attributes: dict[str, str], given: Attributes, said: bool | None) -> None:
        """Add an <edge> to the document."""
        if not self.has_graph or "edge" in self.path or "data" in self.path:
            raise self.fault("an edge is out of place")
        ends = self.needed(attributes, "source"), self.needed(attributes, "target")
        self.document.add_edge(ends, given, said, self.parser.CurrentLineNumber + self._skipped)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self.opened(name := name.rpartition(":")[2], attributes)
        self.text.clear()
        self.path.append(name)
        if len(self.path) > MAX_DEPTH:
            check_depth(len(self.path))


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


def editable_tree(data: bytes) -> Element:
    """Return the tree of a document that was read, with its prefixes and its comments."""
    parser = expat.ParserCreate("utf-8")
    builder = TreeBuilder(insert_comments=True, insert_pis=True)
    parser.CharacterDataHandler, parser.CommentHandler = builder.data, builder.comment
    parser.ProcessingInstructionHandler = builder.pi

    def closed(tag: str) -> None:
        element = builder.end(tag)
        # A blank child keeps <a></a> from becoming <a/>.
        if not (len(element) or element.text or data.endswith(b"/>", 0, parser.CurrentByteIndex)):
            element.append(Element(_NO_TAG))

    _parse(parser, io.BytesIO(data), builder.start, closed)
    return builder.close()


def below(parent: Element, name: str) -> Iterator[Element]:
    """Yield the elements of this name under any prefix, except those inside a <data>."""
    for child in parent:
        own = str(child.tag).rpartition(":")[2]
        if own == name:
            yield child
        if len(child) and own != "data":
            yield from below(child, name)


def add(parent: Element, name: str, attributes: dict[str, str]) -> Element:
    """Append a new element in its parent's namespace."""
    return SubElement(parent, re.sub("[^:]+$", name, parent.tag), attributes)


def write_edges(
    file: BinaryIO,
    revised: RevisedGraph,
    root: Element,
    parent: Element,
    edit: Callable[[Element, RevisedEdge], None],
) -> None:
    """Revise the <edge> elements, and write the document in UTF-8.

    `edit` sets the weight and the direction of each. Reversed copies and new edges are appended to
    `parent`, and get ids if the others have them.
    """
    data, nodes = revised.document.source, [*map(str, revised.document.nodes)]
    elements = list(below(root, "edge"))
    removed = set(elements)
    taken = {element.get("id") for element in elements} - {None}
    fresh = (name for number in count(len(elements)) if (name := f"e{number}") not in taken)
    for edge in revised.edges():
        element = elements[edge.origin] if edge.origin >= 0 else add(parent, "edge", {})
        if edge.is_reversed:
            parent.append(element := deepcopy(element))
            element.attrib = {_OTHER_PORT.get(key, key): it for key, it in element.items()}
        if edge.is_reversed or edge.origin < 0:
            element.attrib |= {"id": next(fresh)} if taken else {}
            element.attrib |= {"source": nodes[edge.source], "target": nodes[edge.target]}
            element.tail = "\n"
        removed.discard(element)
        edit(element, edge)
    for element in removed:
        element.clear()
        element.tag = _NO_TAG
    # A carriage return is lost unless it is escaped, and ElementTree escapes it only in attributes.
    body = tostring(root, "unicode").replace("\r", "&#13;")
    body = body if b" />" in data else body.replace(" />", "/>")
    _, is_closed, rest = data.rpartition(f"</{root.tag}".encode())
    file.write(_ENCODING.sub(rb"\1UTF-8", next(_PROLOGUE.finditer(data))[0]) + body.encode())
    file.write(rest.partition(b">")[2] if is_closed else b"")
