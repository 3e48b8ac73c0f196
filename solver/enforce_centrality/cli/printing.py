"""What the commands print about a result."""

from collections.abc import Iterable, Sequence
from math import isnan

from ..constraints.kinds import Lift
from ..relink.plan import Edit
from ..results.standings import FEW_GOALS, Standing, Standings, score_texts
from ..results.views import PlanView, ResultView, WeightView
from ..results.wording import before_after, figure, move
from ..support.wording import counted, printable

# This many changes of weight give an idea of the answer, and changes.csv has the rest.
_CHANGES_SHOWN = 10
# A plan is listed whole if it fits on a screen.
_STEPS_SHOWN = 30
# Of many goals, this many are listed.
_GOALS_SHOWN = 10
# The steps of a plan show the progress of at most this many goals, or else whom each serves.
_GOALS_FOLLOWED = 3
# One long label should not push the figures of every row off the screen.
_WIDEST_PADDING = 48


def print_goals(view: Standings) -> None:
    """Each goal with its nodes. Of many goals it is only the first, after those that fail."""
    goals = view.goals
    if len(goals) > _GOALS_SHOWN:
        goals = sorted(goals, key=lambda goal: goal.holds)[:FEW_GOALS]
    scores = score_texts(row for goal in goals for row in goal.standings)
    for goal in goals:
        remark = "" if goal.holds else " (does not hold)"
        # Only a change of weights has multipliers, which say whether a goal binds.
        if isinstance(view, WeightView) and not goal.outcome.binds:
            remark = " (does not bind)"
        print_line(f"goal: {goal.wish}{remark}")
        print_standings(goal.standings, scores)
    if more := len(view.goals) - len(goals):
        print(f"and {counted(more, 'more goal')}")
    if isinstance(view, ResultView) and len(view.goals) > FEW_GOALS:
        print(view.summary())


def print_standings(rows: Sequence[Standing], scores: dict[Standing, str]) -> None:
    """Nodes or groups, each with its score and its rank before and after."""
    print_rows(
        (it.name, f"score {scores[it]}", it.remark or f"rank {move(it.rank_before, it.rank_after)}")
        for it in rows
    )


def print_counts(view: WeightView) -> None:
    """How many weights changed."""
    raised, lowered = view.counts
    is_paired = view.goals and view.symmetric and raised + lowered
    both = ", counting both directions" if is_paired else ""
    print(f"changed {counted(raised + lowered, 'weight')}: {raised:,} up, {lowered:,} down{both}")


def print_changes(view: WeightView) -> None:
    """The largest changes of weight, in the user's labels."""
    changes = view.changes(_CHANGES_SHOWN, by_size=True)
    print_rows(
        (view.edge(it.source, it.target), f"weight {before_after(it.before, it.after)}")
        for it in changes
    )
    if more := view.effects.nnz - len(changes):
        print(f"  and {counted(more, 'smaller edit')}, in changes.csv")


def print_steps(view: PlanView) -> None:
    """The edits of a plan in order, each with the scores and ranks once it is made."""
    followed = [at for at, goal in enumerate(view.request.goals) if not goal.is_safeguard]
    is_for_many = isinstance(view.request.objective, Lift) or len(followed) > _GOALS_FOLLOWED
    edits, rows = view.result.edits[:_STEPS_SHOWN], []
    for at, edit in enumerate(edits):
        progress = [_served(view, edit)] if is_for_many else [_progress(edit, g) for g in followed]
        rows.append([f"{at + 1:{len(str(len(edits)))}}. {view.step(view.steps[at])}", *progress])
    if rows:
        print("plan:")
    print_rows(rows)
    if more := len(view.steps) - len(rows):
        print(f"  and {counted(more, 'more edit')}, in plan.csv")
    if view.caveat:
        print(view.caveat)


def _served(view: PlanView, edit: Edit) -> str:
    """The score of the node that the step is for, which is named unless it is the link's target."""
    if edit.serves is None or isnan(edit.served_score):
        return ""
    name = view.name(view.request.network.index(edit.serves))
    whose = "" if edit.serves == edit.target else f" of {name}"
    return f"score{whose} {figure(edit.served_score)}"


def _progress(edit: Edit, goal: int) -> str:
    # A long plan on a large network has scores only after some of its steps.
    if isnan(edit.scores[goal]):
        return ""
    rank = f", rank {edit.ranks[goal]:,}" if edit.ranks[goal] else ""
    return f"score {figure(edit.scores[goal])}{rank}"


def print_certificate(view: ResultView) -> None:
    """α, the objective, and how far the answer may be from what was asked and from the optimum."""
    result = view.result
    for name, value in (("alpha", repr(result.alpha)), *view.figures(), ("tol", f"{result.tol:g}")):
        print(f"{name:<11}{value}")
    if view.caveat:
        print(view.caveat)


def print_rows(table: Iterable[Sequence[str]]) -> None:
    """Print an indented table with aligned columns."""
    rows = [list(map(printable, row)) for row in table]
    widths = [min(max(map(len, column)), _WIDEST_PADDING) for column in zip(*rows, strict=True)]
    for row in rows:
        print_line("  " + "   ".join(map(str.ljust, row, widths)))


def print_line(line: str) -> None:
    """Print a line that may quote a label, a stored text or the name of a file."""
    print(printable(line.rstrip(" ")))
