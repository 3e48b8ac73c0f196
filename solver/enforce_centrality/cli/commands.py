"""What each subcommand does. Each imports its own solver, so that a small job loads no other."""

import sys
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..enforce.targets import ranking
from ..errors import InfeasibleTarget
from ..files.columns import FORMULA, Picked, cells, guard, write_columns
from ..results.folder import check_free
from ..results.result import Result
from . import goals as goal_flags
from . import target
from .console import note, status_line, step
from .options import change_options, measure_options, scores_today
from .printing import print_certificate, print_counts, print_edits, print_goals
from .reading import read

_INSTEAD = "To leave their scores free, run"


def scores(args: Namespace) -> None:
    """Print node, score and rank."""
    with status_line():
        network = read(args)
        step("computing the scores")
        measure = measure_options(args, network)
        today = scores_today(network, measure)
        note(f"alpha = {measure['alpha']!r}")
    order = ranking(today)
    nodes = Picked(cells([str(network.label(node)) for node in range(network.size)]), order)
    ranks = np.arange(1, order.size + 1)
    write_columns(sys.stdout.buffer, {"node": nodes, "score": today[order], "rank": ranks})


def solve(args: Namespace) -> None:
    """Find the change for a target, store it, and sum it up."""
    from ..api.targets import enforce_katz, enforce_pagerank
    from ..enforce.partial import FREE

    target.check_any(args)
    check_free(args.out, args.force)
    with status_line():
        network = read(args)
        step("computing today's scores")
        measure = measure_options(args, network)
        today = scores_today(network, measure)
        wishes = list(target.read_wishes(args, network, today))
        aim = target.combine(args, network, today, wishes)
        change = change_options(args, network)
        enforce: Any = enforce_katz
        if args.measure == "pagerank":
            enforce, change["loops"] = enforce_pagerank, args.loops
        step("solving")
        try:
            result = replace(enforce(network, aim, **measure, **change), _before=today)
        except InfeasibleTarget as error:
            if not error.instead:
                raise
            instead = f"{_INSTEAD}\n{target.as_reach(args, network, wishes, args.out)}"
            raise InfeasibleTarget(error.cause, error.nodes, instead) from None
        result.save(args.out, force=args.force)
    _warn(result)
    if "note" in result.info:
        cause = result.info["note"].partition(FREE)[0]
        out = args.out.resolve() if args.out.name in ("", "..") else args.out
        note(f"{cause}{_INSTEAD}\n{target.as_reach(args, network, wishes, Path(f'{out}-goals'))}")
    print_counts(result)
    print_certificate(result)
    print(f"result in {args.out}")


def reach(args: Namespace) -> None:
    """Find a change that meets the goals, store it, and sum it up."""
    from ..api.goals import reach_katz, reach_pagerank

    goal_flags.check_any(args)
    check_free(args.out, args.force)
    with status_line():
        network = read(args)
        goals = goal_flags.read_goals(args, network)
        options = change_options(args, network)
        step("solving")
        find: Any = reach_katz if args.measure == "katz" else reach_pagerank
        result = find(network, goals, **measure_options(args, network), **options)
        result.save(args.out, force=args.force)
    _warn(result)
    print_goals(result)
    print_counts(result)
    print_edits(result)
    print_certificate(result)
    verdict = "the change is locally smallest" if result.delta.nnz else "the goals hold already"
    print(f"{verdict}; result in {args.out}")


def verify(args: Namespace) -> None:
    """Recompute a stored result's certificate."""
    from ..results import verification as verifying

    with status_line():
        result = verifying.verify(args.folder)
    if result.goals:
        print_goals(result)
    print_certificate(result)
    if result.goals:
        print(f"verified: {args.folder} meets its goals with a locally smallest change")
    else:
        print(f"verified: {args.folder} reaches its target with the smallest change")


def _warn(result: Result) -> None:
    request = result._request
    if result.alpha != request.alpha:
        note(
            f"alpha has changed from {request.alpha:g} to {result.alpha!r}: the new "
            "network has the target scores only with the new alpha. --loops nonnegative keeps alpha"
        )
    if result.delta.nnz and not (request.network.directed or request.rules.symmetric):
        note("the network was undirected, but the result is directed; --symmetric prevents that")
    if formula := next(filter(FORMULA.match, result._contents.labels), None):
        note(f"text files have {guard(formula)} for {formula}, so that spreadsheets do not run it")
