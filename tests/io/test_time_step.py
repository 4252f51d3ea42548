"""The key `time_step` against what the files themselves tell of their times."""

import h5py
import numpy as np
import pytest
from support.studies import Run


def run(folder, numbers, times, of="ddt(f)", **keys):
    for i, number in enumerate(numbers):
        with h5py.File(folder / f"s_{number}.h5", "w") as file:
            file.update(x=np.arange(8.0), f=np.arange(8.0) + 0.01 * i)
            if times:
                file.attrs["time"] = times[i]
    return Run(
        folder, {"input": {"path": "s_*.h5", **keys}, "analyses": {"s": {"type": "summary", "of": of}}}
    )


@pytest.mark.parametrize(
    ("numbers", "times", "keys", "sign"),
    [
        ([1, 2, 3], [0.01, 0.02, 0.03], {}, "differ by 0.01 s"),
        ([1, 2, 3], [1e-5, 2e-5, 4e-5], {}, "between s_2.h5 and s_3.h5"),
        ([1, 2, 3], [100, 200, 400], {}, "uneven"),
        (["0800", "0900", "1100", "1200"], None, {}, "by 200 from s_0900.h5"),
        ([0.1, 0.2, 0.3, 0.34], None, {}, "by 0.04 from"),
        ([1, 2, 4], [5e-5, 6e-5, 7e-5], {}, None),
        ([1, 2, 3], [0.01, 0.02, 0.03], {"units": {"time": "ms"}}, None),
        ([1, 2, 3], [0, 0, 0], {}, None),
        ([0, 113, 260, 447], None, {}, None),
        ([1, 3, 4, 5, 6, 7], None, {"snapshots": {"first": 1, "step": 2}}, None),
    ],
)
def test_a_step_that_the_files_contradict_is_warned_of(tmp_path, numbers, times, keys, sign):
    result = run(tmp_path, numbers, times, time_step="10 us", **keys)
    assert result["s"]["mean"] == pytest.approx(1e3)
    assert [sign in entry["message"] for entry in result.warnings()] == ([True] if sign else [])


def test_an_empty_derivative_blames_the_missing_times(tmp_path):
    [warning] = run(tmp_path, [1, 2, 3], None).warnings()
    assert "input.time_step" in warning["remedy"]
