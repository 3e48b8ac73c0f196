"""The network's file and its flags. The parser imports this, so heavy imports come late."""

from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from typing import TYPE_CHECKING, Any

from .console import note

if TYPE_CHECKING:
    from ..files.options import ReadOptions
    from ..network.network import Network


def add_reading(parser: ArgumentParser) -> None:
    """Add NETWORK and the flags that say how to read it."""
    parser.add_argument(
        "network",
        metavar="NETWORK",
        help="a table of edges or an adjacency matrix (CSV, TSV, spaces, xlsx, Parquet, JSON "
        "Lines), or GraphML, GEXF, GML, Pajek, SIF, JSON, a networkx edge list, .mtx, .mat or "
        ".npz; perhaps as .gz, .bz2 or .xz; - for stdin",
    )
    group = parser.add_argument_group(
        "reading",
        "The direction and weights that a file states are used. The flags from --columns on "
        "are needed only when a message asks for them.",
    )
    add = group.add_mutually_exclusive_group().add_argument
    add("--undirected", action="store_true", help="each listed edge goes both ways")
    add("--directed", action="store_true", help="each edge goes only the way that it is listed")
    add = group.add_mutually_exclusive_group().add_argument
    add("--weight", metavar="NAME", help="the column or edge attribute that holds the weights")
    add("--unweighted", action="store_true", help="each listed edge weighs 1")
    add = group.add_argument
    add(
        "--site",
        action=BooleanOptionalAction,
        help="NETWORK is a crawl: follow its redirects, keep the links among the site's own pages, "
        "and plan only what an editor can carry out; --no-site takes each row as it is",
    )
    add(
        "--where",
        action="append",
        metavar="COLUMN=VALUE",
        help="keep only the edges with this value; repeat it for more columns or more values",
    )
    add("--simple", action="store_true", help="count each pair once, and drop self-links")
    add(
        "--combine",
        choices=["sum", "mean", "max", "min"],
        help="make one weight of an edge's two directions under --undirected, or of its repeats "
        "under --simple",
    )
    add(
        "--columns", metavar="S,T[,W]", help="NETWORK's source, target and weight: names or numbers"
    )
    add("--delimiter", metavar="C", help="the character between NETWORK's columns")
    add("--header", action=BooleanOptionalAction, help="whether NETWORK's first row is a header")
    add("--matrix", action=BooleanOptionalAction, help="whether NETWORK is an adjacency matrix")
    add("--decimal", choices=[".", ","], metavar="MARK", help="'.' or ',', for a number like 1,234")
    add("--encoding", metavar="NAME", help="the code page of files that are not Unicode")
    add("--comments", action=BooleanOptionalAction, help="whether a row like #tag,b is a comment")


def given_options(args: Namespace) -> dict[str, Any]:
    """Return the fields of `ReadOptions` that the flags set."""
    from ..files.options import conditions

    plain = "site", "combine", "header", "matrix", "decimal", "encoding", "comments"
    given = {name: getattr(args, name) for name in plain if getattr(args, name) is not None}
    if args.columns:
        given["columns"] = args.columns.split(",")
    if args.delimiter is not None:
        given["delimiter"] = {r"\t": "\t", "tab": "\t"}.get(args.delimiter, args.delimiter)
    if args.unweighted or args.weight:
        given["weight"] = args.weight
    if args.directed or args.undirected:
        given["directed"] = args.directed
    if args.where:
        given["where"] = conditions(args.where)
    if args.simple:
        given["simple"] = True
    return given


def read(
    args: Namespace, path: str | None = None, defaults: dict[str, Any] | None = None
) -> "Network":
    """Read NETWORK, or another file by the same flags, and say what was read.

    `defaults` are the options that hold where no flag says otherwise.
    """
    from ..files.options import ReadOptions
    from ..files.reading import load

    options = ReadOptions(**(defaults or {}) | given_options(args))
    path = args.network if path is None else path
    network = load(path, options)
    check_input_spared(args, network, path)
    assert network.format is not None
    summary = network.format.summary
    for text in (summary, *(text for text in network.notes if text not in summary)):
        note(f"{network.format.name}: " + text)
    return network


def check_input_spared(args: Namespace, network: "Network", path: str) -> None:
    """Refuse to read a file that the command's result would replace."""
    if getattr(args, "out", None) is not None:
        from ..files.source import location
        from ..files.writing import network_file
        from ..results.folder import EDITS, PLAN, check_spared

        further = {"relink": [network_file(network), PLAN], "compare": [EDITS]}
        check_spared(location(path), args.out, further.get(args.run, [network_file(network)]))


def side_layout(args: Namespace) -> "ReadOptions":
    """Return the options that apply to every file, since they only settle ambiguities."""
    from ..files.options import ReadOptions

    return ReadOptions(decimal=args.decimal, encoding=args.encoding, comments=args.comments)
