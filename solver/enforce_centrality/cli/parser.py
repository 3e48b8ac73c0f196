"""The subcommands and their help."""

from argparse import ArgumentParser, RawDescriptionHelpFormatter
from pathlib import Path

from ..version import installed_version
from .flags import add_change, add_goals, add_loops, add_measure, add_output, add_target
from .reading import add_reading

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
