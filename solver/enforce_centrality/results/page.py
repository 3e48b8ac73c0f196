"""report.html, a page that needs no other file, and the short summary that a notebook shows.

The page opens with what the change does and how good it is. The edits come next, and then the
outcome and who else gains or loses. The request folds away, and the certificate comes last. The
layout is in templates/, and the pictures are made in `drawing` and `plot`.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from ..network.network import Network
from ..support.addresses import without_passwords
from ..support.wording import counted
from . import wording
from .advice import advice_on
from .contents import Contents
from .drawing import draw
from .goals import GoalContents
from .highlights import Highlights
from .instructions import link_instructions, named, weight_instructions
from .plans import PlanContents
from .plot import gains_plot, progress_plots
from .provenance import Provenance
from .standings import FEW_GOALS, TOP, Standings, score_texts
from .wording import before_after, common_beginning, figure

if TYPE_CHECKING:
    from .comparison import Comparison

# The page of a plan is a list of work, so it has all of the steps unless they are very many.
_STEPS_SHOWN = 2_000
# A group's members get a table up to this many, and a table folds away beyond the second number.
_MEMBERS_SHOWN, _UNFOLDED_ROWS = 2_000, 40
_MOVES_SHOWN, _SIDE_EFFECTS_SHOWN, _PRICES_SHOWN, _CHANGES_SHOWN = 15, 6, 20, 20


def render(contents: Contents) -> str:
    """The whole page of a result."""
    shown = Highlights(contents, common_beginning(contents.labels))
    if isinstance(contents, PlanContents):
        template, own = "plan.html.jinja", _of_plan(shown, contents)
    else:
        template, own = "weights.html.jinja", _of_weights(shown, contents)
    caveats = [contents.caveat] if contents.caveat else []
    return _fill(
        template,
        shown,
        contents.provenance.cleaner(),
        **_tables(shown, contents.moved_on_purpose()),
        **own | {"notices": [*caveats, *contents.provenance.skipped, *own["notices"]]},
        **_of_result(shown),
        title=f"{contents.request.measure.title}: {_wish(shown)}",
        asked=list(_asked(shown)),
        drawing=draw(shown),
    )


def render_brief(contents: Contents) -> str:
    """A few lines of HTML on a result."""
    shown = Highlights(contents)
    scores = score_texts(row for goal in shown.goals[:FEW_GOALS] for row in goal.standings)
    return _fill("brief.html.jinja", shown, without_passwords, scores=scores, **_of_result(shown))


def render_comparison(comparison: "Comparison", template: str) -> str:
    """The page of a comparison, or its few lines for a notebook."""
    shown = comparison._standings(common_beginning(comparison._texts))
    aligned, follow_up, columns = comparison._aligned, comparison._follow_up, comparison._changes
    listed = np.flatnonzero(~columns["planned"]) if follow_up else np.arange(columns["delta"].size)
    changes = [
        (source, target, before_after(before, after))
        for source, target, before, after in zip(
            *(
                columns[name][listed[:_CHANGES_SHOWN]]
                for name in ("source", "target", "before", "after")
            ),
            strict=True,
        )
    ]
    sources = []
    if follow_up and follow_up.has_whole_links:
        pairs = zip(follow_up.steps.tolist(), follow_up.statuses, strict=True)
        steps: list[Any] = [(step, status, {}) for step, status in pairs if status != "made"]
        sources = link_instructions(shown, steps[:_STEPS_SHOWN], follow_up.unit)
    what = "a result, followed up" if follow_up else "before and after a change"
    return _fill(
        template,
        shown,
        without_passwords,
        **_tables(shown, shown.named) | {"moves": []},
        title=f"{comparison._measure.title}: {what}",
        verdict=comparison._verdict(shown),
        findings=comparison._findings(shown),
        notices=[],
        sources=sources,
        changes=changes,
        more_changes=listed.size - len(changes),
        is_follow_up=follow_up is not None,
        asked=[
            ("before", _described(aligned.old, Provenance())),
            ("after", _described(aligned.new, Provenance())),
            ("measure", comparison._measure.description(shown.name)),
        ],
    )


def _fill(template: str, shown: Standings, clean: Callable[[str], str], **values: Any) -> str:
    """Render a template. Each text passes through `clean`, and markup is made of clean texts."""
    pages = Environment(
        loader=PackageLoader(__package__, "templates"),
        autoescape=True,
        finalize=lambda value: clean(value) if type(value) is str else value,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.globals.update(values, shown=shown, named=partial(named, shown))
    pages.globals.update(words=wording, count=counted, figure=figure, before_after=before_after)
    pages.globals.update(top=TOP, few=FEW_GOALS, unfolded=_UNFOLDED_ROWS)
    return pages.get_template(template).render()


def _tables(shown: Standings, intended: Sequence[int]) -> dict[str, Any]:
    """The rows of the tables of scores that every page has, with the text of each score."""
    members = shown.members()
    is_listed = len(shown.goals) <= FEW_GOALS and len(shown.named) < len(members) <= _MEMBERS_SHOWN
    tables = {
        "members": [shown.standing(node) for node in members] if is_listed else [],
        "moves": [] if shown.goals else shown.score_moves(_MOVES_SHOWN),
        "losers": shown.side_effects(_SIDE_EFFECTS_SHOWN, -1, intended),
        "winners": shown.side_effects(_SIDE_EFFECTS_SHOWN, 1, intended),
        "leaders": shown.leaders(TOP),
    }
    listed = (*(goal.standings for goal in shown.goals), *tables.values())
    gains = None
    if len(members) > FEW_GOALS:
        drawn = members[:: len(members) // _MEMBERS_SHOWN + 1]
        gains = gains_plot(shown.before[drawn], shown.after[drawn])
    return tables | {"scores": score_texts(row for rows in listed for row in rows), "gains": gains}


def _of_result(shown: Highlights) -> dict[str, Any]:
    return {"contents": shown.contents, "request": shown.request, "result": shown.result}


def _of_plan(shown: Highlights, contents: PlanContents) -> dict[str, Any]:
    edits, unit = contents.result.edits[:_STEPS_SHOWN], contents.request.rules.unit
    steps = [
        (step, str(number), contents.columns_of(number - 1))
        for number, step in enumerate(contents.plan.steps[:_STEPS_SHOWN].tolist(), 1)
    ]
    new_weight = next((edit.weight for edit in edits if edit.kind == "add"), 1)
    return {
        "sources": link_instructions(shown, steps, unit),
        "steps_shown": _STEPS_SHOWN,
        "new_weight": new_weight if unit is None and new_weight != 1 else None,
        "plots": progress_plots(contents) if len(shown.goals) <= FEW_GOALS else [],
        "notices": list(contents.warnings()),
    }


def _of_weights(shown: Highlights, contents: Contents) -> dict[str, Any]:
    notices = []
    if isinstance(contents, GoalContents) and (advice := advice_on(contents.request, shown.result)):
        option = next(iter(advice.options))
        notices.append(
            f"This may be hard to act on: {advice.drawback}. "
            f"Another {option} setting may do better."
        )
    return {
        "sources": weight_instructions(shown),
        "notices": notices,
        "prices_shown": _PRICES_SHOWN,
    }


def _wish(shown: Standings) -> str:
    """What was asked, in the few words of a title."""
    if not shown.goals:
        return "a target for every node"
    if len(shown.goals) > FEW_GOALS:
        return counted(len(shown.goals), "goal")
    first, *others = shown.goals
    more = f", and {counted(len(others), 'more goal')}" if others else ""
    return first.wish.replace(shown.prefix, "") + more


def _asked(shown: Highlights) -> Iterator[tuple[str, str]]:
    """The whole request, under headings."""
    contents = shown.contents
    yield "network", _described(shown.request.network, contents.provenance)
    yield from contents.options(shown.name)
    if command := contents.provenance.public().command:
        yield "command", Markup("<code>{}</code>").format(command)


def _described(network: Network, provenance: Provenance) -> str:
    """Where a network came from, or else how large it is."""
    origin = provenance.of(network).public()
    if origin.file:
        return Markup("<code>{}</code>, read as {}.").format(origin.file, origin.read_as)
    return f"It has {counted(network.size, 'node')} and {counted(network.matrix.nnz, 'weight')}."
