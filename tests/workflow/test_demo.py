"""The whole demo, as a user runs it."""


def test_the_demo_builds_and_then_reruns_only_what_an_edit_touches(project):
    project.configure(run="demo")
    *progress, certified, verdict, where = project.call(project.quiet_command("demo")).splitlines()
    assert [line.split()[0] for line in progress] == [f"{tenth}0%" for tenth in range(1, 11)]
    assert certified == "All 85 cells carry a certificate."
    assert "none of the 120 published norms" in verdict
    assert where == "The report is reports/demo/index.html"
    rows = project.rows("results/demo/cells.csv")
    assert len(rows) == 85
    assert sum(row["method"] == "ps-ipm" for row in rows) == 60
    for row in rows:
        assert float(row["error"]) <= 1e-8
        assert float(row["gap"]) <= max(1e-8, float(row["gap_floor"]))
    assert "les_miserables" in (project / "reports/demo/index.html").read_text()
    assert project.rows("results/demo/precision.csv")
    assert (project / "reports/demo/figures/plan_scores.png").is_file()
    project.run("--report", "snakemake.html")
    assert (project / "snakemake.html").stat().st_size

    project.touch_sources()
    assert not project.due()

    for source in (project / "scripts/report").rglob("*.py"):
        project.edit(source)
    due = project.due()
    assert due["report"] == 1
    assert not due.keys() & {"generate", "baseline", "target", "solve", "cells"}
