"""Verdicts follow from the numbers, and tables keep their text."""

import csv

import pytest

from scripts.plan.published import printed, printed_objective, printed_rows
from scripts.report import heatmaps, verdict
from scripts.report.html import render
from scripts.report.tabular import Column, Table
from scripts.report.verdict import Evidence, cause, compare_counts, tally

CELL = {"measure": "pagerank", "rel_norm": 0.2, "norm_fro": 40.0}
NOTHING = Evidence(others=[], least=None, check={})
TIE = {"check": "tied_ranks", "lowest": 0.1996, "highest": 0.2004}
NOISE = {"check": "solver_noise", "relative_norm": None, "absolute_norm": 3e-7}
BOUNDS = {"check": "extra_bounds", "rel_norm": 0.20102}


@pytest.mark.parametrize(
    ("cell", "published", "evidence", "expected"),
    [
        ({}, 0.2000, {}, "reproduced"),
        ({"rel_norm": 0.20009}, 0.2000, {}, "reproduced"),
        ({"rel_norm": 0.20011}, 0.2000, {}, "unexplained"),
        ({}, 40.0, {}, "absolute norm"),
        ({}, 0.7, {"others": [0.7]}, "copied column"),
        ({}, 0.7, {"others": [0.7001]}, "unexplained"),
        ({}, 1e-9, {"least": 0.1}, "target missed"),
        ({}, 0.15, {"least": 0.1}, "unexplained"),
        ({}, 0.02, {"least": 0.1}, "unexplained"),
        ({"measure": "katz"}, 1e-9, {"least": 0.1}, "unexplained"),
        ({}, 0.0, {"least": 0.1}, "unexplained"),
        ({}, 0.1997, {"check": TIE}, "tied ranks"),
        ({}, 0.1995, {"check": TIE}, "unexplained"),
        ({"rel_norm": 1e-7}, 3e-7, {"check": NOISE}, "solver noise"),
        ({"rel_norm": 1e-7}, 2e-7, {"check": NOISE}, "likely solver noise"),
        ({"rel_norm": 1e-7}, 5e-8, {"check": NOISE}, "unexplained"),
        ({"rel_norm": 1e-7}, 2e-7, {}, "unexplained"),
        ({}, 0.2010, {"check": BOUNDS}, "extra bounds"),
        ({}, 0.2007, {"check": BOUNDS}, "unexplained"),
        ({}, 0.2010, {}, "unexplained"),
    ],
)
def test_a_difference_gets_only_a_cause_that_is_borne_out(cell, published, evidence, expected):
    assert cause(CELL | cell, published, NOTHING._replace(**evidence)) == expected


def counted(positive, negative, tiny=0):
    """A cell whose published counts are 1000 and 500, and which has `tiny` very small rises."""
    ours = {"positive": positive, "negative": negative}
    above = {"positive_above": positive - tiny, "negative_above": negative}
    published = {"published_positive": 1000, "published_negative": 500, "published_table": 2}
    return ours | above | published | {"network": "a"}


@pytest.mark.parametrize(
    ("counts", "kind"),
    [
        ((1000, 500), "equal"),
        ((1010, 495), "close"),
        ((1000, 494), "fewer"),
        ((1011, 500), "other"),
        ((500, 1000), "other"),
    ],
)
def test_each_count_is_compared_with_the_published_one(counts, kind):
    found = compare_counts({"reproduced": [counted(*counts)]})
    assert [name for name in ("equal", "close", "fewer", "other") if found[name]] == [kind]


def test_the_verdict_says_how_the_counts_compare(tmp_path):
    causes = {
        "reproduced": [counted(1000, 500), counted(1003, 500, tiny=3), counted(1001, 500)],
        "absolute norm": [counted(10, 5)] * 3,
        "target missed": [counted(1000, 500)] * 4,
    }
    norms = tally([name for name, cells in causes.items() for _ in cells])
    values = {"causes": causes, "norms": norms, "limits": verdict, "published_count": 120}
    values |= {"parts": {}, "heat": {"compared": 0}, "solved": [], "unanswered": {}}
    texts = []
    for template in ("verdict.jinja", "verdict_text.jinja"):
        render(template, tmp_path / "text", **values)
        texts.append((tmp_path / "text").read_text())
        assert "we change fewer entries in 3, and as many or more in 0." in texts[-1]
    page, text = texts
    assert "Of 6 published counts of changed entries, 1 are equal to ours and 2 within 1%" in text
    assert "Without our changes of up to 1e-10, 2 rows are equal." in page
    assert "The 4 rows whose published change misses its target are left out." in page


def test_the_published_values_are_those_of_the_paper(reference):
    with (reference / "paper/published.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == sum(len(table["rows"]) for table in printed()["tables"]) == 120
    renamed = {"rel_norm": "norm_column", "factor_nnz": "nnz_chol"}
    for row in rows:
        ours = printed_rows(row["measure"], row["network"])[row["scenario"], float(row["tau"])]
        for key in printed()["columns"]:
            text = row[renamed.get(key, key)].strip("*")
            assert ours.get(key) == (float(text) if text else None), (row, key)


def test_the_values_of_the_heat_map_are_the_authors(reference):
    with (reference / "paper/heatmap.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 375
    for row in rows:
        ours = printed_objective(row["network"], float(row["fraction"]), float(row["beta"]))
        assert ours == float(row["objective_induced"])


def test_the_heat_map_counts_only_published_values_that_agree():
    rows = [
        {"network": name, "objective_induced": ours, "published_objective_induced": 2.0}
        for name, ours in (("a", 2.0001), ("a", 2.001), ("b", 1.0))
    ]
    found = heatmaps.compare([*rows, {"network": "c", "objective_induced": 1.0}])
    assert (found["agreeing"], found["compared"]) == (1, 3)
    differences = {other["network"]: other["difference"] for other in found["others"]}
    assert differences == pytest.approx({"a": 5e-4, "b": 0.5})


def test_a_table_keeps_text_as_text_and_numbers_whole(tmp_path):
    columns = [Column("network", "network"), Column("norm", "‖Δ‖_F", ".2e")]
    rows = [{"network": "<b>a_b & 5%", "norm": 1 / 3, "published_norm": 0.25}, {"network": "c"}]
    shown = Table("t", "τ = 0", columns, rows).save(tmp_path)
    assert (tmp_path / "tables/t.csv").read_text().splitlines() == [
        "network,norm,published_norm",
        f"<b>a_b & 5%,{1 / 3!r},0.25",
        "c,,",
    ]
    latex = (tmp_path / "tables/t.tex").read_text()
    assert r"$<$b$>$a\_b \& 5\% & 3.33e-01 \\" in latex
    assert latex.isascii()
    render("partial.jinja", tmp_path / "page.html", tables=[shown], finished=1, missing=1)
    page = (tmp_path / "page.html").read_text()
    assert "&lt;b&gt;a_b &amp; 5%" in page
    assert '3.33e-01<small title="published">2.50e-01' in page
