"""`verify` accepts what is true, in every format, and rejects each false number in a folder."""

import json
import shutil
from argparse import Namespace
from contextlib import suppress
from dataclasses import replace
from datetime import date
from itertools import product
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from enforce_centrality import (
    InputError,
    NotConverged,
    enforce_pagerank,
    goals,
    reach_pagerank,
    read_network,
    verify,
)
from enforce_centrality.cli import verify as command
from enforce_centrality.cli.printing import print_certificate
from enforce_centrality.results.folder import file_digest, summary_digest
from enforce_centrality.results.views import view_of

SOLVE = "pagerank edges.csv --scale hub=0.8 --loops free --out out"
UNSOUND = Path(__file__).with_name("unsound")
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
        ({"directed": "yes"}, "wrong directed"),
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
    for name in ("weights", "cost_values", "multipliers", "teleport"):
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


@pytest.mark.parametrize(
    ("name", "cause"),
    [("wasteful", "gap"), ("loose-tolerance", "top 3"), ("local-maximum", "curvature")],
)
def test_a_false_result_with_true_checksums_is_rejected_with_its_cause(run, name, cause):
    printed = run(f"verify '{UNSOUND / name}'", 4)
    assert cause in printed.err.rpartition("fails the certificate")[2]
    assert not printed.out


def test_verify_prints_its_tolerance_and_takes_a_stricter_one(run):
    run("reach edges.csv --measure pagerank --at-least c=0.12 --tol 1e-2 --out out")
    found = verify("out")
    assert "tol        0.01\n" in run("verify out").out
    assert "tol        0.01\n" in run("verify out --tol 0.5").out
    passing = max(found.error, found.gap)
    assert 0 < passing < 1e-2
    assert verify("out", tol=2 * passing).tol == min(2 * passing, 1e-2)
    assert f"at tol = {passing / 2:g}" in run(f"verify out --tol {passing / 2!r}", 4).err
    assert "tol must lie in (0, 1)" in run("verify out --tol 2", 2).err


REQUESTS = [
    "reach edges.csv --measure pagerank --top b=2 --margin 0.01 --at-most hub=0.97x --floor 0.8x",
    "reach edges.csv --measure katz --above b a --at-least c=2.6 --from b --from c --beta 0.4",
    "pagerank edges.csv --scale hub=0.9 --beta 0.5 --loops free",
    "relink edges.csv --measure pagerank --top c=3 --unit 1 --budget 9",
    "relink edges.csv --measure katz --maximize a --budget 1",
]


def spoilt(value):
    """Each way to change one number or truth value within a part of the summary."""
    if isinstance(value, bool):
        yield "", not value
    elif isinstance(value, int):
        yield "", value + 1
    elif isinstance(value, float):
        yield "", 1.1 * value + 0.1
    elif isinstance(value, list):
        for at, item in enumerate(value):
            yield from ((k, [*value[:at], new, *value[at + 1 :]]) for k, new in spoilt(item))
    elif isinstance(value, dict):
        for key, item in value.items():
            yield from ((inner or key, value | {key: new}) for inner, new in spoilt(item))


@pytest.mark.parametrize("line", REQUESTS)
def test_no_number_of_the_summary_can_be_changed_unnoticed(run, line):
    run(f"{line} --out out")
    whole, accepted = summary_of("out"), set()
    for name, summary in spoilt({key: whole[key] for key in whole.keys() - {"info"}}):
        forge(**summary)
        with suppress(NotConverged, InputError):
            verify("out")
            accepted.add(name)
    # These ask for less than was done, so the result is still true of them.
    assert accepted <= {"tol", "budget"}
    forge(**whole)
    run("verify out")


