description: The hydrogen and nitrogen chemistry of GRI-Mech 3.0, which comes with Cantera, without ammonia.
phases:
- name: gas
  thermo: ideal-gas
  elements: [O, H, N]
  species:
  - gri30.yaml/species: [H2, H, O, O2, OH, H2O, HO2, H2O2, "N", NH, NNH, "NO", NO2, N2O, HNO, N2]
  kinetics: gas
  reactions:
  - gri30.yaml/reactions: declared-species
  skip-undeclared-third-bodies: true
  transport: mixture-averaged
