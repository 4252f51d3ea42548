"""NetCDF and Zarr, as their own libraries write them."""

import json

import netCDF4
import numcodecs
import numpy as np
import pytest
import xarray as xr
import zarr
from numpy.testing import assert_allclose, assert_array_equal
from support.datasets import convert, refusal, truncate
from support.labelled import KINDS, save
from support.studies import Run
from zarr import codecs

# A cube, so that only the names tell the axes apart.
N = 5
T, U, V, W = np.random.default_rng(5).uniform(300, 400, (4, 3, N, N, N))
AXES = {"x": np.arange(N) + 0.5, "y": np.arange(N) ** 2.0, "z": np.arange(N) / 4}
MM = {name: (name, points, {"units": "mm"}) for name, points in AXES.items()}
XYZ = ("x", "y", "z")
BARE = {"axis_order": "xyz", "grid": {"spacing": 1e-4}}


@pytest.mark.parametrize("kind", KINDS)
def test_dimensions_units_packing_and_times(tmp_path, kind):
    gapped = T.copy()
    gapped[1, 2, 3, 4] = np.nan
    fractions = np.stack([U, 1000 - U], axis=1) / 1000
    fields = {
        "T": (("time", *XYZ), gapped - 273.15, {"units": "degC"}),
        "u": (("time", *XYZ, "component"), np.stack([U, V, W], -1), {"units": "cm s-1"}),
        "Y": (("time", "species", *XYZ), fractions),
        "wall": (XYZ, W[0]),
        "probe": ("time", [1.0, 2, 3]),
    }
    lines = {"time": ("time", [0.0, 2, 5], {"units": "milliseconds"}), "species": ["H2", "H2O"]}
    data = xr.Dataset(fields, MM | lines).transpose("time", "species", "y", "z", "x", "component")
    data["T"].encoding = {"dtype": "i2", "scale_factor": 0.01, "add_offset": 50.0, "_FillValue": -500}
    ours = convert(save(data, tmp_path / "a", kind, unlimited_dims=["time"]))
    assert_allclose(ours.times, [0, 2e-3, 5e-3])
    assert_allclose(ours.axes, np.array(list(AXES.values())) / 1000)
    for step, found in enumerate(ours.snapshots):
        assert set(found) == {"T", "u_x", "u_y", "u_z", "Y_H2", "Y_H2O", "wall"}
        assert_allclose(found["T"], gapped[step], atol=0.00501)
        assert_allclose([found[f"u_{axis}"] for axis in XYZ], np.array([U, V, W])[:, step] / 100)
        assert_array_equal(found["Y_H2O"], fractions[step, 1])
        assert_array_equal(found["wall"], W[0])


@pytest.mark.parametrize("kind", ["cdf1", "netcdf4", "zarr3"])
def test_a_series_counts_from_its_first_date(tmp_path, kind):
    dates = np.array(["2024-02-28T23:59:59.5", "2024-03-01T00:00:00.25"], "M8[ms]")
    for step in range(2):
        data = xr.Dataset({"T": (("time", *XYZ), T[step : step + 1])}, MM | {"time": dates[step : step + 1]})
        path = save(data, tmp_path / f"step{step}", kind)
    assert_allclose(convert(tmp_path / f"step*{path.suffix}").times, [0, 86400.75])


def test_a_file_for_each_variable_keeps_all_times(tmp_path):
    for name, values in {"T": T, "u": U}.items():
        data = xr.Dataset({name: (("time", *XYZ), values)}, MM | {"time": [0.0, 1, 2]})
        save(data, tmp_path / name, "cdf2")
    ours = convert(tmp_path / "{variable}.nc")
    assert_array_equal([[found["T"], found["u_x"]] for found in ours.snapshots], np.stack([T, U], 1))


@pytest.mark.parametrize("form", ["NETCDF3_CLASSIC", "NETCDF4_CLASSIC"])
def test_stored_numbers_mean_what_netcdf4_says(tmp_path, form):
    """A lone record variable has no padding."""
    with netCDF4.Dataset(tmp_path / "a.nc", "w", format=form) as file:
        for name, size in {"record": None, "i": 3, "j": 1, "two": 2}.items():
            file.createDimension(name, size)
        line = file.createVariable("distance", "f8", "i")
        line.setncatts({"axis": "Y", "bounds": "ends", "units": "m"})
        line[:] = [1, 2, 4]
        file.createVariable("ends", "f8", ("i", "two"))[:] = [[0, 1.5], [1.5, 2.5], [2.5, 6]]
        file.createVariable("a", "i1", ("record", "i"))[:] = [[1, -2, 3], [-128, 5, 6]]
        file["a"].setncatts({"_Unsigned": "true", "scale_factor": 0.5})
        file.createVariable("b", "f4", "i")[:2] = [1, 2]
        file.createVariable("d", "i2", ("j", "i"))[:] = [1, 20, 3]
        file["d"].valid_range = np.array([0, 10], "i2")
    ours = convert(tmp_path / "a.nc")
    assert_array_equal(ours.axes[1], [1, 2, 4])
    with netCDF4.Dataset(tmp_path / "a.nc") as file:
        assert_array_equal([found["a"].ravel() for found in ours.snapshots], file["a"][:])
        for name in "bd":
            assert_array_equal(ours[name].ravel(), file[name][:].astype(float).filled(np.nan).ravel())
    study = {"input": {"path": "a.nc"}, "analyses": {"s": {"type": "summary", "of": "y"}}}
    assert_allclose(Run(tmp_path, study)["s"]["integral"], 1.5 * 1 + 1 * 2 + 3.5 * 4)


