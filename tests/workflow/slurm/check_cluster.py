"""Runs through the Slurm profile. `make test-slurm` starts the cluster and then this file."""

import os
import re
from pathlib import Path

from tests.workflow.harness import FOUR_CELLS, Project, with_impossible_cells

# The test cluster has no accounting database.
SLURM = (
    *("--profile", "profiles/slurm", "--slurm-status-command", "squeue", "--slurm-no-account"),
    *("--slurm-init-seconds-before-status-checks", 2),
)


def submissions(project):
    """Slurm's own record of each job that this project submitted: state, minutes and megabytes."""
    lines = Path(os.environ["SLURM_JOB_LOG"]).read_text().splitlines()
    pattern = r"JobState=(\w+) .*TimeLimit=(\d+) .*mem=(\d+)M"
    found = (re.search(pattern, line) for line in lines if f"WorkDir={project.folder} " in line)
    return [(job[1], int(job[2]), int(job[3])) for job in found]


def test_slurm_gives_the_cells_of_a_local_run(tmp_path):
    local, cluster = Project(tmp_path / "local"), Project(tmp_path / "cluster")
    for project in (local, cluster):
        project.configure(run="demo", tables=FOUR_CELLS | {"networks": ["mesh"]}, heatmaps=None)
    local.run("cells")
    printed = cluster.run("cells", *SLURM)
    cells = "results/demo/cells.csv"
    assert len(cluster.rows(cells)) == 4
    assert cluster.numbers(cells) == local.numbers(cells)
    assert [state for state, *_ in submissions(cluster)] == ["COMPLETED"] * 2
    assert "localrule generate" in printed
    assert not cluster.due("cells")


def test_a_failing_cell_is_retried_with_more_and_spares_its_group(tmp_path):
    project = Project(tmp_path / "project")
    # More failures than two attempts on two cores would reach if the first one ended the group.
    logs = with_impossible_cells(project, [0, 1, 2, 3, 4])
    printed = project.run("cells", *SLURM, "--retries", 1, succeeds=False)
    assert "localrule fetch" in printed
    for log in logs:
        assert log in printed
        assert "out of reach" in (project / log).read_text()
    (_, minutes, memory), (state, more_minutes, more_memory) = submissions(project)
    assert (state, more_minutes, more_memory) == ("FAILED", 2 * minutes, 2 * memory)
    project.run("cells_partial")
    assert [row["log"] for row in project.rows("results/test/partial/missing.csv")] == logs


def test_the_paper_is_tens_of_submissions(tmp_path):
    project = Project(tmp_path / "project")
    project.configure(run="paper")
    printed = project.run(*SLURM, "--cores", 8, "--dry-run")
    assert len(re.findall(r"^ +rule solve:", printed, re.MULTILINE)) == 540
    assert 30 <= len(re.findall(r"^rule \w+:|Group job ", printed, re.MULTILINE)) < 100
