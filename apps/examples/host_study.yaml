about: Statistics of the example hosts' front, and a gradient model of its subfilter flux
filter:
  widths: [3 cells, 6 cells]
define:
  u_y: 0
  u_z: 0
analyses:
  state:
    type: summary
    of: [c, rho, T, Y_H2, Y_H2O, u_x, div(u), tilde(T)]
    per_snapshot: true
  front:
    type: conditional
    of: [norm(grad(c)), curvature]
    given:
      c: {range: [0.05, 0.95], bins: 9}
  flux:
    type: compare
    exact: tilde(u_x * c) - tilde(u_x) * tilde(c)
    models:
      gradient: Delta^2 / 12 * dot(grad(tilde(u_x)), grad(tilde(c)))
