about: >
  How strong is the turbulence, and where does it lie in the regime diagram? For data that is periodic along y.
  Fluctuations are about the means of the planes across x. Add a `region` to keep to the fresh gas.
analyses:
  scales: {type: turbulence, plane_mean: x}
  spectrum: {type: spectrum, of: u, plane_mean: x}
  correlation: {type: two_point, of: [u_x, u_y], along: y, plane_mean: x}
