"""Each experiment against a published number or a dense computation."""

import numpy as np
import pytest

from enforce_centrality import InputError, katz, pagerank
from enforce_centrality.enforce.katz import katz_model
from enforce_centrality.enforce.pagerank import pagerank_model
from enforce_centrality.enforce.targets import reverse_top
from scripts.experiments import conditioning, examples, precision, sioux_falls, tsdp
from scripts.plan.published import printed
from scripts.steps import baseline, fetch
from scripts.storage.store import load_matrix, load_record


def test_sioux_falls(paper, mirror, tmp_path):
    matrix, scores, record = (tmp_path / name for name in ("a.npz", "scores.npz", "record.json"))
    places = {"mirror": str(mirror), "cache": str(tmp_path), "download": {}}
    fetch.main(paper["networks"]["SiouxFalls"], places, matrix)
    baseline.main(matrix, "katz", {"times_radius": 0.5}, scores)
    sioux_falls.main([matrix, scores], paper["sioux_falls"] | {"tol": 1e-8}, record)
    runs = load_record(record)["runs"]
    found = [(run["positive"], run["negative"], round(run["norm_fro"], 4)) for run in runs]
    assert found == [(20, 11, 4.4978), (20, 9, 4.5785)]


def test_tsdp_in_both_setups(paper, karate, tmp_path):
    tsdp.main([karate], paper["tsdp"] | {"tol": 1e-8}, tmp_path / "record.json")
    record = load_record(tmp_path / "record.json")
    objectives = [row["objective"] for row in record["text"]]
    assert objectives == pytest.approx([17.809929, 6.221905, 6.720149], abs=1e-6)
    norms = [np.linalg.norm(record[setup][0]["delta"]) for setup in ("text", "published")]
    assert norms == pytest.approx([4.518358, 6.703458], abs=1e-6)
    assert record["published"][0]["walk_norm"] == pytest.approx(1.681294, abs=1e-6)
    assert np.min(record["text"][0]["weights"]) >= 0 > np.min(record["text"][1]["weights"])


def test_a_node_that_the_network_lacks_is_named(paper, karate, tmp_path):
    with pytest.raises(InputError, match=r"'tsdp\.nodes': no node 35 among 34"):
        tsdp.main([karate], paper["tsdp"] | {"nodes": [35]}, tmp_path / "record.json")


@pytest.mark.parametrize(("measure", "beta"), [("katz", 0.5), ("pagerank", 1)])
def test_extended_precision_goes_where_double_cannot(paper, karate, tmp_path, measure, beta):
    own = {"measure": measure, "beta": beta, "tolerances": [1e-9, 1e-27, 1e-45]}
    precision.main([karate], paper["precision"] | own, tmp_path / "record.json")
    rows = load_record(tmp_path / "record.json")["rows"]
    double, extended = rows[:3], rows[3:]
    assert [row["reached"] for row in double] == [True, False, False]
    assert 1e-18 < double[-1]["error"] < 1e-10
    for row in extended:
        assert (row["arithmetic"], row["reached"]) == ("extended", True)
        assert row["error"] <= 100 * row["tol"]
    assert extended[0]["iterations"] < extended[1]["iterations"] < extended[2]["iterations"]


@pytest.mark.parametrize(("score", "build"), [(katz, katz_model), (pagerank, pagerank_model)])
def test_condition_numbers_match_the_singular_values(karate, score, build):
    matrix = load_matrix(karate)
    problem = build(matrix, reverse_top(score(matrix), 0.3), beta=0.5).problem
    top, picks = problem.matrix.toarray(), np.eye(problem.tau.size)[problem.tau > 0]
    unit, blank = np.eye(len(picks)), np.zeros((len(top), 2 * len(picks)))
    expected = []
    for form in (top, np.block([[top, blank], [picks, -unit, unit]])):
        values = np.linalg.svd(form, compute_uv=False)
        expected.append((values[0] / values[values > 1e-12].min()) ** 2)
    found = conditioning.conditions(problem, dependent=score is pagerank)
    assert found == pytest.approx(expected, rel=0.05)


def test_the_path_example_comes_out_in_fractions():
    found = examples.path_example(**printed()["examples"]["path"])
    assert found["ours_sigma"] == ["−1/4", "1/2", "−1/4"]
    assert found["ours_scores"] == found["target"] == ["1/3"] * 3
    assert found["printed_scores"] == ["2/9", "5/9", "2/9"]
