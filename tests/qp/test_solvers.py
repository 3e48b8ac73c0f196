"""PS-IPM and its linear solvers, against PIQP."""

from functools import partial

import numpy as np
import pytest
from scipy import sparse

from enforce_centrality import NotConverged, enforce_katz, enforce_pagerank, katz, pagerank
from enforce_centrality.enforce.pagerank import pagerank_model
from enforce_centrality.enforce.targets import reverse_top
from enforce_centrality.qp import ipm, linear
from enforce_centrality.qp.linear import direct
from enforce_centrality.qp.problem import QuadraticProgram
from tests.qp.tuned import FILLS_IN, tuned

MEASURES = {
    "katz": (katz, enforce_katz),
    "pagerank": (pagerank, partial(enforce_pagerank, loops="free")),
}


@pytest.mark.parametrize("method", ["auto", "ps-ipm"])
@pytest.mark.parametrize("beta", [1, 0.1])
@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
@pytest.mark.parametrize("measure", MEASURES)
def test_scaled_weights(tools, measure, scale, beta, method):
    """Weights times s with τ times s is the same problem, so PIQP can solve it at s = 1."""
    score, enforce = MEASURES[measure]
    weights = tools.random_matrix(5, loops=True)
    alpha = 0.05 if measure == "katz" else 0.9
    target = reverse_top(score(weights, alpha), 0.5)
    optimum = getattr(tools, f"{measure}_optimum")(weights, target, alpha, beta)
    scaled_beta = 1 / (1 + scale * (1 - beta) / beta)
    scaled_alpha = alpha / scale if measure == "katz" else alpha
    result = enforce(scale * weights, target, alpha=scaled_alpha, beta=scaled_beta, method=method)
    assert result.objective / scaled_beta == pytest.approx(
        scale**2 * optimum / beta, rel=1e-7, abs=0
    )


@pytest.mark.parametrize("beta", [1, 0.01])
@pytest.mark.parametrize("has_cholmod", [True, False])
@pytest.mark.parametrize("fills_in", [True, False])
def test_each_linear_solver(tools, monkeypatch, fills_in, has_cholmod, beta):
    if has_cholmod:
        pytest.importorskip("sksparse.cholmod")
    else:
        monkeypatch.setattr(direct, "cholmod", lambda: None)
    weights = tools.random_matrix(2, 25)
    target = reverse_top(pagerank(weights), 0.4)
    model = pagerank_model(weights, target, beta=beta, loops="free")
    result = tuned(model, "ps-ipm", **FILLS_IN if fills_in else {})
    factorisation = "cholmod" if has_cholmod else "qdldl"
    assert linear.factorisation_name() == factorisation
    assert result.info["linear_solver"] == ("cg" if fills_in else factorisation)
    assert result.objective == pytest.approx(tools.pagerank_optimum(weights, target, 0.85, beta))


def test_the_choice_follows_the_fill():
    size, rng = 3000, np.random.default_rng(0)
    ring = sparse.eye_array(size, k=1) + sparse.eye_array(size, k=1 - size)
    for matrix, fills_in in (
        (ring + ring.T * rng.random(size), False),
        (ring + sparse.random_array((size, size), density=8 / size, random_state=rng), True),
    ):
        info = enforce_pagerank(matrix, reverse_top(pagerank(matrix), 0.1)).info
        assert (info["linear_solver"] == "cg") == fills_in


def test_katz_by_ps_ipm_is_diagonal_and_has_the_exact_zeros(tools):
    weights = tools.random_matrix(1, 40)
    target = reverse_top(katz(weights), 0.2)
    exact, interior = (
        enforce_katz(weights, target, beta=0.01, method=m) for m in ("auto", "ps-ipm")
    )
    assert (exact.info["method"], interior.info["linear_solver"]) == ("exact", "diagonal")
    assert 0 < exact.delta.nnz < np.count_nonzero(weights) / 3
    assert exact.delta.data.all()
    assert np.array_equal(interior.delta.toarray() != 0, exact.delta.toarray() != 0)


