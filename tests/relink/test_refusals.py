"""Every combination of an objective, a floor, another goal and a budget, beside every plan."""

import re
from itertools import product

import networkx as nx
import numpy as np
import pytest

import enforce_centrality as ec
from enforce_centrality import goals
from tests.relink.small_plans import (
    KINDS,
    UNENUMERATED,
    USUAL,
    WIDE,
    SmallCase,
    campaign_case,
    members,
)
from tests.relink.test_every_plan import judge_result

OBJECTIVES = (None, goals.maximize, goals.minimize)
OTHER_GOALS = (None, "at_least", "at_most", "top", "above")
COMBINATIONS = [
    (objective, floor, other, budget)
    for objective, floor, other, budget in product(
        OBJECTIVES, (None, 0.9), OTHER_GOALS, (None, 1, 3)
    )
    if objective or floor or other
]


def combined_case(seed, objective, floor, other, budget):
    """A request on four nodes, which has so few plans that all of them can be tried."""
    random = np.random.default_rng(seed)
    matrix = 1.0 * (random.random((4, 4)) < 0.4) * (1 - np.eye(4))
    options = {"edits": KINDS[random.choice([0, 0, 0, 1, 3])], "per_node": 1, "alpha": 0.85}
    measure = random.choice(["pagerank", "pagerank", "katz"])
    if measure == "katz":
        options |= {"alpha": 0.25, "direction": "in"}
    if budget:
        options["budget"] = budget
    case = SmallCase(matrix, measure, options, [])
    first, second, third = random.permutation(4)[:3].tolist()
    others = {
        "at_least": goals.at_least(second, case.today[second] * random.uniform(1.05, 2.2)),
        "at_most": goals.at_most(second, case.today[second] * random.uniform(0.4, 0.95)),
        "top": goals.top(second, 1),
        "above": goals.above(second, third, margin=0.3),
    }
    if objective:
        case.wanted.append(objective(first))
    if floor:
        case.wanted.append(goals.floor(times=floor))
    if other:
        case.wanted.append(others[other])
    return case


def check_refusal(case, refusal):
    """Assert that each claim of the message holds for every plan, whatever its length."""
    options = {name: value for name, value in case.options.items() if name != "budget"}
    unlimited, message = SmallCase(case.matrix, case.measure, options, case.wanted), str(refusal)
    levels, is_complete = unlimited.tried
    assert is_complete and "possible score" not in message
    assert set(refusal.nodes) <= set(members(case.wanted[-1].who))
    if counts := re.search(r"with a budget of (\d+): at least (\d+) edits are needed", message):
        budget, needed = map(int, counts.groups())
        assert case.options["budget"] == budget < needed <= (unlimited.cheapest or np.inf)
        return "budget"
    assert "out of reach" in message and unlimited.cheapest is None
    if limit := re.search(r"node (\d) (can have at most|keeps at least) ([\d.e-]+\d)", message):
        scores = np.concatenate(levels)[:, int(limit[1])]
        if limit[2] == "can have at most":
            assert np.nanmax(scores) <= float(limit[3]) * (1 + 1e-5)
        else:
            assert np.nanmin(scores) >= float(limit[3]) * (1 - 1e-5)
        return "level"
    return "any plan"


@pytest.mark.parametrize("may_try_every_plan", [True, False])
def test_no_combination_is_refused_falsely(may_try_every_plan):
    settings = USUAL if may_try_every_plan else UNENUMERATED
    causes = set()
    for seed, combination in list(enumerate(COMBINATIONS * 2))[:: 1 if WIDE else 2]:
        case = combined_case(seed, *combination)
        try:
            result = case.solve(settings)
        except ec.InfeasibleTarget as refusal:
            causes.add(check_refusal(case, refusal))
        except ec.NotConverged:
            assert case.cheapest is None or not may_try_every_plan
        except ec.InputError:
            assert not case.edits
        else:
            assert judge_result(case, result) is not False or not may_try_every_plan
    assert causes == {"budget", "level", "any plan"}


@pytest.mark.parametrize("may_try_every_plan", [True, False])
def test_a_refusal_of_a_budget_names_no_more_than_some_plan_costs(may_try_every_plan):
    settings = USUAL if may_try_every_plan else UNENUMERATED
    refused = 0
    for seed in range(60 if WIDE else 40):
        free = campaign_case(seed)
        if free.sign or "budget" in free.options or (cheapest := free.cheapest) is None:
            continue
        budget = 0.9 * cheapest if "cost" in free.options else int(cheapest) - 1
        if budget <= 0 or budget < free.cost(free.start):
            continue
        tight = SmallCase(free.matrix, free.measure, free.options | {"budget": budget}, free.wanted)
        with pytest.raises((ec.InfeasibleTarget, ec.NotConverged)) as raised:
            tight.solve(settings)
        if raised.type is ec.InfeasibleTarget:
            needed = re.search(r"with a budget of .*at least ([\d.]+)", raised.value.cause)[1]
            assert budget * (1 - 1e-5) <= float(needed) <= cheapest * (1 + 1e-5)
            refused += 1
    assert refused >= 5


def test_a_floor_spares_the_node_of_the_objective_under_a_budget_too():
    graph = nx.DiGraph([("a", "b"), ("b", "d"), ("c", "a")])
    wanted = [goals.minimize("a"), goals.at_least("b", times=1.2), goals.floor(times=0.9)]
    by_budget, by_node = (
        ec.relink_pagerank(graph, wanted, **{n: 3}) for n in ("budget", "per_node")
    )
    assert len(by_budget.edits) == len(by_node.edits) == 3
    assert by_budget.objective == pytest.approx(by_node.objective)
