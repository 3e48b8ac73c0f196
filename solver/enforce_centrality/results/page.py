"""report.html, a page that needs no other file, and the short summary that a notebook shows.

The page opens with what the change does and how good it is. The edits come next, and then the
outcome and who else gains or loses. The request folds away, and the certificate comes last. The
layout is in templates/, and the pictures are made in `drawing` and `plot`.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from ..support.addresses import without_passwords
from ..support.wording import counted
from . import instructions, plot, wording
from .advice import advice_on
from .comparison import Comparison
from .comparison_view import ComparisonView
from .drawing import draw
from .plans import orphan_note
from .provenance import Provenance
from .result import Result
from .standings import FEW_GOALS, TOP, Standings, score_texts
from .views import PlanView, view_of
from .weights import GoalResult

# A group's members get a table and a dot each up to this many.
_MEMBERS_SHOWN = 2_000
# The outcome of a target lists this many nodes, which is about a screen with its heading.
_MOVES_SHOWN = 15
# The losers and the winners get this many rows each, so that the two fit on one screen.
_SIDE_EFFECTS_SHOWN = 6
# A list that is only a sample, such as the prices or a comparison's changes, has this many rows.
_SAMPLE_ROWS = 20
# A longer table than this would push the rest out of sight, so it folds away.
_UNFOLDED_ROWS = 40


def render(change: Result | Comparison) -> str:
    """The whole page."""
    if isinstance(change, Comparison):
        compared = ComparisonView(change)
        return _fill("comparison", compared, without_passwords, **_tables(compared))
    view = view_of(change, wording.common_beginning(change._labels))
    provenance = change._provenance.of(change._network)
    notices = [view.caveat, *provenance.skipped]
    if isinstance(view, PlanView):
        notices += [orphan_note(view.result), view.dangling_note]
    if isinstance(change, GoalResult) and (advice := advice_on(change._request, change)):
        notices.append(
            f"This may be hard to act on: {advice.drawback}. "
            f"Another {next(iter(advice.options))} setting may do better."
        )
    return _fill(
        "plan" if isinstance(view, PlanView) else "weights",
        view,
        provenance.cleaner(),
        **_tables(view),
        result=change,
        notices=list(filter(None, notices)),
        drawing=draw(view),
    )


def render_brief(change: Result | Comparison) -> str:
    """A few lines of HTML."""
    if isinstance(change, Comparison):
        compared = ComparisonView(change)
        return _fill("comparison_brief", compared, without_passwords, **_tables(compared))
    view = view_of(change)
    scores = score_texts(row for goal in view.goals[:FEW_GOALS] for row in goal.standings)
    return _fill("brief", view, without_passwords, result=change, scores=scores)


def _fill(template: str, view: Standings, clean: Callable[[str], str], **values: Any) -> str:
    """Render a template. Each text passes through `clean`, and markup is made of clean texts."""

    def cleaned(value: Any) -> Any:
        return clean(value) if isinstance(value, str) and not isinstance(value, Markup) else value

    pages = Environment(
        loader=PackageLoader(__package__, "templates"),
        autoescape=True,
        finalize=cleaned,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.globals.update(values, view=view, named=partial(instructions.named, view))
    pages.globals.update(instructions=instructions, plot=plot, words=wording, Provenance=Provenance)
    pages.globals.update(count=counted, figure=wording.figure)
    pages.globals.update(top=TOP, few=FEW_GOALS, sample=_SAMPLE_ROWS, unfolded=_UNFOLDED_ROWS)
    return pages.get_template(f"{template}.html.jinja").render()


def _tables(view: Standings) -> dict[str, Any]:
    """The rows of the tables of scores that every page has, with the text of each score."""
    members, intended = view.members(), view.intended
    is_listed = len(view.goals) <= FEW_GOALS and len(view.named) < len(members) <= _MEMBERS_SHOWN
    is_target = not (view.goals or isinstance(view, ComparisonView))
    tables = {
        "members": [view.standing(node) for node in members] if is_listed else [],
        "moves": view.score_moves(_MOVES_SHOWN) if is_target else [],
        "losers": view.side_effects(_SIDE_EFFECTS_SHOWN, -1, intended),
        "winners": view.side_effects(_SIDE_EFFECTS_SHOWN, 1, intended),
        "leaders": view.leaders(TOP),
    }
    listed = (*(goal.standings for goal in view.goals), *tables.values())
    scatter = None
    if len(members) > FEW_GOALS:
        drawn = members[:: len(members) // _MEMBERS_SHOWN + 1]
        scatter = plot.scatter_plot(view.before[drawn], view.after[drawn])
    scores = score_texts(row for rows in listed for row in rows)
    return tables | {"scores": scores, "scatter": scatter}
