about: When and where is a methane flame quenched at a wall, and how does differential diffusion act there?
# For a run like that of tables/methane_quenching.yaml:
#   flamebrush run wall_quenching --input methane_quenching/table.h5
# Other data needs wall_distance under `define`, and a side wall needs `along` in the first analysis.
flamelet:
  mixture: {fuel: CH4, oxidizer: air, equivalence_ratio: 1, temperature: 300 K, pressure: 1 atm}
define:
  fuel_carbon: 0.7487
analyses:
  quenching: {type: quenching, front: heat_release * (T > 1000)}
  profiles:
    type: conditional
    of: [T, Y_CO, heat_release, Z_HC]
    where: wall_peclet < 20
    given: &distance {wall_peclet: {range: [0, 20], bins: 40}}
  hydrogen_excess: {type: summary, of: Z_HC, per_snapshot: true}
  differential_diffusion: {type: budget, of: budget_Z_HC, where: wall_peclet < 20, given: *distance}