@pytest.mark.parametrize("line", REQUESTS)
def test_no_array_of_the_proof_can_be_changed_unnoticed(run, line):
    run(f"{line} --out out")
    with np.load("out/proof.npz") as stored:
        arrays = dict(stored)
    for name, array in arrays.items():
        # Whatever is proven under other work limits is true too.
        if array.size and not name.startswith(("constraints_default_beta", "plan_work_")):
            changed = (
                array * np.linspace(1.2, 2, array.size) if array.dtype == float else (array + 1) % 4
            )
            np.savez("out/proof.npz", **arrays | {name: changed})
            forge()
            assert "does not verify" in blamed(run), name


@pytest.mark.parametrize(
    ("name", "version"),
    [
        *product(["node 'c'", 'node "c"', "node 7", "node  'c'", "page 'c'", "c", ""], [3, 4]),
        ("node c", 4),
        ("node ‘c’", 4),
        ("the group of 4 nodes", 4),
    ],
)
def test_a_goal_cannot_show_the_name_of_another_node(run, name, version):
    run("reach edges.csv --measure pagerank --top hub=1 --out out")
    (goal,) = summary_of("out")["goals"]
    goal["asked"]["name"], goal["goal"] = name, f"{name} is in the top 1"
    forge(goals=[goal], format_version=version)
    assert "other nodes than it names" in blamed(run)


@pytest.mark.parametrize(
    "labels",
    [
        ["it's", 'a "b"', "c\\d"],
        [1, "1", 1.5],
        [(0, 1), (0, "1"), frozenset([2])],
        [date(2020, 1, day) for day in (1, 2, 3)],
        list(np.arange(3)),
    ],
)
def test_a_goal_on_any_kind_of_label_verifies(tmp_path, labels):
    graph = nx.complete_graph(labels, nx.DiGraph)
    wanted = [goals.top(labels[0], 1), goals.above(labels[:2], labels[2], margin=1.1)]
    reach_pagerank(graph, wanted).save(tmp_path / "out")
    assert verify(tmp_path / "out").goals[0].rank_after == 1


def test_verify_prints_every_rule_that_the_claim_depends_on(run):
    Path("pairs.csv").write_text("source,target\nhub,c\n")
    Path("groups.csv").write_text("node,group\na,x\nc,x\n")
    rules = "--editable pairs.csv --from hub --to c --per-node 2 --budget 5 --groups groups.csv"
    run(f"relink edges.csv --measure pagerank --at-least group:x=1.01x {rules} --out out")
    printed = run("verify out").out
    assert "the fewest possible" in printed
    for rule in (
        "PageRank, with α = 0.85",
        "Only 1 listed pair may gain or lose a link",
        "Only the links from hub",
        "New links may go only to c",
        "at most 5 edits",
        "One source gets at most 2 edits",
        "group x: It has 2 nodes: a, c.",
    ):
        assert rule in printed
    run("katz edges.csv --scale hub=0.9 --cost relative --bounds 0.2 3 --beta 0.5 --out weights")
    printed = run("verify weights").out
    for rule in ("at least 0.2 and at most 3 times", "as a share of its weight", "β is 0.5"):
        assert rule in printed


def with_each_value(value, new):
    """Each way to put `new` in the place of one part of the summary."""
    yield new
    if isinstance(value, list):
        for at, item in enumerate(value):
            yield from ([*value[:at], it, *value[at + 1 :]] for it in with_each_value(item, new))
    elif isinstance(value, dict):
        for key, item in value.items():
            yield from (value | {key: it} for it in with_each_value(item, new))


@pytest.mark.parametrize("line", [REQUESTS[0], *REQUESTS[2:4]])
@pytest.mark.parametrize("new", [10**400, "text"], ids=["huge", "text"])
def test_no_value_in_the_summary_gives_a_traceback(run, line, new):
    run(f"{line} --out out")
    whole, refused = summary_of("out"), 0
    for key in whole.keys() - {"files", "digest", "info"}:
        for value in with_each_value(whole[key], new):
            forge(**whole | {key: value})
            try:
                command.verify(Namespace(folder="out", tol=None))
            except (InputError, NotConverged):
                refused += 1
    assert refused > 20


