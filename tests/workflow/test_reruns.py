"""A job runs again when its code or its own settings change, and at no other time."""

import shutil

import pytest

from tests.workflow.harness import FOUR_CELLS

SOLVE_ALL = {"solve": 4, "cells": 1}


def test_a_second_run_does_nothing_even_after_touch(built):
    built.touch_sources()
    assert "Nothing to be done" in built.run("cells")


@pytest.mark.parametrize(
    ("source", "jobs"),
    [
        ("solver/enforce_centrality/qp/ipm.py", SOLVE_ALL),
        ("solver/enforce_centrality/enforce/targets.py", SOLVE_ALL | {"target": 2}),
        (
            "solver/enforce_centrality/centrality/spectrum.py",
            SOLVE_ALL | {"target": 2, "baseline": 2},
        ),
        ("scripts/steps/collect.py", {"cells": 1}),
    ],
)
def test_an_edit_reruns_the_jobs_that_import_it(built, source, jobs):
    built.edit(source)
    assert built.due("cells") == jobs


def test_editing_the_command_the_plans_the_files_or_a_figure_solves_nothing(built):
    for module in ("results/page", "results/saving", "files/reading", "files/tables/dataframe"):
        built.edit(f"solver/enforce_centrality/{module}.py")
    for folder in (
        "solver/enforce_centrality/cli",
        "solver/enforce_centrality/relink",
        "scripts/report",
        "scripts/experiments",
    ):
        sources = list((built / folder).rglob("*.py"))
        assert sources
        for source in sources:
            built.edit(source)
    assert not built.due("cells")


@pytest.mark.parametrize(
    ("settings", "jobs"),
    [
        ({"tables": FOUR_CELLS | {"betas": [0.6]}}, {"solve": 2, "cells": 1}),
        ({"tables": FOUR_CELLS | {"taus": ["1e2", 0.0], "betas": [1]}}, {}),
        ({"tables": FOUR_CELLS | {"taus": [0]}}, {"cells": 1}),
        (
            {"tables": FOUR_CELLS | {"networks": ["karate", "mesh"]}},
            {"generate": 1, "baseline": 2, "target": 2, "solve": 4, "cells": 1},
        ),
        ({"alpha": {"pagerank": 0.8}}, {"baseline": 1, "target": 1, "solve": 2, "cells": 1}),
        ({"tol": "1e-9"}, SOLVE_ALL),
        (
            {"heatmaps": {"networks": ["karate"], "fractions": [0.1], "betas": [1, 0.2]}},
            {"solve": 1, "cells": 1},
        ),
    ],
    ids=["beta", "respelt", "fewer", "network", "alpha", "tol", "shared with heat maps"],
)
def test_a_setting_reruns_only_its_own_jobs(built, settings, jobs):
    built.configure(**{"tables": FOUR_CELLS} | settings)
    assert built.due("cells") == jobs


def test_any_cores_give_the_same_numbers_on_one_thread_a_job(built):
    before = built.numbers()
    shutil.rmtree(built / "results")
    threads = "len(os.listdir('/proc/self/task')), os.environ['OMP_THREAD_LIMIT']"
    built.edit("scripts/steps/solve.py", "run(main)", f"run(main); import os; print({threads})")
    built.run("cells", "--cores", 24)
    assert built.numbers() == before
    logs = list((built / "logs/test/cells").rglob("*.log"))
    assert [log.read_text().splitlines()[-1] for log in logs] == ["1 1"] * 4


def test_one_cell_is_a_target_even_outside_the_grid(project):
    cell = "results/test/cells/katz/karate/S2_top0.25_tau3.json"
    assert project.due(cell) == {"generate": 1, "baseline": 1, "target": 1, "solve": 1}


@pytest.mark.parametrize(
    ("target", "baselines", "solves"),
    [("katz_tables", 1, 2), ("pagerank_tables", 1, 2), ("heatmaps", 1, 3), ("precision", 0, 0)],
)
def test_a_named_target_builds_only_its_part(project, target, baselines, solves):
    heatmaps = {"networks": ["karate"], "fractions": [0.1, 0.2, 0.3], "betas": [1]}
    project.configure(run="demo", tables=FOUR_CELLS, heatmaps=heatmaps)
    due = project.due(target)
    assert due[target] == 1
    assert (due["baseline"], due["solve"], due["report"]) == (baselines, solves, 0)
