"""A result is written whole or not at all, and spares other work."""

import errno
import signal
import sys
from pathlib import Path

import pytest

from enforce_centrality.cli import console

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
    monkeypatch.setattr("enforce_centrality.results.page.render", fail)
    assert words in run(f"{SOLVE} --force", code).err
    assert snapshot() == before


def test_progress_shows_only_on_a_terminal(run, monkeypatch):
    monkeypatch.setattr(console, "_QUIET_SECONDS", -1)
    assert "PS-IPM" not in run(f"{SOLVE} --beta 0.5").err
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "PS-IPM iteration 2" in run(f"{SOLVE} --beta 0.5 --force").err


def test_ctrl_c_leaves_no_new_parent_folder(run, monkeypatch):
    before = snapshot()
    monkeypatch.setattr(
        "enforce_centrality.results.page.render", lambda _: signal.raise_signal(signal.SIGINT)
    )
    run(f"{SOLVE}/deep/er", 130)
    assert snapshot() == before
