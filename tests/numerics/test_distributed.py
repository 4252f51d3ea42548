"""Filters, spectra and ghost cells against SciPy and NumPy, in every layout of ranks, threads and storage."""

import functools
import itertools
import json

import numpy as np
import pytest
from scipy import fft, ndimage
from support.programs import run_program

SPACINGS = (0.5, 0.25, 0.4)
KERNELS = ("gaussian", "box", "sharp")
ROOMY = {"on_disk": False, "ragged": False, "threads": 1, "work_bytes": 1 << 26, "halo": 0}
LAYOUTS = [
    ROOMY,
    ROOMY | {"threads": 3, "halo": 2, "ragged": True},
    ROOMY | {"work_bytes": 0, "threads": 2, "halo": 1, "on_disk": True},
    ROOMY | {"work_bytes": 60_000, "on_disk": True, "ragged": True},
]
# Prime sizes, lengths that transform directly, one-point axes anywhere, and fewer cells than ranks.
GRIDS = [
    ((13, 7, 11), ""),
    ((13, 7, 11), "xyz"),
    ((20, 12, 16), "yz"),
    ((8, 24, 36), "x"),
    ((67, 23, 1), "y"),
    ((1, 5, 53), "z"),
    ((17, 1, 3), "xz"),
    ((3, 1, 1), "x"),
]


class Case:
    def __init__(self, task, shape, periodic, stretched="", **settings):
        self.values = np.random.default_rng(shape).random(shape)
        self.periodic = [name in periodic for name in "xyz"]
        self.points = [
            h * np.arange(n) * (1 + np.arange(n) / n if name in stretched else 1)
            for name, n, h in zip("xyz", shape, SPACINGS, strict=True)
        ]
        self.settings = {"task": task, "periodic": self.periodic, **settings}

    def shares(self):
        """Each cell's share of the volume."""
        widths = [np.gradient(x) if len(x) > 1 else np.ones(1) for x in self.points]
        return functools.reduce(np.multiply.outer, [w / w.sum() for w in widths])


def run(folder, cases, ranks=1, layouts=LAYOUTS):
    """Each case with its result, for each layout."""
    jobs = []
    for number, case in enumerate(cases):
        case.values.tofile(folder / f"in{number}")
        shared = case.settings | {"points": [x.tolist() for x in case.points], "input": f"in{number}"}
        jobs += [(case, layout | shared | {"output": f"out{number}_{i}"}) for i, layout in enumerate(layouts)]
    (folder / "jobs.json").write_text(json.dumps([job for _, job in jobs]))
    run_program("numerics_driver", folder / "jobs.json", ranks=ranks)
    return [(case, np.fromfile(folder / job["output"])) for case, job in jobs]


def transfer(kernel, k, width):
    if kernel == "gaussian":
        return np.exp(-((k * width) ** 2) / 24)
    return np.sinc(k * width / (2 * np.pi)) if kernel == "box" else 1.0 * (np.abs(k) * width <= np.pi + 1e-9)


def filtered(case):
    values = case.values
    for axis, width in enumerate(case.settings["widths"]):
        lines, n, h = np.moveaxis(values, axis, -1), values.shape[axis], SPACINGS[axis]
        gain = functools.partial(transfer, case.settings["kernel"], width=width)
        if case.periodic[axis]:
            lines = fft.irfft(fft.rfft(lines) * gain(2 * np.pi * fft.rfftfreq(n, h)), n)
        else:
            lines = fft.idct(fft.dct(lines) * gain(np.pi * np.arange(n) / (n * h)))
        values = np.moveaxis(lines, -1, axis)
    return values.ravel()


