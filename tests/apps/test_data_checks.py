"""Hosts and Python get the checks of the data too."""

import json

import flamebrush
import numpy as np
import yaml
from apps.c_session import AXES, SHAPE, Session
from support.gases import H2O2, flame, summary, warnings_in, without

SOUND = flame(np.broadcast_to(np.linspace(0, 1, SHAPE[0])[:, None, None], SHAPE).copy())


def test_a_host_is_warned_at_the_first_bad_step_and_keeps_the_warning(tmp_path, capfd):
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(summary("cp", chemistry=H2O2)))

    def host(factors):
        session = Session(tmp_path / "study.yaml", tmp_path / "results")
        session.set_grid()
        for step, factor in factors.items():
            for name, values in (SOUND | {"rho": factor * SOUND["rho"]}).items():
                session.add_array(name, values)
            assert session.step(step) == 0
            yield warnings_in(capfd.readouterr().err)
        assert session.finish() == 0

    sound, [warning], later = host({1: 1, 2: 1.5, 3: 1.7})
    assert sound == later == []
    assert "00000002: rho is 1.5 to 1.5 times" in warning
    list(host({4: 1}))
    assert warning in json.loads((tmp_path / "results/run.json").read_text())["messages"]


def test_evaluate_and_run_warn_of_a_dynamic_pressure(capfd):
    arrays = flamebrush.from_arrays(
        without(SOUND, "rho") | {"p": 7 * np.cos(1e3 * SOUND["Y_H2"])}, coordinates=AXES
    )
    arrays.evaluate("T", chemistry=H2O2)
    assert warnings_in(capfd.readouterr().err) == []
    arrays.evaluate("rho", chemistry=H2O2)
    assert "only the dynamic part" in capfd.readouterr().err
    flamebrush.run(summary("rho", chemistry=H2O2), input=arrays)
    assert "only the dynamic part" in capfd.readouterr().err
