"""A result is written whole, spares other work, and shows any edit."""

import errno
import json
import signal
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from enforce_centrality import enforce_pagerank, read_network, verify
from enforce_centrality.cli import console
from enforce_centrality.results import storage
from enforce_centrality.results.folder import file_digest, summary_digest

SOLVE = "pagerank edges.csv --scale hub=0.8 --out out"
KEPT = sorted(Path(__file__).parent.glob("format-*"))


def summary_of(folder):
    return json.loads(Path(folder, "summary.json").read_text())


def forge(**edits):
    """Edit out/summary.json, and make every checksum fit."""
    summary = summary_of("out") | edits
    summary["files"] = {name: file_digest(Path("out", name)) for name in summary["files"]}
    summary["digest"] = summary_digest(summary)
    Path("out/summary.json").write_text(json.dumps(summary))


def blamed(run):
    message = run("verify out", 4).err
    assert "edited" not in message
    return message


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
    monkeypatch.setattr(storage, "render", fail)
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


@pytest.mark.parametrize("name", ["network.csv", "changes.csv", "scores.csv"])
def test_an_edit_of_any_number_fails_even_with_forged_checksums(run, name):
    run(SOLVE)
    path = Path("out", name)
    whole = pd.read_csv(path, engine="pyarrow")
    for column in whole.select_dtypes("number"):
        for factor in (1.001, np.nan):
            table = whole.astype({column: float})
            table.loc[table[column].idxmax(), column] *= factor
            table.to_csv(path, index=False, na_rep="nan")
            forge()
            # Another target is a sound request, which the changes then fail to meet.
            assert ("does not verify" if column == "target" else name) in blamed(run)
    for table in (whole[1:], pd.concat((whole, whole[:1]))):
        table.to_csv(path, index=False)
        forge()
        assert "does not verify" in blamed(run)
    whole.to_csv(path, index=False)
    forge()
    run("verify out")


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        ({"objective": 1.0}, "wrong objective"),
        ({"raised": 0}, "wrong raised"),
        ({"gap": 0.5}, "wrong gap"),
        ({"optimality": "local"}, "wrong optimality"),
        ({"beta": 0.3}, "gap"),
        ({"cost": None}, "gap"),
        ({"bounds": [0.99, 1.01]}, "the bounds"),
        ({"files": {}}, "lists the wrong files"),
        ({"measure": "degree"}, "damaged"),
    ],
)
def test_a_false_summary_fails_even_with_forged_checksums(run, edit, words):
    run("katz edges.csv --scale hub=0.9 --cost relative --bounds 0.2 inf --out out")
    assert summary_of("out")["bounds"] == [0.2, None]
    run("verify out")
    forge(**edit)
    assert words in blamed(run)


def test_any_spoiled_array_of_the_proof_fails_even_with_forged_checksums(run):
    costs = {("hub", "a"): 3, ("b", "hub"): 0.5}
    enforce_pagerank(read_network("edges.csv"), {"hub": 0.3}, cost=costs).save("out")
    run("verify out")
    with np.load("out/proof.npz") as stored:
        arrays = dict(stored)
    for name in ("weights", "costs", "multipliers", "teleport"):
        spoiled = arrays[name] * np.linspace(1, 2, arrays[name].size)
        np.savez("out/proof.npz", **arrays | {name: spoiled})
        forge()
        assert "does not verify" in blamed(run)
    Path("out/proof.npz").write_bytes(Path("out/proof.npz").read_bytes()[:100])
    forge()
    assert "damaged" in blamed(run)


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        (("asked", "k"), 1, "changes.csv"),
        (("rank_before",), 1, "wrong outcome"),
        (("price",), 1.0, "wrong outcome"),
    ],
)
def test_a_false_goal_fails_even_with_forged_checksums(run, path, value, words):
    run("reach edges.csv --measure pagerank --top b=2 --out out")
    (goal,) = summary_of("out")["goals"]
    (goal["asked"] if len(path) > 1 else goal)[path[-1]] = value
    forge(goals=[goal])
    assert words in blamed(run)


@pytest.mark.parametrize("edit", [{"cost": None}, {"bounds": [0.99, 1.01]}, {"beta": 0.1}])
def test_goals_are_verified_under_their_costs_and_bounds(run, edit):
    run("reach edges.csv --measure katz --top c=1 --cost relative --beta 1 --out out")
    forge(**edit)
    assert "changes.csv has" in blamed(run)


def test_a_loose_tol_is_stored_and_a_bad_one_refused(run):
    run(f"{SOLVE} --beta 0.5 --tol 1e-3")
    assert summary_of("out")["tol"] == 1e-3
    run("verify out")
    assert "tol must lie in (0, 1)" in run(f"{SOLVE}2 --tol 0", 2).err


def test_ctrl_c_leaves_no_new_parent_folder(run, monkeypatch):
    before = snapshot()
    monkeypatch.setattr(storage, "render", lambda _: signal.raise_signal(signal.SIGINT))
    run(f"{SOLVE}/deep/er", 130)
    assert snapshot() == before


@pytest.mark.parametrize("folder", KEPT, ids=lambda folder: folder.name)
def test_a_folder_that_an_earlier_release_wrote_verifies_and_loads_whole(run, folder):
    assert "verified" in run(f"verify '{folder}'").out
    verify(folder).save("again")
    for name in ("network.csv", "changes.csv", "scores.csv"):
        old, new = (pd.read_csv(Path(place, name)) for place in (folder, "again"))
        assert_frame_equal(old, new, check_dtype=False, rtol=1e-12)
    assert verify("again").objective == pytest.approx(summary_of(folder)["objective"], rel=1e-12)


def test_a_later_format_is_refused_by_its_number(run):
    run(SOLVE)
    forge(format_version=99)
    assert "has format version 99" in run("verify out", 2).err
