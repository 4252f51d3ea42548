about: How wrong are well-stirred-reactor rates, computed from the filtered state alone?
filter:
  kernel: gaussian
  widths: [8 cells, 16 cells, 32 cells]
analyses:
  water_rate:
    type: compare
    exact: bar(omega_H2O)
    models: {wsr: resolved(omega_H2O)}
  hydroxyl_rate:
    type: compare
    exact: bar(omega_OH)
    models: {wsr: resolved(omega_OH)}
  unfiltered:
    type: summary
    of: [rho, omega_H2O, omega_H2]
