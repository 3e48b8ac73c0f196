"""The subcommand that tries a change, compares two networks, or follows up a stored result."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..api.comparison import compare as compare_networks
from ..api.comparison import with_edits
from ..comparison.alignment import Alignment
from ..errors import InputError
from ..files.edits import read_edits
from ..network.network import Network
from ..results.comparison import Comparison
from ..results.comparison_view import ComparisonView
from ..results.folder import check_free
from ..results.saving import check_comparison_folder
from ..results.standings import TOP, score_texts
from ..results.verification import verify
from ..support.progress import progress
from ..support.wording import counted
from . import printing
from .console import status_line
from .naming import NodeNames, check_goals_given
from .options import MEASURE_FLAGS, measure_of, read_side
from .reading import read
from .rereading import read_as_stored

# The exit code if a goal does not hold.
GOAL_FAILS = 5
# The winners and the losers get this many lines each, so that all fits on a screen.
_MOVERS_SHOWN = 5
# This many open edits give an idea of what is left, and edits.csv has the rest.
_OPEN_EDITS_SHOWN = 10


def compare(args: Namespace) -> int:
    """Print the goals and the main winners and losers. Returns the exit code."""
    check_goals_given(args)
    if args.symmetric and args.changes is None:
        raise InputError("--symmetric applies to the edits of --changes")
    if args.out is not None:
        check_comparison_folder(args.out)
        check_free(args.out, args.force)
    with status_line():
        comparison = _follow_up(args) if Path(args.network).is_dir() else _compare(args)
        if args.out is not None:
            comparison.save(args.out, force=args.force)
    view = ComparisonView(comparison)
    for finding in view.findings():
        printing.print_line(finding)
    _print_open_edits(view)
    printing.print_goals(view)
    _print_movers(view, "winners", 1, "enter")
    _print_movers(view, "losers", -1, "leave")
    saved = f"The tables and the page are in {args.out}." if args.out else ""
    if view.verdict or saved:
        printing.print_line(f"{view.verdict} {saved}".strip())
    return 0 if comparison.holds else GOAL_FAILS


def _compare(args: Namespace) -> Comparison:
    if args.measure is None:
        raise InputError("give --measure katz or --measure pagerank")
    old = read(args)
    new = _edited(args, old) if args.new is None else read(args, args.new)
    # Goals and tables may also name the nodes that are new.
    union = Alignment(old, new).union
    wanted, keywords = NodeNames(args, union).wanted(), measure_of(args, union).keywords()
    for name in keywords.keys() & {"base", "teleport"} if union is not old else ():
        keywords[name] = union.keyed(keywords[name])
    progress.info("computing the scores")
    return compare_networks(old, new, wanted, measure=args.measure, **keywords)


def _follow_up(args: Namespace) -> Comparison:
    stored = verify(args.network)
    given = [name for name in MEASURE_FLAGS if getattr(args, name) is not None]
    if args.measure not in (None, stored._request.measure.name):
        given.append("measure")
    if given:
        raise InputError(
            f"a result is followed up under its own measure, so leave out --{given[0]}"
        )
    old = stored._request.network
    new = _edited(args, old) if args.new is None else read_as_stored(args, stored._provenance)
    wanted: Any = ()
    if args.goals:
        # A stored network is no site, but goals may name the pages of a new crawl by their paths.
        wanted = NodeNames(args, replace(Alignment(old, new).union, site=new.site)).wanted()
    progress.info("computing the scores")
    return compare_networks(stored, new, wanted)


def _edited(args: Namespace, old: Network) -> Network:
    return with_edits(old, read_side(read_edits, args.changes, old, args), args.symmetric)


def _print_movers(view: ComparisonView, heading: str, sign: int, crossing: str) -> None:
    """Print the winners or the losers, and say why if one's score moved the other way."""
    if not (movers := view.side_effects(_MOVERS_SHOWN, sign, view.named)):
        return
    if any(sign * (row.after - row.before) <= 0 for row in movers):
        heading += f", first those that {crossing} the top {TOP}"
    print(f"{'other ' if view.named else ''}{heading}:")
    printing.print_standings(movers, score_texts(movers))


def _print_open_edits(view: ComparisonView) -> None:
    if view.follow_up is None:
        return
    table = view.follow_up.table(view.name)
    rows = [row for row in zip(*table.values(), strict=True) if row[-1] != "made"]
    printing.print_rows(
        (f"{kind} {source} → {f'{old} to ' if old else ''}{target}", status)
        for kind, source, target, old, status in rows[:_OPEN_EDITS_SHOWN]
    )
    if (more := len(rows) - _OPEN_EDITS_SHOWN) > 0:
        print(f"  and {counted(more, 'more edit')}, which --out lists in edits.csv")
