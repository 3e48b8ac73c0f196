"""The wheel alone, with no optional package, is a working command."""

import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import enforce_centrality
from enforce_centrality import __version__

ROOT = Path(__file__).resolve().parents[1]
WITHOUT_EXTRAS = """
import sys
sys.path.insert(0, sys.argv.pop(1))
sys.modules.update(dict.fromkeys(["sksparse", "snakemake", "matplotlib", "mpmath"]))
from importlib.metadata import entry_points
(command,) = entry_points(group="console_scripts", name="enforce-centrality")
assert sys.modules[command.load().__module__].__file__.startswith(sys.path[0])
sys.exit(command.load()())
"""


def test_the_wheel_solves_an_edge_list(run, tmp_path):
    source = tmp_path / "source"
    shutil.copytree(ROOT / "solver", source / "solver", ignore=shutil.ignore_patterns("*.egg-info"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", source]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(source.glob(f"dist/*-{__version__}-*.whl"))) as wheel:
        wheel.extractall("site")
    solve = ["pagerank", "edges.csv", "--swap", "a", "c", "--out", "out"]
    subprocess.run([sys.executable, "-c", WITHOUT_EXTRAS, tmp_path / "site", *solve], check=True)
    assert '"linear_solver": "qdldl"' in Path("out/summary.json").read_text()
    run("verify out")


def test_every_documented_name_is_exported():
    table = (ROOT / "docs/api.md").read_text().partition("| name | does |")[2].partition("\n\n")[0]
    names = re.findall(r"`(\w+)`", "".join(re.findall(r"^\|[^|]*", table, re.MULTILINE)))
    exported = {*enforce_centrality.__all__, "__version__"}
    assert set(names) <= exported <= set(re.findall(r"`(\w+)`", table))
    assert all(hasattr(enforce_centrality, name) for name in exported)


def test_importing_the_library_loads_nothing_heavy():
    script = "import sys, enforce_centrality; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert {"numpy", "scipy", "pandas", "pyarrow"}.isdisjoint(loaded)


def test_the_citation_and_the_changelog_name_this_version():
    assert f"\nversion: {__version__}\n" in (ROOT / "CITATION.cff").read_text()
    assert (ROOT / "CHANGELOG.md").read_text().split("\n## ")[1].startswith(f"{__version__}\n")
