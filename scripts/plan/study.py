"""What a study adds to the paper's grid: scenarios of its own, sweeps of plans, and their files."""

from itertools import product
from pathlib import Path
from typing import Any

from enforce_centrality.options.links import NODE_OPTIONS, TABLE_OPTIONS

from .grid import spell

OBJECTIVES = ("maximize", "minimize", "lift")
PLAN_FILES = ("similar", *TABLE_OPTIONS)
_SWEPT = ("budget", "per_node")


def scenario_file(scenario: dict[str, str], measure: str, network: str) -> str:
    """The table or the Python file that gives a scenario's target for one measure and network."""
    if "function" in scenario:
        return scenario["function"].rpartition(":")[0]
    return scenario["file"].replace("{measure}", measure).replace("{network}", network)


def plan_jobs(plans: dict[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
    """The settings of each job, by the name of its files: one for each value of a listed limit."""
    jobs = {}
    for name, request in plans.items():
        keys = [key for key in _SWEPT if isinstance(request.get(key), list)]
        for values in product(*(request[key] for key in keys)):
            swept = dict(zip(keys, values, strict=True))
            stem = "_".join(f"{key}{spell(value)}" for key, value in swept.items())
            job = f"{name}/{stem}" if swept else name
            jobs[job] = {"plan": name, "swept": swept, "request": request | swept}
    return jobs


def listed_file(who: Any) -> str | None:
    """The table that "file:PATH" names. Without such a file, the text is a node's label."""
    if isinstance(who, str) and who.startswith("file:"):
        path = Path(who.removeprefix("file:")).expanduser()
        return str(path) if path.is_file() else None
    return None


def files_of(request: dict[str, Any]) -> list[str]:
    """The files that a goal or a plan names."""
    files = [request[key] for key in PLAN_FILES if key in request]
    for key in ("who", "other", *NODE_OPTIONS):
        if file := listed_file(request.get(key)):
            files.append(file)
    for goal in request.get("wanted", ()):
        files += files_of(goal)
    return list(dict.fromkeys(files))
