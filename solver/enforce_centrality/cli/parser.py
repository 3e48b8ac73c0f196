"""The groups of flags that the subcommands are made of.

The subcommands and their help.
"""

from argparse import (
    Action,
    ArgumentParser,
    Namespace,
    RawDescriptionHelpFormatter,
    _ActionsContainer,
)
from pathlib import Path
from typing import Any

from ..support.version import installed_version
from .reading import add_reading

_ALPHAS = {
    "katz": "Katz's attenuation, below 1/ρ(A) (default: half of that)",
    "pagerank": "PageRank's damping factor (default: 0.85)",
}
_GOALS = {
    "--at-least": ("WHO=SCORE", "at least this score; WHO=1.5x is 1.5 times today's"),
    "--at-most": ("WHO=SCORE", "at most this score, or this multiple"),
    "--exactly": ("WHO=SCORE", "this score, or this multiple"),
    "--above": ("WHO", "the first outranks the second"),
    "--top": ("NODE=K", "its rank is K or better"),
    "--outside-top": ("NODE=K", "at least K nodes outrank it"),
    "--cap": ("SCORE", "no node has more"),
}


class _Goal(Action):
    """Gathers the goals of all kinds in the order given, each as its flag and its words."""

    def __call__(
        self, parser: ArgumentParser, namespace: Namespace, values: Any, flag: str | None = None
    ) -> None:
        namespace.goals = [*namespace.goals, (flag, values)]


def add_output(parser: ArgumentParser) -> None:
    """Where the result goes."""
    add = parser.add_argument
    add("--out", metavar="DIR", type=Path, required=True, help="the folder for the result")
    add("--force", action="store_true", help="write into DIR even if it is not empty")


def add_goals(parser: ArgumentParser) -> None:
    """The goals of `reach`."""
    add = parser.add_argument_group(
        "the goals",
        "Give one or more; each may be repeated. WHO is a node, or group:NAME for a group's sum.",
    ).add_argument
    for flag, (metavar, text) in _GOALS.items():
        words = 2 if flag == "--above" else 1
        add(flag, metavar=metavar, nargs=words, action=_Goal, dest="goals", default=[], help=text)
    add("--groups", metavar="FILE", help="a table of nodes and their groups")


def add_target(parser: ArgumentParser) -> None:
    """The target of `katz` and `pagerank`."""
    add = parser.add_argument_group(
        "the target",
        "Give one or more. Other nodes keep their Katz scores, or share the rest of the PageRank; "
        "the command 'reach' leaves them free.",
    ).add_argument
    add("--target", metavar="FILE", help="a table of nodes and the scores that they should have")
    add("--set", metavar="NODE=VALUE", action="append", default=[], help="give a node this score")
    add("--scale", metavar="NODE=FACTOR", action="append", default=[], help="multiply its score")
    add("--swap", metavar="NODE", nargs=2, action="append", default=[], help="exchange two scores")
    add("--equalize-top", metavar="F", type=float, help="give this share of top nodes their mean")
    add("--reverse-top", metavar="F", type=float, help="reverse the order of this share of nodes")


def add_measure(parser: ArgumentParser, measures: list[str]) -> None:
    """The parameters of these measures."""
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


def add_change(parser: ArgumentParser, beta: float | None) -> _ActionsContainer:
    """What may change, and at what cost. Returns the group."""
    group = parser.add_argument_group("the change")
    add = group.add_argument
    default = f"{beta:g}" if beta else "0.5 if unweighted, and in scale with the weights otherwise"
    add(
        "--beta",
        metavar="B",
        type=float,
        default=beta,
        help=f"in (0, 1]; a smaller value changes fewer edges, by more (default: {default})",
    )
    add("--symmetric", action="store_true", help="keep an undirected network undirected")
    add("--editable", metavar="FILE", help="a list of the only edges that may change, or appear")
    add(
        "--cost",
        metavar="relative|FILE",
        help="count a change relative to its weight, or times its cost in a table of source, "
        "target and cost (default: 1 for each edge)",
    )
    add(
        "--bounds",
        metavar=("LOW", "HIGH"),
        nargs=2,
        type=float,
        help="keep each weight between LOW and HIGH times its value, such as 0.5 2 or 1 inf",
    )
    add(
        "--tol",
        metavar="T",
        type=float,
        default=1e-8,
        help="the most that the certificate's error and gap may be (default: 1e-8)",
    )
    return group


def add_loops(group: _ActionsContainer) -> None:
    """What a PageRank target may do with self-loops."""
    group.add_argument(
        "--loops",
        choices=["auto", "free", "nonnegative", "none"],
        default="auto",
        help="self-loops: 'free' may raise alpha, 'nonnegative' keeps it, 'none' also adds no "
        "loop (default: free, or nonnegative with --bounds or if a node has no out-edge)",
    )


_DESCRIPTION = """\
Find a small change of edge weights that gives a network the Katz or PageRank
scores you want, with a certificate. For goals, which leave the other scores
free, it is locally smallest. For a target, which fixes all, it is the smallest."""
_EPILOG = """\
examples:
  enforce-centrality scores edges.csv --measure pagerank
  enforce-centrality reach edges.csv --measure pagerank --top shop=10 --out result
  enforce-centrality pagerank edges.csv --scale hub=0.5 --out result
  enforce-centrality katz roads.mtx --swap 3 7 --symmetric --beta 0.1 --out result
  enforce-centrality verify result

exit codes: 2 bad input, 3 out of reach, 4 the certificate does not hold"""
_MEASURES = {"katz": "Katz scores", "pagerank": "PageRank"}


def build_parser() -> ArgumentParser:
    """Each subcommand sets `run` to the name of its function in `commands`."""
    parser = ArgumentParser(
        prog="enforce-centrality",
        description=_DESCRIPTION,
        epilog=_EPILOG,
        formatter_class=RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {installed_version()}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, summary: str, **defaults: str) -> ArgumentParser:
        added = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        added.set_defaults(**defaults)
        return added

    reach = command("reach", "meet a few goals, and leave the other scores free", run="reach")
    reach.add_argument("--measure", required=True, choices=list(_MEASURES), help="which scores")
    add_output(reach)
    add_goals(reach)
    add_measure(reach, list(_MEASURES))
    add_change(reach, beta=None)
    add_reading(reach)
    for measure, scores in _MEASURES.items():
        summary = f"give all nodes the {scores} you want"
        solve = command(measure, summary, run="solve", measure=measure)
        add_output(solve)
        add_target(solve)
        add_measure(solve, [measure])
        change = add_change(solve, beta=1.0)
        if measure == "pagerank":
            add_loops(change)
        add_reading(solve)
    listing = command("scores", "print today's scores as CSV, highest first", run="scores")
    listing.add_argument("--measure", required=True, choices=list(_MEASURES), help="which scores")
    add_measure(listing, list(_MEASURES))
    add_reading(listing)
    check = command("verify", "check a result again, from its files alone", run="verify")
    check.add_argument("folder", metavar="DIR", type=Path, help="the folder of a result")
    return parser
