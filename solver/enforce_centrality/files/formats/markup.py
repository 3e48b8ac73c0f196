"""XML for GraphML, GEXF and xlsx: parsing it within the limits, and editing a document's edges.

A changed network is written by editing the input's own tree of elements. Drawings, nested graphs,
time spans and whatever else the readers do not interpret are therefore kept as they were.
"""

import io
import re
from collections.abc import Callable, Iterator
from copy import deepcopy
from itertools import count
from typing import IO, Any, BinaryIO
from xml.etree.ElementTree import Element, SubElement, TreeBuilder, tostring
from xml.parsers import expat

from ...errors import InputError
from ...support.progress import progress
from ..source import LineLengthCheck, check_depth, parsing, unicode_form
from .graph import Attributes, GraphDocument, truth
from .revised import RevisedEdge, RevisedGraph

_CHUNK = 1 << 22
_ENTITY_CHARACTERS = 1000
_ENCODING = re.compile(rb"""\A(\s*<\?xml[^>]*encoding=["'])([\w-]+)""")
_PROLOGUE = re.compile(rb"(?s)(?:<!--.*?-->|<\?.*?\?>|<!|[^<])*+")
# `read_tree` keeps an element's line under this name, which no attribute can have.
LINE: Any = 0
# ElementTree writes nothing for an empty element with this tag.
_NO_TAG: Any = None


def parse(
    parser: Any, file: IO[bytes], opened: Callable[..., object], closed: Callable[..., object]
) -> None:
    """Call `opened` and `closed` for each element, and refuse a document that exceeds a limit."""
    depth, gauge = 0, LineLengthCheck(b"<")

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        check_depth(depth := depth + 1)
        opened(tag, attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        closed(tag)

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.buffer_text, parser.EntityDeclHandler = True, _check_entity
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


def read_tree(data: bytes, what: str) -> tuple[Element, bytes]:
    """Return a document's elements without their namespace prefixes, and its text in UTF-8."""
    parser, builder = expat.ParserCreate("utf-8"), TreeBuilder()
    parser.CharacterDataHandler = builder.data

    def opened(tag: str, attributes: dict[Any, Any]) -> None:
        attributes[LINE] = parser.CurrentLineNumber + skipped
        builder.start(tag.rpartition(":")[2], attributes)

    with parsing(what):
        declared, form = _ENCODING.match(data[:200]), unicode_form(data)
        # A program may declare the UTF-16 of its strings, and save them as UTF-8.
        if declared and form == "utf-8" and not declared[2].lower().startswith(b"utf-16"):
            form = declared[2].decode()
        data = data if form.lower() == "utf-8" else data.decode(form).encode()
        body = data.lstrip()
        skipped = data.count(b"\n", 0, len(data) - len(body))
        parse(parser, io.BytesIO(body), opened, builder.end)
    return builder.close(), body


def fault(element: Element, cause: str) -> InputError:
    """Return an error that names the element's line."""
    return InputError(f"line {element.get(LINE)}: {cause}")


def needed(element: Element, name: str) -> str:
    """Return an attribute that the element must have."""
    if (value := element.get(name)) is None:
        raise fault(element, f"the attribute {name!r} is missing")
    return value


def direction(element: Element, name: str, default: bool | None = None) -> bool | None:
    """Return whether this attribute says "directed", or the default if the element lacks it."""
    try:
        return truth(word, name) if (word := element.get(name)) else default
    except InputError:
        raise fault(element, f"{name} cannot be {word!r}") from None


def add_edge(document: GraphDocument, edge: Element, given: Attributes, said: bool | None) -> None:
    """Add an <edge>, and empty it, so that the tree gives up its memory as the document grows."""
    if len(edge) and len([*edge.iter("edge")]) > 1:
        raise fault(edge, "an edge holds another edge")
    ends = needed(edge, "source"), needed(edge, "target")
    document.add_edge(ends, given, said, int(edge.attrib[LINE]))
    edge.clear()


def only_graph(root: Element) -> Element:
    """Return the outermost <graph>."""
    graphs = root.findall("graph")
    if not graphs:
        raise InputError("it holds no graph")
    if len(graphs) > 1:
        raise fault(graphs[1], "it holds a second graph; keep only one")
    return graphs[0]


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
    """Return the tree of a document that `read_tree` has accepted, with prefixes and comments."""
    parser = expat.ParserCreate("utf-8")
    builder = TreeBuilder(insert_comments=True, insert_pis=True)
    parser.CharacterDataHandler, parser.CommentHandler = builder.data, builder.comment
    parser.ProcessingInstructionHandler = builder.pi

    def closed(tag: str) -> None:
        element = builder.end(tag)
        # A blank child keeps <a></a> from becoming <a/>.
        if not (len(element) or element.text or data.endswith(b"/>", 0, parser.CurrentByteIndex)):
            element.append(Element(_NO_TAG))

    parse(parser, io.BytesIO(data), builder.start, closed)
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
    body = tostring(root, "unicode").replace(" />", "/>").replace("\r", "&#13;")
    _, is_closed, rest = data.rpartition(f"</{root.tag}".encode())
    file.write(_ENCODING.sub(rb"\1UTF-8", next(_PROLOGUE.finditer(data))[0]) + body.encode())
    file.write(rest.partition(b">")[2] if is_closed else b"")
