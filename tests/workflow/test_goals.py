"""The `goals` experiment, against networkx."""

import math
from collections import Counter

import networkx as nx
import pytest
from scipy.sparse import load_npz

from scripts.storage.store import load_labels, load_matrix, load_record


def test_goals_on_a_generated_network_and_a_file(project):
    nx.write_edgelist(nx.les_miserables_graph(), project / "novel.txt", data=False)
    wanted = {
        "second": {"kind": "top", "who": "rank:5", "k": 2},
        "pair": {"kind": "at_least", "who": ["rank:7", "rank:9"], "times": "12e-1"},
    }
    goals = {"networks": ["karate", "novel"], "measure": "pagerank", "betas": [0.5]}
    networks = {"novel": {"file": "novel.txt", "undirected": True}}
    project.configure(networks=networks, goals=goals | {"wanted": wanted})
    assert project.run().count("rule reach_goal:") == 4

    for name in goals["networks"]:
        matrix = load_matrix(project / f"results/test/networks/{name}.npz")
        before = nx.pagerank(nx.DiGraph(matrix), 0.9, tol=1e-13, max_iter=999)
        order = sorted(before, key=before.get, reverse=True)
        folder = project / f"results/test/experiments/goals/pagerank/{name}"
        second, pair = (
            nx.pagerank(
                nx.DiGraph(matrix + load_npz(folder / goal / "beta0.5.npz")),
                0.9,
                tol=1e-13,
                max_iter=999,
            )
            for goal in wanted
        )
        assert sorted(second, key=second.get, reverse=True)[1] == order[4]
        shares = [scores[order[6]] + scores[order[8]] for scores in (before, pair)]
        assert shares[1] / shares[0] == pytest.approx(1.2)
    page = (project / "reports/test/index.html").read_text()
    assert load_labels(project / "results/test/networks/novel.npz")[order[4]] in page
    assert "locally smallest" in page
    assert (project / "reports/test/figures/goal_ranks.pdf").is_file()

    wanted["pair"]["who"] = ["Valjean", 2]
    project.configure(networks=networks, goals=goals | {"wanted": wanted})
    assert project.due() == {"reach_goal": 2, "goals": 1, "report": 1, "all": 1}
    printed = project.run(succeeds=False)
    assert "config key 'goals.wanted.pair': unknown node 'Valjean'" in printed
    assert "Traceback" not in printed


def test_plans_are_one_job_each_and_an_edit_of_relink_reruns_only_them(project):
    plans = {
        "best": {"wanted": [{"kind": "maximize", "who": "rank:20"}], "budget": "3"},
        "gentle": {
            "wanted": [{"kind": "top", "who": "rank:20", "k": 10}, {"kind": "floor", "times": 0.7}],
            "targets": "rank:20",
        },
    }
    project.configure(goals={"networks": ["karate"], "measure": "pagerank", "plans": plans})
    assert project.run().count("rule relink_plan:") == 2

    matrix = load_matrix(project / "results/test/networks/karate.npz")
    before = nx.pagerank(nx.DiGraph(matrix), 0.9, tol=1e-13, max_iter=999)
    node = sorted(before, key=before.get, reverse=True)[19]
    folder = project / "results/test/experiments/plans/pagerank/karate"
    best, gentle = (
        nx.pagerank(nx.DiGraph(matrix + load_npz(folder / f"{name}.npz")), 0.9, None, 999, 1e-13)
        for name in plans
    )
    assert node in sorted(gentle, key=gentle.get)[-10:]
    record = load_record(folder / "best.json")
    assert record["objective"] == pytest.approx(best[node])
    for scores in record["rules_of_thumb"].values():
        assert before[node] < scores[0] < scores[2] <= record["objective"] * (1 + 1e-9)
    assert len(record["rules_of_thumb"]) == 2
    assert "Plans of whole links" in (project / "reports/test/index.html").read_text()
    assert (project / "reports/test/figures/plan_scores.pdf").is_file()

    for source in (project / "solver/enforce_centrality/relink").rglob("*.py"):
        project.edit(source)
    assert project.due() == {"relink_plan": 2, "goals": 1, "report": 1, "all": 1}


