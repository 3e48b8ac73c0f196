# The check, before any job, that the matrices can be had.

from pathlib import Path

from snakemake.exceptions import WorkflowError

from scripts.download.transfer import DownloadError, index_url, probe


def require_hosts():
    """Stop at once, and say so once, if a download is due and its host does not answer."""
    if "mirror" in config:
        return
    due = [
        NETWORKS[job.wildcards.network]
        for job in workflow.dag.needrun_jobs()
        if job.rule is rules.fetch.rule
    ]
    absent = [
        entry for entry in due if not Path(config["cache"], f"{entry['collection']}.mat").is_file()
    ]
    urls = [entry.get("url") or index_url(config["download"]["collection"]) for entry in absent]
    try:
        for url in dict.fromkeys(urls):
            probe(url, config["download"]["timeout"])
    except DownloadError as error:
        raise WorkflowError(str(error)) from None
