# The run's checked settings, its cells, and the parameters that rules take from them.

import json
import sys
from functools import cache
from pathlib import Path

from scripts.plan import settings
from scripts.plan.code import digest
from scripts.plan.grid import PAPER_SCENARIOS, Cell, beta_of, heatmap_cells, table_cells
from scripts.plan.study import scenario_file

try:
    config = settings.load(config, check_paths=workflow.is_main_process)
except settings.BadSetting as error:
    sys.exit(f"error: {error}")

NETWORKS = config["networks"]
OWN_SCENARIOS = config["scenarios"]
TABLE_CELLS = table_cells(config.get("tables"))
HEATMAP_CELLS = heatmap_cells(config.get("heatmaps"))
CELLS = list(dict.fromkeys(TABLE_CELLS + HEATMAP_CELLS))


def as_json(value):
    """A parameter that holds `value`, or `value(wildcards)`, as JSON."""
    return lambda wildcards: json.dumps(value(wildcards) if callable(value) else value)


def network_keys(*keys):
    """Some keys of the job's entry in the manifest."""
    return as_json(lambda w: {k: NETWORKS[w.network][k] for k in keys if k in NETWORKS[w.network]})


def users_files(paths):
    """Inputs that count by their `content`, and not by their dates. `local` keeps a prefix off."""
    return [ancient(local(path)) for path in paths]


@cache
def content(path):
    """The hash of a user's file, for a parameter."""
    return digest(Path(path))


def network_file(wildcards):
    """The input of a job that reads its network's file, if the network has one."""
    entry = NETWORKS[wildcards.network]
    return users_files([entry["file"]] if "file" in entry else [])


def network_source(wildcards):
    """The parameter that says how to read that file."""
    entry = NETWORKS[wildcards.network]
    source = {key: entry[key] for key in ("file", "undirected", "site", "options") if key in entry}
    return json.dumps(source | {"content": content(entry["file"])} if source else {})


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


def own_scenario_file(wildcards):
    return scenario_file(OWN_SCENARIOS[wildcards.scenario], wildcards.measure, wildcards.network)


def cell_settings(wildcards):
    cell = Cell.named(wildcards)
    own = {"is_own": True} if cell.scenario in OWN_SCENARIOS else {}
    return cell._asdict() | {"beta": beta_of(cell.tau), "tol": config["tol"]} | own


def cell_settings_with(**more):
    return as_json(lambda wildcards: cell_settings(wildcards) | more)


def goal_settings(wildcards):
    own = {"wanted": config["goals"]["wanted"][wildcards.goal], "beta": float(wildcards.beta)}
    return dict(wildcards) | own | {"tol": config["tol"]}


def cell_method(wildcards):
    return "ps-ipm" if Cell.named(wildcards) in TABLE_CELLS else "auto"
