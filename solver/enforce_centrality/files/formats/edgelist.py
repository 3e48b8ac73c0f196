"""networkx's edge lists, in which a dict of attributes follows each pair: a b {'weight': 2}."""

import ast
import re
import warnings
from itertools import accumulate
from typing import BinaryIO

from ...errors import InputError
from ...support.progress import progress
from ..arrow import split_lines
from ..edges import ChangedNetwork, EdgeList
from ..options import ReadOptions, yes_or_no
from ..source import MAX_DEPTH, Source, check_depth
from .comments import says_undirected
from .graph import Attributes, GraphDocument, document_edges
from .revised import RevisedGraph

_NUMBER = r"-?\d{1,300}+(?:\.\d*+)?(?:e[-+]?\d++)?"
_ONE_NUMBER = re.compile(rf"\{{'(\w++)': ({_NUMBER})\}}")
_NUMPY = re.compile(r"np\.(?:float|u?int)\d++\(([^()']*+)\)")
_LINES_A_REPORT = 200_000


class _NotFinite(ast.NodeTransformer):
    """Turns inf and nan, which Python prints but does not read as literals, into numbers."""

    def visit_Name(self, node: ast.Name) -> ast.expr:
        return ast.Constant(float(node.id)) if node.id in ("inf", "nan") else node


def read(source: Source, options: ReadOptions) -> EdgeList:
    """Read the edges. Like a table, the file is directed unless a comment says otherwise."""
    document, mark = GraphDocument(), options.delimiter
    comments: list[str] = []
    for number, line in split_lines(source.utf8(options.encoding)):
        line = line.strip()
        pair, brace, rest = line.partition("{")
        is_tagged = line.endswith("}") and line[1:2].isalnum()
        if not line or (line[0] in "#%" and not is_tagged):
            comments += [] if document.edges else [line]
            continue
        mark = mark or (pair[-1:] if pair[-1:] in tuple("\t,;|") else " ")
        cells = pair.split() if mark == " " else pair.rstrip().removesuffix(mark).split(mark)
        ends = [cell.strip() for cell in cells]
        if len(ends) != 2 or not all(ends):
            raise InputError(
                f"line {number}: {line[:80]!r} is not two labels and a dict; "
                "labels with spaces need another delimiter"
            )
        if line[0] in "#%" and options.comments is not False:
            if options.comments:
                continue
            raise InputError(
                f"line {number} may be a comment, or a row for the node {ends[0]!r}; "
                + yes_or_no("comments")
            )
        document.add_edge(ends, _attributes(brace + rest, number), None, number)
        if len(document.edges) % _LINES_A_REPORT == 0:
            progress.info(f"reading: line {number:,}")
    if any(it and not says_undirected([it]) for it in comments):
        source.lost.append("the comments")
    document.is_directed = not says_undirected(comments)
    listed = document_edges(document, options, source.notes, by_name=False)
    listed.reverses, listed.detail = "same", mark or " "
    return listed


def _attributes(cell: str, line: int) -> Attributes:
    if cell in ("", "{}"):
        return {}
    cell = _NUMPY.sub(r"\1", cell) if "np." in cell else cell
    if found := _ONE_NUMBER.fullmatch(cell):
        return {found[1]: (int if found[2].lstrip("-").isdecimal() else float)(found[2])}
    if cell.count("[") + cell.count("{") + cell.count("(") > MAX_DEPTH:
        check_depth(max(accumulate((mark in "[{(") - (mark in ")}]") for mark in cell)))
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(cell, mode="eval")
        given = ast.literal_eval(_NotFinite().visit(tree) if re.search("inf|nan", cell) else tree)
    except (ValueError, TypeError, SyntaxError, RecursionError, MemoryError):
        given = None
    if not isinstance(given, dict):
        raise InputError(f"line {line}: {cell[:80]!r} is not a dict of plain values")
    return {str(key): value for key, value in given.items()}


def write(file: BinaryIO, changed: ChangedNetwork) -> None:
    """Write the input's edges with their attributes and the new weights."""
    revised, labels = RevisedGraph(changed), changed.labels
    file.write(b"" if revised.default else b"# Undirected graph\n")
    for edge in revised.edges():
        cells = labels[edge.source], labels[edge.target], repr(revised.attributes(edge))
        file.write(f"{changed.detail.join(cells)}\n".encode())
