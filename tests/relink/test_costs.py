"""Costs of any scale, and budgets that equal a plan's cost, beside a trial of every plan."""

import re
from functools import cache

import networkx as nx
import numpy as np
import pytest

import enforce_centrality as ec
from enforce_centrality import goals
from enforce_centrality.relink.rules import spelt_cost
from tests.relink.small_plans import (
    UNENUMERATED,
    USUAL,
    WIDE,
    SmallCase,
    campaign_case,
    listed_case,
)

SEEDS = range(300 if WIDE else 12)
COSTS = {
    "thirds": lambda random, shape: random.integers(1, 5, shape) / 3,
    "equal": lambda random, shape: np.full(shape, 1 / 7),
    "tenths": lambda random, shape: random.integers(1, 4, shape) * 0.1,
    "tiny": lambda random, shape: random.uniform(1, 3, shape) * 1e-7,
    "huge": lambda random, shape: 1e9 + random.integers(0, 3, shape),
    "fine": lambda random, shape: 1e7 + random.integers(0, 3, shape) * 1e-4,
    "mixed": lambda random, shape: random.choice([1e-7, 1 / 3, 1e9], shape),
}


@cache
def costed_cases(kind):
    """The requests for a cheapest plan that some plan is known to meet at a cost."""
    cases = []
    for seed in SEEDS:
        base = listed_case(seed) if seed % 2 else campaign_case(seed)
        costs = COSTS[kind](np.random.default_rng(seed), base.matrix.shape)
        options = {name: value for name, value in base.options.items() if name != "budget"}
        options["cost"] = np.triu(costs) + np.triu(costs, 1).T
        case = SmallCase(base.matrix, base.measure, options, base.wanted)
        if not case.sign and case.cheapest:
            cases.append(case)
    assert len(cases) >= 4
    return cases


def within(case, budget):
    return SmallCase(case.matrix, case.measure, case.options | {"budget": budget}, case.wanted)


@pytest.mark.parametrize("may_try_every_plan", [True, False])
@pytest.mark.parametrize("kind", COSTS)
def test_a_plans_own_cost_is_budget_enough(kind, may_try_every_plan):
    settings = USUAL if may_try_every_plan else UNENUMERATED
    cases = costed_cases(kind)[: None if WIDE else 2]
    for number, case in enumerate(cases, list(COSTS).index(kind)):
        try:
            plan = case.solve(settings)
        except ec.NotConverged:
            assert not may_try_every_plan
            continue
        assert plan.bound <= case.cheapest * (1 + 3e-12)
        backwards = case.cost(plan._plan.steps[::-1])
        budget = (plan.objective, backwards, float(spelt_cost(plan.objective)))[number % 3]
        assert within(case, budget).solve(settings).objective <= plan.objective * (1 + 2e-12)
        if case.cheapest < plan.objective * (1 - 1e-12):
            try:
                assert within(case, case.cheapest).solve(settings).objective < plan.objective
            except ec.NotConverged:
                assert not may_try_every_plan


@pytest.mark.parametrize("kind", ["thirds", "tiny", "huge"])
def test_a_refusal_names_a_cost_between_the_budget_and_the_least(kind):
    refused = 0
    for case in costed_cases(kind):
        budget = case.cheapest * (1 - 1e-7)
        if budget > case.cost(case.start) and case.tried[1]:
            with pytest.raises(ec.InfeasibleTarget) as raised:
                within(case, budget).solve()
            named = float(re.search(r"cost at least (\S+)", raised.value.cause)[1])
            assert budget < named <= case.cheapest * (1 + 3e-12)
            refused += 1
    assert refused >= 2


@pytest.mark.parametrize("seed", range(4 if WIDE else 1))
def test_a_campaigns_own_cost_is_budget_enough(seed):
    graph = nx.gnp_random_graph(60, 0.1, seed, directed=True)
    wanted = [goals.at_least(node, times=1.6) for node in range(6)]
    options = {"targets": range(6), "cost": np.random.default_rng(seed).uniform(1, 3, (60, 60))}
    cost = ec.relink_pagerank(graph, wanted, **options).objective
    assert ec.relink_pagerank(graph, wanted, budget=cost, **options).objective <= cost * (1 + 1e-12)
