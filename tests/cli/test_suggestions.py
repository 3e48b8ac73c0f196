"""Each command that a note suggests runs, and does what the note promises."""

import re
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from enforce_centrality import verify


def suggested(message, command):
    (line,) = re.findall(rf"^  enforce-centrality ({command} .*)$", message, re.MULTILINE)
    return line


def write_network(weights):
    edges = nx.to_pandas_edgelist(nx.gnm_random_graph(40, 400, seed=1, directed=True))
    edges.assign(weight=weights).to_csv("network.csv", index=False)


@pytest.mark.parametrize(
    ("flags", "added"),
    [
        ("--top b=1 --beta 0.3 --tol=1e-7", "--unit 1"),
        ("--at-most hub=0.9x --cost relative --from b", "--edits add,remove --unit 1"),
        ("--above b a --bounds 1 inf", "--above b a --unit 1"),
    ],
)
def test_on_whole_weights_reach_gives_the_relink_command_for_the_same_goals(run, flags, added):
    line = suggested(run(f"reach edges.csv --measure pagerank {flags} --out out").err, "relink")
    assert line.endswith(f"{added} --out out-links")
    run(line)
    assert verify("out-links").edits
    assert verify("out-links").goals[0].goal == verify("out").goals[0].goal


def test_fractional_weights_and_a_short_answer_get_no_advice(run):
    Path("edges.csv").write_text(Path("edges.csv").read_text().replace(",3", ",2.5"))
    assert "enforce-centrality" not in run("reach edges.csv --measure katz --top c=1 --out out").err


@pytest.mark.parametrize(
    ("spread", "flags", "drawback", "flag"),
    [
        (0.1, "--beta 1", "changes 400 of the 400 weights", "--beta"),
        (4, "--beta 1", "of the 400 weights and sets", "--cost relative"),
    ],
)
def test_an_answer_that_changes_most_weights_gets_a_command_with_fewer_edits(
    run, spread, flags, drawback, flag
):
    write_network(np.random.default_rng(0).lognormal(0, spread, 400))
    message = run(f"reach network.csv --measure pagerank --at-least 7=2x {flags} --out out").err
    line = suggested(message, "reach")
    assert drawback in message
    assert flag in line
    run(line)
    assert verify(line.split()[-1]).delta.nnz < verify("out").delta.nnz / 3
    assert "hard to act on" in Path("out/report.html").read_text(encoding="utf-8")


def test_an_answer_that_multiplies_a_weight_by_far_gets_bounds(run):
    Path("fan.csv").write_text("source,target,weight\na,b,0.1\nb,c,1\nc,d,1\n")
    message = run("reach fan.csv --measure katz --alpha 0.5 --at-least a=4 --out out").err
    assert "multiplies a weight by" in message
    run(suggested(message, "reach"))
    changes = verify("out-bounds").changes_frame()
    assert (changes.after / changes.before).max() == pytest.approx(10)
