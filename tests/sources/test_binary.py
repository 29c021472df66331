""".npy, IDX, CIFAR-10 and raw files."""
import gzip
import io
import struct

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sources.dump import dump, refused
from support import FASHION, read_idx, real_data

RANDOM = np.random.default_rng(1)
IDX_TYPES = {"u1": 8, "i1": 9, "i2": 11, "i4": 12, "f4": 13, "f8": 14}


def extremes(dtype, shape=(3, 4)):
    """Values that tell sign, width and byte order."""
    dtype = np.dtype(dtype)
    values = RANDOM.integers(0, 100, shape).astype(dtype)
    if dtype.kind in "iu":
        values.flat[:2] = np.iinfo(dtype).min, np.iinfo(dtype).max
    elif dtype.kind == "f":
        values.flat[:4] = -1 / 3, 3e-7, np.nan, -np.inf
    return values


def save(path, array, version=None):
    with open(path, "wb") as file:
        np.lib.format.write_array(file, array, version)
    return path


def write(path, content):
    path.write_bytes(content)
    return path


def idx(array):
    header = struct.pack(f">HBB{array.ndim}I", 0, IDX_TYPES[array.dtype.str[1:]], array.ndim,
                         *array.shape)
    return header + array.astype(array.dtype.newbyteorder(">")).tobytes()


def npy_with_header(text):
    return b"\x93NUMPY\x01\x00" + struct.pack("<H", len(text)) + text.encode() + bytes(48)


def test_npy_of_every_real_type_order_and_version(tmp_path):
    codes = ["?", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "f2", "f4", "f8", "g"]
    arrays = [np.asarray(extremes(order + code), order=layout)
              for code in codes for order in "<>" for layout in "CF"]
    paths = [save(tmp_path / f"{i}.npy", array, (1 + i % 3, 0)) for i, array in enumerate(arrays)]
    expected = np.vstack([array.astype(float) for array in arrays])
    assert_array_equal(dump(*paths, ranks=2).matrix, expected)
    assert_array_equal(dump(*paths, type="float").matrix, expected.astype("f4"))


def test_every_float16_is_decoded(tmp_path):
    halves = np.arange(65536, dtype="u2").view("f2").reshape(4, -1)
    result = dump(save(tmp_path / "a.npy", halves))
    assert result.facts["type"] == "float"
    assert_array_equal(result.matrix, halves)


@pytest.mark.parametrize("axis", ["first", "last", "none"])
@pytest.mark.parametrize("shape, ranks", [((7, 5, 1, 3, 4), 4), ((1300, 9, 31), 3),
                                          ((3, 1500, 70), 3), ((6, 50000), 1)])
def test_features_come_in_c_order_whatever_the_layout(tmp_path, shape, ranks, axis):
    array = RANDOM.normal(size=shape)
    paths = [save(tmp_path / "c.npy", array), save(tmp_path / "f.npy", np.asfortranarray(array)),
             save(tmp_path / "swapped.npy", array.astype(">f8"))]
    samples = {"first": array, "last": np.moveaxis(array, -1, 0), "none": array[None]}[axis]
    result = dump(*paths, sample_axis=axis, ranks=ranks, read_size=min(2 * len(samples), 600),
                  packed=ranks == 1)
    assert result.facts["shape"] == list(samples.shape[1:])
    assert_array_equal(result.matrix, np.vstack([samples.reshape(len(samples), -1)] * 3))


def test_a_fortran_array_too_wide_to_read_ahead(tmp_path):
    array = np.asfortranarray(RANDOM.integers(0, 255, (3, 3_000_000), dtype="u1"))
    result = dump(save(tmp_path / "a.npy", array), type="double", read_size=2, seek=1)
    assert_array_equal(result.matrix, array[1:])


def test_a_vector_is_samples_of_one_feature(tmp_path):
    result = dump(save(tmp_path / "a.npy", np.arange(9.0)), ranks=2)
    assert_array_equal(result.matrix, np.arange(9.0)[:, None])


def test_npy_from_python_2_and_with_a_second_array(tmp_path):
    header = '{"shape": (2L, 2L), "fortran_order": False, "descr": "<f8"}'
    result = dump(write(tmp_path / "a.npy", npy_with_header(header)))
    assert_array_equal(result.matrix, np.zeros((2, 2)))
    assert result.inputs[0]["remarks"] == "skipped 16 bytes after the first array"


@pytest.mark.parametrize("array, cause", [
    (np.zeros((2, 2), complex), "complex"), (np.zeros(2, "f8,i4"), "structured"),
    (np.array([[1, None]]), "objects"), (np.array([["a"]]), "strings"),
    (np.float64(1)[...], "single number"), (np.zeros((3, 0)), "no features"),
    (np.zeros((1,) * 32), "31 axes")])
def test_npy_that_is_no_array_of_real_samples_is_refused(tmp_path, array, cause):
    assert cause in refused(save(tmp_path / "a.npy", array))


@pytest.mark.parametrize("shape, cause", [
    ("(7, 1)", "cut off"), ("(1000000, 1000000000)", "cut off"), ("(2, -3)", "damaged"),
    ("(4294967296, 4294967296)", "impossible"), (f"({'9' * 30}, 0)", "impossible")])
def test_npy_that_claims_more_than_it_has_is_refused(tmp_path, shape, cause):
    header = f"{{'descr': '<f8', 'fortran_order': False, 'shape': {shape}}}"
    assert cause in refused(write(tmp_path / "a.npy", npy_with_header(header)))


