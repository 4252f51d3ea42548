"""The sample data obeys the analyses' own equations, the demo runs on it, and every case file is sound."""

import os

import numpy as np
import pytest
from support.programs import ROOT, flamebrush
from support.simulations import CASES, Simulation
from support.studies import Run, cantera_mechanism, read_table, rows_where

SAMPLES = ROOT / "sample_data"


def test_the_demo_ranks_the_closures_and_finds_a_wrinkled_flame(tmp_path):
    assert "warning" not in flamebrush("run", ROOT / "pipelines" / "demo.yaml", "--output", tmp_path).stderr
    closures = read_table(tmp_path / "closures.csv")
    assert np.all(rows_where(closures, model="beta")["E"] < rows_where(closures, model="wsr")["E"] / 4)
    burning = read_table(tmp_path / "burning_rate.csv")
    assert burning["area_ratio"][0] > 1.5
    assert burning["I_0"][0] == pytest.approx(1, abs=0.1)  # As a Lewis number of 1 should give.


def relative_residual(folder, residual, term, dataset):
    study = {"analyses": {"sizes": {"type": "summary", "of": [f"abs({residual})", f"abs({term})"]}}}
    error, size = Run(folder, study, "--input", dataset)["sizes"]["mean"]
    return error / size


def test_the_solvers_time_derivative_closes_the_analyses_equation_for_c(tmp_path):
    residual = "rho * (ddt_c + dot(u, grad(c))) - diffusion_c - omega_c"
    assert relative_residual(tmp_path, residual, "diffusion_c", SAMPLES / "planar_flame.h5") < 0.02


def test_the_solver_and_the_analyses_share_their_species_fluxes_and_rates(tmp_path):
    changes = {"mixture.mechanism": cantera_mechanism("h2o2.yaml"), "chemistry.soret": True}
    changes |= {"time.end": "5 us", "snapshots.time_derivatives": True}
    dataset = Simulation(tmp_path, "laminar_hydrogen", changes).output / "snapshots.h5"
    residual = "rho * (ddt_Y_H2 + dot(u, grad(Y_H2))) - diffusion_H2 - omega_H2"
    assert relative_residual(tmp_path, residual, "diffusion_H2", dataset) < 1e-3


def test_the_hydrogen_sample_is_in_places_hotter_than_its_laminar_flame(tmp_path):
    study = {"analyses": {"state": {"type": "summary", "of": ["T", "heat_release"]}}}
    state = Run(tmp_path, study, "--input", SAMPLES / "hydrogen_flame.h5")["state"]
    assert state["max"][0] > 1660  # The adiabatic temperature is about 1645 K.
    assert state["max"][1] > 1e9


@pytest.mark.parametrize("case", sorted(file.stem for file in CASES.glob("*.yaml")))
def test_every_case_file_passes_its_checks(tmp_path, case, request):
    folders = [cantera_mechanism("h2o2.yaml").parent]
    if "Smooke" in (CASES / f"{case}.yaml").read_text():
        folders.append(request.getfixturevalue("data") / "mechanisms" / "smooke16")
    # An occupied folder is refused only after the whole case is read.
    (tmp_path / "run" / "checkpoint").mkdir(parents=True)
    (tmp_path / "run" / "checkpoint" / "state.h5").touch()
    environment = {**os.environ, "CANTERA_DATA": os.pathsep.join(map(str, folders))}
    messages = Simulation(tmp_path, case, status=2, env=environment).stderr
    assert "already holds a run" in messages
    assert "warning" not in messages
