rho: {about: Density; from the gas law if not stored, unit: kg/m^3, kind: input, resolved: bar}
p: {about: Pressure; from the gas law or the dataset's ambient value if not stored, unit: Pa, kind: input, resolved: bar}
T: {about: Temperature; from the gas law if not stored, unit: K, kind: input, resolved: tilde}
u: {about: Velocity, unit: m/s, kind: input, resolved: tilde}
Y_<k>:
  about: Mass fraction of a species, or from the mole fractions; one missing inert is the remainder
  unit: "1"
  kind: input
  resolved: tilde
X_<k>:
  about: Mole fraction of a species
  unit: "1"
  kind: input
  formula: Y_<k> * W / W_<k>
c:
  about: Progress variable, from 0 in fresh gas to 1 in burnt gas, as `progress` defines it
  unit: "1"
  kind: input
  resolved: tilde
R: {about: Molar gas constant, unit: J/mol/K, formula: 8.31446261815324}
W_<k>: {about: Molar mass of a species, unit: kg/mol}
W:
  about: Mean molar mass
  unit: kg/mol
  formula: 1 / sum_species(Y_<k> * (1 / W_<k>))
cp_<k>: {about: Heat capacity of a species at constant pressure, unit: J/kg/K}
cp:
  about: Heat capacity at constant pressure
  unit: J/kg/K
  kind: input
  formula: sum_species(Y_<k> * cp_<k>)
h_<k>: {about: "Enthalpy of a species, formation included", unit: J/kg}
enthalpy:
  about: Enthalpy, formation included
  unit: J/kg
  formula: sum_species(Y_<k> * h_<k>)
sum_species(f):
  about: Sum of f over the species, for which <k> stands in it, as in sum_species(Y_<k> * cp_<k>)
  kind: function
