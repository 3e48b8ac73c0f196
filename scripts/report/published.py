"""The paper's printed values, for a run whose settings are the paper's."""

from functools import cache
from typing import Any

import yaml

from ..plan.code import ROOT


@cache
def printed() -> dict[str, Any]:
    """All of config/published.yaml."""
    return yaml.safe_load((ROOT / "config" / "published.yaml").read_text(encoding="utf-8"))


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
