"""What the commands print about a result."""

from collections.abc import Sequence
from math import isnan

from ..constraints.kinds import Lift
from ..relink.plan import Edit
from ..results.contents import Contents
from ..results.goals import GoalContents
from ..results.highlights import Highlights
from ..results.plans import PlanContents
from ..results.standings import FEW_GOALS, Standing, Standings, score_texts
from ..results.wording import before_after, figure, move
from ..support.wording import counted, printable

_EDITS_SHOWN = 10
_STEPS_SHOWN = 30
# Of many goals, this many are listed.
_GOALS_SHOWN = 10
# The steps of a plan show the progress of at most this many goals, or else whom each serves.
_GOALS_FOLLOWED = 3
# One long label should not push the figures of every row off the screen.
_WIDEST_PADDING = 48


def print_goals(contents: Contents) -> None:
    """The goals of a result, with the scores and ranks before and after."""
    shown = Highlights(contents)
    # A plan has no multipliers, so nothing is known of whether its goals bind.
    print_goal_rows(shown, has_prices=isinstance(contents, GoalContents))
    if len(shown.goals) > FEW_GOALS:
        print(shown.summary())


def print_goal_rows(shown: Standings, has_prices: bool = False) -> None:
    """Each goal with its nodes. Of many goals it is only the first, after those that fail."""
    goals = shown.goals
    if len(goals) > _GOALS_SHOWN:
        goals = sorted(goals, key=lambda goal: getattr(goal.outcome, "holds", True))[:FEW_GOALS]
    scores = score_texts(row for goal in goals for row in goal.standings)
    for goal in goals:
        remark = ""
        if not getattr(goal.outcome, "holds", True):
            remark = " (does not hold)"
        elif has_prices and not goal.outcome.binds:
            remark = " (does not bind)"
        print_line(f"goal: {goal.wish}{remark}")
        print_standings(goal.standings, scores)
    if more := len(shown.goals) - len(goals):
        print(f"and {counted(more, 'more goal')}")


def print_standings(rows: Sequence[Standing], scores: dict[Standing, str] | None = None) -> None:
    """Nodes or groups, each with its score and its rank before and after."""
    scores = scores or score_texts(rows)
    print_rows(
        [
            (
                row.name,
                f"score {scores[row]}",
                row.remark or f"rank {move(row.rank_before, row.rank_after)}",
            )
            for row in rows
        ]
    )


def print_counts(contents: Contents) -> None:
    """How many weights changed."""
    raised, lowered = contents.counts.values()
    is_paired = contents.goals and contents.symmetric and raised + lowered
    both = ", counting both directions" if is_paired else ""
    print(f"changed {counted(raised + lowered, 'weight')}: {raised:,} up, {lowered:,} down{both}")


def print_edits(contents: Contents) -> None:
    """The largest changes of weight, in the user's labels."""
    shown = Highlights(contents)
    edits = shown.edits(_EDITS_SHOWN, by_size=True)
    print_rows(
        [
            (shown.edge(e.source, e.target), f"weight {before_after(e.before, e.after)}")
            for e in edits
        ]
    )
    if more := shown.edit_count - len(edits):
        print(f"  and {counted(more, 'smaller edit')}, in changes.csv")


def print_steps(contents: PlanContents) -> None:
    """The edits of a plan in order, each with the scores and ranks once it is made."""
    shown, result = Highlights(contents), contents.result
    followed = [at for at, goal in enumerate(contents.goals) if not goal.is_safeguard]
    is_lift = isinstance(contents.request.objective, Lift)
    is_for_many = is_lift or len(followed) > _GOALS_FOLLOWED
    steps, rows = result.edits[:_STEPS_SHOWN], []
    for number, edit in enumerate(steps):
        words = shown.step(contents.plan.steps[number], contents.request.rules.unit)
        row = [f"{number + 1:{len(str(len(steps)))}}. {words}"]
        if is_for_many:
            row.append(_served(shown, edit))
        else:
            row += [_progress(edit, goal) for goal in followed]
        rows.append(row)
    if rows:
        print("plan:")
    print_rows(rows)
    if more := len(result.edits) - len(rows):
        print(f"  and {counted(more, 'more edit')}, in plan.csv")


def _served(shown: Highlights, edit: Edit) -> str:
    """The score of the node that the step is for, which is named unless it is the link's target."""
    if edit.serves is None or isnan(edit.served_score):
        return ""
    name = shown.name(shown.request.network.index(edit.serves))
    whose = "" if edit.serves == edit.target else f" of {name}"
    return f"score{whose} {figure(edit.served_score)}"


def _progress(edit: Edit, goal: int) -> str:
    # A long plan on a large network has scores only after some of its steps.
    if isnan(edit.scores[goal]):
        return ""
    rank = f", rank {edit.ranks[goal]:,}" if edit.ranks[goal] else ""
    return f"score {figure(edit.scores[goal])}{rank}"


def print_certificate(contents: Contents) -> None:
    """α, the objective, and how far the answer may be from what was asked and from the optimum."""
    result = contents.result
    print(f"alpha      {result.alpha!r}")
    print(f"objective  {contents.spelt(result.objective)}")
    print(f"error      {result.error:.1e}")
    for name, value in contents.figures():
        print(f"{name:<11}{value}")
    print(f"tol        {result.tol:g}")
    print_caveat(contents)


def print_options(contents: Contents) -> None:
    """Every option that the claim depends on."""
    for heading, text in contents.options(contents.labels.__getitem__):
        print_line(f"{heading}: {text}")


def print_caveat(contents: Contents) -> None:
    """What the certificate leaves open, if it proves less than usual."""
    if contents.caveat:
        print(contents.caveat)


def print_rows(rows: Sequence[Sequence[str]]) -> None:
    rows = [list(map(printable, row)) for row in rows]
    widths = [min(max(map(len, column)), _WIDEST_PADDING) for column in zip(*rows, strict=True)]
    for row in rows:
        print_line("  " + "   ".join(map(str.ljust, row, widths)))


def print_line(line: str) -> None:
    """Print a line that may quote a label, a stored text or the name of a file."""
    print(printable(line.rstrip(" ")))
