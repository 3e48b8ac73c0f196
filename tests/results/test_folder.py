"""A result is written whole or not at all, and spares other work."""

import csv
import errno
import multiprocessing
import os
import signal
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest

from enforce_centrality import InputError, enforce_katz, goals, read_network, relink_katz, verify
from enforce_centrality.cli import console
from enforce_centrality.results import page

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
    [(KeyboardInterrupt(), 130, "interrupted"), (OSError(errno.ENOSPC, "No space"), 1, "No space")],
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


@pytest.mark.parametrize("link", [None, Path.symlink_to, Path.hardlink_to])
@pytest.mark.parametrize(
    ("name", "content", "command"),
    [
        ("network.csv", "source,target,x\na,b,y\nb,a,y\n", "katz {} --set a=3"),
        ("network.tsv", "source\ttarget\na\tb\nb\ta\n", "katz {} --set a=3"),
        ("scores.csv", "node,score\nhub,3\n", "katz edges.csv --target {}"),
        ("scores.csv", "node,score\nhub,3\n", "pagerank edges.csv --scale a=0.9 --teleport {}"),
        ("changes.csv", "source,target\nhub,a\n", "katz edges.csv --set hub=3 --editable {}"),
        ("plan.csv", "source,target\na,c\n", "relink edges.csv --measure katz --top a=1 --keep {}"),
        ("proof.npz", "node,group\na,x\n", "reach edges.csv --measure katz --top a=1 --groups {}"),
    ],
)
def test_no_input_is_overwritten(run, name, content, command, link):
    Path(name).write_text(content)
    if link:
        link(Path("link"), name)
    before = snapshot()
    err = run(f"{command.format('link' if link else name)} --out . --force", 2).err
    assert f"would overwrite {name}, which is one of its inputs" in err
    assert snapshot() == before


def test_an_input_is_not_removed_with_an_earlier_result(run):
    run("relink edges.csv --measure pagerank --at-least c=1.1x --out out")
    assert "out/plan.csv" in run(f"{SOLVE} --editable out/plan.csv --force", 2).err
    run("verify out")


def test_an_input_may_stay_beside_the_result(run):
    Path("edges.csv").rename("network.txt")
    run("katz network.txt --scale hub=1.1 --out . --force")
    assert Path("network.txt").exists()


def test_python_spares_the_network_too(run, tmp_path, monkeypatch):
    Path("edges.csv").rename("network.csv")
    result = enforce_katz(read_network("network.csv"), {"hub": 3.0})
    monkeypatch.chdir(tmp_path.parent)
    with pytest.raises(InputError, match="one of its inputs"):
        result.save(tmp_path, force=True)


def command(line, **streams):
    words = [sys.executable, "-m", "enforce_centrality", *line.split()]
    return subprocess.run(words, check=False, **streams)


def test_a_network_on_stdin_is_spared(run):
    with Path("edges.csv").rename("network.csv").open() as file:
        assert command("katz - --set a=3 --out . --force", stdin=file).returncode == 2


@pytest.mark.parametrize("exists", [False, True])
@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM])
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_kill_does_not_stand_in_the_way_of_the_next_run(run, exists, number):
    if exists:
        Path("out").mkdir()

    def killed_while_saving():
        page.render = lambda _: os.kill(os.getpid(), number)
        run(SOLVE)

    process = multiprocessing.get_context("fork").Process(target=killed_while_saving)
    process.start()
    process.join()
    assert process.exitcode in (-number, 128 + number)
    assert any(Path().rglob(".partial-*")) == (number == signal.SIGKILL)
    run(SOLVE)
    assert not any(Path().rglob(".partial-*"))


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no device that is full")
def test_scores_on_a_full_disk_exit_with_1(run):
    with Path("/dev/full").open("w") as full:
        done = command("scores edges.csv --measure katz", stdout=full, stderr=subprocess.PIPE)
    assert done.returncode == 1
    assert done.stderr.endswith(b"No space left on device\n")


@pytest.mark.parametrize("label", [" =1+1", "\t@x", "\r-a", "\n +a", "\u00a0=1", "' =1", "a;=1+1"])
def test_a_formula_stays_text_in_every_table(tmp_path, label):
    graph = nx.DiGraph([("a", "b"), ("b", "a"), ("a", label)])
    relink_katz(graph, goals.at_least(label, times=1.1)).save(tmp_path)
    expected = label if label.startswith("a") else f"'{label}"
    for name in ("network.csv", "changes.csv", "scores.csv", "plan.csv"):
        assert f'"{expected}"'.encode() in (tmp_path / name).read_bytes()
        with (tmp_path / name).open(newline="", encoding="utf-8") as file:
            assert expected in {cell for row in csv.reader(file) for cell in row}
    assert label in verify(tmp_path).scores


def test_labels_that_format_3_left_unguarded_come_back_whole():
    result = verify(Path(__file__).with_name("unguarded-format-3"))
    assert list(result.scores) == ["=1", " =1", "' =1"]
    assert result.edits[0].source == "' =1"


def test_tied_nodes_share_a_rank(run):
    Path("star.csv").write_text("source,target\nhub,a\nhub,b\nb,hub\na,hub\nc,hub\n")
    rows = run("scores star.csv --measure pagerank").out.split()[1:]
    assert [row.split(",")[::2] for row in rows] == [
        ["hub", "1"],
        ["a", "2"],
        ["b", "2"],
        ["c", "4"],
    ]
