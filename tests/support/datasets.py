"""Reads datasets through `flamebrush convert`, and writes them as other programs do."""

import json
import tempfile
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
from support.programs import flamebrush


@dataclass
class Converted:
    """What a native file holds. Fields are indexed [x, y, z]."""

    axes: list
    periodic: list
    times: list
    snapshots: list
    units: dict
    messages: str = ""

    def __getitem__(self, name):
        return self.snapshots[0][name]


def read_native(path, messages=""):
    with h5py.File(path) as file:
        axes = [file["grid"][axis] for axis in "xyz"]
        groups = [file[f"snapshots/{i:06}"] for i in range(file["snapshots"].attrs["count"])]
        return Converted(
            [axis[...] for axis in axes],
            [bool(axis.attrs["periodic"]) for axis in axes],
            [group.attrs["time"] for group in groups],
            [{field.attrs["name"]: field[...].T for field in group.values()} for group in groups],
            {field.attrs["name"]: field.attrs["unit"] for field in groups[0].values()},
            messages,
        )


def input_options(keys):
    return [word for key, value in keys.items() for word in ("--set", f"input.{key}={json.dumps(value)}")]


def convert(path, ranks=1, **keys):
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "out.h5"
        return read_native(
            output, flamebrush("convert", path, output, *input_options(keys), ranks=ranks).stderr
        )


def refusal(path, **keys):
    """The message with which a dataset is refused."""
    with tempfile.TemporaryDirectory() as folder:
        return flamebrush("convert", path, Path(folder) / "out.h5", *input_options(keys), status=2).stderr


def truncate(path, share=0.6):
    contents = path.read_bytes()
    path.write_bytes(contents[: int(share * len(contents))])


def write_blastnet(folder, axes, snapshots, **header):
    """Each snapshot maps stored names to arrays [x, y, z]. Returns the contents of info.json."""
    (folder / "data").mkdir(parents=True)
    (folder / "grid").mkdir()
    for name, points in zip("XYZ", np.meshgrid(*axes, indexing="ij"), strict=True):
        points.astype("<f4").tofile(folder / f"grid/{name}_m.dat")
    local = []
    for index, fields in enumerate(snapshots):
        local.append({"id": index, "time [s]": index / 8})
        for name, values in fields.items():
            local[-1][f"{name} filename"] = f"./data/{name}_id{index:03}.dat"
            values.astype("<f4").tofile(folder / local[-1][f"{name} filename"])
    grid = {axis: f"./grid/{axis.upper()}_m.dat" for axis in "xyz"}
    shape = [len(points) for points in axes]
    info = {
        "global": {"Nxyz": shape, "variables": list(snapshots[0]), "grid": grid, **header},
        "local": local,
    }
    (folder / "info.json").write_text(json.dumps(info, indent=1))
    return info


def write_plotfile(
    folder,
    lower,
    upper,
    shape,
    levels,
    sample,
    *,
    dtype="<f8",
    ghosts=0,
    version=1,
    first=0,
    ratio=2,
    system=0,
):
    """An AMReX plotfile. Each level is a list of boxes (begin, end), counted from the domain's corner, whose
    index on level 0 is `first`. `sample(level, *cell_centres)` maps names to values. Ghost cells hold NaN."""
    lower, upper, shape = map(np.array, (lower, upper, shape))
    dtype = np.dtype(dtype)
    order = " ".join(map(str, range(1, dtype.itemsize + 1)[:: 1 if dtype.str[0] == ">" else -1]))
    bits = "64 11 52 0 1 12 0 1023" if dtype.itemsize == 8 else "32 8 23 0 1 9 0 127"
    number_format = f"((8, ({bits})),({dtype.itemsize}, ({order})))"

    def box_text(level, begin, end):
        corners = np.array([begin, np.array(end) - 1]) + first * ratio**level
        return "(" + " ".join(f"({','.join(map(str, row))})" for row in [*corners, 0 * shape]) + ")"

    def line(values):
        return " ".join(map(str, values))

    spacings = [(upper - lower) / shape / ratio**level for level in range(len(levels))]
    level_lines = []
    for level, (boxes, spacing) in enumerate(zip(levels, spacings, strict=True)):
        (folder / f"Level_{level}").mkdir(parents=True)
        level_lines += [f"{level} {len(boxes)} 0.25", "7"]
        places = []
        for number, (begin, end) in enumerate(np.array(boxes)):
            level_lines += map(line, zip(lower + begin * spacing, lower + end * spacing, strict=True))
            centres = [lower[a] + (np.arange(begin[a], end[a]) + 0.5) * spacing[a] for a in range(len(shape))]
            fields = sample(level, *np.meshgrid(*centres, indexing="ij"))
            with (folder / f"Level_{level}/Cell_D_{number % 3:05}").open("ab") as file:
                places.append(f"FabOnDisk: Cell_D_{number % 3:05} {file.tell()}")
                if version == 1:
                    stored = box_text(level, begin - ghosts, end + ghosts)
                    file.write(f"FAB {number_format}{stored} {len(fields)}\n".encode())
                for values in fields.values():
                    file.write(np.pad(values, ghosts, constant_values=np.nan).astype(dtype).tobytes("F"))
        listed = [box_text(level, *box) for box in boxes]
        header = [version, 1, len(fields), ghosts, f"({len(boxes)} 0", *listed, ")", len(boxes), *places, ""]
        (folder / f"Level_{level}/Cell_H").write_text(
            "\n".join(map(str, header + [number_format, ""] * (version > 1)))
        )
        level_lines.append(f"Level_{level}/Cell")
    domains = line(box_text(level, 0 * shape, shape * ratio**level) for level in range(len(levels)))
    header = [
        "HyperCLaw-V1.1",
        len(fields),
        *fields,
        len(shape),
        0.25,
        len(levels) - 1,
        line(lower),
        line(upper),
    ]
    header += [
        line([ratio] * (len(levels) - 1)),
        domains,
        line([7] * len(levels)),
        *map(line, spacings),
        system,
        0,
    ]
    (folder / "Header").write_text("\n".join(map(str, [*header, *level_lines, ""])))
    return folder
