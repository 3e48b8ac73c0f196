"""Plans for hundreds of goals: the shortcuts that they take, and what a failure says."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array

import enforce_centrality as ec
from enforce_centrality import goals
from enforce_centrality.cli import main
from enforce_centrality.relink.bounds.gains import EditGains, PageRankGains, edit_gains
from enforce_centrality.relink.gradients import linear_form
from enforce_centrality.relink.problem import LinkProblem
from enforce_centrality.relink.settings import PlanSettings
from enforce_centrality.relink.steps import first_absent
from enforce_centrality.relink.work_limits import WorkLimits
from scripts.bench.graphs import site
from scripts.bench.plan_cases import read_groups
from tests.relink.small_plans import KINDS, USUAL, WIDE, solving_with

wide_only = pytest.mark.skipif(not WIDE, reason="it takes seconds, so it is left to WIDE_RUN=1")


def middle(matrix, count):
    order = np.argsort(-ec.pagerank(matrix), kind="stable")
    nodes = order[order.size // 4 : 3 * order.size // 4]
    return np.random.default_rng(0).permutation(nodes)[:count].tolist()


@pytest.mark.parametrize("listed", [0, 3, 52, 120])
@pytest.mark.parametrize("count", [1, 2, 60])
def test_each_row_gets_the_first_columns_that_it_lacks(listed, count):
    random = np.random.default_rng(listed)
    marks = random.random((40, 130)) < np.linspace(0, 1, 40)[:, None] ** 0.1
    ranked = random.permutation(130)[:listed]
    expected = [[*np.flatnonzero(~row[ranked]), *[listed] * count][:count] for row in marks]
    assert first_absent(csr_array(1.0 * marks), ranked, count).tolist() == expected


@pytest.mark.parametrize("edits", KINDS, ids="-".join)
@pytest.mark.parametrize("symmetric", [False, True])
@pytest.mark.parametrize("relink", [ec.relink_katz, ec.relink_pagerank])
def test_the_gain_without_a_solve_is_never_above_the_bound(relink, symmetric, edits):
    """Otherwise the shortcut could weaken a bound, and a stored plan would no longer verify."""
    random = np.random.default_rng(len(edits))
    weights = random.integers(1, 4, (60, 60)) * (random.random((60, 60)) < 0.08) * (1 - np.eye(60))
    weights = weights + weights.T if symmetric else weights
    wanted = [goals.at_least(node, times=0.5) for node in range(20)]
    problem = LinkProblem(relink(weights, wanted, edits=edits, symmetric=symmetric)._request)
    gains = edit_gains(problem, WorkLimits())
    for index in range(20):
        normal, offset, _ = linear_form(problem, index)
        in_z = gains.in_terms_of_z(normal, offset)[0]
        least, highest = gains.least_gain(normal, offset), gains.highest_sum(in_z)
        for count in (1, 2, 9):
            assert in_z @ problem.today + least(count) <= highest(count) + 1e-12


def test_goals_that_one_link_can_meet_take_no_solve_for_the_bound(monkeypatch):
    for kind in (EditGains, PageRankGains):
        monkeypatch.setattr(kind, "highest_sum", lambda *_: pytest.fail("a sum was bounded"))
    matrix = site(3000, 0)
    with solving_with(USUAL):
        plan = ec.relink_pagerank(matrix, [goals.at_least(v, times=1.2) for v in middle(matrix, 9)])
    assert plan.bound == 1 < plan.objective <= 9


def test_a_failure_lists_the_missed_goals_and_a_command_that_works(tmp_path, capsys):
    links = site(1200, 0).tocoo()
    table = pd.DataFrame({"source": links.row, "target": links.col})
    table.to_csv(tmp_path / "site.csv", index=False)
    pages = middle(links, 12)
    wanted = [f"--at-least={page}={20 if page in pages[:2] else 1.2}x" for page in pages]
    command = ["relink", str(tmp_path / "site.csv"), "--measure", "pagerank", "--per-target", "1"]
    with solving_with(USUAL):
        assert main([*command, *wanted, "--out", str(tmp_path / "out")]) == 4
        message = capsys.readouterr().err
        missed = re.findall(r"^  .node '(\d+)' has at least 20× today's score. by", message, re.M)
        assert "misses 2 of the 12 goals" in message
        assert sorted(map(int, missed)) == sorted(pages[:2])
        suggested = shlex.split(message.splitlines()[-1])
        assert suggested.count("--lift") == 12
        assert main(suggested[1:]) == 0


def test_many_goals_that_just_hold_do_not_bar_every_edit():
    matrix = site(300, 1)
    group = middle(matrix, 150)
    wanted = [goals.at_least(group, times=1.3), *(goals.at_least(node, times=1) for node in group)]
    with solving_with(PlanSettings(covering_moves=200)):
        assert ec.relink_pagerank(matrix, wanted).objective < 150


@wide_only
def test_a_group_gets_its_share_although_no_member_may_lose(shared):
    """A crude plan has 37,336 links."""
    network = ec.read_network(shared / "networks/blogs.csv")
    group = read_groups(shared / "networks/blogs_groups.csv")["b"]
    wanted = [goals.at_least(group, 0.4853), *(goals.at_least(node, times=1) for node in group)]
    assert ec.relink_pagerank(network, wanted).objective < 400


@wide_only
def test_the_covering_does_not_drop_its_plan_on_false_estimates(shared):
    """On this crawl, the greedy rule needs about 1,000 links."""
    matrix = ec.read_network(shared / "networks/cs-stanford.csv.gz").matrix
    wanted = [goals.at_least(node, times=1.5) for node in middle(matrix, 300)]
    assert ec.relink_pagerank(matrix, wanted).objective <= 300
