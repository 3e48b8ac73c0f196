"""The examples in the README and the docs run, and print what they are shown to print."""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from textwrap import indent

import pytest

import enforce_centrality
from scripts import flags

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


@pytest.fixture
def clone(tmp_path, monkeypatch):
    """A working folder with the data that the examples read."""
    shutil.copytree(ROOT / "docs/data", tmp_path / "docs/data")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", ["docs/api.md", "docs/plans.md", "docs/tutorial.md"])
def test_the_python_examples(clone, page):
    session = "\n".join(blocks(ROOT / page, "pycon"))
    example = doctest.DocTestParser().get_doctest(session, {}, page, page, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted
    assert not failed


@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md"])
def test_the_shell_examples(clone, page):
    lines = "".join(blocks(ROOT / page, "console")).replace("\\\n", "").splitlines()
    assert lines
    script = "\n".join(line[2:] for line in lines if line.startswith("$ "))
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    environment["PYTHONPATH"] = str(ROOT / "solver")
    printed = subprocess.check_output(["bash", "-ec", script], env=environment, text=True)
    shown = "".join(f"{line}\n" for line in lines if not line.startswith("$ "))
    assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), printed


def test_the_reference_has_every_export():
    api = (ROOT / "docs/api.md").read_text()
    assert set(enforce_centrality.__all__) - set(re.findall(r"`(\w+)", api)) == set()


def test_the_page_of_flags_is_the_one_that_make_docs_writes():
    assert flags.PAGE.read_text(encoding="utf-8") == flags.page()


def test_only_the_command_spells_a_flag():
    library = ROOT / "solver/enforce_centrality"
    for path in library.rglob("*.py"):
        if path.parent.name != "cli":
            assert re.findall(r"(?<![\w<!-])--[a-z][a-z-]+", path.read_text()) == [], path


def test_a_new_option_needs_only_the_lines_that_the_manual_shows(tmp_path):
    for folder in ("solver", "scripts", "config", "workflow", "docs/data"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    field, logic = blocks(ROOT / "docs/development.md", "python")
    library = tmp_path / "solver/enforce_centrality"
    for name, lines, before in (
        ("options/links.py", indent(field, 4 * " "), "    symmetric: bool"),
        ("relink/allowed.py", indent(logic, 8 * " "), "    def _mask("),
    ):
        source = (library / name).read_text(encoding="utf-8")
        (library / name).write_text(source.replace(before, lines + before), encoding="utf-8")
    program = """
import enforce_centrality as ec
from enforce_centrality.cli import main
from scripts.plan import settings
line = "relink docs/data/site.csv --measure pagerank --top shop/planters=3 --out plan"
assert main([*line.split(), "--spared", "home"]) == main(["verify", "plan"]) == 0
assert "home" not in [edit.source for edit in ec.verify("plan").edits]
assert "spared : node" in ec.relink_katz.__doc__
plan = dict(wanted=[dict(kind="top", who=1, k=1)], spared=[2])
settings.load(dict(run="demo", goals=dict(plans=dict(own=plan))))
"""
    environment = os.environ | {"PYTHONPATH": "solver"}
    command = [sys.executable, "-c", program]
    printed = subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)
    assert "The links of home stay." in printed


@pytest.mark.parametrize(
    ("heading", "source"), [("The paper", "paper.md"), ("Speed and limits", "benchmark.md")]
)
def test_the_readme_repeats_only_figures_that_the_manual_has(heading, source):
    def figures(text):
        return set(re.findall(r"(?<![\w.])\d+(?:[,.]\d+)*(?:×|%| s\b| [GM]B)?", text))

    section = (ROOT / "README.md").read_text().partition(f"## {heading}\n")[2].partition("\n## ")[0]
    repeated = figures(re.sub(r"```.*?```", "", section, flags=re.DOTALL))
    assert len(repeated) > 3
    assert repeated - figures((ROOT / "docs" / source).read_text()) == set()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!http)([^)#]+)", page.read_text())
    assert [link for link in links if not (page.parent / link).exists()] == []
    for link, anchor in re.findall(r"\]\((?!http)([^)#]*)#([^)]+)", page.read_text()):
        headings = re.findall(r"^#+ (.*)", (page.parent / (link or page.name)).read_text(), re.M)
        assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings], (
            link
        )
