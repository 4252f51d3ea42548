"""Writes EnSight Gold blocks, which VTK reads but cannot write."""

import numpy as np


def encoded(items, encoding):
    """Each item is a line of text or an array. `encoding` is ascii, or c or fortran with < or >."""
    out = b""
    for item in items:
        if isinstance(item, str):
            data = (item + "\n").encode() if encoding == "ascii" else item.encode().ljust(80, b"\0")
        else:
            values = np.asarray(item).ravel("F")
            whole = values.dtype.kind == "i"
            if encoding != "ascii":
                data = values.astype(encoding[-1] + ("i4" if whole else "f4")).tobytes()
            elif isinstance(item, tuple):
                data = ("".join(f"{value:10d}" for value in values) + "\n").encode()
            else:
                data = "".join(f"{value:10d}\n" if whole else f"{value:12.5e}\n" for value in values).encode()
        marker = np.array(len(data), encoding[-1] + "i4").tobytes() if encoding.startswith("fortran") else b""
        out += marker + data + marker
    return out


def geometry(axes, encoding="c<", kind="rectilinear", after=()):
    head = {"c": ["C Binary"], "f": ["Fortran Binary"], "a": []}[encoding[0]]
    head += ["a", "block", "node id off", "element id off", "part", [1], "flow", f"block {kind}"]
    lines = [[axis[0] for axis in axes], [axis[1] - axis[0] for axis in axes]] if "uniform" in kind else axes
    return encoded([*head, tuple(map(len, axes)), *lines, *after], encoding)


def variable(components, encoding="c<", undefined=None):
    block = ["block"] if undefined is None else ["block undef", [undefined]]
    return encoded(["values", "part", [1], *block, *components], encoding)


def write_case(folder, axes, snapshots, encoding="c<", per="node", times=(0.0,), **options):
    """Each snapshot maps names to an array [x, y, z], or to a list of three."""
    (folder / "flow.geo").write_bytes(geometry(axes, encoding, **options))
    lines = ["FORMAT", "type: ensight gold", "GEOMETRY", "model: flow.geo", "VARIABLE"]
    for name, values in snapshots[0].items():
        lines.append(f"{'vector' if isinstance(values, list) else 'scalar'} per {per}: 1 {name} {name}.***")
    lines += ["TIME", "time set: 1", f"number of steps: {len(times)}", "filename start number: 8"]
    lines += ["filename increment: 2", "time values:", *map(str, times), ""]
    for step, fields in enumerate(snapshots):
        for name, values in fields.items():
            components = values if isinstance(values, list) else [values]
            (folder / f"{name}.{8 + 2 * step:03}").write_bytes(variable(components, encoding))
    (folder / "flow.case").write_text("\n".join(lines))
    return folder / "flow.case"
