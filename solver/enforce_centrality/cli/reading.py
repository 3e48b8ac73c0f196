"""The network's file and its flags. The parser imports this, so heavy imports come late."""

from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from typing import TYPE_CHECKING

from .console import note

if TYPE_CHECKING:
    from ..files.layout import Layout
    from ..network import Network


def add_reading(parser: ArgumentParser) -> None:
    """Add NETWORK and the flags that say how to read it."""
    parser.add_argument(
        "network",
        metavar="NETWORK",
        help="an edge list (CSV, TSV, spaces, xlsx), or .mtx, .mat, .npz, .graphml; .gz too",
    )
    add = parser.add_argument_group(
        "reading", "But for --undirected, these are needed only when a message asks for them."
    ).add_argument
    add("--undirected", action="store_true", help="each listed edge goes both ways")
    add(
        "--columns", metavar="S,T[,W]", help="NETWORK's source, target and weight: names or numbers"
    )
    add("--delimiter", metavar="C", help="the character between NETWORK's columns")
    add("--header", action=BooleanOptionalAction, help="whether NETWORK's first row is a header")
    add("--decimal", choices=[".", ","], metavar="MARK", help="'.' or ',', for a number like 1,234")
    add("--encoding", metavar="NAME", help="the code page of files that are not Unicode")
    add("--comments", action=BooleanOptionalAction, help="whether a row like #tag,b is a comment")


def read(args: Namespace) -> "Network":
    """Read the network, and say what was read."""
    from ..files.layout import Layout
    from ..files.reading import load
    from ..stored.wording import count

    columns = tuple(args.columns.split(",")) if args.columns else None
    delimiter = {r"\t": "\t", "tab": "\t"}.get(args.delimiter, args.delimiter)
    layout = Layout(columns, delimiter, args.header, args.decimal, args.encoding, args.comments)
    network = load(args.network, args.undirected, layout)[0]
    matrix = network.matrix
    edges = matrix.nnz if network.directed else (matrix.nnz + (matrix.diagonal() != 0).sum()) // 2
    direction = "directed" if network.directed else "undirected"
    sizes = f"{count(network.size, 'node')}, {count(edges, 'edge')}, {direction}"
    for text in (sizes, *network.notes):
        note(f"{args.network}: {text}")
    return network


def side_layout(args: Namespace) -> "Layout":
    """The flags that only settle doubts, and so can apply to every file."""
    from ..files.layout import Layout

    return Layout(decimal=args.decimal, encoding=args.encoding, comments=args.comments)
