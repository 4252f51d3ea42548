"""A manufactured periodic flow of variable density, with NumPy's own filter and derivatives.

Arrays have their component indices first, and then x, y and z.
"""

import numpy as np
from support.studies import mesh, write_native

SPACE = (-3, -2, -1)


class SmoothFlow:
    def __init__(self, shape, lengths=(1.0, 1.0, 1.0)):
        self.axes, points = mesh(shape, lengths)
        self.spacing = np.divide(lengths, shape)
        self.k = np.meshgrid(
            *(2 * np.pi * np.fft.fftfreq(n, h) for n, h in zip(shape, self.spacing, strict=True)),
            indexing="ij",
            sparse=True,
        )
        x, y, z = (2 * np.pi * point / length for point, length in zip(points, lengths, strict=True))
        self.c = 0.5 + 0.3 * np.sin(x + 0.4) + 0.1 * np.cos(y - x) + 0.05 * np.sin(z + y + 1)
        self.rho = 1.2 - 0.6 * self.c + 0.05 * np.cos(y + 0.3)
        self.u = np.array(
            np.broadcast_arrays(
                1 + np.sin(y + z) + 0.4 * np.cos(x + 0.2) + 0.3 * np.sin(2 * y + x),
                np.cos(x - z + 1) + 0.5 * np.sin(y + 0.7) + 0.2 * np.cos(x + y),
                0.7 * np.sin(x + y + 2) - 0.3 * np.cos(z) + 0.4 * np.sin(x + z),
            )
        )
        self.D = 0.01 * (1 + self.c)
        self.omega_c = 5 * self.rho * self.c * (1 - self.c)
        self.mu = 0.004 * (1 + self.c)

    def pipeline(self, folder, widths, **more):
        fields = {name: getattr(self, name) for name in ("c", "rho", "D", "omega_c", "mu")}
        fields.update(zip(("u_x", "u_y", "u_z"), self.u, strict=True))
        path = write_native(folder / "smooth.h5", self.axes, [fields], "xyz")
        return {"input": {"path": str(path)}, "filter": {"widths": widths}, **more}

    def bar(self, f, width):
        exponent = sum((k * w) ** 2 for k, w in zip(self.k, np.broadcast_to(width, 3), strict=True))
        return np.fft.ifftn(np.fft.fftn(f, axes=SPACE) * np.exp(-exponent / 24), axes=SPACE).real

    def tilde(self, f, width):
        return self.bar(self.rho * f, width) / self.bar(self.rho, width)

    def grad(self, f, spectral=False):
        """Adds a last component index. Of sixth order, unless spectral."""
        parts = []
        for axis, k, h in zip(SPACE, self.k, self.spacing, strict=True):
            symbol = (
                k if spectral else (45 * np.sin(k * h) - 9 * np.sin(2 * k * h) + np.sin(3 * k * h)) / (30 * h)
            )
            parts.append(np.fft.ifft(np.fft.fft(f, axis=axis) * 1j * symbol, axis=axis).real)
        return np.stack(parts, axis=-4)

    def div(self, f, spectral=False):
        return np.trace(self.grad(f, spectral), axis1=0, axis2=1)


def assert_fields(found, expected, tolerance):
    """Compares what `evaluate` found with {name: array}, to a share of each array's largest value."""
    for name, values in expected.items():
        size = np.abs(values).max()
        assert size > 0, name
        for index in np.ndindex(values.shape[:-3]):
            suffix = "_" + "".join("xyz"[i] for i in index) if index else ""
            np.testing.assert_allclose(found[name + suffix], values[index], 0, tolerance * size, err_msg=name)
