"""The subcommands that read a network. Each imports its own solver, and so loads no other."""

import shlex
import sys
from argparse import Namespace
from dataclasses import replace
from typing import Any

from ..enforce.targets import ranking
from ..errors import InfeasibleTarget, InputError
from ..files.columns import FORMULA, Picked, cells, write_columns
from ..results.advice import advice_on, dangling_sources
from ..results.folder import check_free
from ..results.highlights import shared_ranks
from ..results.result import Provenance, Result
from ..results.wording import CLAIMS, plan_claim
from ..support.progress import progress
from . import printing, suggestions, target
from .console import note, status_line
from .goals import NodeNames, check_goals_given
from .options import link_options, measure_options, scores_today, weight_options
from .reading import read

_INSTEAD = "To leave their scores free, run"


def relink(args: Namespace) -> None:
    """Find a plan of whole links that meets the goals, store it, and print its steps."""
    from ..api.plans import relink_katz, relink_pagerank

    check_goals_given(args)
    check_free(args.out, args.force)
    with status_line():
        network = read(args)
        names = NodeNames(args, network)
        goals, options = names.wanted(), link_options(args, network)
        options["sources"] = names.nodes("--from", args.sources)
        options["targets"] = names.nodes("--to", args.targets)
        progress.info("solving")
        find: Any = relink_katz if args.measure == "katz" else relink_pagerank
        result = _save(args, find(network, goals, **measure_options(args, network), **options))
    if warning := dangling_sources(result):
        note(warning)
    printing.print_goals(result)
    printing.print_steps(result)
    printing.print_caveat(result)
    is_idle = not result.edits and not result.bound
    claim = "the goals hold already" if is_idle else plan_claim(result._contents)
    print(f"{claim}; result in {args.out}")


def reach(args: Namespace) -> None:
    """Find a change of weights that meets the goals, store it, and sum it up."""
    from ..api.goals import reach_katz, reach_pagerank

    check_goals_given(args)
    check_free(args.out, args.force)
    if args.degrees and args.measure == "katz":
        raise InputError("--degrees does not apply to katz, whose degrees are always free")
    with status_line():
        network = read(args)
        names = NodeNames(args, network)
        goals, options = names.wanted(), weight_options(args, network)
        options["sources"] = names.nodes("--from", args.sources)
        options |= {"degrees": args.degrees} if args.degrees else {}
        progress.info("solving")
        find: Any = reach_katz if args.measure == "katz" else reach_pagerank
        result = _save(args, find(network, goals, **measure_options(args, network), **options))
    if "note" in result.info:
        note(result.info["note"])
    if advice := advice_on(result):
        command = suggestions.advised_command(args, advice)
        note(f"{advice.drawback}. For one that is easier to act on, try\n{command}")
    if whole_links := suggestions.relink_note(args, result):
        note(whole_links)
    printing.print_goals(result)
    printing.print_counts(result)
    printing.print_edits(result)
    printing.print_certificate(result)
    claim = f"the change is {CLAIMS[result.optimality]}"
    print(f"{claim if result.delta.nnz else 'the goals hold already'}; result in {args.out}")


def enforce(args: Namespace) -> None:
    """Find the change of weights that gives a target, store it, and sum it up."""
    from ..api.targets import enforce_katz, enforce_pagerank
    from ..enforce.partial import SUGGESTION_PREFIX

    target.check_target_given(args)
    check_free(args.out, args.force)
    with status_line():
        network = read(args)
        progress.info("computing today's scores")
        measure = measure_options(args, network)
        today = scores_today(network, measure)
        parts = list(target.read_parts(args, network, today))
        wanted = target.combine(args, network, today, parts)
        options = weight_options(args, network)
        find: Any = enforce_katz
        if args.measure == "pagerank":
            find, options["loops"] = enforce_pagerank, args.loops
        progress.info("solving")
        try:
            result = replace(find(network, wanted, **measure, **options), _before=today)
        except InfeasibleTarget as error:
            if not error.instead:
                raise
            command = suggestions.reach_command(args, network, parts, args.out)
            raise InfeasibleTarget(error.cause, error.nodes, f"{_INSTEAD}\n{command}") from None
        result = _save(args, result)
    if "note" in result.info:
        cause, out = (
            result.info["note"].partition(SUGGESTION_PREFIX)[0],
            suggestions.beside(args.out, "goals"),
        )
        note(f"{cause}{_INSTEAD}\n{suggestions.reach_command(args, network, parts, out)}")
    printing.print_counts(result)
    printing.print_certificate(result)
    print(f"result in {args.out}")


def scores(args: Namespace) -> None:
    """Print each node with its score and its rank, which tied nodes share."""
    with status_line():
        network = read(args)
        progress.info("computing the scores")
        measure = measure_options(args, network)
        today = scores_today(network, measure)
        note(f"alpha = {measure['alpha']!r}")
    order = ranking(today)
    nodes = Picked(cells([str(network.label(node)) for node in range(network.size)]), order)
    ranks = shared_ranks(today)[order]
    write_columns(sys.stdout.buffer, {"node": nodes, "score": today[order], "rank": ranks})


def _save(args: Namespace, result: Result) -> Result:
    """Store the result with the command that made it, and say what the user may not expect."""
    command = shlex.join(["enforce-centrality", *args.argv])
    result = replace(result, _provenance=Provenance(command=command))
    result.save(args.out, force=args.force)
    request = result._request
    if result.alpha != request.alpha:
        note(
            f"alpha has changed from {request.alpha:g} to {result.alpha!r}: the new "
            "network has the target scores only with the new alpha. --loops nonnegative keeps alpha"
        )
    if result.delta.nnz and not (request.network.directed or request.rules.symmetric):
        note("the network was undirected, but the result is directed; --symmetric prevents that")
    if formula := next(filter(FORMULA.match, result._contents.labels), None):
        note(f"text files put ' before {formula!r}, so that spreadsheets do not run it")
    return result
