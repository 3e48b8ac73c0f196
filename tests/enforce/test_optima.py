"""The reference optima of the paper's cells, on the real networks that solve in a moment."""

import csv
import os

import numpy as np
import pytest

from enforce_centrality import enforce_katz, enforce_pagerank, katz, pagerank, read_network
from enforce_centrality.enforce.targets import equalize_top, ranking, reverse_first

NETWORKS = ["gre_1107", "uk"]
if os.environ.get("WIDE_RUN"):
    NETWORKS += ["PGPgiantcompo", "cage10", "data", "de2010"]


def cells(mirror, reference, network):
    (file,) = mirror.glob(f"*/{network}.mat")
    matrix = read_network(file).matrix
    with (reference / "paper/optima.csv").open() as table:
        for row in csv.DictReader(table):
            if row["network"] == network:
                options = {"alpha": float(row["alpha"]), "beta": 1 / (1 + float(row["tau"]))}
                expected = pytest.approx(float(row["objective"]), rel=float(row["rtol"]), abs=0)
                yield matrix, row, options, expected


@pytest.mark.parametrize("network", NETWORKS)
def test_optima(mirror, reference, network):
    found = list(cells(mirror, reference, network))
    assert len(found) == 8
    for matrix, row, options, expected in found:
        is_katz = row["measure"] == "katz"
        score, enforce = (katz, enforce_katz) if is_katz else (pagerank, enforce_pagerank)
        make = equalize_top if row["scenario"] == "S1" else reverse_first
        target = make(score(matrix, options["alpha"]), 0.1)
        loops = {} if is_katz else {"loops": "free"}
        assert enforce(matrix, target, **options, **loops).objective == expected


def test_ex5_matches_once_its_tie_is_broken_as_in_the_reference(mirror, reference):
    """The top tenth ends inside a tie of 448 nodes, which the reference's rounding broke."""
    for matrix, row, options, expected in list(cells(mirror, reference, "EX5"))[:2]:
        assert (row["measure"], row["scenario"]) == ("katz", "S1")
        scores = np.ones(matrix.shape[0])
        for _ in range(200):
            scores = 1 + options["alpha"] * (matrix @ scores)
        tie = scores[ranking(scores)[246:694]]
        assert np.ptp(tie) < 1e-14
        top = np.argsort(-scores, kind="stable")[:655]
        scores[top] = scores[top].mean()
        assert enforce_katz(matrix, scores, **options).objective == expected
