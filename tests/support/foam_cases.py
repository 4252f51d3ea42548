"""Writes OpenFOAM cases in each of their forms, without OpenFOAM."""

import gzip
from dataclasses import dataclass, field

import numpy as np

DIMENSIONS = {
    "T": "[0 0 0 1 0 0 0]",
    "U": "[0 1 -1 0 0 0 0]",
    "p": "[1 -1 -2 0 0 0 0]",
    "rho": "[1 -3 0 0 0 0 0]",
    "Qdot": "[1 -1 -3 0 0 0 0]",
}
KINDS = {1: "scalar", 3: "vector", 6: "symmTensor", 9: "tensor"}
SIDES = ["xmin", "xmax", "ymin", "ymax", "zmin", "zmax"]


@dataclass
class Style:
    binary: bool = False
    gzipped: bool = False
    label: str = "<i4"
    scalar: str = "<f8"
    arch: bool = True  # openfoam.org leaves it out.
    digits: int = 17

    def header(self, kind, name):
        label, scalar = np.dtype(self.label), np.dtype(self.scalar)
        order = "MSB" if self.label[0] == ">" else "LSB"
        arch = f'    arch "{order};label={8 * label.itemsize};scalar={8 * scalar.itemsize}";\n'
        return (
            f"/* A test's case */\nFoamFile\n{{\n    format {'binary' if self.binary else 'ascii'};\n"
            f"    class {kind};\n{arch if self.arch else ''}    object {name};\n}}\n// * * * //\n\n"
        ).encode()

    def item(self, value):
        if np.ndim(value):
            return "(" + " ".join(f"{number:.{self.digits}g}" for number in value) + ")"
        return f"{value:.{self.digits}g}"

    def list(self, values):
        is_label = values.dtype.kind == "i"
        if self.binary:
            raw = values.astype(self.label if is_label else self.scalar).tobytes()
            return b"\n%d\n(%s)" % (len(values), raw) if len(values) else b"\n0\n"
        items = list(map(str if is_label else self.item, values.tolist()))
        if len(items) > 1 and len(set(items)) == 1:
            return f"{len(items)}{{{items[0]}}}".encode()
        if len(items) <= 10:
            return f"{len(items)}({' '.join(items)})".encode()
        return "\n".join(["", str(len(items)), "(", *items, ")", ""]).encode()