@pytest.mark.parametrize("beta", [1, 0.2])
def test_the_papers_standard_form(tools, beta):
    """The variables are (a + δ, ℓ⁺, ℓ⁻) ≥ 0, and Q is singular."""
    weights, alpha, tau = tools.random_matrix(3), 0.05, (1 - beta) / beta
    target = reverse_top(katz(weights, alpha), 0.5)
    edges = np.flatnonzero(weights)
    a, eye = weights.ravel()[edges], sparse.eye_array(edges.size)
    scores = sparse.csr_array(np.kron(np.eye(len(weights)), target)[:, edges])
    program = QuadraticProgram(
        quadratic=np.repeat([2.0, 0, 0], a.size),
        linear=np.concatenate([-2 * a, np.full(2 * a.size, tau)]),
        matrix=sparse.block_array([[scores, None, None], [-eye, eye, -eye]], format="csc"),
        rhs=np.concatenate([(target - 1) / alpha, -a]),
        lower=np.zeros(3 * a.size),
        upper=np.full(3 * a.size, np.inf),
    )
    points = ipm.iterates(program, linear.choose_solver(program.matrix), ipm.IpmSettings())
    solution = next(point for point in points if point.kkt_error <= 1e-10)
    delta = solution.x[: a.size] - a
    objective = beta * delta @ delta + (1 - beta) * np.abs(delta).sum()
    assert objective == pytest.approx(tools.katz_optimum(weights, target, alpha, beta))


def test_a_tolerance_out_of_reach_is_an_error(tools):
    weights = tools.random_matrix(4, 30)
    with pytest.raises(NotConverged, match="no answer passed the certificate"):
        enforce_pagerank(weights, reverse_top(pagerank(weights), 0.5), tol=1e-18)


@pytest.mark.parametrize("beta", [1, 0.01])
@pytest.mark.parametrize("loops", ["free", "nonnegative"])
@pytest.mark.parametrize("fills_in", [True, False])
def test_the_solvers_for_large_networks(tools, fills_in, loops, beta):
    """With their thresholds lowered: the condensed system and the multilevel scheme."""
    weights = tools.random_matrix(2, 30, density=0.15)
    target = reverse_top(pagerank(weights), 0.3)
    model = pagerank_model(weights, target, beta=beta, loops=loops)
    lowered = {"min_iterative_rows": 0, "coarsest_rows": 8, "cached_entries": 100}
    result = tuned(model, **lowered, **FILLS_IN if fills_in else {})
    assert (result.info["cg_steps"] > 0) == (fills_in or loops == "free" or beta == 1)
    assert result.info["iterations"] < 25
    optimum = tools.pagerank_optimum(weights, target, 0.85, beta, loops=loops)
    assert result.objective == pytest.approx(optimum)


@pytest.fixture(scope="module")
def mesh():
    """A target that keeps α on a long strip of a grid, and its answer by whole factorisations."""
    strip = sparse.diags_array([1.0] * 4, offsets=[-5, -1, 1, 5], shape=(3000, 3000), format="csr")
    changed = strip.copy()
    changed.data *= np.random.default_rng(0).uniform(0.5, 2, strip.nnz)
    model = pagerank_model(strip, pagerank(changed))
    return model, tuned(model, narrow_spread=0)


def test_a_mesh_that_keeps_alpha_needs_one_factorisation(mesh, monkeypatch):
    model, expected = mesh
    calls, factor = [], direct.DirectSolver.factor
    monkeypatch.setattr(direct.DirectSolver, "factor", lambda *a: calls.append(factor(*a)))
    result = tuned(model)
    assert len(calls) == 1 < result.info["newton_steps"]
    assert result.objective == pytest.approx(expected.objective, rel=1e-8)


def test_newton_replaces_a_weak_preconditioner(mesh):
    model, expected = mesh
    result = tuned(model, long_row=0)
    assert result.info["cg_steps"] > 0
    assert result.info["method"] == "dual-newton"
    assert result.info["linear_solver"] == linear.factorisation_name()
    assert result.objective == pytest.approx(expected.objective, rel=1e-8)


@pytest.mark.parametrize("loops", ["free", "nonnegative"])
def test_a_program_of_several_blocks(loops):
    """PS-IPM takes long vectors in blocks. A planted change bounds the optimum."""
    rng = np.random.default_rng(0)
    weights = sparse.random_array((600, 600), density=0.1, random_state=rng, format="csr")
    changed = weights.copy()
    changed.data *= rng.uniform(0.9, 1.1, weights.nnz)
    changed = sparse.diags_array(weights.sum(axis=1) / changed.sum(axis=1)) @ changed
    result = enforce_pagerank(weights, pagerank(changed), beta=0.5, loops=loops, method="ps-ipm")
    planted = np.abs((changed - weights).data)
    assert (result.optimality, result.info["iterations"] < 30) == ("global", True)
    assert result.objective < planted @ (planted + 1) / 2
