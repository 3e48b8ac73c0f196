"""A factorisation that breaks down says so, and is tried again with more regularisation."""

import subprocess
import sys

import numpy as np
import pytest
from scipy import sparse
from scipy.linalg import block_diag

from enforce_centrality.qp.linear import direct, direct_solver

REGULAR, SINGULAR = np.array([[2.0, 1], [1, 2]]), np.ones((2, 2))


def lower(*blocks):
    return sparse.csc_array(np.tril(block_diag(*blocks)))


@pytest.mark.parametrize("place", range(3))
def test_qdldl_reports_a_zero_pivot_in_a_later_factorisation(place):
    cholesky = direct.Qdldl(lower(*[REGULAR] * 3))
    for scale in (1, 1, 2):
        cholesky.factorise(lower(*[scale * REGULAR] * 3))
        assert cholesky.solve(np.ones(6)) == pytest.approx(1 / (3 * scale))
    for _ in range(2):
        with pytest.raises(ArithmeticError, match="a pivot is zero"):
            cholesky.factorise(lower(*(SINGULAR if at == place else REGULAR for at in range(3))))
    cholesky.factorise(lower(*[REGULAR] * 3))
    assert cholesky.solve(np.ones(6)) == pytest.approx(1 / 3)


@pytest.mark.parametrize("has_cholmod", [True, False])
def test_a_breakdown_brings_more_regularisation(monkeypatch, has_cholmod):
    if has_cholmod:
        pytest.importorskip("sksparse.cholmod")
    else:
        monkeypatch.setattr(direct, "cholmod", lambda: None)
    solver = direct_solver(sparse.csc_array([[1.0, 1, 0], [1, 0, 1]]))
    solver.factor(np.ones(3), 1e-18)
    # Now S is all ones. Its diagonal is 1 + 2δ, which first differs from 1 at δ = 1e-16.
    solver.factor(np.array([1.0, 0, 0]), 1e-18)
    assert solver.solve(np.array([1.0, -1]), 0)[0] > 1e15
    with pytest.raises(ArithmeticError, match="not positive definite"):
        solver.factor(np.array([1.0, 0, 0]), 1e-30)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("once", [True, False])
@pytest.mark.parametrize("size", [2, 200])
def test_cholmod_solves_nearly_singular_systems_and_reports_indefinite_ones(size, once):
    """The larger block is dense enough for the supernodal code."""
    pytest.importorskip("sksparse.cholmod")
    block, tiny = np.ones((size, size)) + np.eye(size), [[1e-40]]
    cholesky = direct.analyse(lower(block, tiny), once=once)
    for scale in (1, 2, 3):
        cholesky.factorise(lower(scale * block, tiny))
        expected = [1 / (scale * (size + 1))] * size + [1e40]
        assert cholesky.solve(np.ones(size + 1)) == pytest.approx(expected)
    assert cholesky.nnz() == size * (size + 1) // 2 + 1
    with pytest.raises(ArithmeticError):
        cholesky.factorise(lower(block - 1.5 * np.eye(size), tiny))


BREAKDOWN_BESIDE_A_THREAD = """
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
import numpy as np
from scipy.sparse import csc_array
from enforce_centrality.qp.linear import direct

def break_down(number):
    lower = csc_array(np.tril(np.ones((200, 200)) - 0.5 * np.eye(200)))
    with suppress(ArithmeticError):
        direct.analyse(lower, once=number % 2).factorise(lower)
        raise SystemExit("it did not break down")
    print(f"{number}\\n", end="", flush=True)

list(ThreadPoolExecutor(4).map(break_down, range(20)))
"""


def test_a_breakdown_prints_nothing_and_swallows_nothing():
    pytest.importorskip("sksparse.cholmod")
    printed = subprocess.check_output([sys.executable, "-c", BREAKDOWN_BESIDE_A_THREAD], text=True)
    assert sorted(printed.split()) == sorted(map(str, range(20)))
