description: Twenty species of GRI-Mech 3.0, which comes with Cantera, and all its reactions among them.
phases:
- name: gas
  thermo: ideal-gas
  elements: [O, H, C, N]
  species:
  - gri30.yaml/species:
      [H2, H, O, O2, OH, H2O, HO2, CH2, CH2(S), CH3, CH4, CO, CO2, HCO, CH2O, CH3O, C2H4, C2H5, C2H6, N2]
  kinetics: gas
  reactions:
  - gri30.yaml/reactions: declared-species
  skip-undeclared-third-bodies: true
  transport: mixture-averaged
