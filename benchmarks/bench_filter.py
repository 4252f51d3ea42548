"""The Gaussian filter against SciPy, FFTW and a memory copy."""

import functools
import tempfile
from pathlib import Path

import numpy as np
from harness import best_time, in_turns, output_of, report
from numpy.typing import NDArray
from scipy import fft, ndimage

Array = NDArray[np.float64]


def with_ndimage(values: Array, periodic: str, width: float) -> Array:
    """With SciPy's default cut at four standard deviations, which leaves errors of about 1e-5."""
    modes = ["wrap" if name in periodic else "reflect" for name in "xyz"]
    sigmas = [width / np.sqrt(12) if n > 1 else 0 for n in values.shape]
    return np.asarray(ndimage.gaussian_filter(values, sigmas, mode=modes))


def with_fft(values: Array, periodic: str, width: float) -> Array:
    wrapped = [axis for axis, name in enumerate("xyz") if name in periodic]
    mirrored = [axis for axis in range(3) if axis not in wrapped and values.shape[axis] > 1]
    modes = fft.dctn(values, axes=mirrored)
    if wrapped:
        modes = fft.rfftn(modes, axes=wrapped, overwrite_x=True)
    gains = []
    for axis, n in enumerate(values.shape):
        k = 2 * np.pi * fft.fftfreq(n)[: modes.shape[axis]] if axis in wrapped else np.pi * np.arange(n) / n
        gains.append(np.exp(-((k * width) ** 2) / 24))
    modes *= gains[0][:, None, None]
    modes *= np.outer(gains[1], gains[2])
    if wrapped:
        modes = fft.irfftn(modes, [values.shape[axis] for axis in wrapped], axes=wrapped, overwrite_x=True)
    return np.asarray(fft.idctn(modes, axes=mirrored, overwrite_x=True))


def our_times(values: Array, periodic: str, width: float, *options: object) -> tuple[Array, list[float]]:
    """Our result, and the times that the program prints."""
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder) / "in", Path(folder) / "out"
        values.tofile(source)
        text = output_of("bench_numerics_filter", source, target, *values.shape, periodic, width, *options)
        return np.fromfile(target).reshape(values.shape), [float(word) for word in text.split()]


def against_scipy(
    name: str, values: Array, periodic: str, width: float, targets: tuple[str, str]
) -> list[float]:
    result, times = our_times(values, periodic, width, 1)
    peers = [("scipy.ndimage", with_ndimage, 1e-3), ("scipy.fft", with_fft, 1e-12)]
    for (peer, function, tolerance), target in zip(peers, targets, strict=True):
        work = functools.partial(function, values, periodic, width)
        assert np.abs(work() - result).max() < tolerance, f"{name} differs from {peer}"
        report(name, peer, times[0], best_time(work, 2), target)
    return times


def main() -> None:
    random = np.random.default_rng(1)
    cube = random.random((256, 256, 256))
    _, (_, _, fftw) = our_times(cube, "yz", 16, 1, "fftw")
    for width in (8, 16, 32):
        name = f"Gaussian filter, 256^3, {width} cells"
        ours, copy = against_scipy(name, cube, "yz", width, ("12x", "4x"))
        report(name, "an FFTW transform pair", ours, fftw, "2x")
        print(f"{name}: the time of {ours / copy:.2f} memory copies (target at most 5)")
    two, one = in_turns(
        lambda: our_times(cube, "yz", 16, 2)[1][0], lambda: our_times(cube, "yz", 16, 1)[1][0]
    )
    report("Gaussian filter, 256^3, 16 cells, two threads", "one thread", two, one, "1.7x")
    for shape, width in [((1000, 335, 1), 4), ((1000, 335, 1), 16), ((127, 131, 137), 16)]:
        name = f"Gaussian filter, {'x'.join(map(str, shape))} mirrored, {width} cells"
        against_scipy(name, random.random(shape), "none", width, ("none", "none"))


if __name__ == "__main__":
    main()
