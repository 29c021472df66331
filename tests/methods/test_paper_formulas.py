"""The paper's four methods against its printed formulas, one step at a time on full vectors."""
import numpy as np
import pytest
from support import decaying, subspace_error, write_h5


def orth(X):
    Q, R = np.linalg.qr(X)
    return Q * np.sign(np.diag(R))


def direction(X, A):
    P = X @ np.linalg.inv(X.T @ X)
    Q = A.T @ P / np.sqrt(A.shape[1])
    return A @ Q / np.sqrt(A.shape[1]) - X @ (np.eye(X.shape[1]) + Q.T @ Q) / 2


def sgn(X, batches, stepsize):
    for k, A in enumerate(batches):
        X = X + stepsize(k) * direction(X, A)
    return X


def adasgn(X, batches, _):
    previous, r = None, [1.0]
    for A in batches:
        alpha = 1 / sum(r)
        if previous is not None:
            old, new = (np.linalg.norm(Y @ Y.T - A @ A.T / A.shape[1]) ** 2 for Y in (previous, X))
            if new > old:
                r.append(old / new)
                alpha = r[-1] / sum(r)
        previous, X = X, X + alpha * direction(X, A)
    return X


def oja(X, batches, stepsize):
    for k, A in enumerate(batches):
        X = orth(X + stepsize(k) / A.shape[1] * A @ (A.T @ X))
    return X


def adaoja(X, batches, _):
    b = np.zeros(X.shape[1])
    for A in batches:
        G = A @ (A.T @ X) / A.shape[1]
        b = np.sqrt(b ** 2 + (G ** 2).sum(axis=0))
        X = orth(X + G / np.where(b > 0, b, 1))
    return X


STEPSIZES = {
    None: None,
    "constant:0.02": lambda k: 0.02,
    "diminishing:1": lambda k: 1 / (k + 1),
    "diminishing:2": lambda k: 2 / (k + 1),
    "diminishing:32": lambda k: 32 / (k + 1),
    "diminishing:1.5,2,3,0.7": lambda k: 1.5 / (2 * (k + 3) ** 0.7),
}


@pytest.fixture
def difference(fit, tmp_path):
    def measure(data, method, rule, h, center=False, ranks=1):
        start = orth(np.random.default_rng(1).normal(size=(data.shape[1], 4)))
        options = ["--method", method.__name__, "--batch", h,
                   "--init", write_h5(tmp_path / "start.h5", start.T),
                   *(["--stepsize", rule] if rule else []), *([] if center else ["--no-center"])]
        model = fit(data, 4, *options, ranks=ranks)
        if center:
            data = np.array([np.sqrt(i / (i + 1)) * (a - data[:max(i, 1)].mean(axis=0))
                             for i, a in enumerate(data)])
        batches = [data[first:first + h].T for first in range(0, len(data), h)]
        return subspace_error(model["basis"], method(start, batches, STEPSIZES[rule]))
    return measure


def centred_data(n=37):
    data = decaying(1003, n, rate=0.85)
    return data - data.mean(axis=0)


@pytest.mark.parametrize("h", [1, 10, 100])
@pytest.mark.parametrize("method, rule", [
    (sgn, "diminishing:1"), (sgn, "constant:0.02"), (adasgn, None), (oja, "diminishing:1"),
    (adaoja, None)])
def test_block_form_gives_the_papers_iterates(difference, method, rule, h):
    assert difference(centred_data(), method, rule, h, ranks=2 if h == 10 else 1) < 1e-14


@pytest.mark.parametrize("method, rule", [
    (sgn, "diminishing:1.5,2,3,0.7"), (adasgn, None), (oja, "constant:0.02"), (adaoja, None)])
def test_centring_and_blocks_wider_than_a_sample_change_nothing(difference, method, rule):
    assert difference(centred_data(n=6) + 3, method, rule, 1, center=True) < 1e-14


def test_oja_survives_steps_that_a_single_cholesky_factor_cannot(difference):
    assert difference(2000 * centred_data()[:40], oja, "diminishing:32", 1) < 1e-10


@pytest.mark.parametrize("rule", ["diminishing:2", "constant:0.9"])
def test_sgn_recovers_from_losing_rank(fit, rule):
    """Both leave X without full rank: the first by alpha = 2, the second by data of rank 3."""
    random = np.random.default_rng(2)
    truth = orth(random.normal(size=(30, 3)))
    data = random.normal(size=(3000, 3)) @ truth.T
    model = fit(data, 5, "--method", "sgn", "--stepsize", rule, "--batch", 1 + 9 * ("." in rule))
    assert subspace_error(truth, model["basis"]) < 1e-6
    np.testing.assert_allclose(model["basis"].T @ model["basis"], np.eye(5), atol=1e-13)


def test_alpha_of_two_follows_the_formula_where_no_rank_is_lost(difference):
    assert difference(1e-3 * centred_data()[:10], sgn, "diminishing:2", 10) < 1e-14