def test_a_plan_cannot_list_other_edits_than_those_certified(run):
    run(f"{REQUESTS[3]} --out out")
    whole = pd.read_csv("out/plan.csv", dtype=str)
    for column in whole:
        whole.assign(**{column: "7"}).to_csv("out/plan.csv", index=False)
        forge()
        assert f"plan.csv has the wrong {column}" in blamed(run)
    whole[1:].to_csv("out/plan.csv", index=False)
    forge()
    assert "wrong number of edits" in blamed(run)


@pytest.mark.parametrize(
    ("optimality", "words"), [("global", "rounding of the target"), ("unproven", "none is claimed")]
)
def test_a_gap_above_the_tolerance_is_said_wherever_the_result_is_shown(
    run, capsys, optimality, words
):
    run(SOLVE)
    result = replace(verify("out"), gap=3e-7, gap_floor=1e-6, optimality=optimality)
    result.save("shown")
    print_certificate(view_of(result))
    page = Path("shown/report.html").read_text(encoding="utf-8")
    for shown in (page, result._repr_html_(), capsys.readouterr().out):
        assert "gap of 3.0e-07 exceeds the tolerance of 1e-08" in shown
        assert words in shown
    assert ("by the smallest change" in page) == (optimality == "global")


def test_a_loose_tol_is_stored_and_a_bad_one_refused(run):
    run(f"{SOLVE} --beta 0.5 --tol 1e-3")
    assert summary_of("out")["tol"] == 1e-3
    run("verify out")
    assert "tol must lie in (0, 1)" in run(f"{SOLVE}2 --tol 0", 2).err


@pytest.mark.parametrize("folder", KEPT, ids=lambda folder: folder.name)
def test_a_folder_that_an_earlier_release_wrote_verifies_and_loads_whole(run, folder):
    assert "verified" in run(f"verify '{folder}'").out
    verify(folder).save("again")
    for name in ("network.csv", "changes.csv", "scores.csv"):
        old, new = (pd.read_csv(Path(place, name)) for place in (folder, "again"))
        for column in old.filter(like="rank_"):
            scores = old[column.removeprefix("rank_")].round(9)
            old[column] = scores.rank(method="min", ascending=False)
        assert_frame_equal(old, new, check_dtype=False, rtol=1e-12)
    stored, again = summary_of(folder), verify("again")
    assert again.objective == pytest.approx(stored["objective"], rel=1e-12)
    assert again.optimality == stored.get("optimality", "global")
    if stored.get("plan"):
        assert again.bound == stored["plan"]["bound"]


@pytest.mark.parametrize(
    ("name", "edit"),
    [
        ("format-5-plan", {"beta": 0.5}),
        ("format-5-goals", {"r_hat": 2}),
        ("format-5-target", {"curvature": 1.0}),
        ("format-2-goals", {"optimality": "global"}),
        ("format-1", {"error": 0.1}),
    ],
)
def test_a_false_field_of_an_earlier_format_fails(run, name, edit):
    shutil.copytree(Path(__file__).with_name(name), "out")
    forge(**edit)
    assert f"has the wrong {next(iter(edit))}" in blamed(run)


@pytest.mark.parametrize("name", ["scores.csv", "plan.csv", "summary.json"])
def test_the_ranks_and_the_gap_of_format_4_are_still_checked(run, name):
    shutil.copytree(Path(__file__).with_name("format-4-plan"), "out")
    if name == "summary.json":
        forge(gap=0.2)
    else:
        table = pd.read_csv(f"out/{name}", dtype=str)
        table.assign(**dict.fromkeys(table.filter(like="rank_"), "1")).to_csv(f"out/{name}")
        forge()
    assert f"{name} has the wrong" in blamed(run)


def test_a_later_format_is_refused_by_its_number(run):
    run(SOLVE)
    forge(format_version=99)
    assert "has format version 99" in run("verify out", 2).err
