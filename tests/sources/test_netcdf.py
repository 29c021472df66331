"""NetCDF in all its formats, written by the netCDF4 package."""
import numpy as np
import pytest
from numpy import nan
from numpy.testing import assert_allclose, assert_array_equal
from sources.dump import dump, refused
from support import real_data

netCDF4 = pytest.importorskip("netCDF4")

FORMATS = {"NETCDF3_CLASSIC": "NetCDF classic", "NETCDF3_64BIT_OFFSET": "NetCDF 64-bit offset",
           "NETCDF3_64BIT_DATA": "NetCDF CDF-5", "NETCDF4": "NetCDF-4",
           "NETCDF4_CLASSIC": "NetCDF-4"}
FAMILIES = ["NETCDF3_64BIT_DATA", "NETCDF4"]
FIELD = np.arange(135).reshape(9, 3, 5).astype("i2")
GRID = ("time", "lat", "lon")


def write(path, kind, variables, record=None):
    """Each variable is (dimensions, stored values, attributes)."""
    with netCDF4.Dataset(path, "w", format=kind) as file:
        for name, (dimensions, values, attributes) in variables.items():
            values, attributes = np.asarray(values), dict(attributes)
            for dimension, length in zip(dimensions, values.shape):
                if dimension not in file.dimensions:
                    file.createDimension(dimension, None if dimension == record else length)
            variable = file.createVariable(name, values.dtype, dimensions, zlib=True,
                                           fill_value=attributes.pop("_FillValue", None))
            variable.set_auto_maskandscale(False)
            variable.setncatts(attributes)
            variable[...] = values
    return path


def climate():
    plane = np.ones((3, 5))
    return {
        "time": (["time"], np.arange(9.), {"bounds": "edges"}),
        "edges": (["time", "two"], np.ones((9, 2)), {}),
        "lat": (["lat"], np.float32([-60, 0, 30]), {"units": "degrees_north"}),
        "lat_bnds": (["lat", "two"], np.ones((3, 2)), {}),
        "tas": (GRID, FIELD, {"coordinates": "x height", "cell_measures": "area: cells",
                              "grid_mapping": "crs", "ancillary_variables": "flags"}),
        "x": (GRID[1:], plane, {}), "cells": (GRID[1:], plane, {}), "flags": (GRID, FIELD, {}),
        "nav_lon": (GRID[1:], plane, {"units": "degrees_east"}),
        "dates": (["time", "two"], np.full((9, 2), b"a"), {}),
        "height": ([], 2., {}), "crs": ([], np.int32(0), {}), "co2": (["time"], np.ones(9), {})}


@pytest.mark.parametrize("axis, ranks, collective", [
    ("first", 1, False), ("first", 4, False), ("first", 3, True), ("last", 3, False),
    ("last", 4, True), ("none", 3, False)])
def test_every_format_gives_the_field_and_never_its_coordinates(tmp_path, axis, ranks, collective):
    paths = [write(tmp_path / f"{kind}{record}{len(variables)}.nc", kind, variables, record)
             for kind in FORMATS for record in (None, "time")
             for variables in (climate(), {"tas": (GRID, FIELD, {})})]
    samples = {"first": FIELD, "last": np.moveaxis(FIELD, -1, 0), "none": FIELD[None]}[axis]
    result = dump(*paths, sample_axis=axis, ranks=ranks, collective=collective)
    assert_array_equal(result.matrix, np.tile(samples.reshape(len(samples), -1), (20, 1)))
    assert [facts["format"] for facts in result.inputs[::4]] == list(FORMATS.values())


@pytest.mark.parametrize("kind", FAMILIES)
def test_axes_have_their_names_coordinates_and_units(tmp_path, kind):
    assert dump(write(tmp_path / "a.nc", kind, climate(), "time")).labels == [
        {"name": "lat", "units": "degrees_north", "coordinates": [-60, 0, 30]},
        {"name": "lon", "units": None, "coordinates": None}]


