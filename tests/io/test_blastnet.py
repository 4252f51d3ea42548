"""BLASTNet folders, against NumPy."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support.datasets import convert, refusal, truncate, write_blastnet
from support.programs import flamebrush

AXES = [1e-3 * np.arange(7), 1e-3 * np.arange(5) ** 1.5, 2e-3 * np.arange(4)]
T = np.random.default_rng(1).uniform(300, 2000, (7, 5, 4)).astype("f4")


def edit_info(folder, change):
    info = json.loads((folder / "info.json").read_text())
    change(info)
    (folder / "info.json").write_text(json.dumps(info))


def test_lifted_flame_has_its_values_and_leaves_out_the_absent_density(data):
    flame = convert(data / "lifted_h2")
    for ours, stored in {
        "T": "T_K",
        "u_y": "UY_ms-1",
        "p": "P_Pa",
        "Y_H2O2": "YH2O2",
        "TSR_DNS": "TSR_DNS",
    }.items():
        assert_array_equal(
            flame[ours].ravel(), np.fromfile(data / f"lifted_h2/data/{stored}_id000.dat", "<f4")
        )
    assert flame["T"].shape == (1000, 335, 1)
    assert "rho" not in flame.units
    assert flame.messages.count("RHO_kgm-3") == 1
    assert "li_h2.yaml" in flame.messages


def test_slot_flame_has_the_axes_of_its_stored_gradient(data):
    flame = convert(data / "slot_h2_filtered")
    for axis, name in enumerate(["C_grad_X", "C_grad_Y", "C_grad_Z"]):
        gradient = np.gradient(flame["C"], flame.axes[axis], axis=axis)
        assert_allclose(gradient[1:-1, 1:-1, 1:-1], flame[name][1:-1, 1:-1, 1:-1], atol=0.01)
        assert flame.units[name] == "1/m"
    assert "5 snapshots" in flame.messages


def stand_in(info_file, folder):
    """A real info.json on a small grid, with its first and last snapshots. Each file holds its own number."""
    info = json.loads(info_file.read_text())
    header = info["global"]
    shape = [6, 5, 4][: len(header.get("Nxyz", "xyz"))]
    if "Nxyz" in header:
        header["Nxyz"] = shape
    files = {
        header["grid"][axis]: np.arange(n)
        for axis, n in zip("xyz", shape, strict=False)
        if axis in header["grid"]
    }
    entries = [info["local"][0], info["local"][-1]][: len(info["local"])]
    for entry in entries:
        for path in (value for key, value in entry.items() if key.endswith("filename")):
            files.setdefault(path, np.full(shape, len(files)))
    for path, values in files.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        values.astype("<f4").tofile(folder / path)
    (folder / "info.json").write_text(json.dumps(info))
    return entries, files


def test_every_published_info_file_is_understood(data, tmp_path):
    standard = {
        "t": "T",
        "p": "p",
        "rho": "rho",
        "ux": "u_x",
        "uy": "u_y",
        "uz": "u_z",
        "mu": "mu",
        "cp": "CP",
    }
    standard |= {"qdot": "heat_release", "kappa": "lambda", "u_m": "u_m"}
    info_files = sorted((data / "blastnet_info").rglob("*.json"))
    assert len(info_files) == 24
    for info_file in info_files:
        entries, files = stand_in(info_file, tmp_path / info_file.stem)
        keys = {}
        if "wang" in str(info_file):  # It gives no z.
            assert "Z_m.dat is missing" in refusal(tmp_path / info_file.stem)
            keys = {"grid": {"z": [0, 1, 2, 3]}}
        flame = convert(tmp_path / info_file.stem, **keys)
        for entry, fields, time in zip(entries, flame.snapshots, flame.times, strict=True):
            for key, path in entry.items():
                if not key.endswith(" filename") or re.match(r"spray/|[XYZ]_m\.dat| ", key):
                    continue
                stored = re.sub(r"(_id\d+)?\.dat", "", Path(path).name)
                stem = stored if stored == "u_m" else re.sub(r"_(kg|m|s-|K$|Pa|J|W)[^_]*$", "", stored)
                name = standard.get(stem.lower(), re.sub(r"^Y(?=[A-Za-z])", "Y_", stem))
                assert_array_equal(fields[name].ravel(), files[path].ravel(), f"{info_file}: {name}")
            assert time == entry.get("time [s]", entry.get("time", time)) or np.isnan(time)
        if "sharma" in str(info_file):
            assert_allclose(flame.times, [0, 200 * 5e-6])
        if "shantanu" in str(info_file):
            assert (flame["rho"] == 1).all()


@pytest.mark.parametrize("layout", ["full", "lines", "meshgrid_xy", "fortran", "files_swapped"])
def test_grid_files_give_the_same_axes_in_any_layout(tmp_path, layout):
    write_blastnet(tmp_path, AXES, [{"T_K": T}])
    full = np.meshgrid(*AXES, indexing="ij")
    grids = {
        "full": full,
        "lines": AXES,
        "meshgrid_xy": np.meshgrid(*AXES),
        "fortran": [g.T for g in full],
        "files_swapped": full[::-1],
    }
    for name, points in zip("XYZ", grids[layout], strict=True):
        points.astype("<f4").tofile(tmp_path / f"grid/{name}_m.dat")
    flame = convert(tmp_path)
    for ours, theirs in zip(flame.axes, AXES, strict=True):
        assert_allclose(ours, theirs, rtol=1e-6)
    assert_array_equal(flame["T"], T)
    assert ("swapped" in flame.messages) == (layout not in ("full", "lines"))


@pytest.mark.parametrize(("lengths", "spacing"), [((12, 8, 6), 2e-3), ((21, 15, 12), 3e-3)])
def test_lengths_alone_give_cubic_cells(tmp_path, lengths, spacing):
    write_blastnet(
        tmp_path, AXES, [{"T_K": T}], grid=dict(zip(["Lx", "Ly", "Lz"], lengths, strict=True), unit="mm")
    )
    for file in (tmp_path / "grid").iterdir():
        file.unlink()
    assert_allclose(np.concatenate([np.diff(axis) for axis in convert(tmp_path).axes]), spacing)


def test_fields_split_along_z_are_joined(tmp_path):
    write_blastnet(tmp_path, AXES, [{"Y3": T}], split="z-axis")
    (tmp_path / "data/Y3_id000.dat").unlink()
    T[:, :, :1].tofile(tmp_path / "data/Y3_id000_z2.dat")
    assert "Y3_id000_z2.dat holds 140 bytes" in refusal(tmp_path)
    T[:, :, 1:].tofile(tmp_path / "data/Y3_id000_z10.dat")
    assert_array_equal(convert(tmp_path)["Y3"], T)


def test_a_partial_download_keeps_the_times_of_its_snapshots(tmp_path):
    write_blastnet(tmp_path, AXES, [{"T_K": T + i, "P_Pa": T} for i in range(4)])
    for file in tmp_path.glob("data/*_id00[02].dat"):
        file.unlink()
    flame = convert(tmp_path)
    assert flame.times == [1 / 8, 3 / 8]
    assert_array_equal(flame.snapshots[1]["T"], T + 3)
    (tmp_path / "data/P_Pa_id003.dat").unlink()
    assert "P_Pa_id003.dat is missing" in refusal(tmp_path)


def test_opening_a_huge_dataset_reads_only_lines_of_its_grid(tmp_path):
    shape = (2048, 2048, 1024)
    write_blastnet(tmp_path, AXES, [{"T_K": T}], Nxyz=shape)
    with (tmp_path / "data/T_K_id000.dat").open("wb") as file:
        file.truncate(4 * np.prod(shape))
    for name, n in zip("XY", shape, strict=False):
        np.arange(n, dtype="f4").tofile(tmp_path / f"grid/{name}_m.dat")
    with (tmp_path / "grid/Z_m.dat").open("wb") as file:  # 16 GiB of holes, but for three lines.
        for row in (0, 2048 * 1024, 2048 * 2048 - 1):
            file.seek(4 * 1024 * row)
            file.write(np.arange(1024, dtype="f4").tobytes())
    corner = convert(tmp_path, region={axis: ["1020 cells", "1024 cells"] for axis in "xyz"})
    assert_array_equal(corner.axes[2], [1020, 1021, 1022, 1023])
    assert_array_equal(corner["T"], np.zeros((4, 4, 4)))


def test_info_json_as_python_and_editors_leave_it(tmp_path):
    info = write_blastnet(tmp_path, AXES, [{"T_K": T}], ic={"Re": float("nan"), "note": 'a \\",] NaN'})
    (tmp_path / "info.json").write_text(json.dumps(info)[:-1] + ",\r\n}", encoding="utf-16")
    assert_array_equal(convert(tmp_path)["T"], T)


def test_an_info_json_that_its_code_page_breaks_names_the_encoding(tmp_path):
    info = write_blastnet(tmp_path, AXES, [{"T_K": T}], description="表")
    (tmp_path / "info.json").write_text(json.dumps(info, ensure_ascii=False), encoding="cp932")
    assert "saved as UTF-8?" in refusal(tmp_path)


def test_damaged_files_are_named(tmp_path):
    write_blastnet(tmp_path, AXES, [{"T_K": T}])
    truncate(tmp_path / "data/T_K_id000.dat", 0.5)
    assert "T_K_id000.dat holds 280 bytes, but a 7x5x4 float32 field needs 560" in refusal(tmp_path)
    truncate(tmp_path / "grid/Y_m.dat")
    assert "Y_m.dat" in refusal(tmp_path)
    edit_info(tmp_path, lambda info: info["global"].update(Nxyz=[10**9, 10**9, 10**9]))
    assert "limits" in refusal(tmp_path)
    truncate(tmp_path / "info.json")
    assert "info.json: this is not valid JSON" in refusal(tmp_path)


def test_chemkin_files_reach_the_chemistry(data, tmp_path):
    from cantera import Solution, yaml2ck

    folder = tmp_path / 'é "quoted"'
    names = {"chemkin_input": "chem.txt", "thermo": "therm.txt", "transport": "transportProperties"}
    write_blastnet(folder, AXES, [{"T_K": T}], chem_thermo_tran=names)
    gas = Solution(data / "lifted_h2/chem_thermo_tran/li_h2.yaml")
    yaml2ck.convert(
        gas,
        mechanism_path=folder / "chem.txt",
        thermo_path=folder / "therm.txt",
        transport_path=folder / "transportProperties",
    )
    assert f"9 species, {gas.n_reactions} reactions" in flamebrush("inspect", folder).stdout
