"""The subcommands, their flags and their help."""

from argparse import ArgumentParser, BooleanOptionalAction, RawDescriptionHelpFormatter
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

_EPILOG = """\
examples:
  enforce-centrality scores edges.csv --measure pagerank
  enforce-centrality pagerank edges.csv --scale hub=0.5 --out result
  enforce-centrality katz roads.mtx --swap 3 7 --symmetric --beta 0.1 --out result
  enforce-centrality verify result

exit codes: 2 bad input, 3 the target is out of reach, 4 the certificate does not hold"""
_MEASURES = {"katz": "Katz scores", "pagerank": "PageRank"}
_ALPHAS = {
    "katz": "Katz's attenuation, below 1/ρ(A) (default: half of that)",
    "pagerank": "PageRank's damping factor (default: 0.85)",
}


def installed_version() -> str:
    """The distribution's version."""
    try:
        return version("enforce-centrality")
    except PackageNotFoundError:
        return "not installed"


def build_parser() -> ArgumentParser:
    """Each subcommand sets `run` to the name of its function in `commands`."""
    parser = ArgumentParser(
        prog="enforce-centrality",
        description="Find the smallest change of edge weights that gives a network the Katz or\n"
        "PageRank scores you want, and prove that it is the smallest.",
        epilog=_EPILOG,
        formatter_class=RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {installed_version()}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, summary: str, **defaults: str) -> ArgumentParser:
        added = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        added.set_defaults(**defaults)
        return added

    for measure, scores in _MEASURES.items():
        summary = f"change weights to get the {scores} you want"
        solve = command(measure, summary, run="solve", measure=measure)
        _add_output(solve)
        _add_wishes(solve)
        _add_measure(solve, [measure])
        _add_change(solve, measure)
        _add_network(solve)
    listing = command("scores", "print today's scores as CSV, highest first", run="scores")
    listing.add_argument("--measure", required=True, choices=list(_MEASURES), help="which scores")
    _add_measure(listing, list(_MEASURES))
    _add_network(listing)
    check = command("verify", "check a result again, from its files alone", run="verify")
    check.add_argument("folder", metavar="DIR", type=Path, help="the folder of a result")
    return parser


def _add_output(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--out", metavar="DIR", type=Path, required=True, help="the folder for the result")
    add("--force", action="store_true", help="write into DIR even if it is not empty")


def _add_wishes(parser: ArgumentParser) -> None:
    add = parser.add_argument_group(
        "the target",
        "Give one or more. Other nodes keep their Katz scores, or share the rest of the PageRank.",
    ).add_argument
    add("--target", metavar="FILE", help="a table of nodes and the scores that they should have")
    add("--set", metavar="NODE=VALUE", action="append", default=[], help="give a node this score")
    add("--scale", metavar="NODE=FACTOR", action="append", default=[], help="multiply its score")
    add("--swap", metavar="NODE", nargs=2, action="append", default=[], help="exchange two scores")
    add("--equalize-top", metavar="F", type=float, help="give this share of top nodes their mean")
    add("--reverse-top", metavar="F", type=float, help="reverse the order of this share of nodes")


def _add_measure(parser: ArgumentParser, measures: list[str]) -> None:
    add = parser.add_argument_group("the measure").add_argument
    add("--alpha", metavar="A", type=float, help="; ".join(_ALPHAS[name] for name in measures))
    if "katz" in measures:
        add(
            "--direction",
            choices=["out", "in"],
            help="Katz counts the walks that leave a node (default) or, as networkx, that reach it",
        )
    if "pagerank" in measures:
        add("--teleport", metavar="FILE", help="a table of nodes and their teleport weights")


def _add_change(parser: ArgumentParser, measure: str) -> None:
    add = parser.add_argument_group("the change").add_argument
    add(
        "--beta",
        metavar="B",
        type=float,
        default=1.0,
        help="in (0, 1]; a smaller value changes fewer edges, by more (default: 1)",
    )
    add("--symmetric", action="store_true", help="keep an undirected network undirected")
    add("--editable", metavar="FILE", help="a list of the only edges that may change, or appear")
    if measure == "pagerank":
        add(
            "--loops",
            choices=["auto", "free", "nonnegative", "none"],
            default="auto",
            help="self-loops: 'free' may raise alpha, 'nonnegative' keeps it, 'none' also adds no "
            "loop (default: free, or nonnegative if a node has no out-edge)",
        )


def _add_network(parser: ArgumentParser) -> None:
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
