"""generate, exact, compare, --history, info and bench."""
import csv
from pathlib import Path

import h5py
import numpy as np
import pytest
from scipy.linalg import subspace_angles

from cli.driving import STOPPED, names_in, report
from support import decaying, exact_pca, read_model, refusal, run, subspace_error, write_h5

FIT = ["fit", "data.h5", "-p", 3, "-o", "m.h5"]


def read_data(path):
    with h5py.File(path) as file:
        return file["data"][()]


def read_history(path):
    with open(path) as file:
        return list(csv.DictReader(file))


def test_generated_data_has_its_truth_s_covariance_on_any_rank_count():
    command = ["generate", "spectrum", "--spectrum", "100,10,1", "--n", 23, "--m", "2e4",
               "--rho", 0.5]
    run(*command, "-o", "a.h5", "--truth", "t.h5")
    run(*command, "-o", "b.h5", ranks=3)
    data, truth = read_data("a.h5"), read_model("t.h5")
    assert data.shape == (20000, 23)
    np.testing.assert_allclose(read_data("b.h5"), data, atol=1e-12)
    np.testing.assert_allclose(truth["explained_variance"], [100.25, 10.25, 1.25])
    basis, variances = exact_pca(data, 4)
    np.testing.assert_allclose(variances, [100.25, 10.25, 1.25, 0.25], 0.08)
    assert subspace_error(basis[:, :3], truth["basis"]) < 1e-3


def test_the_paper_s_parameters_reach_the_generator():
    run("generate", "gau-gap-2", "-p", 4, "--p1", 1, "--mu-min", 2, "--mu-max", 9, "--rho", 0,
        "--truth", "t.h5")
    np.testing.assert_allclose(read_model("t.h5")["explained_variance"], [9, 2, 2, 2])
    run("generate", "gau-ngap", "-p", 3, "--p-prime", 5, "--m", 9, "--seed", 7, "--truth", "t.h5",
        "-o", "a.h5")
    truth = read_model("t.h5")
    assert truth["components"].shape == (5, 500) and np.ptp(truth["explained_variance"][2:]) < 1e-12
    run("exact", "gen:gau-ngap,p=3,p-prime=5,m=9,seed=7", "-p", 1, "-o", "m.h5")
    np.testing.assert_allclose(read_model("m.h5")["mean"], read_data("a.h5").mean(0), atol=1e-12)


@pytest.mark.parametrize("m, n, p, ranks",
                         [(900, 130, 10, 2), (130, 20011, 10, 3), (3, 82561, 2, 4)])
def test_exact_agrees_with_numpy(m, n, p, ranks):
    data = decaying(m, n)
    run("exact", write_h5("data.h5", data), "-p", p, "-o", "m.h5", ranks=ranks)
    model, (basis, variances) = read_model("m.h5"), exact_pca(data, p)
    assert subspace_error(model["basis"], basis) < 1e-16
    np.testing.assert_allclose(model["explained_variance"], variances, 1e-10)


def test_compare_gives_scipy_s_angles_against_a_wider_reference(data):
    run(*FIT, "--method", "oja")
    run("exact", "data.h5", "-p", 5, "-o", "e.h5")
    angles = subspace_angles(read_model("m.h5")["basis"], read_model("e.h5")["basis"])[::-1]
    result = report("compare", "m.h5", "e.h5", ranks=2)
    np.testing.assert_allclose(result["angles"], angles, 1e-7)
    np.testing.assert_allclose(result["error"], np.mean(np.sin(angles) ** 2), 1e-10)
    assert f"= {result['error']:.6e}" in run("compare", "e.h5", "m.h5").stdout


def test_the_history_follows_the_run_and_survives_resuming(data):
    run("exact", "data.h5", "-p", 3, "-o", "e.h5")
    command = [*FIT, "--method", "sgn", "--batch", 4, "--stepsize", "diminishing:0.5",
               "--reference", "e.h5"]
    error = report(*command, "--history", "whole.csv")["error"]
    rows = read_history("whole.csv")
    samples = np.array([int(row["samples"]) for row in rows])
    assert list(samples[:3]) == [4, 8, 12] and samples[-1] == 300 and len(samples) < 35
    np.testing.assert_allclose([float(row["stepsize"]) for row in rows], 0.5 / (samples / 4), 1e-9)
    expected = subspace_error(read_model("m.h5")["basis"], exact_pca(data, 3)[0])
    np.testing.assert_allclose([error, float(rows[-1]["error"])], expected, 1e-8)

    for stop, status in [(40, STOPPED), (101, STOPPED), (300, 0)]:
        run(*command, "-o", "n.h5", "--history", "cut.csv", "--resume", "--stop-after", stop,
            status=status, ranks=2 if stop == 101 else 1)
    whole, cut = (np.loadtxt(name, delimiter=",", skiprows=1) for name in ["whole.csv", "cut.csv"])
    np.testing.assert_allclose(cut[:, :3], whole[:, :3], 1e-8)
    assert (np.diff(cut[:, 3]) >= 0).all()


def test_a_history_without_a_reference_has_no_errors(data):
    run(*FIT, "--history", "h.csv", "--history-every", 125, "--passes", 2)
    rows = read_history("h.csv")
    assert [(row["samples"], row["error"]) for row in rows] == [
        ("125", ""), ("250", ""), ("300", ""), ("600", "")]


def test_info_tells_data_models_and_checkpoints_apart(data):
    np.save("more.npy", np.zeros((300, 9), np.int16))
    seen = report("info", "data.h5", "more.npy", "--sample-axis", "last", ranks=2)
    assert (seen["kind"], seen["samples"], seen["shape"]) == ("data", 50, [300])
    assert [source["samples"] for source in seen["inputs"]] == [41, 9]
    run(*FIT)
    run(*FIT, "--stop-after", 1, status=STOPPED)
    assert run("info", "m.h5").stdout.split()[:2] == ["kind", "model"]
    assert report("info", "m.h5.ckpt")["kind"] == "checkpoint"


def test_bench_makes_the_same_data_on_any_rank_count_and_in_either_type(tmp_path):
    command = ["bench", "--n", 7001, "--m", 100, "-p", 3]
    alone, together = report(*command), report(*command, "--checkpoint", "c.h5", ranks=3)
    np.testing.assert_allclose(together["explained_variance"], alone["explained_variance"], 1e-10)
    np.testing.assert_allclose(report(*command, "--float32")["explained_variance"],
                               alone["explained_variance"], 1e-5)
    assert alone["phases"]["checkpoint"]["max"] == 0 < together["phases"]["checkpoint"]["min"]
    assert names_in(tmp_path) == []
    assert report(*command, "--n", 30000)["collective_bytes"] == alone["collective_bytes"]


def test_bench_does_not_take_a_file_that_exists():
    Path("mine").write_text("precious")
    assert "exists" in refusal("bench", "--checkpoint", "mine")
    assert Path("mine").read_text() == "precious"
