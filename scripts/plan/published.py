"""The paper's printed values, for a run whose settings are the paper's."""

from functools import cache
from typing import Any

import yaml

from .code import ROOT


@cache
def printed() -> dict[str, Any]:
    """All of config/published.yaml."""
    text = (ROOT / "config" / "published.yaml").read_text(encoding="utf-8")
    # The parser in C, where PyYAML has it, is ten times as fast.
    return yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))


def applies(part: str, settings: dict[str, Any]) -> bool:
    """Whether an experiment ran with the settings of this part of the paper."""
    return all(settings[key] == value for key, value in printed()[part]["settings"].items())


def printed_rows(measure: str, network: str) -> dict[tuple[str, float], dict[str, Any]]:
    """The network's row in each table of this measure, by scenario and τ."""
    return {
        (table["scenario"], table["tau"]): {"table": table["number"]}
        | dict(zip(printed()["columns"], table["rows"][network], strict=False))
        for table in printed()["tables"]
        if table["measure"] == measure and network in table["rows"]
    }


def printed_objective(network: str, fraction: float, beta: float) -> float | None:
    """The authors' value behind a square of Figure 2, if it has that square."""
    figure = printed()["heatmap"]
    values = figure["rows"].get(network, {}).get(fraction, ())
    return dict(zip(figure["betas"], values, strict=False)).get(beta)
