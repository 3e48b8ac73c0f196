# Where a run's files go, and what their wildcards may be.

import re
from pathlib import Path

# It adds the `prefix` of a workflow that includes this one as a module. Snakemake does that itself
# for inputs, outputs and logs, but not for a path that goes into a parameter.
on_disk = workflow.modifier.path_modifier.replace_prefix

RUN = config["run"]
RESULTS = f"results/{RUN}"
REPORTS = f"reports/{RUN}"
LOGS = f"logs/{RUN}"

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
    scenario=one_of([*PAPER_SCENARIOS, *OWN_SCENARIOS]),
    fraction="[0-9][0-9.e-]*",
    tau="[0-9][0-9.e-]*",


def reports_folder(wildcards, output):
    """The folder of a section's first table or figure, wherever Snakemake wants that written."""
    return str(Path(output[0]).parents[1])


def log_of(output):
    """The log that goes with a file under RESULTS."""
    return str(Path(LOGS, Path(output).relative_to(RESULTS)).with_suffix(".log"))


def cell_files(cells, pattern=CELL):
    return [cell.path(pattern) for cell in cells]
