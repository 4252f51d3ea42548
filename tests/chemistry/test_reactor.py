"""The batched reactor against Cantera's CVODE reactor, and its invariants."""

import json

import cantera as ct
import numpy as np
import pytest
from support.programs import run_program


class Cells:
    """States across a published flame, as rows of T and Y."""

    def __init__(self, data, folder, mechanism, profile):
        self.folder = folder
        self.mechanism = str(data / "mechanisms" / mechanism / "mechanism.yaml")
        self.gas = ct.Solution(self.mechanism, transport_model=None)
        lines = (data / "flames_1d" / profile).read_text().splitlines()
        species = lines[0].split('"')[1::2][4:]
        table = np.loadtxt(lines[2:])
        states = []
        for point in np.searchsorted(table[:, 1], np.linspace(table[0, 1], table[:, 1].max() - 1, 45)):
            self.gas.TPX = (
                table[point, 1],
                ct.one_atm,
                dict(zip(species, table[point, 4:].clip(0), strict=True)),
            )
            states.append([self.gas.T, *self.gas.Y])
        self.states = np.array(states).T

    def run(self, states, duration, status=0, **settings):
        settings |= {"chemistry": {"mechanism": self.mechanism}, "pressure": ct.one_atm, "duration": duration}
        np.ascontiguousarray(states).tofile(self.folder / "before")
        files = self.folder / "before", self.folder / "after"
        return run_program("reactor_driver", json.dumps(settings), *files, status=status)

    def advance(self, states, duration, **settings):
        """The new states, and a last row of costs."""
        self.run(states, duration, **settings)
        return np.fromfile(self.folder / "after").reshape(len(states) + 1, -1)

    def cvode(self, duration):
        result = []
        for state in self.states.T:
            self.gas.TPY = state[0], ct.one_atm, state[1:]
            network = ct.ReactorNet([ct.IdealGasConstPressureReactor(self.gas, clone=False)])
            network.rtol, network.atol = 1e-11, 1e-17
            network.advance(duration)
            result.append([self.gas.T, *self.gas.Y])
        return np.array(result).T


@pytest.fixture(
    params=[
        ("li2004_h2", "LiDryer_H2_p1_phi0_4000tu0300.dat"),
        ("drm19", "PMF_CH4_1bar_300K_DRM_MixAvg.dat"),
    ],
    ids=["hydrogen", "methane"],
)
def cells(request, data, tmp_path):
    return Cells(data, tmp_path, *request.param)


@pytest.mark.parametrize("duration", [1e-8, 1e-6, 1e-4])
def test_agrees_with_cvode_and_more_closely_at_a_tighter_tolerance(cells, duration):
    exact = cells.cvode(duration)
    peaks = np.maximum(exact.max(axis=1, keepdims=True), 1e-5)
    assert np.max(np.abs(cells.advance(cells.states, duration)[:-1] - exact) / peaks) < 5e-5
    tight = cells.advance(cells.states, duration, relative=1e-9, absolute=1e-14)
    assert np.max(np.abs(tight[:-1] - exact) / peaks) < 1e-7


@pytest.mark.parametrize("duration", [1e-9, 1e-6, 1e-2])
def test_conserves_elements_to_round_off_even_with_negative_mass_fractions(cells, duration):
    gas = cells.gas
    before = cells.states.copy()
    before[1 + gas.species_index("HO2"), ::2] = -1e-7
    change = cells.advance(before, duration)[1:-1] - before[1:]
    atoms = np.array([[gas.n_atoms(k, e) for k in gas.species_names] for e in gas.element_names])
    assert np.abs(change).max() > 1e-7
    assert np.abs(atoms / gas.molecular_weights @ change).max() < 1e-15
    assert not change[gas.species_index("N2")].any()


def test_a_cell_does_not_depend_on_its_batch(cells):
    together = cells.advance(cells.states, 3e-7)
    order = np.random.default_rng(1).integers(0, together.shape[1], 101)
    assert np.array_equal(cells.advance(cells.states[:, order], 3e-7), together[:, order])
    assert np.array_equal(cells.advance(cells.states[:, 30:31], 3e-7), together[:, 30:31])


def test_burning_cells_cost_more_than_fresh_ones(cells):
    costs = cells.advance(cells.states, 1e-6)[-1]
    assert 0 < 5 * costs[0] < costs[30]


def test_a_state_that_is_not_physical_stops_the_run(cells):
    cells.states[0, 7] = np.nan
    assert "cannot be integrated from T = nan K" in cells.run(cells.states, 1e-6, status=1).stderr
