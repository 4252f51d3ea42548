"""Runs pipelines."""

import os
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _core, _engine
from ._closure import Closures
from ._dataset import Dataset, PathLike
from ._settings import Changes

if TYPE_CHECKING:
    import pandas


class Table(Mapping[str, NDArray[Any]]):
    """An analysis's results: an array for each column of its CSV file, with NaN where there is no data.

    Attributes:
        units: by column; empty for text, and where rows differ.
    """

    def __init__(self, columns: Mapping[str, NDArray[Any]], units: Mapping[str, str]) -> None:
        self._columns = dict(columns)
        self.units: dict[str, str] = dict(units)

    def __getitem__(self, column: str) -> NDArray[Any]:
        if column not in self._columns:
            raise KeyError(f"there is no column '{column}'. The columns are: {', '.join(self)}.")
        return self._columns[column]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def __repr__(self) -> str:
        return f"<flamebrush.Table: {len(self['width'])} rows of {', '.join(self)}>"

    def to_pandas(self) -> "pandas.DataFrame":
        """A DataFrame, with the units in attrs["units"]."""
        import pandas

        frame = pandas.DataFrame(self._columns)
        frame.attrs["units"] = dict(self.units)
        return frame


def run(
    pipeline: PathLike | Mapping[str, Any],
    *,
    input: PathLike | Dataset | None = None,
    output: PathLike | None = None,
    set: Mapping[str, Any] | None = None,
    closures: Closures | None = None,
    threads: int | None = None,
    memory: str | int | None = None,
    scratch: PathLike | None = None,
    resume: bool = False,
    strict: bool = False,
) -> dict[str, Table]:
    """Runs a pipeline, given as a file, a ready one's name or a dict, and returns its tables by name.

    The keywords are the options of `flamebrush run`; `set` maps dotted keys, such as "filter.kernel", to
    values. Without `output`, no file is kept. `closures` names Python functions that expressions may call.
    """
    if resume and output is None:
        raise _core.InputError("resume needs the output folder of the run to continue.")
    if resume and closures:
        raise _core.InputError("a run with closures cannot resume, since nothing tells whether they changed.")
    if isinstance(input, Dataset):
        source, snapshots = input._input, input._snapshots
    else:
        source, snapshots = {} if input is None else {"input.path": input}, []
    file, settings = ("", pipeline) if isinstance(pipeline, Mapping) else (os.fspath(pipeline), {})
    changes = Changes(settings, source, set or {})
    budget = f"{memory} B" if isinstance(memory, int) else memory or ""

    with (
        tempfile.TemporaryDirectory(prefix="flamebrush-") if output is None else nullcontext(output) as folder
    ):

        def work() -> dict[str, list[tuple[str, str, list[float | int | str]]]]:
            _core.forget_messages()
            data = _core.Data(file, changes.text, snapshots)
            found = data.run(os.path.abspath(folder), budget, os.fspath(scratch or ""), resume)
            if strict:
                _core.refuse_warnings()
            return found

        with changes.naming_keys():
            tables = _engine.call(work, closures, threads)
    return {
        name: Table(
            {column: np.array(cells) for column, _, cells in columns}, {c: unit for c, unit, _ in columns}
        )
        for name, columns in tables.items()
    }
