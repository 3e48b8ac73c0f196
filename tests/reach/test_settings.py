"""The settings tune the search, and have no part in whether an answer holds."""

from dataclasses import fields
from pathlib import Path

import pytest

from enforce_centrality import verify
from enforce_centrality.qp.settings import QpSettings
from enforce_centrality.reach.certificate import certify_stored_goals
from enforce_centrality.reach.settings import GoalSettings
from enforce_centrality.reach.solve import solve_goals
from tests.reach.cases import random_case

STORED = sorted((Path(__file__).parents[1] / "results").glob("format-*"))


@pytest.mark.parametrize("folder", STORED, ids=lambda folder: folder.name)
def test_a_stored_result_verifies_without_reading_a_setting(folder, monkeypatch):
    for settings in (GoalSettings, QpSettings):
        for field in fields(settings):
            unreadable = property(lambda _, name=field.name: pytest.fail(f"{name} was read"))
            monkeypatch.setattr(settings, field.name, unreadable)
    assert verify(folder).error <= 1e-8


def lowered(value):
    if isinstance(value, tuple):
        return value[1:]
    return value * 2 // 3 if isinstance(value, int) else 0.7 * value


@pytest.mark.parametrize("seed", range(8))
def test_an_answer_that_other_settings_found_is_certified(seed):
    case = random_case(seed, beta=0.5)
    request = case.solve()._request
    others = GoalSettings(**{it.name: lowered(it.default) for it in fields(GoalSettings)})
    found = solve_goals(request, settings=others)
    certificate, _ = certify_stored_goals(request, found.delta, found.multipliers, found.proof)
    assert (certificate.holds(), certificate.optimality) == (True, "local")
    assert case.shortfall(certificate.matrix.toarray()) <= 2e-8
