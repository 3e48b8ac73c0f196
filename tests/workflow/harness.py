"""A copy of the project in which a test can run Snakemake, edit sources and break things."""

import csv
import os
import re
import shutil
import subprocess
import sys
import tomllib
from collections import Counter
from functools import cache
from pathlib import Path

import networkx as nx
import yaml
from scipy.io import savemat
from scipy.sparse import csc_array

from scripts.plan.code import closure
from tests.workflow import forked

ROOT = Path(__file__).resolve().parents[2]
SOURCES = (
    *("Snakefile", "config", "envs", "profiles", "reports/templates"),
    *("scripts", "solver", "workflow"),
)
LIBRARY_ONLY = [f"--ignore=tests/{folder}" for folder in ("bench", "paper", "workflow")]
TIMINGS = ("seconds", "certificate_seconds", "peak_memory_mb")
TIMEOUT = 900

FOUR_CELLS = {
    "networks": ["karate"],
    "measures": ["katz", "pagerank"],
    "scenarios": ["S1"],
    "fractions": [0.1],
    "taus": [0, 100],
}


class Project:
    """Unless a test says otherwise, its run is "test" and downloads point at a closed port.

    `jobs` has the modules that have run as jobs, with all that they loaded. Each is checked for
    code that its hash lacks.
    """

    def __init__(self, folder, original=None, empty=False):
        self.folder, self.jobs = folder, {}
        if original:
            shutil.copytree(original.folder, folder)
            return
        folder.mkdir()
        if empty:
            return
        for name in SOURCES:
            if (ROOT / name).is_dir():
                shutil.copytree(ROOT / name, folder / name)
            else:
                shutil.copy(ROOT / name, folder)
        shutil.copy(Path(__file__).with_name("note_imports.py"), folder / "sitecustomize.py")
        (folder / "imports").mkdir()
        self.configure(tables=FOUR_CELLS)

    def __truediv__(self, path):
        return self.folder / path

    def configure(self, **settings):
        defaults = {"run": "test", "download": {"collection": "http://127.0.0.1:1"}}
        (self / "test.yaml").write_text(yaml.safe_dump(defaults | settings))

    def edit(self, path, old="", new=""):
        """Change a file but not its date. By default a comment is added."""
        file = self / path
        before, text = file.stat(), file.read_text()
        assert old in text
        file.write_text(text.replace(old, new) if old else text + "\n# edited\n")
        os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))

    def touch_sources(self):
        for source in (self / name for name in SOURCES):
            for path in (source, *source.rglob("*")):
                os.utime(path)

    def command(self, *arguments):
        snakemake = [sys.executable, "-m", "snakemake", "--configfile", "test.yaml"]
        return [*snakemake, "--cores", "2", *map(str, arguments)]

    def quiet_command(self, run, *arguments):
        """The same, as `make` runs it."""
        console = [sys.executable, "-m", "scripts.launch.console", f"reports/{run}"]
        return [*console, *self.command(*arguments)[3:]]

    def run(self, *arguments, succeeds=True):
        """What Snakemake printed."""
        return self.call(self.command(*arguments), succeeds)

    def call(self, command, succeeds=True):
        done = subprocess.run(
            command,
            cwd=self.folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=TIMEOUT,
        )
        return self._checked(done.returncode, done.stdout, succeeds)

    def _checked(self, status, printed, succeeds):
        assert (status == 0) == succeeds, printed
        for note in self.folder.glob("imports/*"):
            job, loaded = note.name.split()[0], note.read_text().split()
            ours = {name for name in loaded if name.startswith(("scripts.", "enforce_centrality."))}
            unhashed = ours - hashed_modules(job)
            assert not unhashed, f"the hash of {job} lacks {unhashed}; see scripts/plan/code.py"
            self.jobs.setdefault(job, set()).update(loaded)
            note.unlink()
        return printed

    def due(self, *arguments):
        """How many jobs of each rule a run would start."""
        printed = self.run(*arguments, "--dry-run")
        return Counter(re.findall(r"^ *(?:local)?rule (\w+):$", printed, re.MULTILINE))

    def rows(self, path="results/test/cells.csv"):
        with (self / path).open(encoding="utf-8") as file:
            return list(csv.DictReader(file))

    def numbers(self, path="results/test/cells.csv"):
        """The rows as text, without what differs from run to run."""
        return [{k: v for k, v in row.items() if k not in TIMINGS} for row in self.rows(path)]


class ForkedProject(Project):
    """The same, but `run` and `due` start no new Python for Snakemake. Its jobs still do."""

    def run(self, *arguments, succeeds=True):
        done = forked.snakemake(self.folder, self.command(*arguments)[3:], TIMEOUT)
        return self._checked(*done, succeeds)


def job_requirements():
    """What pyproject.toml lists for the jobs. Snakemake starts them, and is not needed inside."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    listed = project["dependencies"] + extras["cholmod"] + extras["workflow"]
    return [line for line in listed if not line.startswith("snakemake")]


@cache
def hashed_modules(job):
    """The names of the modules whose content decides whether this kind of job runs again."""
    files = [path.relative_to(ROOT).with_suffix("").as_posix() for path in closure(job)]
    return {
        name.removeprefix("solver/").removesuffix("/__init__").replace("/", ".") for name in files
    }


def save_problem(folder, name, graph):
    """Write a graph as the collection would, to folder/Group/name.mat."""
    path = folder / f"{name}.mat"
    path.parent.mkdir(parents=True, exist_ok=True)
    matrix = csc_array(nx.to_scipy_sparse_array(graph, nodelist=sorted(graph), dtype=float))
    savemat(path, {"Problem": {"name": name, "A": matrix}})
    return path


def with_impossible_cells(project, taus):
    """Node 1 is a sink, so its Katz score is 1 for good. Only S2-index asks for more.

    Returns the logs of the cells that must fail, one for each τ.
    """
    graph = nx.DiGraph(nx.wheel_graph(range(2, 21)))
    graph.add_edge(2, 1)
    save_problem(project / "mirror", "Test/sink", graph)
    grid = {"networks": ["Test/sink"], "measures": ["katz"], "scenarios": ["S2-index", "S1", "S2"]}
    project.configure(mirror="mirror", tables=FOUR_CELLS | grid | {"taus": taus})
    return [f"logs/test/cells/katz/sink/S2-index_top0.1_tau{tau}.log" for tau in taus]
