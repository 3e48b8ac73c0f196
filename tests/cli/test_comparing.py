"""The commands `compare` and `explain`."""

import shutil
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from enforce_centrality import verify
from enforce_centrality.cli import comparing

TRY = "compare edges.csv --measure pagerank --changes edits.csv"


def write(name, *lines):
    Path(name).write_text("".join(f"{line}\n" for line in lines))


@pytest.mark.parametrize(
    "lines",
    [
        ["edit,source,target,weight", "add,hub,c,", "set,a,b,2.5", "remove,c,a,"],
        ["Weight;Target;Source;Action", ";c;hub;Add", "2,5;b;a;Set", ";a;c;Remove"],
        ["add,hub,c", "set,a,b,2.5", "remove,c,a"],
    ],
)
def test_a_table_of_changes_is_read_by_its_headings_or_as_tuples(run, lines):
    write("edits.csv", *lines)
    printed = run(f"{TRY} --out out").out
    assert "1 link was added, 1 link was removed and 1 link was given" in printed
    assert printed.index("winners:") < printed.index("  c ") < printed.index("losers:")
    changes = pd.read_csv("out/changes.csv").set_index(["source", "target"]).after
    assert changes.to_dict() == {("hub", "c"): 1, ("a", "b"): 2.5, ("c", "a"): 0}


def test_a_winner_that_loses_score_is_explained(run):
    # Nine pages share the top with a, and b comes next. The change costs a more than it costs b.
    top = [f"hub,{page},100" for page in "cdefghijk"]
    write("pages.csv", "source,target,weight", *top, "hub,a,50", "hub,b,49", "hub,z,1")
    write("edits.csv", "set,hub,a,40", "set,hub,z,30")
    printed = run("compare pages.csv --measure pagerank --changes edits.csv").out
    assert "winners, first those that enter the top 10:\n  b " in printed
    assert "losers:\n  a " in printed


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("remove,a,c,,", "there is no link 'a' → 'c'"),
        ("add,a,,,", "needs a value under 'target'"),
        ("add,a,d,,", "unknown node 'd'"),
        ("set,a,b,,heavy", "heavy"),
        ("drop,a,b,,", "an edit must be"),
    ],
)
def test_an_edit_that_cannot_be_made_names_its_row(run, row, words):
    write("edits.csv", "edit,source,target,old_target,weight", "add,hub,c,,", row)
    error = run(f"{TRY} --out out", 2).err
    assert "edits.csv: line 3" in error and words in error
    assert not Path("out").exists()


def test_a_goal_that_fails_gives_exit_5_and_the_folder_all_the_same(run):
    write("edits.csv", "edit,node", "remove node,b")
    printed = run(f"{TRY} --at-least c=1x --top hub=2 --out out", 5).out
    assert "(does not hold)" in printed and "1 of 2 goals met" in printed
    assert "1 node loses its last incoming link: c" in printed
    assert "does not hold" in Path("out/report.html").read_text(encoding="utf-8")
    assert "The goal holds" in run(f"{TRY} --top hub=2").out


def test_goals_and_tables_may_name_a_node_of_the_new_network(run):
    write("new.csv", Path("edges.csv").read_text(), "hub,d,9")
    write("jump.csv", "node,weight", "hub,1", "d,1")
    line = "compare edges.csv --measure pagerank --with new.csv --teleport jump.csv"
    assert "rank none → 1" in run(f"{line} --top d=1").out


def test_a_stored_plan_is_followed_up(run):
    run("relink edges.csv --measure pagerank --at-least c=1.9x --to c --out plan")
    assert "2 are made and 0 are open" in run("compare plan --with plan/network.csv").out
    first = pd.read_csv("plan/plan.csv").loc[0]
    write("new.csv", Path("edges.csv").read_text(), f"{first.source},c,1", "c,b,1")
    printed = run("compare plan --with new.csv --out later", 5).out
    assert "1 is made and 1 is open" in printed and "1 other link was added" in printed
    assert pd.read_csv("later/edits.csv").status.tolist() == ["made", "open"]
    assert "its own measure" in run("compare plan --with new.csv --alpha 0.5", 2).err
    assert "holds a result" in run("compare plan --with new.csv --out plan --force", 2).err
    run("verify plan")


@pytest.mark.parametrize("name", ["changes.csv", "scores.csv", "edits.csv"])
def test_a_comparison_overwrites_none_of_its_inputs(run, name):
    write(name, "add,hub,c")
    error = run(f"compare edges.csv --measure katz --changes {name} --out . --force", 2).err
    assert "one of its inputs" in error and Path(name).read_text() == "add,hub,c\n"


def test_explain_prints_the_sources_and_both_lists(run):
    write("veto.csv", "source,target", "hub,c")
    printed = run("explain edges.csv c --measure pagerank").out
    assert "rank 4" in printed and "(random jumps)" in printed
    assert printed.index("raise it most") < printed.index("hub → c") < printed.index("lower it")
    assert "hub → c" not in run("explain edges.csv c --measure pagerank --forbid veto.csv").out
    assert "unknown node" in run("explain edges.csv nobody --measure katz", 2).err


def plan_of(run, flags):
    """Store a plan for a table that only its flags read rightly."""
    rows = "b,a,x,1", "b,a,x,1", "c,b,x,2", "a,c,x,3", "d,c,x,1", "a,d,x,1", "d,a,y,5"
    write("typed.csv", "one,other,layer,km", *rows)
    run(f"relink typed.csv {flags} --measure pagerank --maximize d --budget 1 --out plan")


def changed_links(run, line):
    run(f"compare plan --with {line} --out later --force")
    return len(pd.read_csv("later/changes.csv"))


@pytest.mark.parametrize(
    "flags",
    [
        "--columns 2,1,4 --where layer=x",
        "--columns other,one --unweighted --simple",
        "--columns one,other --weight km --undirected --combine max",
    ],
)
def test_the_new_network_is_read_as_the_stored_one_was(run, flags):
    plan_of(run, flags)
    assert changed_links(run, "typed.csv") == 0
    shutil.copy("plan/network.csv", "copy.csv")
    for own in ("plan/network.csv", "copy.csv"):
        assert "1 other" not in run(f"compare plan --with {own}").out
        assert changed_links(run, own) == 1


def test_a_flag_replaces_the_stored_one_of_its_kind(run):
    plan_of(run, "--columns 2,1,4 --where layer=x")
    assert "with --columns 2,1,4 --where layer=x;" in run("compare plan --with typed.csv").err
    assert changed_links(run, "typed.csv --where ''") == 1
    assert changed_links(run, "typed.csv --unweighted") == 2


@pytest.mark.parametrize("lacking", [["reading"], ["reading", "command"]])
def test_an_older_folder_says_how_it_was_read(run, monkeypatch, lacking):
    plan_of(run, "--columns other,one --weight km --simple")
    stored = verify("plan")
    older = replace(stored, _provenance=stored._provenance._replace(**dict.fromkeys(lacking)))
    monkeypatch.setattr(comparing, "verify", lambda _: older)
    assert changed_links(run, "typed.csv") == 0
