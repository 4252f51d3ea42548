"""One flame, written in every format by other programs, gives the statistics that NumPy computes."""

import csv
import json
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
import pyvista as pv
import xarray as xr
from numpy.testing import assert_allclose
from support.datasets import write_blastnet, write_plotfile
from support.ensight import write_case
from support.foam_cases import Case, Style, numbered
from support.labelled import save
from support.programs import flamebrush

SHAPE = (70, 45, 26)
SPACING = np.array([2.0, 3.0, 4.0]) / 2**15
AXES = [(np.arange(n) + 0.5) * h for n, h in zip(SHAPE, SPACING, strict=True)]
GRID = {"spacing": SPACING.tolist(), "origin": (SPACING / 2).tolist()}


def flame_at(x, y, z):
    """A wrinkled front. Its values are exact in float32."""
    c = 0.5 + 0.5 * np.tanh((x - 2e-3 - 4e-4 * np.sin(1500 * y) * np.cos(2000 * z)) / 3e-4)
    fields = {"T": 300 + 1500 * c, "rho": 1.1 / (1 + 5 * c), "u_x": 0.5 + 2.5 * c, "u_y": 300 * z + c}
    fields |= {"u_z": 1 + 200 * y, "Y_H2": 0.02 * (1.01 - c)}
    return {name: values.astype("f4").astype("f8") for name, values in fields.items()}


FIELDS = flame_at(*np.meshgrid(*AXES, indexing="ij"))


def renamed(names):
    return dict(zip(names.split(), FIELDS.values(), strict=True))


def blastnet(folder):
    write_blastnet(folder, AXES, [renamed("T_K RHO_kgm-3 UX_ms-1 UY_ms-1 UZ_ms-1 YH2")])
    return {"path": "."}


def native(folder):
    blastnet(folder / "source")
    flamebrush("convert", folder / "source", folder / "flame.h5")
    return {"path": "flame.h5"}


def hdf5(folder):
    with h5py.File(folder / "flame.h5", "w") as file:
        for name, values in renamed("temperature density u v w Y(H2)").items():
            file.create_dataset(
                f"fields/{name}", data=values.T, chunks=(20, 40, 60), compression="gzip", shuffle=True
            )
    return {"path": "flame.h5", "axis_order": "zyx", "grid": GRID}


def senga2(folder):
    def item(name, values):
        file[name] = values
        dimensions = " ".join(map(str, values.shape))
        return f'<DataItem Format="HDF" Dimensions="{dimensions}">flame.h5:/{name}</DataItem>'

    with h5py.File(folder / "flame.h5", "w") as file:
        text = '<Xdmf><Domain><Grid><Topology TopologyType="3DRectMesh" Dimensions="{2} {1} {0}"/>'.format(
            *SHAPE
        )
        text += f'<Geometry GeometryType="VXVYVZ">{"".join(map(item, "XYZ", AXES))}</Geometry>'
        for name, values in renamed("TRUN DRUN URUN VRUN WRUN H2").items():
            text += f'<Attribute Name="{name}">{item(name, values.T)}</Attribute>'
    (folder / "flame.xmf").write_text(text + "</Grid></Domain></Xdmf>")
    return {"path": "flame.xmf"}


def filled(mesh):
    for name in ("T", "rho", "Y_H2"):
        mesh[name] = FIELDS[name].ravel("F")
    mesh["U"] = np.column_stack([FIELDS[f"u_{axis}"].ravel("F") for axis in "xyz"])
    return mesh


def vti(folder):
    filled(pv.ImageData(dimensions=SHAPE, **GRID)).save(folder / "flame.vti")
    return {"path": "flame.vti"}


def legacy_vtk_cells(folder):
    filled(pv.RectilinearGrid(*(np.arange(n + 1) * h for n, h in zip(SHAPE, SPACING, strict=True)))).save(
        folder / "flame.vtk"
    )
    return {"path": "flame.vtk"}


def pvd_of_vtr_blocks(folder):
    mesh = filled(pv.RectilinearGrid(*AXES))
    lines = ""
    for part, (first, last) in enumerate([(0, 20), (20, 44)]):
        block = pv.RectilinearGrid()
        block.deep_copy(mesh)
        block.Crop((0, 69, first, last, 0, 25))
        block.save(folder / f"{part}.vtr")
        lines += f'<DataSet timestep="0.25" part="{part}" file="{part}.vtr"/>'
    (folder / "flame.pvd").write_text(
        f'<VTKFile type="Collection"><Collection>{lines}</Collection></VTKFile>'
    )
    return {"path": "flame.pvd"}


def labelled(folder, kind, **options):
    fields = {name: (("time", "z", "y", "x"), values.T[None]) for name, values in FIELDS.items()}
    lines = {name: (name, axis, {"units": "m"}) for name, axis in zip("xyz", AXES, strict=True)}
    return {
        "path": save(xr.Dataset(fields, lines | {"time": [0.25]}), folder / "flame", kind, **options).name
    }


def classic_netcdf(folder):
    return labelled(folder, "cdf2", unlimited_dims=["time"])


def netcdf4(folder):
    return labelled(folder, "netcdf4", encoding={"T": {"zlib": True}})


def zarr2(folder):
    return labelled(folder, "zarr2")


def zarr3(folder):
    return labelled(folder, "zarr3", encoding={"T": {"chunks": (1, 7, 16, 32)}})


def ensight(folder):
    faces = [np.arange(n + 1) * h for n, h in zip(SHAPE, SPACING, strict=True)]
    fields = {name: FIELDS[name] for name in ("T", "rho", "Y_H2")}
    fields["velocity"] = [FIELDS[f"u_{axis}"] for axis in "xyz"]
    return {"path": write_case(folder, faces, [fields], per="element").name}


