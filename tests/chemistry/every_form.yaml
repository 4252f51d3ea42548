description: Made-up numbers that use every form of rate, thermodynamics and units that flamebrush reads.
units: {length: cm, quantity: mol, activation-energy: cal/mol}

phases:
- name: gas
  thermo: ideal-gas
  elements: [O, N, Q]
  species: [O, O2, O3, N, N2, NO, Q]
  kinetics: gas
  transport: mixture-averaged
- name: oxygen
  thermo: ideal-gas
  species: [O, O2, O3]
  kinetics: gas
  reactions: declared-species
  skip-undeclared-third-bodies: true
  transport: mixture-averaged
- name: lone
  thermo: ideal-gas
  species: [N2]
  transport: mixture-averaged

elements:
- {symbol: Q, atomic-weight: 7.5}

species:
- name: O
  composition: {O: 1}
  thermo:
    model: NASA7
    temperature-ranges: [200, 1000, 3500]
    data:
    - [2.7, -2.0e-4, 0, 0, 0, 29100, 4]
    - [2.5, 0, 0, 0, 0, 29200, 5.2]
  transport: {model: gas, geometry: atom, diameter: 2.7, well-depth: 80}
- name: O2
  composition: {O: 2}
  thermo:
    model: NASA9
    temperature-ranges: [200, 1000, 2000, 6000]
    data:
    - [1000, -10, 3.3, 8.0e-4, 1.0e-8, -1.0e-11, 1.0e-15, -1000, 5]
    - [1000, -10, 3.7, 4.0e-4, 1.0e-8, -1.0e-11, 1.0e-15, -1200, 2.637]
    - [1000, -10, 4.5, 0, 1.0e-8, -1.0e-11, 1.0e-15, -2000, -2.644]
  transport: {model: gas, geometry: linear, diameter: 3.5, well-depth: 107, polarizability: 1.6,
    rotational-relaxation: 4}
- name: O3
  composition: {O: 3}
  thermo: {model: NASA7, temperature-ranges: [200, 4000], data: [[4.5, 1.0e-3, -1.0e-7, 0, 0, 15700, 3]]}
  transport: {model: gas, geometry: nonlinear, diameter: 3.0, well-depth: 400, dipole: 1.7,
    rotational-relaxation: 2}
- name: N
  composition: {N: 1}
  thermo: {model: NASA7, temperature-ranges: [200, 4000], data: [[2.5, 0, 0, 0, 0, 56000, 4]]}
  transport: {model: gas, geometry: atom, diameter: 3.3, well-depth: 70}
- name: N2
  composition: {N: 2}
  thermo: {model: NASA7, temperature-ranges: [200, 4000], data: [[3.4, 4.0e-4, 0, 0, 0, -1030, 3.5]]}
  transport: {model: gas, geometry: linear, diameter: 3.6, well-depth: 98, polarizability: 1.8,
    rotational-relaxation: 4}
- name: NO
  composition: {N: 1, O: 1}
  thermo: {model: NASA7, temperature-ranges: [200, 4000], data: [[3.5, 4.0e-4, 0, 0, 0, 9800, 5]]}
  transport: {model: gas, geometry: linear, diameter: 3.6, well-depth: 120, dipole: 0.6}
- name: Q
  composition: {Q: 1}
  thermo: {model: NASA7, temperature-ranges: [200, 4000], data: [[2.5, 0, 0, 0, 0, -745, 1]]}
  transport: {model: gas, geometry: atom, diameter: 2.6, well-depth: 11}

reactions:
- equation: N2 + O <=> NO + N
  rate-constant: {A: 2.0e+14, b: 0, Ea: 75000}
  duplicate: true
- equation: N2 + O = NO + N
  rate-constant: [-1.0e+7 m^3/kmol/s, 0.1, 4 eV]
  negative-A: true
  duplicate: true
- equation: N + O2 <=> NO + O
  units: {length: m, quantity: molec, time: ms, activation-energy: K}
  rate-constant: {A: 1.0e-23, b: 1, Ea: 3200}
- equation: 2 O + M <=> O2 + M
  type: three-body
  rate-constant: {A: 1.0e+17, b: -1, Ea: 0}
  default-efficiency: 0.8
  efficiencies: {O2: 2.5, NO: 0, Q: 0}
- equation: O + O + Q <=> O2 + Q
  rate-constant: {A: 2.0e+13, b: 0, Ea: -7.5 kJ/mol}
- equation: O + O2 (+M) <=> O3 (+M)
  type: falloff
  low-P-rate-constant: {A: 1.0e+20, b: -2, Ea: 100}
  high-P-rate-constant: {A: 2.0e+12, b: 0, Ea: 0}
  Troe: {A: 0.6, T3: 200, T1: 1500, T2: 4000}
  efficiencies: {N2: 0}
- equation: O + O2 (+ N2) <=> O3 (+ N2)
  type: falloff
  low-P-rate-constant: {A: 3.0e+20, b: -2, Ea: 0}
  high-P-rate-constant: {A: 2.0e+12, b: 0.3, Ea: 0}
  Troe: {A: 0.7, T3: 1.0e-30, T1: 1.0e+30}
- equation: 2 N (+M) <=> N2 (+M)
  type: falloff
  low-P-rate-constant: {A: 1.0e+18, b: -1, Ea: 0}
  high-P-rate-constant: {A: 1.0e+11, b: 0.5, Ea: 0}
  SRI: {A: 0.5, B: 800, C: 1000, D: 1.1, E: 0.05}
- equation: N + O (+M) => NO (+M)
  type: falloff
  low-P-rate-constant: {A: 1.0e+17, b: -0.5, Ea: 0}
  high-P-rate-constant: {A: 1.0e+12, b: 0, Ea: 0}
- equation: O3 + N (+M) <=> NO + O2 (+M)
  type: chemically-activated
  low-P-rate-constant: {A: 1.0e+11, b: 0.5, Ea: 1000}
  high-P-rate-constant: {A: 1.0e+5, b: 1, Ea: 0}
  Troe: {A: 0.4, T3: 700, T1: 60}
- equation: O3 + O <=> 2 O2
  type: pressure-dependent-Arrhenius
  rate-constants:
  - {P: 10 atm, A: 5.0e+12, b: 0, Ea: 4000}
  - {P: 0.1 bar, A: 1.0e+12, b: 0.2, Ea: 3000}
  - {P: 101325, A: 8.0e+12, b: 0, Ea: 3500}
  - {P: 101325, A: -1.0e+12, b: 0, Ea: 5000}
- equation: 2 NO <=> N2 + O2
  type: Chebyshev
  temperature-range: [400, 2500]
  pressure-range: [0.01 atm, 100 atm]
  data:
  - [6, -0.5, 0.1]
  - [2, 0.4, -0.05]
  - [-0.3, 0.2, 0.02]
  - [0.05, -0.03, 0.01]
- equation: O3 <=> 1.5 O2
  rate-constant: {A: 1.0e+8, b: 0, Ea: 20000}
- equation: N2 + O2 => 2 N + 2 O
  rate-constant: {A: 1.0e+9, b: 0, Ea: 30000}
  orders: {N2: -0.3, O2: 1.3, Q: 0.5}
  negative-orders: true
  nonreactant-orders: true
- equation: 6 O <=> 2 O3
  rate-constant: {A: 1.0e+30, b: 0, Ea: 0}
