"""The ways to name nodes in a flag: a file, a pattern, and one goal for each member."""

from pathlib import Path

import pytest

from enforce_centrality import pagerank, read_network, verify

SITE = Path(__file__).parents[2] / "docs/data/site.csv"
RELINK = f"relink '{SITE}' --measure pagerank --out out"
TODAY = pagerank(read_network(SITE))
SHOP = [label for label in TODAY if label.startswith("shop/")]


@pytest.fixture(autouse=True)
def lists(run):
    Path("shop.txt").write_text("\n".join(SHOP))
    Path("groups.csv").write_text("node,group\n" + "".join(f"{it},shop\n" for it in SHOP))


@pytest.mark.parametrize("who", ["file:shop.txt", "match:shop/*", "group:shop"])
def test_the_sum_and_each_member(run, who):
    run(f"{RELINK} --groups groups.csv --at-least {who}=1.1x")
    (goal,) = verify("out").goals
    assert goal.score_before == pytest.approx(sum(map(TODAY.get, SHOP)))
    run(f"{RELINK} --groups groups.csv --at-least each:{who}=1.1x --force")
    result = verify("out")
    assert [goal.score_before for goal in result.goals] == pytest.approx([TODAY[it] for it in SHOP])
    assert all(result.scores[page] >= 1.1 * TODAY[page] for page in SHOP)


def test_the_weights_in_a_file_weigh_the_sum(run):
    Path("sales.csv").write_text("url,visits,sales\nblog,9,1\nabout,9,3\n")
    run(f"{RELINK} --at-least file:sales.csv:sales=1.1x")
    assert verify("out").goals[0].score_before == pytest.approx(TODAY["blog"] + 3 * TODAY["about"])


def test_a_node_outranks_each_other_member(run):
    run(f"{RELINK} --above {SHOP[-1]} each:match:shop/*")
    result = verify("out")
    assert len(result.goals) == len(SHOP) - 1
    assert max(SHOP, key=result.scores.get) == SHOP[-1]


@pytest.mark.parametrize("sources", ["file:figures.csv", "each:file:shop.txt", "match:shop/*"])
def test_sources_and_targets(run, sources):
    Path("figures.csv").write_text("page,a,b\n" + "".join(f"{it},1,2\n" for it in SHOP))
    run(f"{RELINK} --maximize about --budget 2 --from {sources} --to match:a*t")
    edits = verify("out").edits
    assert {edit.source for edit in edits} <= set(SHOP)
    assert [edit.target for edit in edits] == ["about"] * 2


@pytest.mark.parametrize("name", ["file:shop.txt", "match:*", "each:b"])
def test_a_node_that_has_such_a_name_is_still_meant(run, name):
    Path("odd.csv").write_text(f"source,target\nb,c\nc,b\nc,{name}\n")
    run(f"relink odd.csv --measure pagerank --at-least {name}=1.1x --out out")
    assert verify("out").goals[0].goal.startswith(f"node {name!r}")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (
            "--at-least match:x*=2x",
            "--at-least match:x*=2x: no label matches 'x*'; the network has",
        ),
        ("--top about=2 --from match:hop", "did you mean 'match:*hop*'?"),
        ("--at-least each:file:lost.csv=2x", "lost.csv: No such file"),
        ("--top file:shop.txt=2", "top takes one node"),
    ],
)
def test_refused(run, flags, cause):
    assert cause in run(f"{RELINK} {flags}", 2).err


def test_a_listed_file_is_not_overwritten(run):
    Path("shop.txt").rename("scores.csv")
    assert (
        "one of its inputs"
        in run(f"{RELINK} --top about=2 --to file:scores.csv:1 --out . --force", 2).err
    )
