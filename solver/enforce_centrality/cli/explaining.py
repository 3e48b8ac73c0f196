"""The subcommand that says why a node has its score."""

from argparse import Namespace

from ..api.explanation import explain as explain_node
from ..goals import maximize
from ..results.tables import step_table
from ..results.wording import figure, percent_change
from ..support.progress import progress
from ..support.wording import counted
from .console import status_line
from .links import plan_options
from .naming import NodeNames
from .options import measure_of
from .printing import print_line, print_rows
from .reading import read


def explain(args: Namespace) -> None:
    """Print where the score comes from, and the single links that would move it most."""
    with status_line():
        network = read(args)
        node, measure = network.label(network.index(args.node)), measure_of(args, network)
        names = NodeNames(args, network)
        options = plan_options(args, network, measure, names, [maximize([node])])
        progress.info("computing the effects")
        why = explain_node(
            network, node, measure=measure.name, count=args.count, **measure.keywords(), **options
        )
    print_line(why._summary())
    print("its score comes from:")
    senders, parts = why._senders[: args.count], why._sources["contribution"]
    rows = [
        (str(network.label(sender)), part) for sender, part in zip(senders, parts, strict=False)
    ]
    if more := parts.size - senders.size:
        rows.append((counted(more, "other link"), parts[senders.size :].sum()))
    rows.append((f"({measure.own_part})", why.own))
    print_rows([(name, figure(part), f"{part / (why.score or 1):.1%}") for name, part in rows])
    for heading, edits in (
        ("new links that would raise it most, each alone", why._additions),
        ("links whose loss would lower it most, each alone", why._removals),
    ):
        print(f"{heading}:{'' if edits.scores.size else ' none'}")
        arrow = "↔" if args.symmetric else "→"
        ends = step_table(edits.steps, network.label)
        print_rows(
            (f"{tail} {arrow} {head}", f"score {figure(score)}", percent_change(why.score, score))
            for tail, head, score in zip(ends["source"], ends["target"], edits.scores, strict=True)
        )