def test_missing_value_marks_gaps_in_each_stored_type(tmp_path):
    counts = np.array([[1, 2 ** 32 - 1, 2 ** 32 - 2]], "u4")
    paths = [save(tmp_path / "a.npy", counts), save(tmp_path / "b.npy", counts.astype("u1"))]
    assert_array_equal(dump(*paths, missing_value="max").matrix,
                       [[1, np.nan, 2 ** 32 - 2], [1, np.nan, 254]])
    paths = [save(tmp_path / f"{code}.npy", np.array([[2, -99.9]], code))
             for code in ("f2", "f4", "f8")]
    assert_array_equal(dump(*paths, missing_value=-99.9).matrix, [[2, np.nan]] * 3)
    assert "--missing-value" in refused(*paths, missing_value="12x", status=2)


def test_idx_of_every_type_plain_and_gzipped_over_two_passes(tmp_path):
    arrays = [extremes(code, (5, 2, 3)) for code in IDX_TYPES]
    packings = [bytes, gzip.compress, lambda raw: gzip.compress(raw[:25]) + gzip.compress(raw[25:])]
    paths = [write(tmp_path / f"{i}-{k}", pack(idx(array)))
             for i, array in enumerate(arrays) for k, pack in enumerate(packings)]
    expected = np.vstack([array.reshape(5, 6).astype(float) for array in arrays for _ in packings])
    assert_array_equal(dump(*paths, ranks=4, passes=2).matrix, np.vstack([expected] * 2))


def test_gzipped_fashion_mnist_from_the_middle_twice():
    path = FASHION / "t10k-images-idx3-ubyte.gz"
    result = dump(path, ranks=3, seek=9900, passes=2)
    assert result.facts["shape"] == [28, 28] and result.facts["type"] == "float"
    assert_array_equal(result.matrix, np.vstack([read_idx(path)[9900:].reshape(100, -1)] * 2))


IMAGES = idx(RANDOM.integers(0, 255, (300, 40, 40), dtype="u1"))
STORED = gzip.compress(IMAGES, 0)


@pytest.mark.parametrize("content, cause", [
    (IMAGES[:-1], "cut off"), (IMAGES[:9], "header is cut off"), (IMAGES + b"x", "more than"),
    (STORED[:-3], "cut off"), (STORED[:200000], "cut off"),
    (gzip.compress(IMAGES[:-1], 0), "cut off"), (gzip.compress(IMAGES + b"x", 0), "more than"),
    (STORED[:300000] + bytes([STORED[300000] ^ 1]) + STORED[300001:], "gzip data is damaged"),
    (gzip.compress(struct.pack(">HBB2I", 0, 8, 2, 2 ** 28, 2 ** 28)), "cut off"),
    (struct.pack(">HBB3I", 0, 14, 3, *[2 ** 32 - 1] * 3), "impossible")], ids=range(10))
def test_damaged_idx_is_refused(tmp_path, content, cause):
    message = refused(write(tmp_path / "images", content), ranks=2 if "damaged" in cause else 1)
    assert "images: " in message and cause in message


def test_cifar_records_lose_their_label(tmp_path):
    records = RANDOM.integers(0, 255, (20, 3073), dtype="u1")
    records[:, 0] = np.arange(20) % 10
    records[0, :4] = 0, 0, 8, 1  # begins as IDX does
    result = dump(write(tmp_path / "batch", records.tobytes()), ranks=2)
    assert result.facts["shape"] == [3, 32, 32] and result.inputs[0]["format"] == "CIFAR-10"
    assert_array_equal(result.matrix, records[:, 1:])
    assert "cut off in record 19" in refused(write(tmp_path / "cut", records.tobytes()[:-5]))


def test_idx_of_the_size_of_a_cifar_batch_is_idx(tmp_path):
    array = np.zeros((1, 3061), "u1")
    assert dump(write(tmp_path / "a", idx(array))).inputs[0]["format"] == "IDX"


def test_the_cifar_test_batch():
    path = real_data("cifar10_test_batch.bin")
    expected = np.fromfile(path, "u1").reshape(10000, 3073)[9950:, 1:]
    assert_array_equal(dump(path, seek=9950).matrix, expected)


def test_raw_files_go_with_formats_that_say_what_they_are(tmp_path):
    array = RANDOM.integers(0, 60000, (4, 2, 3)).astype(">u2")
    array.flat[:2] = 0, 0x0801  # begins as IDX does
    text = io.BytesIO()
    np.savetxt(text, array.reshape(4, 6), "%d", ",")
    paths = [write(tmp_path / "a", array.tobytes()), save(tmp_path / "b", array),
             write(tmp_path / "c", idx(array.astype("i4"))), write(tmp_path / "d", text.getvalue())]
    result = dump(*paths, raw_type="uint16be", raw_shape="2x3", ranks=2)
    assert [each["format"] for each in result.inputs] == ["raw", "NumPy", "IDX", "CSV"]
    assert_array_equal(result.matrix, np.vstack([array.reshape(4, 6)] * 4))
    result = dump(paths[0], raw_type="uint16be", raw_shape=4, sample_axis="last")
    assert_array_equal(result.matrix, array.reshape(4, 6).T)


@pytest.mark.parametrize("raw_type, raw_shape, status, cause", [
    ("float32", 7, 1, "no whole number of samples of 28 bytes"), ("float32", None, 2, "--width"),
    ("float24", 3, 2, "'float24'"), ("int8", "3x0", 2, "'3x0'"), ("int8", "9" * 20, 2, "--width"),
    (None, None, 1, "--raw")])
def test_raw_options_must_fit_the_file(tmp_path, raw_type, raw_shape, status, cause):
    path = write(tmp_path / "a", np.linspace(1, 2, 24, dtype="f4").tobytes())
    assert cause in refused(path, raw_type=raw_type, raw_shape=raw_shape, status=status)
