"""What the commands print about a result."""

from collections.abc import Sequence
from math import isnan

from ..results.highlights import Highlights, score_texts
from ..results.result import Result
from ..results.wording import before_after, caveat, figure, move
from ..support.wording import counted

_EDITS_SHOWN = 10
_STEPS_SHOWN = 30
# The steps of a plan show the progress of at most this many goals.
_GOALS_FOLLOWED = 3
# One long label should not push the figures of every row off the screen.
_WIDEST_PADDING = 48


def print_goals(result: Result) -> None:
    """Each goal, with the scores and ranks before and after."""
    goals = Highlights(result._contents).goals() if result.goals else []
    scores = score_texts(row for goal in goals for row in goal.standings)
    for outcome, standings in goals:
        # A plan has no multipliers, so nothing is known of whether its goals bind.
        is_slack = result.bound is None and not outcome.binds
        _print_line(f"goal: {outcome.goal}{' (does not bind)' * is_slack}")
        rows = []
        for row in standings:
            rank = f"rank {move(row.rank_before, row.rank_after)}" if row.rank_before else ""
            rows.append((row.name, f"score {scores[row]}", rank))
        _print_rows(rows)


def print_counts(result: Result) -> None:
    """How many weights changed."""
    raised, lowered = result._contents.counts.values()
    is_paired = result.goals and result._request.rules.symmetric and result.delta.nnz
    both = ", counting both directions" if is_paired else ""
    print(f"changed {counted(raised + lowered, 'weight')}: {raised:,} up, {lowered:,} down{both}")


def print_edits(result: Result) -> None:
    """The largest changes of weight, in the user's labels."""
    shown = Highlights(result._contents)
    edits = shown.edits(_EDITS_SHOWN, by_size=True)
    _print_rows(
        [
            (shown.edge(e.source, e.target), f"weight {before_after(e.before, e.after)}")
            for e in edits
        ]
    )
    if more := shown.edit_count - len(edits):
        print(f"  and {counted(more, 'smaller edit')}, in changes.csv")


def print_steps(result: Result) -> None:
    """The edits of a plan in order, each with the scores and ranks once it is made."""
    shown = Highlights(result._contents)
    followed = [at for at, goal in enumerate(result.goals) if goal.kind != "floor"]
    steps, rows = result.edits[:_STEPS_SHOWN], []
    for number, edit in enumerate(steps):
        row = [f"{number + 1:{len(str(len(steps)))}}. {shown.step(number)}"]
        for at in followed[:_GOALS_FOLLOWED]:
            rank = f", rank {edit.ranks[at]:,}" if edit.ranks[at] else ""
            # A long plan on a large network has scores only after some of its steps.
            row.append("" if isnan(edit.scores[at]) else f"score {figure(edit.scores[at])}{rank}")
        rows.append(row)
    if rows:
        print("plan:")
    _print_rows(rows)
    if more := len(result.edits) - len(rows):
        print(f"  and {counted(more, 'more edit')}, in plan.csv")


def print_certificate(result: Result) -> None:
    """α, the objective, and how far the answer may be from what was asked and from the optimum."""
    print(f"alpha      {result.alpha!r}")
    print(f"objective  {result.objective:.10g}")
    print(f"error      {result.error:.1e}")
    print(
        f"gap        {result.gap:.1e}"
        if result.bound is None
        else f"bound      {result.bound:.10g}"
    )
    if result.undercut > result.tol:
        print(f"undercut   {result.undercut:.1e}")
    if result.curvature is not None:
        print(f"curvature  {result.curvature:.3g}")
    print(f"tol        {result.tol:g}")
    print_caveat(result)


def print_caveat(result: Result) -> None:
    """What the certificate leaves open, if it proves less than usual."""
    if text := caveat(result._contents):
        print(text)


def _print_rows(rows: Sequence[Sequence[str]]) -> None:
    widths = [min(max(map(len, column)), _WIDEST_PADDING) for column in zip(*rows, strict=True)]
    for row in rows:
        _print_line("  " + "   ".join(map(str.ljust, row, widths)))


def _print_line(line: str) -> None:
    # A label comes from a file, and its control characters must not steer the terminal.
    print("".join(c if c.isprintable() else repr(c)[1:-1] for c in line.rstrip()))
