about: Statistics that have been corrected since the first release.
filter: {widths: [3 cells], gradients: les}
define: {C_a: 1, C_b: 0.5}
analyses:
  surface: {type: iso_surface, levels: [0.5], of: [G]}
  thickness: {type: thickness, given: {c: {bins: 4}}}
  speed: {type: burning_rate, along: x, where: y < 0.0004}
  means: {type: summary, of: [wrinkling, resolved(diffusion_c), flux_dynamic_x]}
  density:
    type: compare
    exact: fsd
    models: {both: C_a * fsd_algebraic + C_b * fsd_boger}
    fit: [C_a, C_b]
  estimate: {type: optimal_estimator, of: bar(omega_c), given: {tilde(c): {bins: 4}}}
