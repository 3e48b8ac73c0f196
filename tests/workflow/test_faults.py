"""A run that is killed, runs out of disk or meets an impossible cell loses nothing it had."""

import os
import signal
import subprocess
import time

import pytest

from scripts.plan.finished import first_gap
from scripts.storage.atomic import atomic, write_text
from tests.workflow.harness import FOUR_CELLS, with_impossible_cells

# Stops one cell between its two files, for as long as the file "hold" exists.
HOLD = """
    while Path("hold").exists() and (cell["measure"], cell["tau"]) == ("pagerank", 100):
        Path("held").touch()
        __import__("time").sleep(0.1)
    save_record("""


def test_a_killed_run_resumes_without_redoing_finished_cells(built):
    expected = built.numbers()
    built.edit("scripts/steps/solve.py", "\n    save_record(", HOLD)
    (built / "hold").touch()
    printed = built / "printed"
    with printed.open("w") as sink:
        run = subprocess.Popen(
            built.command("cells"), cwd=built.folder, stderr=sink, start_new_session=True
        )
    try:
        for _ in range(1200):
            if (built / "held").exists() and "3 of 5 steps" in printed.read_text():
                break
            time.sleep(0.1)
        else:
            pytest.fail(printed.read_text())
    finally:
        os.killpg(run.pid, signal.SIGKILL)
        run.wait()
    (built / "hold").unlink()
    finished = {cell: cell.stat().st_mtime_ns for cell in (built / "results").rglob("*.json")}
    assert len(finished) == 3

    built.run("--unlock")
    built.run("cells")
    assert built.numbers() == expected
    assert {cell: cell.stat().st_mtime_ns for cell in finished} == finished


def test_a_failing_cell_stops_no_other_and_is_reported_once(project):
    (log,) = with_impossible_cells(project, [0])
    printed = project.call(project.quiet_command("test", "cells", "--cores", 1), succeeds=False)
    assert printed.count(log) == printed.count("out of reach at node 1.") == 1
    assert "Jobs that failed: 1." in printed
    assert "The report is" not in printed
    assert len(printed.splitlines()) < 30
    assert "Traceback" not in printed
    assert not (project / "results/test/cells.csv").exists()

    assert "rule solve" not in project.run("report_partial")
    finished = project.rows("results/test/partial/cells.csv")
    assert [row["scenario"] for row in finished] == ["S1", "S2"]
    assert [row["log"] for row in project.rows("results/test/partial/missing.csv")] == [log]
    (page,) = (project / "reports/test").rglob("*.html")
    assert log in page.read_text()


def test_a_cell_from_before_a_failed_step_is_not_counted_as_finished(built):
    built.configure(tables=FOUR_CELLS, networks={"karate": {"katz_alpha": 0.5}})
    assert "is too large" in built.run("cells", succeeds=False)
    built.run("cells_partial")
    assert {row["measure"] for row in built.rows("results/test/partial/cells.csv")} == {"pagerank"}
    gaps = [row["log"] for row in built.rows("results/test/partial/missing.csv")]
    assert gaps == ["logs/test/baselines/katz/karate.log"] * 2


@pytest.mark.parametrize(
    ("dates", "gap"),
    [
        ((0, 10, 10.004), None),
        ((0, 10.004, 10), None),
        ((0, 10, 70), None),
        ((0, 70, 10), None),
        ((10.9, 10, 10), None),
        ((60, 10, 10), "cell.json"),
        ((0, 10, None), "cell.npz"),
    ],
)
def test_a_finished_cell_needs_no_order_of_its_files_and_no_fine_clock(
    tmp_path, monkeypatch, dates, gap
):
    monkeypatch.chdir(tmp_path)
    for name, date in zip(("target.npz", "cell.json", "cell.npz"), dates, strict=True):
        if date is not None:
            (tmp_path / name).touch()
            os.utime(name, (1e9 + date, 1e9 + date))
    assert first_gap([["target.npz"], ["cell.json", "cell.npz"]]) == gap


def test_the_partial_report_goes_by_those_dates(built):
    results = built / "results/test"
    for path in results.rglob("*.*"):
        date = 1e9 + 0.004 * (path.suffix == ".npz") + 60 * (path.parent.match("targets/katz/*"))
        os.utime(path, (date, date))
    built.run("cells_partial")
    measures = {
        name: [row["measure"] for row in built.rows(results / f"partial/{name}.csv")]
        for name in ("cells", "missing")
    }
    assert measures == {"cells": ["pagerank"] * 2, "missing": ["katz"] * 2}


def test_a_full_disk_leaves_no_result(project):
    private = ["unshare", "--map-root-user", "--mount"]
    if subprocess.run(["env", *private, "true"], capture_output=True).returncode:
        pytest.skip("a small file system needs a private mount namespace")
    project.configure(tables=FOUR_CELLS | {"networks": ["mesh"], "measures": ["katz"], "taus": [0]})
    (project / "results/test/cells").mkdir(parents=True)
    script = (
        'mount -t tmpfs -o size=8k tmpfs results/test/cells && "$@"; status=$?;'
        " find results/test/cells -type f > left; exit $status"
    )
    printed = project.call([*private, "sh", "-c", script, "sh", *project.command("cells")], False)
    assert "No space left on device: 'results/test/cells/katz/mesh/S1_top0.1_tau0.npz'" in printed
    assert "Traceback" not in printed
    assert (project / "left").read_text() == ""
    assert project.due("cells") == {"solve": 1, "cells": 1}


def test_an_interrupted_write_keeps_the_old_file(tmp_path):
    path = tmp_path / "table.csv"
    write_text(path, "old")
    with pytest.raises(KeyboardInterrupt), atomic(path) as scratch:
        scratch.write_text("half of the n")
        raise KeyboardInterrupt
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text() == "old"
