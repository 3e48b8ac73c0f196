"""A result is written whole, spares other work, and shows any edit."""

import errno
import json
import sys
from pathlib import Path

import pytest

from enforce_centrality.cli import console
from enforce_centrality.stored import layout, saving

SOLVE = "pagerank edges.csv --scale hub=0.8 --out out"


def snapshot():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


def test_other_work_is_replaced_only_with_force(run):
    Path("edges.tsv").write_text(Path("edges.csv").read_text().replace(",", "\t"))
    run(SOLVE.replace(".csv", ".tsv"))
    Path("out/notes.txt").write_text("mine")
    before = snapshot()
    assert "--force" in run(SOLVE, 2).err
    assert "is a file" in run(f"{SOLVE}/notes.txt --force", 2).err
    assert snapshot() == before
    run(f"{SOLVE} --force")
    assert Path("out/notes.txt").read_text() == "mine"
    assert not Path("out/network.tsv").exists()
    run("verify out")


@pytest.mark.parametrize("earlier", [False, True])
@pytest.mark.parametrize(
    ("fault", "code", "words"),
    [(KeyboardInterrupt(), 130, "interrupted"), (OSError(errno.ENOSPC, "No space"), 2, "No space")],
)
def test_a_fault_while_writing_changes_nothing(run, monkeypatch, earlier, fault, code, words):
    def fail(*_):
        raise fault

    if earlier:
        run(f"{SOLVE} --beta 0.5")
    before = snapshot()
    monkeypatch.setattr(saving, "render", fail)
    assert words in run(f"{SOLVE} --force", code).err
    assert snapshot() == before


def test_progress_shows_only_on_a_terminal(run, monkeypatch):
    monkeypatch.setattr(console, "_QUIET_SECONDS", -1)
    assert "PS-IPM" not in run(f"{SOLVE} --beta 0.5").err
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "PS-IPM iteration 2" in run(f"{SOLVE} --beta 0.5 --force").err


def test_any_edited_or_missing_file_fails(run):
    run(SOLVE)
    for path in set(Path("out").iterdir()) - {Path("out/summary.json")}:
        whole = path.read_bytes()
        path.write_bytes(whole + b"\n")
        assert f"{path} was edited" in run("verify out", 4).err
        path.unlink()
        assert f"{path} is missing" in run("verify out", 4).err
        path.write_bytes(whole)
    summary = Path("out/summary.json")
    summary.write_text(json.dumps(json.loads(summary.read_text()) | {"gap": 0.5}))
    assert "summary.json was edited" in run("verify out", 4).err
    assert "is not a result" in run("verify .", 2).err


@pytest.mark.parametrize(
    ("name", "column"),
    [("network.csv", 2), ("changes.csv", 4), ("scores.csv", 3), ("summary.json", None)],
)
def test_an_edit_fails_even_with_forged_checksums(run, name, column):
    run(SOLVE)
    path, summary = Path("out", name), json.loads(Path("out/summary.json").read_text())
    if column is None:
        summary["objective"] *= 0.99
    else:
        table = [line.split(",") for line in path.read_text().splitlines()]
        table[2][column] = str(float(table[2][column]) * 1.001)
        path.write_text("\n".join(map(",".join, table)))
        summary["files"][name] = layout.file_digest(path)
    summary["digest"] = layout.summary_digest(summary)
    Path("out/summary.json").write_text(json.dumps(summary))
    message = run("verify out", 4).err
    assert name in message
    assert "edited" not in message


def test_a_stored_result_of_format_1_still_verifies(run):
    run(f"verify '{Path(__file__).with_name('format-1')}'")