@pytest.mark.parametrize("kind", ["cdf2", "zarr2"])
def test_unknown_dimensions_are_asked_for(tmp_path, kind):
    data = xr.Dataset({"T": (("r", "z"), T[0, 0]), "p": ("z", U[0, 0, 0])}, {"r": AXES["y"], "z": AXES["z"]})
    path = save(data, tmp_path / "a", kind)
    assert "names: {r: x}" in refusal(path)
    assert_array_equal(convert(path, names={"r": "x"})["T"][:, 0], T[0, 0])


def test_members_of_an_ensemble_are_no_components(tmp_path):
    path = save(xr.Dataset({"u": (("member", *XYZ), U)}, MM), tmp_path / "a", "netcdf4")
    assert set(convert(path).snapshots[0]) == {"u_0", "u_1", "u_2"}


def test_velocity_on_faces_is_not_taken_for_centred(tmp_path):
    faces = {"xh": ("xh", AXES["x"] - 0.5, {"units": "mm"})}
    data = xr.Dataset({"T": (XYZ, T[0]), "u": (("xh", "y", "z"), U[0])}, MM | faces)
    path = save(data, tmp_path / "a", "cdf2")
    assert "add 'staggered'" in convert(path).messages
    assert_allclose(convert(path, staggered="lower")["u_x"][:-1], (U[0, :-1] + U[0, 1:]) / 2)


def test_groups_are_snapshots(tmp_path):
    steps = {f"step_{i}": xr.Dataset({"T": (XYZ, T[i]), "time": i / 2}) for i in range(2)}
    xr.DataTree.from_dict({"/": xr.Dataset(coords=MM), **steps}).to_netcdf(tmp_path / "a.nc")
    ours = convert(tmp_path / "a.nc", group="step_*")
    assert ours.times == [0, 0.5]
    assert_array_equal([found["T"] for found in ours.snapshots], T[:2])


@pytest.mark.parametrize(
    "options",
    [
        {"zarr_format": 2},
        {"zarr_format": 2, "order": "F", "compressors": numcodecs.Zlib(), "filters": numcodecs.Shuffle(4)},
        {"zarr_format": 2, "compressors": numcodecs.LZ4(), "dtype": ">f4"},
        {"zarr_format": 2, "compressors": None, "chunk_key_encoding": {"name": "v2", "separator": "/"}},
        {},
        {
            "compressors": [codecs.GzipCodec(), codecs.Crc32cCodec()],
            "serializer": codecs.BytesCodec(endian="big"),
        },
        {
            "compressors": codecs.BloscCodec(shuffle="bitshuffle"),
            "filters": codecs.TransposeCodec(order=(1, 2, 0)),
        },
        {"shards": (4, 3, 4)},
        {"shards": {"shape": (2, 6, 8), "index_location": "start"}, "compressors": None},
    ],
)
def test_zarr_codecs_and_unwritten_chunks(tmp_path, options):
    values = T[0].astype("f4")
    values[:2, :3, :4] = 0
    options = {"dtype": "f4", "shape": values.shape, "chunks": (2, 3, 4)} | options
    zarr.create_array(tmp_path / "a.zarr", **options)[...] = values
    ours = convert(tmp_path / "a.zarr", **BARE)
    assert_array_equal(ours["a"], values)
    assert "hold the fill value, 0" in ours.messages


def test_a_lost_chunk_is_a_gap_and_a_damaged_one_is_named(tmp_path):
    data = xr.Dataset({"T": (XYZ, T[0])}, MM)
    path = save(data, tmp_path / "a", "zarr3", encoding={"T": {"chunks": (2, N, N)}})
    (path / "T/c/0/0/0").unlink()
    run = Run(tmp_path, {"input": {"path": path.name}, "analyses": {"s": {"type": "summary", "of": "T"}}})
    assert run["s"]["count"] == T[0, 2:].size
    assert "have no file" in run.stderr
    truncate(path / "T/c/1/0/0")
    assert "T/c/1/0/0 does not hold the chunk" in refusal(path)


def test_a_rewritten_chunk_is_not_resumed(tmp_path):
    path = save(xr.Dataset({"T": (XYZ, T[0])}, MM), tmp_path / "a", "zarr2")
    study = {"input": {"path": path.name}, "analyses": {"s": {"type": "summary", "of": "T"}}}
    Run(tmp_path, study)
    zarr.open_array(path / "T")[0, 0, 0] = 5000
    assert "changed" in Run(tmp_path, study, "--resume", status=2).stderr


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"compressor": {"id": "bz2"}}, "the codec 'bz2'"),
        ({"dtype": "<f2"}, "numbers of 2 bytes"),
        ({"chunks": [0, 5, 5]}, "a size is not"),
        ({"chunks": [5, 5]}, "differ in rank"),
        ({"chunks": [2**10] * 3}, "over the limit of 2 GiB"),
        ({"shape": [2**40, 5, 5]}, "limits are"),
    ],
)
def test_zarr_that_cannot_be_read_is_refused(tmp_path, change, message):
    zarr.create_array(tmp_path / "a.zarr", data=T[0], zarr_format=2)
    file = tmp_path / "a.zarr/.zarray"
    file.write_text(json.dumps(json.loads(file.read_text()) | change))
    found = refusal(tmp_path / "a.zarr", **BARE)
    assert message in found
    assert "a.zarr" in found


@pytest.mark.parametrize(("kind", "share"), [("cdf1", 0.02), ("cdf1", 0.9), ("cdf5", 0.7), ("netcdf4", 0.9)])
def test_a_cut_file_is_refused(tmp_path, kind, share):
    path = save(xr.Dataset({"T": (("time", *XYZ), T)}, MM), tmp_path / "a", kind, unlimited_dims=["time"])
    truncate(path, share)
    assert "a.nc" in refusal(path)
