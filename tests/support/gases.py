"""Hydrogen flames whose state Cantera vouches for, and the warnings that a run gives of them."""

import cantera
import numpy as np
from support.studies import cantera_mechanism

H2O2 = {"mechanism": str(cantera_mechanism("h2o2.yaml"))}


def flame(c, phi=0.8, temperature=300.0, pressure=101325.0, cooling=0.0):
    """Hydrogen and air, burnt to water by the share c. Any argument may be a field."""
    gas = cantera.Solution("h2o2.yaml")
    weights = dict(zip(gas.species_names, gas.molecular_weights, strict=True))
    burnt = c * np.minimum(phi, 1)
    moles = {"H2": 2 * (phi - burnt), "O2": 1 - burnt, "H2O": 2 * burnt, "N2": 3.76 + 0 * burnt}
    mass = sum(amount * weights[name] for name, amount in moles.items())
    fields = {f"Y_{name}": moles.get(name, 0) * weights[name] / mass for name in gas.species_names}
    fields["T"] = temperature + 2100 * burnt * (1 - cooling)
    fields["p"] = pressure + 0 * burnt
    fields["rho"] = pressure * mass / (cantera.gas_constant * fields["T"] * sum(moles.values()))
    return fields


def without(fields, *names):
    return {name: values for name, values in fields.items() if name not in names}


def summary(*expressions, **keys):
    return {**keys, "analyses": {"s": {"type": "summary", "of": list(expressions)}}}


def warnings_in(stderr):
    return [line for line in stderr.splitlines() if line.startswith("warning: ")]
