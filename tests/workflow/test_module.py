"""The workflow as a module of another, under a prefix."""

import sys

import yaml

from tests.workflow.harness import FOUR_CELLS, ForkedProject

HOST = """
shell.prefix("export OWN=kept; ")

rule all:
    input: "own.txt"

module centrality:
    snakefile: "{snakefile}"
    config: config["centrality"]
    prefix: "my study"

use rule * from centrality as centrality_*

onstart:
    centrality.onstart()

rule own:
    input: rules.centrality_all.input
    output: "own.txt"
    shell: "echo $OWN $PYTHONSAFEPATH > {{output}}"
"""


def test_another_workflow_includes_this_one_under_a_prefix(project, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONSAFEPATH", "")
    host = ForkedProject(tmp_path / "host", empty=True)
    (host / "Snakefile").write_text(HOST.format(snakefile=project / "Snakefile"))
    (host / "scripts").mkdir()
    (host / "scripts/__init__.py").touch()
    (host / "roads.csv").write_text("from,to\na,b\nb,c\nc,a\na,c\n")
    grid = {"networks": ["roads"], "measures": ["katz"], "fractions": [0.7], "taus": [0]}
    ours = {"run": "test", "networks": {"roads": {"file": "roads.csv"}}}
    ours["tables"] = FOUR_CELLS | grid
    (host / "test.yaml").write_text(yaml.safe_dump({"centrality": ours}))
    # As the command `snakemake`, which does not put the working folder on Python's path.
    host.call([sys.executable, "-P", *host.command()[1:]])
    assert (host / "own.txt").read_text() == "kept\n"
    assert "roads" in (host / "my study/reports/test/index.html").read_text()
    assert (host / "my study/reports/test/tables/dataset.csv").is_file()
    for folder in ("results", "reports/test", "logs"):
        assert not (host / folder).exists()
        assert not (project / folder).exists()

    monkeypatch.setenv("PYTHONSAFEPATH", "1")
    assert "Nothing to be done" in host.run()

    (host / "my study/results/test/cells/katz/roads/S1_top0.7_tau0.npz").unlink()
    host.run("centrality_report_partial")
    (gap,) = host.rows("my study/results/test/partial/missing.csv")
    assert gap["log"] == "my study/logs/test/cells/katz/roads/S1_top0.7_tau0.log"