def line_statistics(case):
    axis = case.settings["axis"]
    lines, shares = np.moveaxis(case.values, axis, -1), np.moveaxis(case.shares(), axis, -1).sum(axis=-1)
    n, periodic = lines.shape[-1], case.periodic[axis]
    if periodic:
        folded = np.minimum(np.arange(n), n - np.arange(n))
        power = np.bincount(folded, np.tensordot(shares, np.abs(fft.fft(lines) / n) ** 2))
        products = [lines * np.roll(lines, r, axis=-1) for r in range(n // 2 + 1)]
    else:
        power = np.tensordot(shares, fft.dct(lines, norm="ortho") ** 2 / n)
        products = [lines[..., r:] * lines[..., : n - r] for r in range(n)]
    correlation = [np.sum(shares * product.mean(axis=-1)) for product in products]
    return np.concatenate([[(1 + periodic) * np.pi / (n * SPACINGS[axis])], power, correlation])


def shells(case):
    shape = case.values.shape
    axes = [axis for axis in range(3) if case.periodic[axis] and shape[axis] > 1]
    k = [2 * np.pi * fft.fftfreq(n, SPACINGS[axis]) * (axis in axes) for axis, n in enumerate(shape)]
    step = min(abs(k[axis][1]) for axis in axes)
    shell = np.floor(np.linalg.norm(np.meshgrid(*k, indexing="ij"), axis=0) / step + 0.5 + 1e-9).astype(int)
    power = np.abs(fft.fftn(case.values, axes=axes, norm="ortho")) ** 2 * case.shares()
    return np.concatenate([[step], np.bincount(shell.ravel(), power.ravel())])


def filter_cases():
    widths = {"gaussian": (4.1, 2.1, 5.0), "box": (1.3, 0.0, 90.0), "sharp": (2.0, 0.8, 1.0)}
    cases = [
        Case("filter", *grid, kernel=k, widths=widths[k]) for grid, k in itertools.product(GRIDS, KERNELS)
    ]
    # Wide enough for the spectrum to be truncated, in two and in three dimensions.
    for shape, periodic in [((41, 32, 24), "yz"), ((13, 32, 48), "x"), ((83, 67, 1), ""), ((9, 3, 131), "z")]:
        cases.append(Case("filter", shape, periodic, kernel="gaussian", widths=(3.0, 5.0, 7.0)))
    return cases


@pytest.mark.parametrize("ranks", [1, 2, 3, 5])
def test_every_layout_matches_scipy(tmp_path, ranks):
    cases = filter_cases()
    cases += [Case("shells", *grid) for grid in GRIDS if grid[1]] + [Case("shells", (9, 6, 10), "yz", "x")]
    cases += [
        Case("lines", *grid, axis=axis) for grid in GRIDS[::2] for axis in range(3) if grid[0][axis] > 1
    ]
    cases += [Case("lines", (9, 6, 10), "z", "x", axis=axis) for axis in (1, 2)]
    references = {"filter": filtered, "lines": line_statistics, "shells": shells}
    for case, result in run(tmp_path, cases, ranks):
        expected = references[case.settings["task"]](case)
        np.testing.assert_allclose(result, expected, rtol=0, atol=1e-12, err_msg=str(case.settings))


@pytest.mark.parametrize("ranks", [2, 5])
def test_layout_changes_only_rounding_even_with_missing_values(tmp_path, ranks):
    cases = filter_cases()[-4:]
    cases += [Case("filter", (23, 9, 12), "z", "xy", kernel=k, widths=(2.0, 0.7, 1.0)) for k in KERNELS]
    spoilt = [
        Case("filter", (53, 16, 48), "z", kernel="gaussian", widths=(4.0, 0, 3.3)),
        Case("filter", (53, 12, 96), "z", kernel="gaussian", widths=(4.0, 0, 7.0)),
        Case("filter", (61, 24, 24), "", kernel="gaussian", widths=(4.0, 5.0, 7.0)),
        Case("filter", (23, 9, 12), "", "x", kernel="box", widths=(2.0, 0.7, 0)),
    ]
    for case in spoilt:
        case.values[0, 3, 2] = np.inf
        case.values[20, 8, 11] = np.nan
    expected = dict(run(tmp_path, cases + spoilt, layouts=[ROOMY]))
    assert all(0 < np.isnan(expected[case]).mean() < 0.8 for case in spoilt)
    results = run(tmp_path, cases + spoilt, ranks, layouts=LAYOUTS + LAYOUTS[1:2])
    for case, result in results:
        np.testing.assert_allclose(result, expected[case], rtol=0, atol=1e-13, equal_nan=True)
    for first, repeated in zip(results[1::5], results[4::5], strict=True):
        np.testing.assert_array_equal(first[1], repeated[1])


@pytest.mark.parametrize("ranks", [1, 2, 3, 5])
def test_ghost_cells_hold_their_images_for_halos_wider_than_the_domain(tmp_path, ranks):
    cases = [Case("ghosts", *grid, halo=halo) for grid in GRIDS if grid[1] for halo in (1, 8)]
    for case, (n_held, n_wrong) in run(tmp_path, cases, ranks):
        assert n_held > case.values.size
        assert n_wrong == 0, case.settings


def test_gaussian_matches_a_sum_in_space(tmp_path):
    widths = (6.0, 4.0, 4.4)
    [(case, result)] = run(
        tmp_path, [Case("filter", (61, 40, 32), "y", kernel="gaussian", widths=widths)], 1, [ROOMY]
    )
    sigmas = np.divide(widths, SPACINGS) / np.sqrt(12)
    expected = ndimage.gaussian_filter(case.values, sigmas, mode=["reflect", "wrap", "reflect"], truncate=9)
    np.testing.assert_allclose(result, expected.ravel(), rtol=0, atol=1e-12)
