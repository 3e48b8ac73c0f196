# The run's settings, its file patterns, and the functions that rules call.

import json
import os
import re
import shlex
import sys
from pathlib import Path

from snakemake.exceptions import WorkflowError

from scripts.plan import needs, settings
from scripts.plan.code import IMPORT_ROOTS, ROOT, code, digest
from scripts.plan.grid import Cell, beta_of, heatmap_cells, spell, table_cells, tau_of
from scripts.transfer import DownloadError, probe

try:
    config = settings.load(config)
except settings.BadSetting as error:
    sys.exit(f"error: {error}")

RUN = config["run"]
RESULTS = f"results/{RUN}"
REPORTS = f"reports/{RUN}"
LOGS = f"logs/{RUN}"
CONDA = str(ROOT / "envs" / "conda.yaml")

NETWORKS = config["networks"]
TABLE_CELLS = table_cells(config.get("tables"))
HEATMAP_CELLS = heatmap_cells(config.get("heatmaps"))
CELLS = list(dict.fromkeys(TABLE_CELLS + HEATMAP_CELLS))

MATRIX = f"{RESULTS}/networks/{{network}}.npz"
BASELINE = f"{RESULTS}/baselines/{{measure}}/{{network}}.npz"
TARGET = f"{RESULTS}/targets/{{measure}}/{{network}}/{{scenario}}_top{{fraction}}.npz"
CELL = f"{RESULTS}/cells/{{measure}}/{{network}}/{{scenario}}_top{{fraction}}_tau{{tau}}.json"
DELTA = CELL.replace(".json", ".npz")
CELLS_CSV = f"{RESULTS}/cells.csv"


def one_of(names):
    """A wildcard constraint. With no names it matches nothing."""
    return "|".join(map(re.escape, names)) or "(?!)"


def networks_with(source):
    return one_of(name for name, entry in NETWORKS.items() if source in entry)


wildcard_constraints:
    measure="katz|pagerank",
    network=one_of(NETWORKS),
    scenario="S1|S2|S2-index",
    fraction="[0-9][0-9.e-]*",
    tau="[0-9][0-9.e-]*",


def job_environment():
    """Makes `python` this interpreter (or conda's), on this checkout's code and the job's threads."""
    exports = {
        "PYTHONPATH": shlex.quote(os.pathsep.join(map(str, IMPORT_ROOTS))),
        "PYTHONUTF8": "1",
        # Snakemake limits each BLAS, but Debian's CHOLMOD asks OpenMP for four threads outright.
        "OMP_THREAD_LIMIT": "$OMP_NUM_THREADS",
    }
    if "CONDA" not in {method.name for method in workflow.deployment_settings.deployment_method}:
        exports["PATH"] = f'{shlex.quote(str(Path(sys.executable).parent))}:"$PATH"'
    return "".join(f"export {name}={value}; " for name, value in exports.items())


shell.prefix(f"set -euo pipefail; {job_environment()}")


def log_of(output):
    """The log that goes with a file under RESULTS."""
    return str(Path(LOGS, Path(output).relative_to(RESULTS)).with_suffix(".log"))


def as_json(value):
    """A parameter that holds `value`, or `value(wildcards)`, as JSON."""
    return lambda wildcards: json.dumps(value(wildcards) if callable(value) else value)


def entries(wildcards):
    """The nonzeros of the job's network: as the manifest says, or guessed from a file's size."""
    name = wildcards.get("network")
    if name is None:
        return max((entry.get("entries", 0) for entry in NETWORKS.values()), default=0)
    if "entries" in NETWORKS[name]:
        return NETWORKS[name]["entries"]
    files = [Path(MATRIX.format(network=name)), Path(NETWORKS[name].get("file", ""))]
    return next((file.stat().st_size // 12 for file in files if file.is_file()), 500_000)


def job_threads(wildcards, attempt):
    return needs.threads(entries(wildcards), attempt)


def job_memory(wildcards, attempt):
    return needs.memory_mb(entries(wildcards), attempt)


def job_minutes(wildcards, attempt):
    return needs.minutes(entries(wildcards), attempt)


def job_group(wildcards):
    """On a cluster, all the cells of one measure on a small network are one submission."""
    if needs.is_small(entries(wildcards)):
        return f"{wildcards.measure}-{wildcards.network}"
    return None


def keep_going(wildcards):
    """An empty input that stops a failed cell from ending its group on a cluster.

    Snakemake does not pass --keep-going on to a cluster job. The setting does not exist yet while
    the rules are read, and is fixed once jobs start; input functions run between the two.
    """
    if workflow.remote_exec and workflow.execution_settings:
        workflow.execution_settings.keep_going = True
    return []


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


def cell_method(wildcards):
    return "ps-ipm" if Cell.named(wildcards) in TABLE_CELLS else "auto"


def cell_files(cells, pattern=CELL):
    return [cell.path(pattern) for cell in cells]


def first_gap(cell):
    """The first file on the way to this cell that is absent or older than its input, if any."""
    previous = 0
    for path in (cell.path(pattern) for pattern in (MATRIX, BASELINE, TARGET, DELTA, CELL)):
        if not Path(path).is_file() or Path(path).stat().st_mtime < previous:
            return path
        previous = Path(path).stat().st_mtime
    return None


def stock(wildcards):
    """The finished cells' files with their dates, and the other cells with the log to read."""
    finished, missing = {}, []
    for cell in CELLS:
        if gap := first_gap(cell):
            missing.append(cell._asdict() | {"log": log_of(gap)})
        else:
            finished[cell.path(CELL)] = Path(cell.path(CELL)).stat().st_mtime
    return {"finished": finished, "missing": missing}


def require_hosts():
    """Stop at once, and say so once, if a download is due and its host does not answer."""
    if "mirror" in config:
        return
    due = [
        NETWORKS[job.wildcards.network]
        for job in workflow.dag.needrun_jobs()
        if job.name == "fetch"
    ]
    absent = [
        entry for entry in due if not Path(config["cache"], f"{entry['collection']}.mat").is_file()
    ]
    urls = [config["download"]["collection"]] if any("url" not in e for e in absent) else []
    try:
        for url in urls + [entry["url"] for entry in absent if "url" in entry]:
            probe(url, config["download"]["timeout"])
    except DownloadError as error:
        raise WorkflowError(str(error)) from None
