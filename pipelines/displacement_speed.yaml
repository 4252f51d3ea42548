about: >
  How fast do the iso-surfaces of c move through the gas, and how does that depend on curvature and strain?
  c is the water of a hydrogen flame; change `progress` for another fuel or equivalence ratio.
progress: {of: Y_H2O, unburnt: 0, burnt: 0.187}
analyses:
  speed:
    type: conditional
    of: [S_d, S_r, S_n, S_t, S_corr]
    given: {c: {range: [0.05, 0.95], bins: 18}}
    where: c >= 0.05 and c <= 0.95
    weight: area
  shape_and_strain:
    type: conditional
    of: [curvature, a_n, a_t, stretch]
    given: {c: {range: [0.05, 0.95], bins: 18}}
    where: c >= 0.05 and c <= 0.95
    weight: area
  surface:
    type: iso_surface
    levels: [0.3, 0.5, 0.7]
    of: [S_d, curvature, a_t, stretch]
