"""Renders a template into one page that needs no other file."""

from base64 import b64encode
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from ..plan.code import ROOT
from ..storage.atomic import write_text

_TEMPLATES = ROOT / "reports" / "templates"


def render(template: str, page: Path, **values: Any) -> None:
    """Write the page. Its figures are those in the folder "figures" beside it."""

    def image(name: str) -> str:
        content = (page.parent / "figures" / f"{name}.png").read_bytes()
        return f"data:image/png;base64,{b64encode(content).decode()}"

    def caption(name: str) -> str:
        return (_TEMPLATES / "captions" / f"{name}.rst").read_text(encoding="utf-8").strip()

    environment = Environment(
        loader=FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(image=image, caption=caption)
    environment.filters["maths"] = lambda text: escape(text).replace("‖_F", Markup("‖<sub>F</sub>"))
    write_text(page, environment.get_template(template).render(values))
