"""The subcommands that read a network. Each imports its own solver, and so loads no other."""

import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from ..enforce.targets import ranking
from ..errors import InfeasibleTarget, InputError, NotConverged
from ..files.columns import FORMULA, Picked, cells, write_columns
from ..results.advice import advice_on
from ..results.folder import check_free
from ..results.result import Result
from ..results.tables import shared_ranks
from ..results.views import PlanView, WeightView
from ..support.messages import Suggestion, message_of
from ..support.progress import progress
from ..support.wording import printable
from . import printing, suggestions, target
from .console import note, status_line
from .naming import NodeNames, check_goals_given
from .options import measure_of, weight_options
from .provenance import provenance_of
from .reading import read
from .wording import worded


def relink(args: Namespace) -> None:
    """Find a plan of whole links that meets the goals, store it, and print its steps."""
    from ..api import plans
    from .links import plan_options

    check_goals_given(args)
    check_free(args.out, args.force)
    with status_line():
        network = read(args)
        names = NodeNames(args, network)
        goals, measure = names.wanted(), measure_of(args, network)
        options = plan_options(args, network, measure, names, goals)
        progress.info("solving")
        find = getattr(plans, f"relink_{args.measure}")
        with _suggesting(lift=lambda it: f", run\n{suggestions.lift_command(args, it.options)}"):
            result = find(network, goals, **measure.keywords(), **options)
        view = PlanView(_save(args, result))
    if view.dangling_note:
        note(view.dangling_note)
    if weak := suggestions.weak_bound_note(view):
        note(weak)
    printing.print_goals(view)
    printing.print_steps(view)
    claim = "the goals hold already" if view.is_idle else view.claim
    printing.print_line(f"{claim}; result in {args.out}")


def reach(args: Namespace) -> None:
    """Find a change of weights that meets the goals, store it, and sum it up."""
    from ..api import reach as on_weights

    check_goals_given(args)
    check_free(args.out, args.force)
    if args.degrees and args.measure == "katz":
        raise InputError("--degrees does not apply to katz, whose degrees are always free")
    with status_line():
        network = read(args)
        names = NodeNames(args, network)
        goals, options = names.wanted(), weight_options(args, network)
        options["sources"] = names.nodes("--from", args.sources)
        progress.info("solving")
        find = getattr(on_weights, f"reach_{args.measure}")
        result = find(network, goals, **measure_of(args, network).keywords(), **options)
        view = WeightView(_save(args, result))
    if "note" in result.info:
        note(result.info["note"])
    if advice := advice_on(view.request, result):
        command = suggestions.advised_command(args, advice)
        note(f"{advice.drawback}. For one that is easier to act on, try\n{command}")
    if whole_links := suggestions.relink_note(args, result):
        note(whole_links)
    printing.print_goals(view)
    printing.print_counts(view)
    printing.print_changes(view)
    printing.print_certificate(view)
    claim = f"the change is {view.quality}" if result.delta.nnz else "the goals hold already"
    printing.print_line(f"{claim}; result in {args.out}")


def enforce(args: Namespace) -> None:
    """Find the change of weights that gives a target, store it, and sum it up."""
    from ..api import targets

    target.check_target_given(args)
    check_free(args.out, args.force)
    with status_line():
        network = read(args)
        progress.info("computing today's scores")
        measure = measure_of(args, network)
        today = measure.scores(network.matrix)
        parts = list(target.read_parts(args, network, today))
        wanted = target.combine(args, network, today, parts)
        options = weight_options(args, network)
        find = getattr(targets, f"enforce_{args.measure}")
        progress.info("solving")
        as_goals = partial(suggestions.reach_command, args, network, parts)
        with _suggesting(reach=lambda _: f"run\n{as_goals(args.out)}"):
            result = find(network, wanted, **measure.keywords(), **options)
        view = WeightView(_save(args, replace(result, _before=today)))
    if "note" in result.info:
        out = suggestions.beside(args.out, "goals")
        note(worded(result.info["note"], reach=lambda _: f"run\n{as_goals(out)}"))
    printing.print_counts(view)
    printing.print_certificate(view)
    printing.print_line(f"result in {args.out}")


def scores(args: Namespace) -> None:
    """Print each node with its score and its rank, which tied nodes share."""
    with status_line():
        network = read(args)
        progress.info("computing the scores")
        measure = measure_of(args, network)
        today = measure.scores(network.matrix)
        note(f"alpha = {measure.alpha!r}")
    order = ranking(today)
    labels = [str(network.label(node)) for node in range(network.size)]
    if sys.stdout.isatty():
        labels = list(map(printable, labels))
    nodes = Picked(cells(labels), order)
    ranks = shared_ranks(today)[order]
    write_columns(sys.stdout.buffer, {"node": nodes, "score": today[order], "rank": ranks})


@contextmanager
def _suggesting(**calls: Callable[[Suggestion], str]) -> Iterator[None]:
    """Word the calls that a failure suggests as commands."""
    try:
        yield
    except (InfeasibleTarget, NotConverged) as error:
        error.args = (worded(message_of(error), **calls),)
        raise


def _save(args: Namespace, result: Result) -> Result:
    """Store and return the result with the command that made it, and say what may be unexpected."""
    request = result._request
    result = replace(result, _provenance=provenance_of(args.argv, args.skipped))
    result.save(args.out, force=args.force)
    if result.alpha != request.measure.alpha:
        note(
            f"alpha has changed from {request.measure.alpha:g} to {result.alpha!r}: the new "
            "network has the target scores only with the new alpha. Only --loops free changes it"
        )
    if formula := next(filter(FORMULA.match, result._labels), None):
        note(f"text files put ' before {formula!r}, so that spreadsheets do not run it")
    return result
