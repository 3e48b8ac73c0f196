# The check, before any job, that the matrices can be had.

from pathlib import Path

from snakemake.exceptions import WorkflowError

from scripts.download.transfer import DownloadError, probe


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
