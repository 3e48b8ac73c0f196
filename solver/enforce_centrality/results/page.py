"""report.html, a page that needs no other file, and the short summary that a notebook shows.

The page says what was asked, what became of it, which edits to make, and who else gains or loses.
The certificate comes last. The layout is in templates/, and the pictures are made in `drawing` and
`plot`.
"""

from collections import defaultdict
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from ..support.wording import counted
from . import wording
from .advice import advice_on
from .contents import Contents
from .drawing import draw
from .goals import GoalContents
from .highlights import TOP, Highlights, WeightChange, score_texts
from .plans import PlanContents
from .plot import progress_plots
from .wording import before_after, figure

_GOALS_SHOWN = 100
# A change of weights is listed whole up to this many edits. Of a longer one the page shows the
# largest few edits at each of the sources with the most effect.
_LISTED_WHOLE, _SOURCES_SHOWN, _EDITS_PER_SOURCE = 60, 10, 4
# The page of a plan is a list of work, so it has all of the steps unless they are very many.
_STEPS_SHOWN = 2_000
_MOVES_SHOWN = 15
_SIDE_EFFECTS_SHOWN = 6
_NAMES_SHOWN = 4


class Instruction(NamedTuple):
    """One edit in words. `way` is "up" or "down", and `detail` is its weights or its steps."""

    way: str
    action: str
    detail: str


class SourceInstructions(NamedTuple):
    """The edits at one source. A change of weights has an `effect`, and may have `more` edits."""

    name: str
    instructions: list[Instruction]
    effect: float | None = None
    more: int = 0


def render(contents: Contents) -> str:
    """The whole page."""
    shown = Highlights(contents, wording.common_beginning(contents.labels))
    goals = shown.goals()[:_GOALS_SHOWN]
    tables = {
        "moves": [] if goals else shown.score_moves(_MOVES_SHOWN),
        "losers": shown.side_effects(_SIDE_EFFECTS_SHOWN, -1),
        "winners": shown.side_effects(_SIDE_EFFECTS_SHOWN, 1),
        "leaders": shown.leaders(TOP),
    }
    listed = (*(goal.standings for goal in goals), *tables.values())
    own: dict[str, Any] = {"advice": None, "warnings": []}
    if isinstance(contents, PlanContents):
        own |= {"plots": progress_plots(contents), "warnings": list(contents.warnings())}
        own["sources"] = _link_instructions(shown, contents)
    else:
        own["sources"] = _weight_instructions(shown)
    if isinstance(contents, GoalContents):
        own["advice"] = advice_on(contents.request, contents.result)
    return _fill(
        "page.html.jinja",
        shown,
        **tables,
        goals=goals,
        scores=score_texts(row for rows in listed for row in rows),
        options=list(contents.options(shown.name)),
        steps_shown=_STEPS_SHOWN,
        **own,
        drawing=draw(shown),
    )


def render_brief(contents: Contents) -> str:
    """A few lines of HTML."""
    shown = Highlights(contents)
    goals = shown.goals()[:5]
    scores = score_texts(row for goal in goals for row in goal.standings)
    return _fill("brief.html.jinja", shown, goals=goals, scores=scores)


def _fill(template: str, shown: Highlights, **values: Any) -> str:
    pages = Environment(
        loader=PackageLoader(__package__, "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.globals.update(
        values, words=wording, count=counted, figure=figure, before_after=before_after, top=TOP
    )
    pages.globals.update(shown=shown, contents=shown.contents)
    pages.globals.update(request=shown.request, result=shown.result)
    return pages.get_template(template).render()


def _weight_instructions(shown: Highlights) -> list[SourceInstructions]:
    """The changes of weights, grouped by source."""

    def instruction(change: WeightChange) -> Instruction:
        verb = "raise the" if change.delta > 0 else "lower the"
        verb = "remove the" if change.after == 0 else "add a" if change.before == 0 else verb
        weights = before_after(change.before, change.after)
        if shown.result.r_hat != 1:
            weights += f" (Δ = {figure(change.delta)})"
        action = f"{verb} link to {shown.name(change.target)}"
        return Instruction("up" if change.delta > 0 else "down", action, weights)

    is_short = shown.edit_count <= _LISTED_WHOLE
    limits = (_LISTED_WHOLE,) * 2 if is_short else (_SOURCES_SHOWN, _EDITS_PER_SOURCE)
    return [
        SourceInstructions(shown.name(source), list(map(instruction, changes)), effect, more)
        for source, effect, changes, more in shown.edits_by_source(*limits)
    ]


def _link_instructions(shown: Highlights, contents: PlanContents) -> list[SourceInstructions]:
    """The steps of a plan, grouped by source. Repeats of one edit, as units allow, share a row."""
    plan, unit, numbers = contents.plan, contents.request.rules.unit, defaultdict(list)
    for number, step in enumerate(plan.steps[:_STEPS_SHOWN].tolist(), 1):
        numbers[tuple(step)].append(str(number))
    grouped = defaultdict(list)
    for (source, old, new), steps in numbers.items():
        amount = None if unit is None else f"{len(steps) * unit:g}"
        if old < 0:
            action = f"add {f'{amount} to the' if amount else 'a'} link to {shown.name(new)}"
        elif new < 0:
            action = f"remove {f'{amount} from ' if amount else ''}the link to {shown.name(old)}"
        elif amount:
            action = (
                f"move {amount} from the link to {shown.name(old)} to that to {shown.name(new)}"
            )
        else:
            action = f"replace the link to {shown.name(old)} with one to {shown.name(new)}"
        listed = ", ".join([*steps[:_NAMES_SHOWN], "…"] if len(steps) > _NAMES_SHOWN else steps)
        grouped[source].append(Instruction("down" if new < 0 else "up", action, listed))
    return [SourceInstructions(shown.name(source), edits) for source, edits in grouped.items()]
