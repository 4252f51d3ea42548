"""Imports the packages in the order given, and has each one's HDF5, VTK or chemistry work beside ours."""

import importlib
import sys
from pathlib import Path

import numpy as np

packages = {name: importlib.import_module(name) for name in sys.argv[1:]}
flamebrush, h5py, cantera, pyvista = (packages[name] for name in ["flamebrush", "h5py", "cantera", "pyvista"])

temperature = np.linspace(1000, 2000, 60).reshape(5, 4, 3)
image = pyvista.ImageData(dimensions=temperature.shape)
image["T"] = temperature.ravel("F")
image.save("in.vti")

gas = cantera.Solution("h2o2.yaml")
fractions = dict.fromkeys(gas.species_names, 1 / gas.n_species)
states = cantera.SolutionArray(gas, temperature.shape)
states.TPY = temperature, 1e5, list(fractions.values())
rate = states.net_production_rates[..., gas.species_index("H2O")] * gas["H2O"].molecular_weights

with h5py.File("held_open.h5", "w") as held:
    flamebrush.run(
        {
            "input": {"path": "in.vti", "mechanism": "h2o2.yaml"},
            "define": {"p": 1e5, **{f"Y_{name}": value for name, value in fractions.items()}},
            "analyses": {
                form: {"type": "fields", "of": "omega_H2O", "format": form} for form in ["vtk", "hdf5"]
            },
        },
        output="out",
        threads=2,
    )
    held["rate"] = rate

written = next(Path("out/hdf5").glob("*.h5"))
with h5py.File(written) as file:
    through_h5py = file["snapshots/000000/omega_H2O"][()].T
through_vtk = pyvista.read(next(Path("out/vtk").glob("*.pvd")))[0]["omega_H2O"].reshape(rate.shape, order="F")
reopened = flamebrush.open("held_open.h5", axis_order="xyz", grid={"spacing": 1})["rate"]
for values in [through_h5py, through_vtk, reopened]:
    np.testing.assert_allclose(values, rate, rtol=1e-9)
print("agreed")
