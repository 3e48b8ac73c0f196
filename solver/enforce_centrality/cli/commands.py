"""What each subcommand does."""

import sys
from argparse import Namespace
from typing import Any

from ..enforce import enforce_katz, enforce_pagerank
from ..errors import InputError
from ..files.guard import guard
from ..files.writing import quoted, table_lines
from ..result import Result
from ..targets import ranking
from .console import count, note, progress
from .folder import check_free, staged
from .recheck import recheck
from .request import Scored, has_wish, read_editable, read_scored, read_target
from .stored import write_result


def scores(args: Namespace) -> None:
    """Print node, score and rank."""
    scored = read_scored(args)
    note(f"alpha = {scored.options['alpha']!r}")
    rows = (
        (quoted(scored.labels[node]), float(scored.scores[node]), rank)
        for rank, node in enumerate(ranking(scored.scores), 1)
    )
    sys.stdout.writelines(table_lines(("node", "score", "rank"), rows))


def solve(args: Namespace) -> None:
    """Find the change, store it, and sum it up."""
    if not has_wish(args):
        raise InputError(
            "say what the scores should be, with --target, --set, --scale, --swap, "
            "--equalize-top or --reverse-top"
        )
    check_free(args.out, args.force)
    scored = read_scored(args)
    target = read_target(args, scored)
    change = {"beta": args.beta, "symmetric": args.symmetric}
    change["pattern"] = read_editable(args, scored.network)
    enforce: Any = enforce_katz
    if args.measure == "pagerank":
        enforce, change["loops"] = enforce_pagerank, args.loops
    with progress():
        result = enforce(scored.network, target, **scored.options, **change)
    with staged(args.out, args.force) as folder:
        summary = write_result(folder, scored, change, result)
    _warn(scored, result, args.symmetric)
    edges = count(summary["raised"] + summary["lowered"], "weight")
    print(f"changed {edges}: {summary['raised']:,} up, {summary['lowered']:,} down")
    _print_certificate(result)
    print(f"result in {args.out}")


def verify(args: Namespace) -> None:
    """Recompute a stored result's certificate."""
    _print_certificate(recheck(args.folder))
    print(f"verified: {args.folder} reaches its target with the smallest change")


def _print_certificate(certified: Any) -> None:
    print(f"alpha      {certified.alpha!r}")
    print(f"objective  {certified.objective:.10g}")
    print(f"error      {certified.error:.1e}")
    floor = f" (rounding floor {certified.gap_floor:.1e})" if certified.gap > 1e-8 else ""
    print(f"gap        {certified.gap:.1e}{floor}")


def _warn(scored: Scored, result: Result, symmetric: bool) -> None:
    if result.alpha != scored.options["alpha"]:
        note(
            f"alpha has changed from {scored.options['alpha']:g} to {result.alpha!r}: the new "
            "network has the target scores only with the new alpha. --loops nonnegative keeps alpha"
        )
    if not (scored.network.directed or symmetric):
        note("the network was undirected, but the result is directed; --symmetric prevents that")
    if formula := next((label for label in scored.labels if guard(label) != label), None):
        note(f"text files have {guard(formula)} for {formula}, so that spreadsheets do not run it")
