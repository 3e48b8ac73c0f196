"""The files in a job's hash are those that Python loads for it."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from scripts.plan.code import ROOT, closure, code

SHORTHANDS = {
    r'compute\("(\w+)"\)': r"python -m scripts.experiments.\1",
    r'present\("(\w+)"\)': r"python -m scripts.report.\1",
    r'presenter\("(\w+)"': r'code("scripts.report.\1"',
}


def spelt_out(text):
    for short, long in SHORTHANDS.items():
        text = re.sub(short, long, text)
    return text


RULES = [
    spelt_out(rule)
    for file in sorted((ROOT / "workflow/rules").glob("*.smk"))
    for rule in re.split(r"^ *rule\b", file.read_text(), flags=re.MULTILINE)[1:]
]
MODULES = sorted({module for rule in RULES for module in re.findall(r"python -m ([\w.]+)", rule)})


def names(module):
    return {str(path.relative_to(ROOT)) for path in closure(module)}


def test_every_rule_hashes_the_module_that_it_runs():
    for rule in (rule for rule in RULES if "shell:" in rule):
        (module,) = re.findall(r"python -m ([\w.]+)", rule)
        assert re.search(rf'code\(\s*"{module}"', rule), rule


@pytest.mark.parametrize("module", MODULES)
def test_the_closure_holds_all_that_python_loads(module):
    listing = f"""
import sys
sys.path[:0] = ['.', 'solver']
import {module}
for name, loaded in sys.modules.items():
    if name.startswith(('scripts', 'enforce_centrality')): print(loaded.__file__)
"""
    printed = subprocess.check_output([sys.executable, "-c", listing], cwd=ROOT, text=True)
    assert {Path(line).resolve() for line in printed.splitlines()} <= closure(module)


def test_a_lazy_package_brings_only_the_names_that_are_used(project):
    (project / "scripts/late.py").write_text("def f():\n    from enforce_centrality import katz\n")
    listing = "from scripts.plan.code import closure; print(*closure('scripts.late'))"
    printed = subprocess.check_output(
        [sys.executable, "-c", listing], cwd=project.folder, text=True
    )
    assert "enforce_centrality/walks.py" in printed
    assert "ipm.py" not in printed


def test_only_the_solve_step_depends_on_the_solver():
    for step in ("fetch", "generate", "read", "baseline", "target", "collect"):
        assert not [name for name in names(f"scripts.steps.{step}") if "/qp/" in name]


def test_a_misspelt_module_is_an_error_and_not_an_empty_hash():
    with pytest.raises(FileNotFoundError, match=r"scripts\.steps\.slove"):
        code("scripts.steps.slove")
