"""Plans, bounds and refusals on small networks, beside a trial of every plan.

WIDE_RUN=1 runs 3,150 cases in place of the first few.
"""

from contextlib import suppress
from dataclasses import replace
from functools import cache, partial

import numpy as np
import pytest

import enforce_centrality as ec
from enforce_centrality import goals
from enforce_centrality.relink.bounds.combined import PlanBounds
from enforce_centrality.relink.problem import LinkProblem
from enforce_centrality.relink.settings import PlanSettings
from enforce_centrality.relink.work_limits import WorkLimits
from tests.relink.small_plans import (
    LARGEST,
    UNENUMERATED,
    USUAL,
    WIDE,
    campaign_case,
    listed_case,
    small_case,
)

# The seeds cycle through 7 sets of kinds of edit, 9 kinds of goal and 5 choices of measure.
SEEDS = range(3150 if WIDE else 63)
# Seed 269 has symmetric edits whose two directions both raise the upper bound of one sender.
LISTED_SEEDS = [*range(1575 if WIDE else 15), 269]
CASES = {
    "even": cache(small_case),
    "uneven": cache(partial(small_case, uneven=True)),
    "campaign": cache(campaign_case),
}
PATIENT = PlanSettings(limits=UNENUMERATED.limits)
cached_listed_case = cache(listed_case)
# The wide run gives each family all seeds. In the quick one, the families take turns.
each_family = pytest.mark.parametrize(
    "families", [[name] for name in CASES] if WIDE else [[*CASES]]
)


def judge(case, settings=USUAL):
    """Assert that nothing false is claimed. Return whether the answer is the best, if known."""
    is_complete, cheapest = case.tried[1], case.cheapest
    try:
        result = case.solve(settings)
    except ec.InputError as error:
        if "drives αρ" in str(error):
            assert case.measure == "katz" and case.sign
        else:
            assert not case.edits and "no edit is possible" in str(error)
        return None
    except ec.InfeasibleTarget:
        assert cheapest is None
        return True if is_complete else None
    except ec.NotConverged:
        return None if cheapest is None else False
    return judge_result(case, result)


def judge_result(case, result):
    levels, cheapest = case.tried[0], case.cheapest
    plan = [tuple(step) for step in result._plan.steps.tolist()]
    assert set(plan) <= set(case.edits) and plan[: len(case.start)] == case.start
    assert not plan or (case.is_allowed(plan) and case.keeps_paths(case.changed(plan)))
    np.testing.assert_allclose(result.matrix.toarray(), case.changed(plan), rtol=1e-12)
    scores = case.scores(case.changed(plan)[None])
    np.testing.assert_allclose(result.scores, scores[0], rtol=1e-8, atol=1e-14)
    assert case.holds(scores)[0]
    if case.sign:
        assert result.objective == pytest.approx(case.values(scores)[0], rel=1e-7, abs=1e-14)
        rounding = 2e-8 * abs(case.best) + 1e-10
        assert case.sign * result.bound >= case.best - rounding
        is_best = case.sign * result.objective >= case.best - rounding
    else:
        assert result.bound <= result.objective == pytest.approx(case.cost(plan), rel=1e-12)
        if cheapest is None:
            is_next = "cost" not in case.options and len(plan) == len(case.start) + len(levels)
            return True if is_next else None
        assert result.bound <= cheapest * (1 + 1e-9)
        is_best = result.objective <= cheapest * (1 + 1e-9)
    assert is_best or result.optimality != "global"
    return bool(is_best)


def share_of_best(families, settings):
    verdicts = {}
    for seed in SEEDS:
        family = families[seed * len(families) // len(SEEDS)]
        try:
            verdicts[seed] = judge(CASES[family](seed), settings)
        except Exception as error:
            raise AssertionError(f"{family}, seed {seed}") from error
    known = [verdict for verdict in verdicts.values() if verdict is not None]
    assert len(known) > len(verdicts) / 2
    return np.mean(known)


@each_family
def test_small_cases_are_solved_exactly(families):
    assert share_of_best(families, USUAL) == 1


@each_family
def test_the_search_and_the_bounds_of_large_networks_hold_without_trying_every_plan(families):
    assert share_of_best(families, PATIENT) >= 0.95


@each_family
def test_the_methods_for_the_largest_networks_claim_nothing_false(families):
    assert share_of_best(families, LARGEST) >= 0.8


@pytest.mark.parametrize("short_cuts", [{}, {"tightening_work": 0, "own_columns": 6}])
def test_the_joint_bound_is_often_tight_and_never_false(short_cuts):
    limits = WorkLimits(enumerated_edits=0, nearest_receivers=1, **short_cuts)
    settings, tight = replace(USUAL, limits=limits), 0
    for case in map(cached_listed_case, LISTED_SEEDS):
        if case.cheapest is None or not case.edits:
            judge(case, settings)
            continue
        with suppress(ec.NotConverged, ec.InputError):
            result = case.solve(settings)
            gap = abs(np.log(result.bound / result.objective)) if result.objective else 0
            is_tight = judge_result(case, result) and gap <= (
                0.2 * np.log(result.objective) if case.sign else 0
            )
            tight += bool(is_tight) and result._plan.multipliers is not None
    assert tight >= len(LISTED_SEEDS) / 4


@pytest.mark.parametrize("work", [0, 10**8])
def test_no_plan_takes_a_score_above_its_upper_bound(work):
    limits, ratios = WorkLimits(nearest_receivers=1, tightening_work=work), []
    for case in map(cached_listed_case, LISTED_SEEDS):
        # Where PageRank has dangling nodes, the scores are not z itself.
        if case.edits and (case.measure == "katz" or case.matrix.any(axis=1).all()):
            request = replace(case, wanted=[goals.floor(times=1e-3)]).solve()._request
            relaxation = PlanBounds(LinkProblem(request).remainder(), limits).joint.relaxation
            levels = enumerate(case.tried[0][1:], 1) if relaxation else ()
            ratios += [(scores / relaxation.upper_z(edits)).max() for edits, scores in levels]
    assert len(ratios) > 25 and 0.999 < max(ratios) <= 1 + 1e-12


@pytest.mark.parametrize("seed", range(7, 7 + 9 * (42 if WIDE else 21), 9))
def test_one_sum_under_a_limit_per_node_is_solved_exactly(seed):
    case = small_case(seed + seed % 2)
    case.wanted = case.wanted[:1]
    for option in ("budget", "symmetric"):
        case.options.pop(option, None)
    case.options |= {"per_node": 1 + seed % 3, "sources": [0, 2]}
    if case.measure == "katz":
        # No plan may come near αρ = 1.
        case.options["alpha"] /= 8
    case = replace(case)
    assert judge(case, UNENUMERATED) is not False
    if case.edits:
        assert case.solve(UNENUMERATED).optimality == "global"


@pytest.mark.parametrize("seed", [89, 120, 202, 226, 465, 542])
def test_a_link_of_the_spared_tree_is_edited_where_another_path_remains(seed):
    assert judge(CASES["campaign"](seed), PATIENT)


@pytest.mark.parametrize("seed", [290, 556, 588])
def test_exact_exchanges_find_a_plan_that_the_covering_misses(seed):
    assert judge(CASES["campaign"](seed), PATIENT)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_edits_without_katz_scores_are_passed_over_without_a_warning():
    assert judge(CASES["uneven"](1190))
