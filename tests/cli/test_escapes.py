"""No label, name of a file or stored text can steer the terminal, or begin a line of its own."""

import csv
import io
import json
import logging
import re
import shlex
import sys
from pathlib import Path

import networkx as nx
import pytest

import enforce_centrality as ec
from enforce_centrality.cli import console, main
from enforce_centrality.results.folder import summary_digest

BAD = "x\x1b[2J\x07\x9b\x7f\ry\nFORGED"
WORD = shlex.quote(BAD)


def assert_harmless(text):
    assert r"\x1b[2J" in text
    assert not re.search(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]|\nFORGED", text.replace("\r\x1b[K", ""))


@pytest.fixture
def hostile(run, monkeypatch):
    """Runs the command as on a terminal, beside a network whose name and one label are `BAD`."""
    label = BAD.replace("\r", "")
    rows = [("source", "target"), ("a", "b"), ("b", "a"), ("a", label), (label, "b"), ("c", "a")]
    with Path(BAD).open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    Path(f"{BAD}.list").write_text("c\n")
    monkeypatch.setattr(console, "_QUIET_SECONDS", -1)
    for stream in (sys.stdout, sys.stderr):
        monkeypatch.setattr(type(stream), "isatty", lambda _: True)

    def command(line, code=0):
        printed = run(line.format(bad=WORD, label=shlex.quote(label)), code)
        return printed.out + printed.err

    return command


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("scores {bad} --measure katz", 0),
        ("explain {bad} {label} --measure pagerank", 0),
        ("relink {bad} --measure pagerank --top {label}=1 --out {bad}.out", 0),
        ("relink {bad} --measure pagerank --at-least file:{bad}.list=9x --budget 1 --out o", 3),
        ("reach {bad} --measure pagerank --at-least {label}=1.1x --out {bad}.out", 0),
        ("katz {bad} --scale {label}=1.1 --out {bad}.out", 0),
        ("compare {bad} --with edges.csv --measure pagerank --out {bad}.out", 0),
        ("scores {bad}.missing --measure katz", 2),
        ("reach {bad} --measure katz --top {bad}.unknown=1 --out out", 2),
        ("katz edges.csv --set a=3 --out {bad}", 2),
        ("verify {bad}", 2),
    ],
)
def test_the_command_escapes_all_that_it_prints(hostile, line, code):
    assert_harmless(hostile(line, code))


def test_the_parser_escapes_the_words_that_it_quotes(capsys):
    with pytest.raises(SystemExit):
        main(["verify", "out", BAD])
    assert_harmless(capsys.readouterr().err)


def test_the_texts_of_a_stored_folder_are_escaped(hostile):
    hostile("relink {bad} --measure katz --at-least file:{bad}.list=1.1x --out {bad}.out")
    assert_harmless(hostile("verify {bad}.out"))
    path = Path(f"{BAD}.out/summary.json")
    summary = json.loads(path.read_text())
    summary["files"][f"\n  {BAD}"] = ""
    path.write_text(json.dumps(summary | {"digest": summary_digest(summary)}))
    assert_harmless(hostile("verify {bad}.out", 4))


def test_a_piped_table_keeps_its_labels(run):
    label = BAD.replace("\r", "")
    Path("odd.csv").write_text(f'source,target\na,"{label}"\n', encoding="utf-8")
    printed = run("scores odd.csv --measure katz --alpha 0.5").out
    assert [row[0] for row in csv.reader(io.StringIO(printed))] == ["node", "a", label]


def test_the_log_and_the_reprs_of_the_library_are_escaped(caplog):
    graph = nx.DiGraph([("a", BAD), (BAD, "a")])
    with caplog.at_level(logging.INFO, "enforce_centrality"):
        compared = ec.compare(graph, [("add", "a", BAD, 2)], measure="katz", alpha=0.1)
    plan = ec.relink_pagerank(nx.path_graph([BAD, "a", "b"], nx.DiGraph), ec.goals.top(BAD, 2))
    shown = [compared, plan, plan.edits, plan.goals, ec.explain(graph, BAD, measure="katz")]
    assert_harmless(" ".join(caplog.messages))
    assert_harmless(" ".join(map(repr, shown)))
