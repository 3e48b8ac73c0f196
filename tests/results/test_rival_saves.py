"""Of two saves into one folder one wins whole, and the other fails and says why."""

import errno
import json
import multiprocessing
import os
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path

import networkx as nx
import pytest

from enforce_centrality import InputError, compare, enforce_katz, goals, relink_katz, verify
from enforce_centrality.results import folder, page

RING = nx.cycle_graph(5, nx.DiGraph)
STATES = [("missing", False), ("missing", True), ("empty", False), ("empty", True), ("full", True)]


@pytest.fixture(scope="module")
def saved():
    """Three things to save, each with files that the others lack."""
    return {
        "plan": relink_katz(RING, goals.at_least(0, times=1.1)),
        "target": enforce_katz(RING, {0: 2.5}),
        "comparison": compare(RING, [("add", 0, 2)], measure="pagerank"),
    }


def prepared(tmp_path, state, earlier):
    out = tmp_path / "out"
    if state != "missing":
        out.mkdir()
    if state == "full":
        earlier.save(out)
    return out


def question_in(out):
    """What the folder holds, which must be one whole thing with nothing in or beside it."""
    summary = json.loads((out / "summary.json").read_text())
    assert {path.name for path in out.iterdir()} == {*summary["files"], "summary.json"}
    assert list(out.parent.iterdir()) == [out]
    if summary["question"] != "comparison":
        verify(out)
    return summary["question"]


@pytest.mark.parametrize(("state", "force"), STATES)
@pytest.mark.parametrize(
    ("slow", "quick"),
    [("plan", "target"), ("target", "plan"), ("comparison", "plan"), ("plan", "comparison")],
)
def test_a_save_that_is_overtaken_fails(tmp_path, monkeypatch, saved, state, force, slow, quick):
    out = prepared(tmp_path, state, saved["comparison"])

    def overtake(*_):
        monkeypatch.undo()
        saved[quick].save(out, force=force)
        return "the page"

    monkeypatch.setattr(page, "render", overtake)
    with pytest.raises(InputError, match="another save into it came first"):
        saved[slow].save(out, force=force)
    assert question_in(out) == quick


@pytest.mark.parametrize(("state", "force"), STATES)
@pytest.mark.parametrize("kind", ["threads", "processes"])
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_of_saves_that_finish_together_one_wins(tmp_path, monkeypatch, saved, state, force, kind):
    out, forks = prepared(tmp_path, state, saved["target"]), multiprocessing.get_context("fork")
    rivals, outcomes = ["plan", "target", "plan", "target"], forks.SimpleQueue()
    barrier = forks.Barrier(len(rivals), timeout=60)
    monkeypatch.setattr(page, "render", lambda _: str(barrier.wait()))

    def save(name):
        try:
            saved[name].save(out, force=force)
            outcomes.put(name)
        except Exception as error:
            outcomes.put(str(error))

    worker = threading.Thread if kind == "threads" else forks.Process
    workers = [worker(target=save, args=[name]) for name in rivals]
    for each in workers:
        each.start()
    for each in workers:
        each.join()
    said = [outcomes.get() for _ in rivals]
    assert [text for text in said if "another save" not in text] == [question_in(out)]


def test_saves_into_neighbouring_folders_do_not_meet(tmp_path, monkeypatch, saved):
    barrier = threading.Barrier(2, timeout=60)
    monkeypatch.setattr(page, "render", lambda _: str(barrier.wait()))
    list(ThreadPoolExecutor(2).map(saved["plan"].save, [tmp_path / "a", tmp_path / "b"]))
    assert verify(tmp_path / "a").objective == verify(tmp_path / "b").objective


def at_move(monkeypatch, number, fault):
    """Call `fault` before the move of this number."""
    moves, move = count(), Path.replace

    def replace(source, target):
        if next(moves) == number:
            fault()
        return move(source, target)

    monkeypatch.setattr(Path, "replace", replace)


@pytest.mark.parametrize("number", [0, 3, 7, 8, 12])
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_kill_among_the_moves_mixes_nothing_and_blocks_only_briefly(
    tmp_path, monkeypatch, saved, number
):
    out = prepared(tmp_path, "full", saved["plan"])

    def die():
        at_move(monkeypatch, number, lambda: os._exit(9))
        saved["target"].save(out, force=True)

    killed = multiprocessing.get_context("fork").Process(target=die)
    killed.start()
    killed.join()
    assert killed.exitcode == 9
    for path in out.glob("*.csv"):
        listed = json.loads((out / "summary.json").read_text())["files"]
        assert folder.file_digest(path) == listed[path.name]
    with pytest.raises(InputError, match="if the other save was killed, try again in a minute"):
        saved["target"].save(out, force=True)
    for left in out.glob(".partial-*"):
        os.utime(left, (0, left.stat().st_mtime - 61))
    saved["target"].save(out, force=True)
    assert question_in(out) == "target"


@pytest.mark.parametrize("number", [0, 7, 12])
def test_a_fault_among_the_moves_brings_the_earlier_result_back(
    tmp_path, monkeypatch, saved, number
):
    def fail():
        raise OSError(errno.EIO, "Input/output error")

    out = prepared(tmp_path, "full", saved["plan"])
    at_move(monkeypatch, number, fail)
    with pytest.raises(InputError, match="Input/output error"):
        saved["target"].save(out, force=True)
    assert question_in(out) == "plan"
