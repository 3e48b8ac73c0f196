# The run's checked settings, its cells, and the parameters that rules take from them.

import json
import sys

from scripts.plan import settings
from scripts.plan.grid import Cell, beta_of, heatmap_cells, table_cells

try:
    config = settings.load(config, check_paths=workflow.is_main_process)
except settings.BadSetting as error:
    sys.exit(f"error: {error}")

NETWORKS = config["networks"]
TABLE_CELLS = table_cells(config.get("tables"))
HEATMAP_CELLS = heatmap_cells(config.get("heatmaps"))
CELLS = list(dict.fromkeys(TABLE_CELLS + HEATMAP_CELLS))


def as_json(value):
    """A parameter that holds `value`, or `value(wildcards)`, as JSON."""
    return lambda wildcards: json.dumps(value(wildcards) if callable(value) else value)


def network_keys(*keys):
    """Some keys of the job's entry in the manifest."""
    return as_json(lambda w: {k: NETWORKS[w.network][k] for k in keys if k in NETWORKS[w.network]})


def places(wildcards, output):
    """Where matrices are to be had. Snakemake does not track a parameter that takes `output`."""
    return json.dumps(
        {key: config[key] for key in ("mirror", "cache", "download") if key in config}
    )


def alpha_setting(wildcards):
    if wildcards.measure == "pagerank":
        return {"value": config["alpha"]["pagerank"]}
    if "katz_alpha" in NETWORKS[wildcards.network]:
        return {"value": NETWORKS[wildcards.network]["katz_alpha"]}
    return {"times_radius": config["alpha"]["katz_times_radius"]}


def cell_settings(wildcards):
    cell = Cell.named(wildcards)
    return cell._asdict() | {"beta": beta_of(cell.tau), "tol": config["tol"]}


def cell_settings_with(**more):
    return as_json(lambda wildcards: cell_settings(wildcards) | more)


def goal_settings(wildcards):
    own = {"wanted": config["goals"]["wanted"][wildcards.goal], "beta": float(wildcards.beta)}
    return dict(wildcards) | own | {"tol": config["tol"]}


def plan_settings(wildcards):
    return dict(wildcards) | {"request": config["goals"]["plans"][wildcards.plan]}


def cell_method(wildcards):
    return "ps-ipm" if Cell.named(wildcards) in TABLE_CELLS else "auto"
