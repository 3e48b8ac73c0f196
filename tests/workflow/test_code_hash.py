"""The files in a job's hash are those that Python loads for it."""

import re
import subprocess
import sys

import networkx as nx
import pytest

from scripts.plan.code import ROOT, closure, code
from scripts.plan.published import printed
from tests.workflow.harness import FOUR_CELLS

LAUNCHED = r"\{params.launch} ([\w.]+)"
SHORTHANDS = {
    r'compute\("(\w+)"\)': r"{params.launch} scripts.experiments.\1",
    r'present\("(\w+)"\)': r"{params.launch} scripts.report.\1",
    r'presenter\("(\w+)"': r'code("scripts.report.\1"',
}


def spelt_out(text):
    for short, long in SHORTHANDS.items():
        text = re.sub(short, long, text)
    return text


RULES = [
    spelt_out(re.sub(r"{(params\.)?check}", check, rule))
    for file in sorted((ROOT / "workflow/rules").glob("*.smk"))
    for rule in re.split(r"^ *rule\b", file.read_text(), flags=re.MULTILINE)[1:]
    for check in printed()["suspects"]
]
MODULES = sorted({module for rule in RULES for module in re.findall(LAUNCHED, rule)})


def names(module):
    return {str(path.relative_to(ROOT)) for path in closure(module)}


def test_every_rule_hashes_the_module_that_it_runs():
    for rule in (rule for rule in RULES if "shell:" in rule):
        (module,) = re.findall(LAUNCHED, rule)
        assert re.search(rf'code\(\s*f?"{module}"', rule), rule


def test_an_edit_to_a_reader_reads_a_users_file_again(project):
    (project / "roads.gml").write_text("\n".join(nx.generate_gml(nx.wheel_graph(12))))
    grid = FOUR_CELLS | {"networks": ["roads", "karate"]}
    project.configure(networks={"roads": {"file": "roads.gml"}}, tables=grid)
    matrices = [f"results/test/networks/{name}.npz" for name in grid["networks"]]
    project.run(*matrices)
    project.edit("solver/enforce_centrality/files/formats/gml.py")
    assert project.due(*matrices) == {"read": 1}


def test_every_format_is_in_the_hash_of_the_job_that_reads():
    formats = set((ROOT / "solver/enforce_centrality/files/formats").glob("*.py"))
    assert formats
    assert formats <= closure("scripts.steps.read")


def test_a_lazy_package_brings_only_the_names_that_are_used(project):
    (project / "scripts/late.py").write_text("def f():\n    from enforce_centrality import katz\n")
    listing = "from scripts.plan.code import closure; print(*closure('scripts.late'))"
    listed = subprocess.check_output([sys.executable, "-c", listing], cwd=project.folder, text=True)
    assert "enforce_centrality/centrality/walks.py" in listed
    assert "ipm.py" not in listed


def test_the_hash_follows_this_checkout_and_writes_nothing_into_it(project):
    """Another copy of the library is loaded first, as an including workflow might."""
    project.edit("solver/enforce_centrality/errors.py", "\nclass ", "\nfrom . import late\nclass ")
    (project / "solver/enforce_centrality/late.py").touch()
    before = set(project.folder.rglob("*"))
    script = (
        f"import sys; sys.path.append({str(ROOT / 'solver')!r});"
        "import enforce_centrality as other;"
        "from scripts.plan.code import closure; print(*closure('scripts.steps.target'));"
        "assert sys.modules['enforce_centrality'] is other"
    )
    assert "enforce_centrality/late.py" in project.call([sys.executable, "-B", "-c", script])
    assert set(project.folder.rglob("*")) == before


def test_a_folder_that_the_graph_would_miss_stops_the_run(project):
    (project / "scripts/mine").mkdir()
    (project / "scripts/mine/helper.py").touch()
    assert "mine needs an __init__.py" in project.run("--dry-run", succeeds=False)


def test_only_the_solve_step_depends_on_the_solver():
    for step in ("fetch", "generate", "read", "baseline", "target", "collect"):
        assert not [name for name in names(f"scripts.steps.{step}") if "/qp/" in name]


def test_an_edit_of_the_same_size_and_date_is_the_code_that_runs(built):
    built.edit("scripts/steps/collect.py", '"kendall"', '"kendalL"')
    built.run("cells")
    assert "kendalL" in built.rows()[0]


@pytest.mark.parametrize(
    ("module", "spared"),
    [("target", {"scipy"}), ("baseline", {"networkx"}), ("solve", {"networkx", "matplotlib"})],
)
def test_a_small_job_loads_no_package_that_it_does_not_need(built_once, module, spared):
    loaded = built_once.jobs[f"scripts.steps.{module}"]
    assert "numpy" in loaded
    assert not loaded & {"pandas", "pyarrow", "numba", *spared}


def test_a_misspelt_module_is_an_error_and_not_an_empty_hash():
    with pytest.raises(FileNotFoundError, match=r"scripts\.steps\.slove"):
        code("scripts.steps.slove")
