"""report.html, one page that needs nothing else to open, and the summary in a notebook."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from .drawing import draw
from .highlights import Highlights, count, figure, move, shared_address, shift
from .result import Contents


def render(contents: Contents) -> str:
    """The whole page."""
    shown = Highlights(contents, shared_address(contents.labels))
    return _fill("page.html.jinja", shown, drawing=draw(shown))


def render_brief(contents: Contents) -> str:
    """A few lines of HTML."""
    return _fill("brief.html.jinja", Highlights(contents))


def _fill(template: str, shown: Highlights, **values: object) -> str:
    pages = Environment(
        loader=PackageLoader(__package__, "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.globals.update(count=count, figure=figure, move=move, shift=shift, shown=shown)
    pages.globals.update(request=shown.request, contents=shown.contents, **values)
    return pages.get_template(template).render()
