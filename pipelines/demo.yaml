about: >
  Which closure best predicts the filtered burning rate of a turbulent flame, and how does the flame's speed respond to
  its curvature? The data is a DNS of a one-step flame, made by pipelines/cases/sample_planar_flame.yaml.
input:
  path: ../sample_data/planar_flame.h5
filter:
  kernel: gaussian
  widths: [0.5 delta_th, 1 delta_th, 2 delta_th]
analyses:
  burning_rate: {type: burning_rate, along: x}
  closures:
    type: compare
    exact: bar(omega_c)
    models: {wsr: resolved(omega_c), beta: omega_beta, beta_scaled: omega_beta_scaled}
    given:
      tilde(c): {range: [0, 1], bins: 25}
  speed:
    type: conditional
    of: rho * S_d / (rho_u * S_L)
    given:
      curvature * delta_th: {range: [-3, 3], bins: 12}
    where: c > 0.7 and c < 0.9 and abs(curvature * delta_th) < 3
    weight: area
  thickness:
    type: conditional
    of: G / laminar(G)
    given:
      c: {range: [0.05, 0.95], bins: 9}
    where: c > 0.05 and c < 0.95
    weight: area