CRAWL = """Type,Source,Destination,Status Code,Follow
Hyperlink,https://tea.example/,https://tea.example/green/,200,true
Hyperlink,https://tea.example/,https://tea.example/pots,301,true
Hyperlink,https://tea.example/green/,https://tea.example/,200,true
Hyperlink,https://tea.example/green/,https://tea.example/black/,200,true
Hyperlink,https://tea.example/green/,https://other.example/,200,true
Hyperlink,https://tea.example/black/,https://tea.example/,200,true
Hyperlink,https://tea.example/pots/,https://tea.example/,200,true
HTTP Redirect,https://tea.example/pots,https://tea.example/pots/,200,true
"""


def test_a_crawl_is_read_as_a_site_and_a_goal_may_name_a_moved_address(project):
    (project / "crawl.csv").write_text(CRAWL)
    wanted = [{"kind": "maximize", "who": "https://tea.example/pots"}]
    plans = {"best": {"wanted": wanted, "budget": 1}}
    goals = {"networks": ["tea"], "measure": "pagerank", "plans": plans}
    project.configure(networks={"tea": {"file": "crawl.csv", "site": True}}, goals=goals)
    plan = "results/test/experiments/plans/pagerank/tea/best.json"
    project.run(plan)
    labels = load_labels(project / "results/test/networks/tea.npz")
    assert sorted(labels) == [
        f"https://tea.example/{path}" for path in ("", "black/", "green/", "pots/")
    ]
    (edit,) = load_record(project / plan)["edits"]
    assert edit["target"] == "https://tea.example/pots/"

    # A link that is not followed changes a plan's rules, although the matrix stays the same.
    link = "Hyperlink,https://tea.example/green/,https://tea.example/pots/,200,false\n"
    project.edit("crawl.csv", CRAWL, CRAWL + link)
    project.run("results/test/baselines/pagerank/tea.npz")
    assert project.due(plan) == {"relink_plan": 1}


def test_a_plan_takes_its_options_from_files_which_are_inputs_of_its_job(project):
    graph = nx.relabel_nodes(
        nx.DiGraph(nx.Graph(nx.karate_club_graph().edges)), lambda n: str(n + 1)
    )
    priorities = {"12": 3, "17": 1}
    # The even nodes are alike, and so are the odd ones.
    vectors = "".join(f"{node},{int(node) % 2},{1 - int(node) % 2}\n" for node in graph)
    files = {
        "nodes.csv": "node,priority\n12,3\n17,1\n",
        "cost.csv": "source,target,cost\n" + "".join(f"{n},17,0.5\n" for n in graph if n != "17"),
        "forbid.csv": "source,target\n34,12\n",
        "start.csv": "edit,source,target\nadd,5,17\n",
        "vectors.csv": f"node,x,y\n{vectors}",
    }
    for name, text in files.items():
        (project / name).write_text(text)
    plans = {
        "lifted": {
            "wanted": [{"kind": "lift", "who": "file:nodes.csv"}],
            **{key: f"{key}.csv" for key in ("cost", "forbid", "start")},
            **{"similar": "vectors.csv", "min_similarity": 0.5},
            **{"budget": 3.5, "per_target": 3, "reachable_from": "rank:1"},
        },
        "plain": {"wanted": [{"kind": "lift", "who": {12: 3, 17: 1}}], "budget": 1},
    }
    project.configure(goals={"networks": ["karate"], "measure": "pagerank", "plans": plans})
    records = [f"results/test/experiments/plans/pagerank/karate/{name}.json" for name in plans]
    project.run(*records)

    def mean_gain(links):
        before, after = (
            nx.pagerank(nx.DiGraph([*graph.edges, *new]), 0.9, None, 999, 1e-13)
            for new in ([], links)
        )
        return math.prod((after[node] / before[node]) ** (p / 4) for node, p in priorities.items())

    lifted, plain = (load_record(project / record) for record in records)
    links = [(edit["source"], edit["target"]) for edit in lifted["edits"]]
    assert lifted["objective"] == pytest.approx(mean_gain(links))
    assert links[0] == ("5", "17")
    assert ("34", "12") not in links
    assert all((int(source) - int(target)) % 2 == 0 for source, target in links)
    into = Counter(target for _, target in links)
    assert into["12"] + 0.5 * into["17"] == 3.5
    assert max(into.values()) <= 3
    singles = [[pair] for pair in nx.non_edges(graph) if pair[1] in priorities]
    assert plain["objective"] == pytest.approx(max(map(mean_gain, singles)))

    (project / "cost.csv").touch()
    assert not project.due(*records)
    for name, text in files.items():
        project.edit(name, text, text + "\n")
        assert project.due(*records) == {"relink_plan": 1}
        project.edit(name, text + "\n", text)
