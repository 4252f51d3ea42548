"""Datasets, in files or in arrays."""

import math
import os
import tempfile
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core, _engine
from ._closure import Closures
from ._core import InputError
from ._settings import Changes

PathLike: TypeAlias = str | os.PathLike[str]
Snapshots: TypeAlias = list[tuple[float, dict[str, NDArray[Any]]]]


class Dataset:
    """A series of snapshots on one grid. `open` and `from_arrays` make one.

    Attributes:
        labels: one for each snapshot.
        coordinates: the cell centres [m] along x, y and z.
        shape: the numbers of cells along x, y and z.
        variables: the SI unit of each variable that the first snapshot stores; empty if unknown.
    """

    def __init__(self, keys: Mapping[str, Any], snapshots: Snapshots) -> None:
        self._input = {f"input.{key}": value for key, value in keys.items()}
        self._snapshots = snapshots
        changes = Changes(self._input)
        with changes.naming_keys():
            self._data = _engine.call(lambda: _core.Data("", changes.text, snapshots))
            coordinates, variables, _ = _engine.call(lambda: self._data.describe(0))
        self.labels: list[str] = self._data.labels()
        self.coordinates: tuple[NDArray[np.float64], ...] = tuple(map(np.array, coordinates))
        self.shape: tuple[int, ...] = tuple(map(len, coordinates))
        self.variables: dict[str, str] = variables

    @property
    def times(self) -> NDArray[np.float64]:
        """Of the snapshots [s]; NaN where unknown."""
        return np.array(_engine.call(lambda: [self._data.describe(i)[2] for i in range(len(self.labels))]))

    def evaluate(
        self,
        expression: str,
        *,
        snapshot: int = 0,
        width: str | float | None = None,
        closures: Closures | None = None,
        threads: int | None = None,
        **pipeline: Any,
    ) -> NDArray[np.float64]:
        """An expression in every cell, indexed [x, y, z] and then by component.

        `width` is the filter's, such as "8 cells". Further keywords are a pipeline's keys, such as `define`.
        """
        n_snapshots = len(self.labels)
        if not -n_snapshots <= snapshot < n_snapshots:
            raise IndexError(f"there is no snapshot {snapshot}: the dataset has {n_snapshots}.")
        for key in {"input", "analyses"} & set(pipeline):
            raise TypeError(f"evaluate takes no '{key}'. Give it to flamebrush.open or flamebrush.run.")
        changes = Changes(pipeline, {} if width is None else {"filter.widths": width})

        def work() -> _core.Evaluated:
            return self._data.evaluate(
                expression, snapshot % n_snapshots, changes.text, tempfile.gettempdir()
            )

        with changes.naming_keys():
            field = np.asarray(memoryview(_engine.call(work, closures, threads)))
        return np.moveaxis(field, (-3, -2, -1), (0, 1, 2))

    def __getitem__(self, expression: str) -> NDArray[np.float64]:
        """An expression on the first snapshot."""
        return self.evaluate(expression)

    def __repr__(self) -> str:
        cells = "x".join(map(str, self.shape))
        return f"<flamebrush.Dataset: {len(self.labels)} of {cells} cells; {', '.join(self.variables)}>"


def open(path: PathLike | Sequence[PathLike], **keys: Any) -> Dataset:
    """Opens a file, a folder or a pattern of any format. Keywords are the keys of a pipeline's `input`."""
    if isinstance(path, str | os.PathLike):
        return Dataset({"path": os.path.abspath(path), **keys}, [])
    return Dataset({"path": [os.path.abspath(item) for item in path], **keys}, [])


def from_arrays(
    fields: Mapping[str, ArrayLike] | Sequence[Mapping[str, ArrayLike]],
    *,
    coordinates: Sequence[ArrayLike] | None = None,
    spacing: str | float | Sequence[str | float] | None = None,
    times: Sequence[float] | None = None,
    **keys: Any,
) -> Dataset:
    """A dataset of arrays indexed [x], [x, y] or [x, y, z]: a map by name, or one for each snapshot.

    Give either the cell centres along each axis or their spacing, in metres. Arrays of float32 and float64
    are read in place, so later changes to them show. Keywords are the keys of a pipeline's `input`.
    """
    series = [fields] if isinstance(fields, Mapping) else list(fields)
    if not series or not all(series):
        raise InputError("there are no arrays. Give a map such as {'T': temperature}.")
    if times is not None and len(times) != len(series):
        raise InputError(f"there are {len(series)} snapshots but {len(times)} times. Give one for each.")
    if (coordinates is None) == (spacing is None):
        raise InputError("give either coordinates=[x, y, z] or spacing=..., in metres.")
    if coordinates is not None and len(coordinates) > 3:
        raise InputError("coordinates needs one array for each axis, such as [x, y].")
    grid: dict[str, Any] = {"spacing": spacing}
    if coordinates is not None:
        grid = {axis: np.asarray(points) for axis, points in zip("xyz", coordinates, strict=False)}
    snapshots: Snapshots = []
    for index, given in enumerate(series):
        arrays = {name: _as_field(name, values) for name, values in given.items()}
        _check_shapes(arrays, "staggered" in keys)
        snapshots.append((math.nan if times is None else float(times[index]), arrays))
    if any(np.ma.is_masked(values) for given in series for values in given.values()):
        keys = {"fill": "nan", **keys}
    return Dataset({"grid": grid, **keys}, snapshots)


def _as_field(name: str, values: ArrayLike) -> NDArray[Any]:
    array = np.asarray(values)
    if array.dtype.kind not in "fiub" or not 1 <= array.ndim <= 3:
        raise InputError(
            f"'{name}' has the shape {array.shape} and the type {array.dtype}, but needs real numbers in "
            "one to three dimensions. Give a vector's components apart, as u_x, u_y and u_z."
        )
    if np.ma.isMaskedArray(values):
        array = np.where(np.ma.getmaskarray(values), np.nan, array)
    if array.dtype not in (np.float32, np.float64) or not array.flags.aligned:
        array = array.astype(np.float64)
    return array[(..., *[np.newaxis] * (3 - array.ndim))]


def _check_shapes(arrays: Mapping[str, NDArray[Any]], staggered: bool) -> None:
    shapes = {
        array.shape: name
        for name, array in arrays.items()
        if not (staggered and name in ("u_x", "u_y", "u_z"))
    }
    if len(shapes) > 1:
        found = ", ".join(f"'{name}' has {shape}" for shape, name in shapes.items())
        raise InputError(f"the arrays differ in shape: {found}. Broadcast them to one.")