@dataclass
class Case:
    """`planes` are the faces along each axis. `ranks` lists the cells of each rank in its order, as flat
    indices with x fastest; without it the case is whole and in that order. `groups` are the first ranks of
    collated folders. `types` gives sides a type of patch. `move` displaces the points."""

    folder: object
    planes: list
    style: Style = field(default_factory=Style)
    ranks: list | None = None
    groups: list | None = None
    types: dict = field(default_factory=dict)
    move: object = None

    def __post_init__(self):
        self.shape = tuple(len(planes) - 1 for planes in self.planes)
        self.cells = self.ranks or [np.arange(np.prod(self.shape))]

    def write(self, file, kind, bodies):
        header = self.style.header(kind, file.split("/")[-1])
        n = len(bodies)
        if self.groups is None:
            contents = {f"processor{i}" if n > 1 else "": header + body for i, body in enumerate(bodies)}
        else:
            contents = {}
            for first, end in zip(self.groups, [*self.groups[1:], n], strict=True):
                text = Style(binary=True, arch=False).header("decomposedBlockData", file)
                for i, body in enumerate([header + bodies[first], *bodies[first + 1 : end]]):
                    text += b"\n// Processor%d\n\n%d\n(%s)" % (i, len(body), body)
                contents[f"processors{n}" + f"_{first}-{end - 1}" * (len(self.groups) > 1)] = text
        for name, text in contents.items():
            path = self.folder / name / (file + ".gz" * self.style.gzipped)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(gzip.compress(text, 1) if self.style.gzipped else text)

    def mesh(self, time="constant"):
        rank_of = np.full(np.prod(self.shape), -1)
        for rank, cells in enumerate(self.cells):
            rank_of[cells] = rank
        meshes = [self.rank_mesh(rank, rank_of) for rank in range(len(self.cells))]
        kinds = {"points": "vectorField", "faces": "faceCompactList" if self.style.binary else "faceList"}
        kinds |= {"owner": "labelList", "neighbour": "labelList", "boundary": "polyBoundaryMesh"}
        for i, (name, kind) in enumerate(kinds.items()):
            self.write(f"{time}/polyMesh/{name}", kind, [mesh[i] + b"\n\n// *** //\n" for mesh in meshes])
        return self

    def rank_mesh(self, rank, rank_of):
        cells = self.cells[rank]
        number = np.full(len(rank_of), -1)
        number[cells] = np.arange(len(cells))
        at = np.array(np.unravel_index(cells, self.shape, order="F"))
        sites = np.array(self.shape) + 1
        strides = np.array([1, sites[0], sites[0] * sites[1]])
        inner, patches = [], {}
        for side, name in enumerate(SIDES):
            axis, up = divmod(side, 2)
            a, b = strides[(axis + 1) % 3], strides[(axis + 2) % 3]
            turn = np.array([0, a, a + b, b] if up else [0, b, a + b, a])
            corners = (strides @ at + up * strides[axis])[:, None] + turn
            beyond = at.copy()
            beyond[axis] += 1 if up else -1
            outside = (beyond[axis] < 0) | (beyond[axis] == self.shape[axis])
            other = np.ravel_multi_index(beyond, self.shape, mode="wrap", order="F")
            rows = np.column_stack([corners, np.arange(len(cells)), number[other]])
            inner.append(rows[~outside & (rows[:, 5] > rows[:, 4])])
            kind = self.types.get(name, "wall")
            is_cyclic = kind == "cyclic"
            remote = (rank_of[other] != rank) & (rank_of[other] >= 0)
            entries = f"type {kind}; inGroups 1({kind});" + f" neighbourPatch {SIDES[side ^ 1]};" * is_cyclic
            patches[name, entries] = [rows[outside & ~(remote & is_cyclic)]]
            patches.setdefault(("hole", "type wall;"), []).append(rows[~outside & (rank_of[other] < 0)])
            for to in np.unique(rank_of[other][remote]):
                key = f"procBoundary{rank}to{to}"
                leads = rank_of[other] == to
                entries = f"type processor; neighbProcNo {to};"
                patches.setdefault((key, entries), []).append(rows[~outside & leads])
                if is_cyclic:
                    entries = f"type processorCyclic; neighbProcNo {to}; referPatch {name};"
                    patches[f"{key}through{name}", entries] = [rows[outside & leads]]
        inner = np.concatenate(inner)
        parts = [inner[np.lexsort((inner[:, 5], inner[:, 4]))]]
        boundary = f"{len(patches)}\n(\n"
        for (name, entries), pieces in patches.items():
            start = sum(map(len, parts))
            parts.append(np.concatenate(pieces))
            boundary += f"{name}\n{{\n{entries}\nnFaces {len(parts[-1])};\nstartFace {start};\n}}\n"
        rows = np.concatenate(parts)
        is_used = np.zeros(sites.prod(), bool)
        is_used[rows[:, :4]] = True
        faces = (np.cumsum(is_used) - 1)[rows[:, :4]]
        used = np.unravel_index(np.flatnonzero(is_used), sites, order="F")
        points = np.column_stack([np.asarray(p, float)[i] for p, i in zip(self.planes, used, strict=True)])
        listed = self.style.list
        if self.style.binary:
            face_text = listed(4 * np.arange(len(faces) + 1)) + b"\n" + listed(faces.ravel())
        else:
            lines = ["4({} {} {} {})".format(*face) for face in faces.tolist()]
            face_text = "\n".join([str(len(faces)), "(", *lines, ")"]).encode()
        points = self.move(points) if self.move else points
        return (
            listed(points),
            face_text,
            listed(rows[:, 4]),
            listed(parts[0][:, 5]),
            (boundary + ")").encode(),
        )

    def fields(self, time, fields, **dimensions):
        """Each field is indexed [x, y, z], and then by component."""
        for name, values in fields.items():
            flat = values.reshape(-1, *values.shape[3:], order="F")
            kind = KINDS[flat[0].size]
            head = f"dimensions {(DIMENSIONS | dimensions).get(name, '[0 0 0 0 0 0 0]')};\n\ninternalField "
            bodies = []
            for cells in self.cells:
                own = flat[cells]
                if len(own) and (own == own[0]).all():
                    body = f"uniform {self.style.item(own[0])}".encode()
                else:
                    body = f"nonuniform List<{kind}> ".encode() + self.style.list(own)
                bodies.append(head.encode() + body + b";\n\nboundaryField\n{\n}\n")
            self.write(f"{time}/{name}", f"vol{kind[0].upper()}{kind[1:]}Field", bodies)
        return self


def numbered(shape):
    """The flat index of each cell, as an array [x, y, z]."""
    return np.arange(np.prod(shape)).reshape(shape, order="F")


def write_dictionary(path, text, kind="dictionary"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(Style().header(kind, path.name) + text.encode() + b"\n")
