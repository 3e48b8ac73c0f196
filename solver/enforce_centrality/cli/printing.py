"""What the commands print about a result."""

from collections.abc import Sequence

from ..results.highlights import Highlights, count, move, shift
from ..results.result import Result

_EDITS_SHOWN = 10
# One long label should not push every row's figures off the screen.
_WIDEST_PADDING = 48


def print_goals(result: Result) -> None:
    """Each goal, with the scores and ranks before and after."""
    for outcome, standings in Highlights(result._contents).goals():
        print(f"goal: {outcome.goal}{'' if outcome.binds else ' (does not bind)'}")
        _print_rows(
            [
                (
                    row.name,
                    f"score {shift(row.before, row.after)}",
                    f"rank {move(row.rank_before, row.rank_after)}" if row.rank_before else "",
                )
                for row in standings
            ]
        )


def print_counts(result: Result) -> None:
    """How many weights changed."""
    raised, lowered = result._contents.counts.values()
    is_paired = result.goals and result._request.rules.symmetric and result.delta.nnz
    both = ", counting both directions" if is_paired else ""
    print(f"changed {count(raised + lowered, 'weight')}: {raised:,} up, {lowered:,} down{both}")


def print_edits(result: Result) -> None:
    """The largest edits, in the user's labels."""
    shown = Highlights(result._contents)
    edits = shown.edits(_EDITS_SHOWN, by_size=True)
    _print_rows(
        [(shown.edge(e.source, e.target), f"weight {shift(e.before, e.after)}") for e in edits]
    )
    if more := shown.edit_count - len(edits):
        print(f"  and {count(more, 'smaller edit')}, in changes.csv")


def print_certificate(result: Result) -> None:
    """α, the objective, and how far the answer may be from the goal and from the optimum."""
    print(f"alpha      {result.alpha!r}")
    print(f"objective  {result.objective:.10g}")
    print(f"error      {result.error:.1e}")
    is_floored = result.gap > result._request.tol
    floor = f" (rounding floor {result.gap_floor:.1e})" if is_floored else ""
    print(f"gap        {result.gap:.1e}{floor}")


def _print_rows(rows: Sequence[Sequence[str]]) -> None:
    widths = [min(max(map(len, column)), _WIDEST_PADDING) for column in zip(*rows, strict=True)]
    for row in rows:
        line = "  " + "   ".join(map(str.ljust, row, widths))
        # A label comes from a file, and must not steer the terminal.
        print("".join(c if c.isprintable() else repr(c)[1:-1] for c in line.rstrip()))