# Stored values, attributes, and what they mean.
CONVENTIONS = [
    (np.int16([1, 2, -9]), {"scale_factor": .5, "add_offset": 10., "_FillValue": -9},
     [10.5, 11, nan]),
    (np.int16([1, 2, -9]), {"scale_factor": np.float32(2)}, [2, 4, -18]),
    (np.int16([1, 2, 3]), {"missing_value": np.int16([1, 3])}, [nan, 2, nan]),
    (np.int16([1, -999, 3]), {"missing_value": "-999"}, [1, nan, 3]),
    (np.float32([1e20, 2, 3]), {"missing_value": 1e20}, [nan, 2, 3]),
    (np.float64([1e20, np.float32(1e20), 3]), {"missing_value": np.float32(1e20)}, [nan, nan, 3]),
    (np.float32([nan, 2, 3]), {"_FillValue": nan}, [nan, 2, 3]),
    (np.int16([0, 5, 6]), {"valid_range": np.int16([1, 5]), "scale_factor": 2.}, [nan, 10, nan]),
    (np.int16([0, 5, 6]), {"valid_range": np.float32([102, 110]), "scale_factor": 2.,
                           "add_offset": 100.}, [nan, 110, nan]),
    (np.float32([0, .1, .2]), {"valid_max": .1}, [0, np.float32(.1), nan]),
    (np.int32([-1, 0, 1]), {"valid_min": np.int32(0)}, [nan, 0, 1]),
    (np.int8([-1, -2, 5]), {"_Unsigned": "true", "_FillValue": -1}, [nan, 254, 5]),
    (np.int16([-32767, -6, -5]), {"_Unsigned": "true", "valid_range": np.int16([0, -6])},
     [32769, 65530, nan]),
    (np.int8([-127, 0, 127]), {}, [-127, 0, 127]),
    (np.uint8([255, 0, 1]), {}, [255, 0, 1]),
    (np.int16([-32767, 0, 1]), {"_FillValue": 1}, [-32767, 0, nan]),
    *[(np.array([netCDF4.default_fillvals[code], 1, 2], code), {}, [nan, 1, 2])
      for code in "i2 u2 i4 u4 i8 u8 f4 f8".split()]]


@pytest.mark.filterwarnings("ignore:.*cannot be safely cast")
@pytest.mark.parametrize("kind", FAMILIES)
def test_each_file_has_its_own_packing_and_gaps(tmp_path, kind):
    paths = [write(tmp_path / f"{i}.nc", kind, {"v": (["t", "x"], [stored], attributes)})
             for i, (stored, attributes, _) in enumerate(CONVENTIONS)]
    assert_array_equal(dump(*paths).matrix, [meaning for _, _, meaning in CONVENTIONS])


@pytest.mark.parametrize("kind", FAMILIES)
def test_several_variables_are_listed_and_one_can_be_named(tmp_path, kind):
    path = write(tmp_path / "a.nc", kind, {**climate(), "ua": (GRID, -FIELD, {})})
    for message in refused(path, ranks=3, collective=True), refused(path, dataset="va"):
        assert ": tas (9 x 3 x 5), ua (9 x 3 x 5)" in message
    assert_array_equal(dump(path, dataset="/ua").matrix, -FIELD.reshape(9, -1))
    assert "holds text" in refused(path, dataset="dates")


def test_weights_beside_their_coordinates_are_one_sample(tmp_path):
    latitude = {"lat": climate()["lat"]}
    paths = [write(tmp_path / f"{kind}{len(axes)}.nc", kind,
                   {**latitude, "w": (axes, np.reshape([1., 2, 3], shape), {})})
             for kind in FAMILIES for axes, shape in [(["lat"], 3), (["lat", "lon"], (3, 1))]]
    assert_array_equal(dump(*paths, sample_axis="none", ranks=4).matrix, [[1, 2, 3]] * 4)
    assert "only coordinates" in refused(write(tmp_path / "a.nc", "NETCDF4", latitude))


@pytest.mark.parametrize("kind, record, length", [
    ("NETCDF3_CLASSIC", None, -4), ("NETCDF3_64BIT_OFFSET", "time", -4),
    ("NETCDF3_CLASSIC", None, 6), ("NETCDF3_CLASSIC", None, 60), ("NETCDF3_64BIT_DATA", None, 130),
    ("NETCDF4", "time", -4)])
def test_a_cut_off_file_is_refused_by_name(tmp_path, kind, record, length):
    path = write(tmp_path / "short.nc", kind, {"v": (GRID, FIELD.astype("f4"), {})}, record)
    path.write_bytes(path.read_bytes()[:length])
    message = refused(path, sample_axis="last")
    assert "short.nc" in message and "cut off" in message


@pytest.mark.parametrize("kind", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_DATA"])
def test_a_header_that_claims_an_absurd_attribute_is_refused(tmp_path, kind):
    path = write(tmp_path / "a.nc", kind, {"v": (GRID, FIELD, {"title": "text"})})
    path.write_bytes(path.read_bytes().replace(b"\0\0\0\4text", b"\x70\0\0\4text"))
    assert "header does not end within" in refused(path)


@pytest.mark.parametrize("collective", [False, True])
def test_a_colon_in_the_name_is_no_prefix(tmp_path, collective):
    path = write(tmp_path / "wrfout_2000-01-24_12:00:00", "NETCDF3_CLASSIC", climate(), "time")
    assert_array_equal(dump(path, ranks=2, collective=collective).matrix, FIELD.reshape(9, -1))


def test_sea_surface_temperatures_need_no_option():
    path = real_data("sst_ndjfm_anom.nc")
    result = dump(path, ranks=3)
    with netCDF4.Dataset(path) as file:
        assert_array_equal(result.matrix, file["sst"][:].filled(nan).reshape(50, -1))
        assert_allclose(result.labels[0]["coordinates"], file["latitude"][:])
    assert np.isfinite(result.matrix[0]).sum() == 450
