"""Trains a network on one snapshot's filtered reaction rate, and scores it beside the beta PDF on another.

python learned_closure.py sample_data/planar_flame.h5
"""

import sys
import tempfile

import flamebrush
import numpy as np
from numpy.typing import NDArray
from sklearn.compose import TransformedTargetRegressor
from sklearn.neural_network import MLPRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

FILTER = {"widths": ["2 delta_th"]}
FEATURES = ["tilde(c)", "variance_sgs"]  # What the presumed PDF knows, too.
TARGET = "bar(omega_c) / bar(rho)"


def train(snapshot: flamebrush.Dataset) -> TransformedTargetRegressor:
    # As many rows from each part of the flame, so that the fresh and burnt gas do not outnumber it.
    strata = {"tilde(c)": {"range": [0, 1], "bins": 20}}
    samples = {"type": "samples", "of": [*FEATURES, TARGET], "rows": 100, "given": strata, "format": "npy"}
    with tempfile.TemporaryDirectory() as folder:
        flamebrush.run({"filter": FILTER, "analyses": {"rows": samples}}, input=snapshot, output=folder)
        rows = np.load(f"{folder}/rows/rows.npy")
    network = MLPRegressor(
        hidden_layer_sizes=[16], activation="tanh", solver="lbfgs", max_iter=2000, random_state=0
    )
    model = TransformedTargetRegressor(make_pipeline(StandardScaler(), network), transformer=StandardScaler())
    return model.fit(np.column_stack([rows[name] for name in FEATURES]), rows[TARGET])


def score(model: TransformedTargetRegressor, snapshot: flamebrush.Dataset) -> flamebrush.Table:
    def network(*features: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.asarray(model.predict(np.column_stack(features)))

    models = {
        "network": f"bar(rho) * network({', '.join(FEATURES)})",
        "beta": "omega_beta",
        "wsr": "resolved(omega_c)",
    }
    study = {
        "filter": FILTER,
        "analyses": {"rate": {"type": "compare", "exact": "bar(omega_c)", "models": models}},
    }
    return flamebrush.run(study, input=snapshot, closures={"network": network})["rate"]


def main(path: str) -> None:
    if len(flamebrush.open(path).labels) < 2:
        sys.exit(f"{path} holds one snapshot, but training and scoring need one each.")
    table = score(train(flamebrush.open(path, snapshots=0)), flamebrush.open(path, snapshots=-1))
    for name, error, correlation in zip(table["model"], table["E"], table["r"], strict=True):
        print(f"{name:8} E = {error:.3f}  r = {correlation:.4f}")


if __name__ == "__main__":
    main(sys.argv[1])
