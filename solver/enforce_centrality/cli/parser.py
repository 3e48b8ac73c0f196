"""The subcommands, the groups of flags that they are made of, and their help."""

from argparse import (
    SUPPRESS,
    Action,
    ArgumentParser,
    Namespace,
    RawDescriptionHelpFormatter,
    _ActionsContainer,
)
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NoReturn

from ..options.fields import option_fields
from ..options.links import CANDIDATE_OPTIONS, LinkOptions
from ..options.weights import TARGET_OPTIONS, WeightOptions
from ..support.version import __version__
from ..support.wording import printable
from .flags import add_options
from .reading import add_reading

_DESCRIPTION = """\
Find a small change that gives a network the Katz or PageRank scores you want,
with a certificate. For a few goals, 'relink' plans whole links, with a bound on
their number, and 'reach' finds a locally smallest change of weights. For a
target, which fixes all scores, 'katz' and 'pagerank' find the smallest change."""
_EPILOG = """\
examples:
  enforce-centrality scores edges.csv --measure pagerank
  enforce-centrality relink edges.csv --measure pagerank --top shop=10 --out result
  enforce-centrality reach edges.csv --measure pagerank --cap 0.02 --out result
  enforce-centrality pagerank edges.csv --scale hub=0.5 --out result
  enforce-centrality katz roads.mtx --swap 3 7 --symmetric --beta 0.1 --out result
  enforce-centrality verify result
  enforce-centrality explain edges.csv shop --measure pagerank
  enforce-centrality compare edges.csv --measure pagerank --changes edits.csv
  enforce-centrality compare result --with newer.csv

exit codes: 2 bad input, 3 out of reach, 4 no certified answer, 5 a goal fails"""
_MEASURES = {"katz": "Katz scores", "pagerank": "PageRank"}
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
    "--floor": ("0.9x", "no node that the goals leave unnamed falls below this multiple"),
}
_OBJECTIVES = {
    "--maximize": ("WHO", "the highest score within --budget, --per-node or --per-target"),
    "--minimize": ("WHO", "the lowest score within those limits"),
    "--lift": ("WHO", "the highest geometric mean of its members' gains, within those limits"),
}


def build_parser() -> ArgumentParser:
    """Each subcommand sets `run` to the name of its function in `commands`."""
    parser = _Parser(
        prog="enforce-centrality",
        description=_DESCRIPTION,
        epilog=_EPILOG,
        formatter_class=RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, summary: str, **defaults: str) -> ArgumentParser:
        added = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        added.set_defaults(**{"run": name} | defaults)
        return added

    relink = command("relink", "meet a few goals by adding, removing or rewiring whole links")
    _add_output(relink)
    _add_goals(relink, has_objectives=True)
    _add_measure(relink, list(_MEASURES))
    _add_links(relink, option_fields(LinkOptions))
    add_reading(relink)

    reach = command("reach", "meet a few goals by changing weights")
    _add_output(reach)
    _add_goals(reach, has_objectives=False)
    _add_measure(reach, list(_MEASURES))
    weights = _add_weights(reach, option_fields(WeightOptions))
    weights.add_argument(
        "--degrees",
        choices=["auto", "kept", "free"],
        help="whether PageRank keeps each node's total outgoing weight (default: auto, which keeps "
        "it unless the change is symmetric or nothing could then move)",
    )
    add_reading(reach)

    for measure, scores in _MEASURES.items():
        summary = f"give all nodes the {scores} you want"
        solve = command(measure, summary, run="enforce", measure=measure)
        _add_output(solve)
        _add_target(solve)
        _add_measure(solve, [measure])
        weights = _add_weights(solve, TARGET_OPTIONS)
        if measure == "pagerank":
            weights.add_argument(
                "--loops",
                choices=["auto", "free", "nonnegative", "none"],
                help="self-loops: 'nonnegative' may add them, 'none' adds none, and 'free' lets "
                "them go negative, which may raise alpha (default: auto, which is nonnegative)",
            )
        add_reading(solve)

    comparing = command("compare", "try a change, or check a result against a newer network")
    _add_change(comparing)
    _add_output(comparing, required=False)
    _add_goals(comparing, has_objectives=True)
    _add_measure(comparing, list(_MEASURES), required=False)
    add_reading(comparing)

    explaining = command("explain", "say why a node has its score, and which links would move it")
    add_reading(explaining)
    add = explaining.add_argument
    add("node", metavar="NODE", help="the node to explain")
    add("--count", metavar="K", type=int, default=10, help="the links in each list (default: 10)")
    _add_measure(explaining, list(_MEASURES))
    _add_groups(_add_links(explaining, CANDIDATE_OPTIONS))

    listing = command("scores", "print today's scores as CSV, highest first")
    _add_measure(listing, list(_MEASURES))
    add_reading(listing)

    add = command("verify", "check a result again, from its files alone").add_argument
    add("folder", metavar="DIR", type=Path, help="the folder of a result")
    add("--tol", metavar="T", type=float, help="a stricter tolerance than the result's own")
    return parser


class _Parser(ArgumentParser):
    """Escapes the words that its errors quote."""

    def error(self, message: str) -> NoReturn:
        super().error(printable(message))


