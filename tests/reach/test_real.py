"""Real networks: the known optima, the fair shares of the retweets, and the food webs.

WIDE_RUN=1 adds most of the cases on large networks.
"""

import csv
import os
from functools import cache

import numpy as np
import pytest
from scipy.sparse import diags_array
from scipy.sparse.linalg import norm

import enforce_centrality as library
from enforce_centrality import InfeasibleTarget, goals, reach_katz, reach_pagerank
from scripts.bench.graphs import site

WIDE = bool(os.environ.get("WIDE_RUN"))
SMALL_OPTIMA = [0, 1, 2, 3, 4, 8, 9, 10, 11, 12, 17, 18]
# Each share, with the relative change that gives it.
SHARES = [(0.4, 0.02448), (0.3, 0.1711), (0.5, 0.06212), (0.6, 0.289)]

read = cache(library.read_network)


def table(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def group_a(shared):
    rows = map(list, map(dict.values, table(shared / "networks/retweets_groups.csv")))
    return [node for node, group in rows if group == "a"]


@pytest.mark.parametrize("number", range(21) if WIDE else [*SMALL_OPTIMA, 6, 14, 16])
def test_the_known_optima(shared, reference, group_a, number):
    row = table(reference / "goals/optima.csv")[number]
    wanted = eval(f"[{row['goals']}]", vars(goals) | {"a": group_a})
    options = eval(f"dict({row['options']})") | {key: float(row[key]) for key in ("alpha", "beta")}
    reach = getattr(library, f"reach_{row['measure']}")
    result = reach(read(shared / row["file"]), wanted, **options)
    assert 0.95 <= result.objective / float(row["objective"]) <= 1.005


@pytest.mark.parametrize(("share", "change"), SHARES if WIDE else SHARES[:1])
def test_the_fair_shares(shared, group_a, share, change):
    network = read(shared / "networks/retweets.csv")
    rows = diags_array(1 / np.maximum(network.matrix.sum(axis=1), 1e-300))
    walk = library.Network(rows @ network.matrix, network.labels)
    result = reach_pagerank(walk, goals.exactly(group_a, share), beta=1)
    assert sum(result.scores[node] for node in group_a) == pytest.approx(share, rel=1e-8)
    assert norm(result.delta) / norm(walk.matrix) <= 1.005 * change


@pytest.mark.parametrize(("share", "limit"), [(0.7, "at most 0.62804"), (0.2, "at least 0.24756")])
def test_the_limits_of_a_share(shared, group_a, share, limit):
    with pytest.raises(InfeasibleTarget, match=limit):
        reach_pagerank(read(shared / "networks/retweets.csv"), goals.exactly(group_a, share))


@pytest.mark.parametrize("cost", [None, "relative"])
@pytest.mark.parametrize("reach", [reach_katz, reach_pagerank])
@pytest.mark.parametrize("name", ["eco-everglades.edges", "foodweb-baydry.konect"])
def test_the_food_webs(shared, name, reach, cost):
    result = reach(read(shared / "networks" / name), goals.at_least("30", times=1.2), cost=cost)
    assert -1e-8 <= result.goals[0].after / (1.2 * result.goals[0].before) - 1 <= 1e-5


def test_a_floor_on_a_site_takes_few_steps():
    """Without the smoothing of the subproblems, it takes over 50."""
    matrix = site(1000, 0)
    order = np.argsort(-library.pagerank(matrix), kind="stable")
    wanted = [goals.at_least(int(node), times=1.5) for node in order[300:750:15]]
    assert reach_pagerank(matrix, [*wanted, goals.floor(0.99)]).info["iterations"] <= 45
