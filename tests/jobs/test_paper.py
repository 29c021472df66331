"""The paper's experiments, at the smoke setting, on small images made here."""
import gzip
import json
import math
import struct
import sys

import numpy as np
import pytest

from support import BUILD, PROGRAM, ROOT, decaying, exact_pca, refusal, run, subspace_error

pytestmark = pytest.mark.unsanitized

SCRIPT = ROOT / "jobs" / "paper" / "run.sh"
ENV = {"SGNPCA_PROGRAM": str(PROGRAM), "SGNPCA_PYTHON": sys.executable,
       "SGNPCA_LIBRARY": str(BUILD / "libsgnpca.so"),
       "PYTHONPATH": f"{ROOT / 'jobs'}:{ROOT / 'src' / 'bindings' / 'python'}"}
PIXELS = np.clip(60 + 90 * decaying(300, 36), 0, 255).astype(np.uint8)
IDX = struct.pack(">4I", 0x803, 300, 6, 6) + PIXELS.tobytes()


def smoke(folder, *options):
    return run("smoke", "--data", folder, "-o", folder / "out", "--workers", 1, *options,
               program=SCRIPT, env=ENV, timeout=900)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("paper")
    (folder / "mnist-t10k-images-idx3-ubyte.gz").write_bytes(gzip.compress(IDX))
    (folder / "fashion-mnist-t10k-images-idx3-ubyte").write_bytes(IDX)
    return folder, smoke(folder)


def stored(study, *words, **wanted):
    """The fits with the wanted fields, on the data whose description has all the words."""
    records = [json.loads(path.read_text()) for path in study[0].glob("out/runs/*/*.json")]
    fits = [fit for record in records if all(word in record["data"] for word in words)
            for fit in record["fits"] if wanted.items() <= fit.items()]
    assert fits
    return fits


def test_one_command_draws_the_manuals_figures_and_names_what_it_skipped(study):
    folder, result = study
    drawn = {path.name for path in folder.glob("out/*.png")}
    shown = {path.name for path in ROOT.glob("docs/figures/paper-*.png")}
    assert drawn == shown - {"paper-adaptive-cifar.png"}
    assert "CIFAR-10 is skipped" in result.stderr
    assert "skipped: CIFAR-10\nOther tasks that have not ended: 0\n" in result.stdout
    assert (folder / "out" / "numbers.txt").read_text(encoding="utf-8") == result.stdout


@pytest.mark.parametrize("method", ["sgn", "oja"])
def test_the_odes_in_a_plane_are_those_in_500_dimensions(study, method):
    fit, = stored(study, "lambda_1=11,", method=method, stepsize="constant:0.1")
    spectrum, x, errors = np.r_[11, np.ones(499)], np.full(500, 500 ** -0.5), []
    for _ in range(fit["marks"][-1] // 2):
        if method == "oja":
            x = x + 0.1 * spectrum * x
            x /= np.linalg.norm(x)
        else:
            P = x / (x @ x)
            x = x + 0.1 * (spectrum * P - x * (1 + P @ (spectrum * P)) / 2)
        errors.append(x[1:] @ x[1:] / (x @ x))
    assert fit["errors"] == pytest.approx([errors[mark // 2 - 1] for mark in fit["marks"]],
                                          rel=1e-6, abs=1e-20)


def test_the_saddle_is_orthogonal_to_the_solution_and_is_left(study):
    for fit in stored(study, "mu_max=1,", start="saddle"):
        assert fit["errors"][0] > 1 - 1e-6
    for fit in stored(study, "mu_max=100,", start="saddle"):
        assert fit["errors"][-1] < 0.05


@pytest.mark.parametrize("center", [True, False])
def test_the_images_reference_is_their_batch_pca(study, center):
    path, = study[0].glob(f"out/references/MNIST-{'centred' if center else 'uncentred'}-*")
    assert subspace_error(np.load(path)[:4].T, exact_pca(PIXELS, 4, center)[0]) < 1e-16


def test_guarded_finds_the_reference_at_every_scale_and_centring(study):
    fits = stored(study, "Images", method="guarded")
    assert len(fits) >= 6 and max(fit["errors"][-1] for fit in fits) < 1e-5


@pytest.mark.parametrize("kind", ["gau-gap-1", "gau-ngap"])
def test_the_constant_rate_is_near_log_K_over_K(study, kind):
    short, long = (np.mean([fit["errors"] for fit in stored(
        study, kind, stepsize=f"constant-rate:{{gap}},{K}")]) for K in (300, 3000))
    assert long < 2 * short * (math.log(3000) / 3000) / (math.log(300) / 300)
    assert long < 1e-3


def test_shares_compute_what_is_missing_and_nothing_else(study):
    paths = sorted(study[0].glob("out/runs/gau-gap-2*/*.json"))
    lost, kept = paths[0].read_text(), paths[1].stat().st_mtime_ns
    paths[0].unlink()
    messages = [smoke(study[0], "--share", f"{i}/2").stderr for i in range(2)]
    assert sorted("out: 1\n" in text for text in messages) == [False, True]
    assert paths[0].read_text() == lost and paths[1].stat().st_mtime_ns == kept


def test_a_breakdown_counts_as_error_one(tmp_path):
    script = """if True:
        import pathlib
        from paper import compute, datasets, fits, store
        data, fit = datasets.Flow(11, 50), fits.Fit("sgn", 1, 2, (2, 100), "constant:1e10")
        task, folder = fits.Task(data, (fit,), 0), pathlib.Path()
        compute.perform(task, folder, {})
        results = store.Results(folder, [task])
        print(results.breakdowns(data, fit), results.final(data, fit))"""
    result = run("-B", "-c", script, program=sys.executable, env=ENV, cwd=tmp_path)
    assert result.stdout == "1 1.0\n"


def test_a_truncated_image_file_is_refused_before_any_work(tmp_path):
    (tmp_path / "cifar10_test_batch.bin").write_bytes(bytes(5000))
    error = refusal("smoke", "--data", tmp_path, "-o", tmp_path / "out", program=SCRIPT, env=ENV)
    assert "cifar10_test_batch.bin" in error and not (tmp_path / "out").exists()