class _AppendGoal(Action):
    """Gathers the goals of all kinds in the order given, each as its flag and its words."""

    def __call__(
        self, parser: ArgumentParser, namespace: Namespace, values: Any, flag: str | None = None
    ) -> None:
        namespace.goals = [*namespace.goals, (flag, values)]


def _add_output(parser: ArgumentParser, required: bool = True) -> None:
    add = parser.add_argument
    add("--out", metavar="DIR", type=Path, required=required, help="the folder for the result")
    add("--force", action="store_true", help="write into DIR even if it is not empty")


def _add_goals(parser: ArgumentParser, has_objectives: bool) -> None:
    """The goals. A command without objectives knows their flags only to refuse them."""
    group = parser.add_argument_group(
        "the goals",
        "Give one or more; each may be repeated. WHO is a node, or the sum over group:NAME, "
        "match:GLOB or file:PATH, a list of nodes with optional weights. each:WHO makes one goal "
        "for each member.",
    )
    add = group.add_argument
    for flag, (metavar, text) in (_GOALS | _OBJECTIVES).items():
        words = 2 if flag == "--above" else 1
        text = text if has_objectives or flag in _GOALS else SUPPRESS
        add(
            flag,
            metavar=metavar,
            nargs=words,
            action=_AppendGoal,
            dest="goals",
            default=[],
            help=text,
        )
    add(
        "--margin",
        metavar="M",
        type=float,
        help="the relative lead by which a node must outrank another, such as 0.05 (default: 1e-6)",
    )
    _add_groups(group)


def _add_groups(group: _ActionsContainer) -> None:
    add = group.add_mutually_exclusive_group().add_argument
    add("--groups", metavar="FILE[:COLUMN]", help="a table of nodes and their groups")
    add("--group-by", metavar="NAME", help="the node attribute of NETWORK that holds the groups")


def _add_change(parser: ArgumentParser) -> None:
    group = parser.add_argument_group(
        "the change to try",
        "NETWORK may also be the folder of a result, which is then followed up: its measure and "
        "its goals are used, and its edits are looked for.",
    )
    add = group.add_mutually_exclusive_group(required=True).add_argument
    add(
        "--changes",
        metavar="FILE",
        help="a table of edits with the columns of plan.csv: add, remove, rewire, set, add_node or "
        "remove_node",
    )
    add("--with", dest="new", metavar="NEW", help="another network, read by the same flags")
    group.add_argument("--symmetric", action="store_true", help="each edit covers both directions")


def _add_target(parser: ArgumentParser) -> None:
    add = parser.add_argument_group(
        "the target",
        "Give one or more. Other nodes keep their Katz scores, or share the rest of the PageRank; "
        "the command 'reach' leaves them free.",
    ).add_argument
    add("--target", metavar="FILE[:COLUMN]", help="a table of nodes and their wanted scores")
    add("--set", metavar="NODE=VALUE", action="append", default=[], help="give a node this score")
    add("--scale", metavar="NODE=FACTOR", action="append", default=[], help="multiply its score")
    add("--swap", metavar="NODE", nargs=2, action="append", default=[], help="exchange two scores")
    add("--equalize-top", metavar="F", type=float, help="give this share of top nodes their mean")
    add("--reverse-top", metavar="F", type=float, help="reverse the order of this share of nodes")


def _add_measure(parser: ArgumentParser, measures: list[str], required: bool = True) -> None:
    """The choice among these measures, if there is one, and their parameters."""
    add = parser.add_argument_group("the measure").add_argument
    if len(measures) > 1:
        add("--measure", required=required, choices=measures, help="which scores")
    add("--alpha", metavar="A", type=float, help="; ".join(_ALPHAS[name] for name in measures))
    if "katz" in measures:
        add(
            "--direction",
            choices=["out", "in"],
            help="Katz counts the walks that leave a node (default) or, as networkx, that reach it",
        )
        add(
            "--base",
            metavar="FILE[:COLUMN]",
            help="a table of nodes and their own Katz scores; default 1",
        )
    if "pagerank" in measures:
        add("--teleport", metavar="FILE[:COLUMN]", help="a list of nodes, perhaps with weights")


def _add_weights(parser: ArgumentParser, options: Iterable[str]) -> _ActionsContainer:
    """Which weights may change, how far and at what cost. Returns the group of flags."""
    group = parser.add_argument_group("the change of weights")
    add_options(group, WeightOptions, options)
    text = (
        "in (0, 1]; a smaller value changes fewer edges, by more (default: 1 for a target; for "
        "goals, 0.5 if unweighted, and in scale with the weights otherwise)"
    )
    group.add_argument("--beta", metavar="B", type=float, help=text)
    text = "the most that the certificate's error and gap may be (default: 1e-8)"
    group.add_argument("--tol", metavar="T", type=float, help=text)
    return group


def _add_links(parser: ArgumentParser, options: Iterable[str]) -> _ActionsContainer:
    """Which whole links may be edited, and how many. Returns the group of flags."""
    group = parser.add_argument_group("whole links")
    add_options(group, LinkOptions, options)
    add = group.add_argument
    add(
        "--similar",
        metavar="FILE",
        help="a table of nodes and their vectors; a target gains links only from its 50 most "
        "similar sources",
    )
    add("--min-similarity", metavar="S", type=float, help="and only from a cosine of S or more")
    return group
