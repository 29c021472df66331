"""Simulated data as an input, gen:RECIPE."""
import numpy as np
from sources.dump import dump, refused


def test_samples_are_independent_gaussians_with_the_given_spectrum():
    m, n = 20000, 20
    data = dump(f"gen:spectrum,spectrum=25:4,n={n},m=2e4,rho=1", read_size=1000).matrix
    assert data.shape == (m, n)
    variances, axes = np.linalg.eigh(data.T @ data / m)
    np.testing.assert_allclose(variances[::-1], [26, 5] + [1] * (n - 2), rtol=0.08)
    white = data @ axes / np.sqrt(variances)
    limit = 5 / np.sqrt(m)
    assert np.abs(white.mean(axis=0)).max() < limit
    assert np.abs((white ** 4).mean(axis=0) - 3).max() < np.sqrt(24) * limit
    assert np.abs(white[1:].T @ white[:-1] / m).max() < limit


def test_a_stream_resumed_on_other_ranks_goes_on_with_the_same_samples():
    recipe = "gen:gau-ngap,n=101,m=50,seed=7"
    np.testing.assert_array_equal(dump(recipe, ranks=3, seek=20).matrix, dump(recipe).matrix[20:])


def test_a_bad_recipe_is_a_usage_error_that_names_the_input():
    message = refused("gen:gau-gap-1,p1=3", status=2, ranks=2)
    assert "gen:gau-gap-1,p1=3" in message and "no parameter 'p1'" in message
