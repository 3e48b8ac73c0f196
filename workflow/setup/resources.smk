# A job's threads, memory and time, and its group on a cluster.

from pathlib import Path

from scripts.plan import needs


def entries(wildcards):
    """The nonzeros of the job's network: as the manifest says, or guessed from a file's size."""
    name = wildcards.get("network")
    if name is None:
        return max((entry.get("entries", 0) for entry in NETWORKS.values()), default=0)
    if "entries" in NETWORKS[name]:
        return NETWORKS[name]["entries"]
    files = [Path(on_disk(MATRIX.format(network=name))), Path(NETWORKS[name].get("file", ""))]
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
