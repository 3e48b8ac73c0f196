"""report.html, a page that needs no other file, and the short summary that a notebook shows.

The page says what was asked, what became of it, which edits to make, and who else gains or loses.
The certificate comes last. The layout is in templates/, and the pictures are made in `drawing` and
`plot`.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from ..relink.plan import LinkRules, Plan
from ..support.arrays import Indices
from ..support.wording import counted, first_few
from . import wording
from .advice import advice_on, dangling_sources
from .drawing import draw
from .highlights import TOP, Highlights, WeightChange, score_texts
from .plot import progress_plots
from .result import Contents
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
    plan = contents.plan
    return _fill(
        "page.html.jinja",
        shown,
        **tables,
        goals=goals,
        scores=score_texts(row for rows in listed for row in rows),
        options=list(_options(shown)),
        steps_shown=_STEPS_SHOWN,
        sources=_weight_instructions(shown) if plan is None else _link_instructions(shown, plan),
        advice=advice_on(contents.result) if goals and plan is None else None,
        plots=progress_plots(contents),
        dangling=dangling_sources(contents.result),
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


def _options(shown: Highlights) -> Iterator[tuple[str, str]]:
    """Every option that changes the meaning of the result, under a heading and in words."""
    request, rules = shown.request, shown.request.rules
    if request.teleport is None:
        walks = "leave" if request.direction == "out" else "reach"
        yield (
            "measure",
            f"Katz, with α = {request.alpha:.10g}. It counts the walks that {walks} a node.",
        )
    elif np.ptp(request.teleport) == 0:
        yield "measure", f"PageRank, with α = {request.alpha:.10g}."
    else:
        order = np.argsort(-request.teleport, kind="stable")[: np.count_nonzero(request.teleport)]
        where = (
            "only to"
            if order.size < request.network.size
            else "with unequal chances, most often to"
        )
        jumps = f"A walker who jumps goes {where} {first_few(order, _NAMES_SHOWN, shown.name)}."
        yield "measure", f"Personalised PageRank, with α = {request.alpha:.10g}. {jumps}"
    if request.network.weight != "weight":
        weight = request.network.weight
        yield "weights", "Ignored: every edge weighs 1." if weight is None else f"From {weight!r}."
    if shown.contents.plan is not None:
        yield "may change", " ".join(_link_rules(shown, shown.contents.plan.rules))
        return
    yield "may change", " ".join(_weight_rules(shown))
    cost = "Every change counts by its size"
    if isinstance(rules.cost, str):
        cost = "A change counts as a share of its weight"
    elif rules.cost is not None:
        cost = (
            f"A change counts by its size times a cost, given for {counted(rules.cost.nnz, 'pair')}"
        )
    spread = (
        "favours many small edits" if request.beta == 1 else "favours fewer edits the lower it is"
    )
    yield "cost", f"{cost}. β is {request.beta:.4g}, which {spread}."


def _weight_rules(shown: Highlights) -> Iterator[str]:
    """Sentences on which weights may change, and how far."""
    request, rules = shown.request, shown.request.rules
    if rules.pattern is None:
        yield "The weight of any edge."
    else:
        yield f"The weights of {counted(rules.pattern.nnz, 'listed pair')}."
    if rules.sources is not None:
        yield _only_sources(shown, rules.sources)
    if rules.symmetric:
        yield "Both directions of an edge change alike."
    if rules.bounds:
        low, high = rules.bounds
        most = f" and at most {high:g}" * (high < np.inf)
        yield f"A weight stays at least {low:g}{most} times its value."
    if request.measure == "pagerank":
        is_free = request.goals and not request.keeps_degrees
        yield f"Each node's total outgoing weight {'may change' if is_free else 'is kept'}."
    if request.loops in ("free", "nonnegative"):
        yield f"Self-loops may be added{', and α may rise' * (request.loops == 'free')}."


def _link_rules(shown: Highlights, rules: LinkRules) -> Iterator[str]:
    """Sentences on which whole links may be edited, and how many."""
    done = {"add": "added", "remove": "removed", "rewire": "given another target"}
    what = "Whole links" if rules.unit is None else f"Weight, in units of {rules.unit:g},"
    yield f"{what} may be {' or '.join(done[kind] for kind in rules.edits)}."
    if rules.sources is not None:
        yield _only_sources(shown, rules.sources)
    if rules.targets is not None:
        yield f"New links may go only to {first_few(rules.targets, _NAMES_SHOWN, shown.name)}."
    if rules.pattern is not None:
        yield f"Only {counted(rules.pattern.nnz, 'listed pair')} may gain or lose a link."
    if rules.keep is not None:
        yield f"The plan keeps {counted(rules.keep.nnz, 'listed link')}."
    if rules.budget is not None:
        yield f"It has at most {counted(rules.budget, 'edit')}."
    if rules.per_node is not None:
        yield f"One source gets at most {counted(rules.per_node, 'edit')}."
    if rules.symmetric:
        yield "Each edit covers both directions."


def _only_sources(shown: Highlights, sources: Indices) -> str:
    side = "at" if shown.request.rules.symmetric else "from"
    return f"Only the links {side} {first_few(sources, _NAMES_SHOWN, shown.name)} may change."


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


def _link_instructions(shown: Highlights, plan: Plan) -> list[SourceInstructions]:
    """The steps of a plan, grouped by source. Repeats of one edit, as units allow, share a row."""
    numbers = defaultdict(list)
    for number, step in enumerate(plan.steps[:_STEPS_SHOWN].tolist(), 1):
        numbers[tuple(step)].append(str(number))
    grouped = defaultdict(list)
    for (source, old, new), steps in numbers.items():
        amount = None if plan.rules.unit is None else f"{len(steps) * plan.rules.unit:g}"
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
        listed = ", ".join(steps[:_NAMES_SHOWN]) + ", …" * (len(steps) > _NAMES_SHOWN)
        grouped[source].append(Instruction("down" if new < 0 else "up", action, listed))
    return [SourceInstructions(shown.name(source), edits) for source, edits in grouped.items()]
