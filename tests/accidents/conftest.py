"""A small series, and a study of it."""

import numpy as np
import pytest
from support.studies import mesh, write_blastnet


@pytest.fixture
def series(tmp_path):
    """The axes and the fields of six snapshots, which lie in the folder dns too."""
    generator = np.random.default_rng(11)
    shape = (12, 10, 8)
    axes = mesh(shape, (0.012, 0.01, 0.008))[0]
    fields = [
        {
            "T": generator.uniform(300, 900, shape).astype("f4"),
            "rho": generator.uniform(1, 2, shape).astype("f4"),
        }
        for _ in range(6)
    ]
    write_blastnet(tmp_path / "dns", axes, [{"T_K": one["T"], "RHO_kgm-3": one["rho"]} for one in fields])
    return axes, fields