def openfoam(folder):
    planes = [np.arange(n + 1) * h for n, h in zip(SHAPE, SPACING, strict=True)]
    cells = numbered(SHAPE)
    ranks = [cells[30:].ravel("F"), np.random.default_rng(1).permutation(cells[:30].ravel())]
    fields = {"T": FIELDS["T"], "rho": FIELDS["rho"], "H2": FIELDS["Y_H2"]}
    fields["U"] = np.stack([FIELDS[f"u_{axis}"] for axis in "xyz"], -1)
    Case(folder, planes, Style(binary=True), ranks).mesh().fields("0.25", fields)
    return {"path": "."}


def npy(folder):
    for name, values in (FIELDS | dict(zip("xyz", AXES, strict=True))).items():
        np.save(folder / name, values)
    return {"path": "."}


def raw(folder):
    for name, values in FIELDS.items():
        values.astype(">f4").tofile(folder / f"{name}-001.bin")
    return {
        "path": "{variable}-*.bin",
        "shape": SHAPE,
        "precision": "float32",
        "byte_order": "big",
        "axis_order": "xyz",
        "grid": GRID,
    }


def fortran(folder):
    (folder / "stream.bin").write_bytes(b"".join(values.tobytes("F") for values in FIELDS.values()))
    # Short subrecords stand in for those into which records of over 2 GiB are split.
    source = Path(__file__).with_name("write_records.f90")
    subprocess.run(["gfortran", "-fmax-subrecord-length=10001", source, "-o", folder / "write"], check=True)
    subprocess.run([folder / "write"], input="{} {} {} 6".format(*SHAPE), text=True, cwd=folder, check=True)
    return {
        "path": "records.bin",
        "shape": SHAPE,
        "precision": "float32",
        "variables": list(FIELDS),
        "axis_order": "zyx",
        "grid": GRID,
    }


def plotfile(folder, length_unit, stored):
    boxes = [((i, j, 0), (min(i + 32, 70), min(j + 16, 45), 26)) for i in (0, 32, 64) for j in (0, 16, 32)]

    def sample(_, *centres):
        return stored(**flame_at(*(length_unit * centre for centre in centres)))

    write_plotfile(folder / "plt00007", (0, 0, 0), SPACING * SHAPE / length_unit, SHAPE, [boxes], sample)
    return {"path": "plt*"}


def pelelmex(folder):
    def stored(T, rho, u_x, u_y, u_z, Y_H2):
        return {
            "x_velocity": u_x,
            "y_velocity": u_y,
            "z_velocity": u_z,
            "density": rho,
            "rho.Y(H2)": rho * Y_H2,
            "temp": T,
        }

    return plotfile(folder, 1, stored)


def pelec(folder):
    def stored(T, rho, u_x, u_y, u_z, Y_H2):
        momentum = {"xmom": rho * u_x / 10, "ymom": rho * u_y / 10, "zmom": rho * u_z / 10}
        return {"density": rho / 1000, **momentum, "Temp": T, "rho_H2": rho * Y_H2 / 1000}

    return plotfile(folder, 0.01, stored)


WRITERS = [
    blastnet,
    native,
    hdf5,
    senga2,
    vti,
    legacy_vtk_cells,
    pvd_of_vtr_blocks,
    classic_netcdf,
    netcdf4,
    zarr2,
    zarr3,
    ensight,
    openfoam,
    npy,
    raw,
    fortran,
    pelelmex,
    pelec,
]


@pytest.fixture(scope="module", params=WRITERS)
def pipeline(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("flame")
    (folder / "pipeline.yaml").write_text(
        json.dumps({"input": request.param(folder) | {"periodic": []}, "analyses": ANALYSES})
    )
    return folder / "pipeline.yaml"


X, Y, Z = np.meshgrid(*AXES, indexing="ij")
EXPECTED = FIELDS | {
    "T * x * (y + 2 * z)": FIELDS["T"] * X * (Y + 2 * Z),
    "rho * u_y * Y_H2": FIELDS["rho"] * FIELDS["u_y"] * FIELDS["Y_H2"],
}
ANALYSES = {"all": {"type": "summary", "of": list(EXPECTED)}}


@pytest.mark.parametrize(
    ("ranks", "options"), [(1, ["--threads", "2"]), (3, ["--memory", "16MiB"])], ids=["threads", "ranks"]
)
def test_statistics_are_those_of_numpy(pipeline, tmp_path, ranks, options):
    flamebrush("run", pipeline, "--output", tmp_path, *options, ranks=ranks)
    with (tmp_path / "all.csv").open() as file:
        rows = {row["quantity"]: row for row in csv.DictReader(file)}
    for name, values in EXPECTED.items():
        expected = [values.mean(), values.std(), values.min(), values.max(), values.sum() * SPACING.prod()]
        assert_allclose(
            [float(rows[name][key]) for key in ("mean", "std", "min", "max", "integral")],
            expected,
            rtol=1e-10,
            err_msg=name,
        )


@pytest.mark.parametrize("write", [classic_netcdf, netcdf4, zarr3, ensight])
def test_a_first_look_needs_nothing_set_by_hand(write, tmp_path):
    path = write(tmp_path)["path"]
    assert "suspicious" not in flamebrush("inspect", path, cwd=tmp_path).stdout
    flamebrush("init", path, "--output", "first.yaml", cwd=tmp_path)
    flamebrush("run", "first.yaml", "--strict", cwd=tmp_path)
    with (tmp_path / "results/first/overview.csv").open() as file:
        assert_allclose(float(next(csv.DictReader(file))["mean"]), FIELDS["T"].mean())
    assert (tmp_path / "results/first/report.html").exists()
