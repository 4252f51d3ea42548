about: >
  How does the generalised flame speed respond to strain and curvature? Lengths, times and speeds are in the
  flamelet's units. Needs a single-step model, or `flamelet` and `progress`.
define:
  speed: S_d_weighted / S_L
  flame_curvature: curvature * delta_th
  flame_strain: a_t * delta_th / S_L
  in_flame: c > 0.1 and c < 0.9
analyses:
  overall: {type: summary, of: [speed, flame_curvature, flame_strain], where: in_flame, weight: area}
  against_curvature:
    type: conditional
    of: speed
    given: {flame_curvature: {range: [-5, 5], bins: 40}}
    where: in_flame
    weight: area
  against_strain:
    type: conditional
    of: speed
    given: {flame_strain: {range: [-10, 30], bins: 40}}
    where: in_flame
    weight: area
  shapes:
    type: pdf
    of: {flame_curvature: {range: [-5, 5], bins: 40}, shape_factor: {range: [-1, 1], bins: 20}}
    where: in_flame
    weight: area
