"""A stored plan carries all that its check depends on, and none of that can make a claim false."""

import json
from dataclasses import asdict, fields, is_dataclass, replace
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import enforce_centrality as ec
from enforce_centrality import goals
from enforce_centrality.relink.certificate import certify_plan
from enforce_centrality.relink.plan import Plan
from enforce_centrality.relink.settings import Affordable, PlanSettings
from enforce_centrality.relink.work_limits import WorkLimits
from tests.relink.small_plans import USUAL, WIDE, campaign_case, listed_case, solving_with
from tests.relink.test_every_plan import judge

STORED = sorted((Path(__file__).parents[1] / "results").glob("format-*-plan"))
LEAST, MOST = (
    {limit.name: limit.metadata["range"][end] for limit in fields(WorkLimits)} for end in (0, 1)
)
CLUB = nx.karate_club_graph()
SITE = nx.gnm_random_graph(60, 600, seed=2, directed=True)
PAGES = list(range(4))
# Each request comes with a limit that its bound rests on.
REQUESTS = {
    "enumerated_edits": (CLUB, goals.maximize([11, 12]), {"budget": 1}),
    "policy_rounds": (SITE, goals.maximize(PAGES), {"per_node": 1}),
    "solved_receivers": (SITE, goals.at_least(0, times=2), {"targets": 0}),
    "most_rivals": (CLUB, goals.top(11, 3), {"targets": 11}),
    "range_steps": (SITE, goals.maximize(list(range(30))), {"budget": 5}),
    "own_columns": (SITE, [goals.at_least(p, times=1.3) for p in PAGES], {"targets": PAGES}),
    "joint_edits": (SITE, goals.lift(PAGES), {"targets": PAGES, "budget": 8}),
}


def solved(name, settings):
    network, wanted, options = REQUESTS[name]
    if name != "enumerated_edits":
        settings = replace(settings, limits=replace(settings.limits, enumerated_edits=0))
    with solving_with(settings):
        return ec.relink_pagerank(network, wanted, **options)


def other(value):
    """Another value for a setting, which is about half as large."""
    if isinstance(value, Affordable):
        return Affordable(value.work / 2, value.least // 2, value.most // 2)
    if isinstance(value, tuple):
        return tuple(map(other, value))
    if is_dataclass(value):
        return type(value)(**{name: other(each) for name, each in vars(value).items()})
    return value / 2 if isinstance(value, float) else value // 2 or value + 1


def verified(folder):
    stored, found = json.loads((folder / "summary.json").read_text()), ec.verify(folder)
    assert (found.bound, found.optimality) == (stored["plan"]["bound"], stored["optimality"])
    return found


@pytest.fixture
def retune(monkeypatch):
    """Change the default of every setting and work limit, as a later release may."""

    def change():
        settings = vars(other(PlanSettings())) | {"limits": WorkLimits(**LEAST)}
        for kind, defaults in ((PlanSettings, settings), (WorkLimits, LEAST)):
            monkeypatch.setattr(kind.__init__, "__kwdefaults__", defaults)
            for name, value in defaults.items():
                monkeypatch.setattr(kind, name, value, raising=False)
        assert asdict(WorkLimits()) == asdict(PlanSettings().limits) == LEAST

    return change


def test_the_folders_of_earlier_formats_verify_whatever_the_settings_become(retune):
    retune()
    assert len(STORED) >= 3
    for folder in STORED:
        verified(folder)


@pytest.mark.parametrize("name", REQUESTS)
def test_each_kind_of_bound_verifies_whatever_the_settings_become(name, retune, tmp_path):
    result = solved(name, USUAL)
    result.save(tmp_path / "plan")
    plan = result._plan
    starved = replace(plan, limits=replace(plan.limits, **{name: LEAST[name]}))
    assert "proven" in certify_plan(result._request, starved).defect
    retune()
    verified(tmp_path / "plan")


@pytest.mark.parametrize("name", REQUESTS)
def test_a_plan_that_was_found_under_other_settings_verifies(name, tmp_path):
    settings = other(USUAL)
    solved(name, settings).save(tmp_path / "plan")
    assert verified(tmp_path / "plan")._plan.limits.own_columns == settings.limits.own_columns


def test_the_steps_that_were_sampled_are_sampled_again(tmp_path):
    limits = WorkLimits(sampling_work=0, fewest_samples=2)
    result = solved("own_columns", replace(USUAL, limits=limits))
    result.save(tmp_path / "plan")
    for edits in (result.edits, ec.verify(tmp_path / "plan").edits):
        assert sum(not np.isnan(edit.served_score) for edit in edits) == 2 < len(edits)


@pytest.mark.parametrize("seed", range(600 if WIDE else 8))
def test_no_work_limits_make_a_claim_false(seed):
    random = np.random.default_rng(seed)
    ends = {name: [LEAST, MOST][random.integers(2)][name] for name in LEAST}
    # Where every plan is tried, the other bounds decide nothing.
    limits = WorkLimits(**ends | {"enumerated_edits": 0, "joint_edits": MOST["joint_edits"]})
    case = (listed_case if seed % 2 else campaign_case)(seed)
    judge(case, replace(USUAL, limits=limits))


@pytest.mark.parametrize("name", LEAST)
def test_an_absurd_stored_limit_is_refused(name):
    record = Plan(steps=np.zeros((0, 3), dtype=int), bound=0, limits=WorkLimits()).record()
    for value in (LEAST[name] - 1, MOST[name] + 1, 1e300, np.nan, "8", True, [1, 2]):
        with pytest.raises(ValueError, match=f"the work limit {name} must be"):
            Plan.from_record(record | {f"work_{name}": np.array(value)}, 0)


def test_a_negative_setting_is_refused():
    with pytest.raises(ValueError, match="pool_edits must not be negative"):
        PlanSettings(pool_edits=-1)
