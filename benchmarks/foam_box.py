"""Writes a large binary OpenFOAM case layer by layer, numbered as blockMesh numbers one block."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def write_file(path: Path, kind: str, *parts: str | tuple[int, Iterable[Array]]) -> None:
    """Each part is text, or a list's size and its pieces."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        header = f"version 2.0;\nformat binary;\nclass {kind};\nobject {path.name};\n"
        header += 'arch "LSB;label=32;scalar=64";'
        file.write(f"FoamFile\n{{\n{header}\n}}\n".encode())
        for part in parts:
            if isinstance(part, str):
                file.write(part.encode())
                continue
            file.write(b"\n%d\n(" % part[0])
            for piece in part[1]:
                file.write(piece.astype("<i4" if piece.dtype.kind == "i" else "<f8").tobytes())
            file.write(b")\n")


def write_box(folder: Path, n: int, temperature: Array) -> None:
    """A cube of n^3 cells, with T (x fastest) at time 1."""
    sites, cells = (n + 1) ** np.arange(3), n ** np.arange(3)
    n_inner, n_outer = 3 * n * n * (n - 1), 6 * n * n
    n_faces = n_inner + n_outer
    across = [(sites[(axis + 1) % 3], sites[(axis + 2) % 3]) for axis in range(3)]
    turns = np.array([[0, a, a + b, b] for a, b in across])

    def layers(count: int) -> Iterator[Array]:
        j, i = np.divmod(np.arange(count**2), count)
        return (np.column_stack([i, j, np.full_like(i, k)]) for k in range(count))

    def inner() -> Iterator[tuple[Array, Array, Array]]:
        for at in layers(n):
            cell, axis = np.nonzero(at < n - 1)
            owner = (at @ cells)[cell]
            yield ((at @ sites)[cell] + sites[axis])[:, None] + turns[axis], owner, owner + cells[axis]

    def faces() -> Iterator[tuple[Array, ...]]:
        yield from inner()
        for axis in range(3):
            at = np.roll(next(layers(n)), axis + 1, 1)
            yield (at @ sites)[:, None] + turns[axis, ::-1], at @ cells
            yield (at @ sites + n * sites[axis])[:, None] + turns[axis], at @ cells + (n - 1) * cells[axis]

    mesh = folder / "constant/polyMesh"
    write_file(mesh / "points", "vectorField", ((n + 1) ** 3, (2e-5 * at for at in layers(n + 1))))
    offsets = (n_faces + 1, [np.arange(0, 4 * n_faces + 1, 4, dtype="i4")])
    write_file(mesh / "faces", "faceCompactList", offsets, (4 * n_faces, (rows[0] for rows in faces())))
    write_file(mesh / "owner", "labelList", (n_faces, (rows[1] for rows in faces())))
    write_file(mesh / "neighbour", "labelList", (n_inner, (rows[2] for rows in inner())))
    walls = f"1\n(\nwalls\n{{\ntype wall;\nnFaces {n_outer};\nstartFace {n_inner};\n}}\n)\n"
    write_file(mesh / "boundary", "polyBoundaryMesh", walls)
    head = "dimensions [0 0 0 1 0 0 0];\ninternalField nonuniform List<scalar> "
    tail = ";\nboundaryField\n{\nwalls\n{\ntype zeroGradient;\n}\n}\n"
    write_file(folder / "1/T", "volScalarField", head, (n**3, [temperature]), tail)
    (folder / "case.foam").touch()
