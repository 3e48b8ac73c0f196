"""What a study adds to the paper's grid: scenarios of its own, and sweeps of plans."""

from itertools import product
from typing import Any

from .grid import spell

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
