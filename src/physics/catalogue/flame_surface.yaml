G:
  about: Magnitude of the gradient of c, which is the area of its iso-surfaces per volume and unit of c
  unit: 1/m
  formula: norm(grad(c))
  reference: Nilsson 2019, ch. 4
per_G:
  about: 1/G, but 0 where c is uniform to its precision, so that n, the curvatures and S_d are 0 there
  unit: m
  inputs: [c]
n:
  about: Unit normal of the iso-surfaces of c. It points to the BURNT gas
  unit: "1"
  formula: grad(c) * per_G
  reference: Nilsson 2019, ch. 4
curvature:
  about: div(n), the SUM of the principal curvatures; -2/R for a sphere of burnt gas
  unit: 1/m
  formula: (laplacian(c) - dot(n, dot(hessian(c), n))) * per_G
  reference: Nilsson 2019, ch. 4
S_d:
  about: Displacement speed of the iso-surfaces of c, positive towards the fresh gas
  unit: m/s
  formula: (diffusion_c + omega_c) / rho * per_G
  reference: Nilsson 2019, ch. 4
a_n:
  about: Strain rate normal to an iso-surface of c
  unit: 1/s
  formula: dot(n, dot(grad(u), n))
  reference: Nilsson 2019, paper IV
a_t:
  about: Tangential strain rate on an iso-surface of c
  unit: 1/s
  formula: div(u) - a_n
  reference: Nilsson 2019, paper IV, eq. 13
stretch:
  about: Stretch rate K, the relative growth of an iso-surface's area
  unit: 1/s
  formula: a_t - S_d * curvature
  reference: Nilsson 2019, ch. 4
gaussian_curvature:
  about: Product of the principal curvatures
  unit: 1/m^2
  formula: >
    (curvature^2 - (contract(hessian(c), hessian(c)) - 2 * dot(dot(hessian(c), n), dot(hessian(c), n))
    + dot(n, dot(hessian(c), n))^2) * per_G^2) / 2
curvature_max:
  about: The higher principal curvature
  unit: 1/m
  formula: curvature / 2 + sqrt(max(curvature^2 / 4 - gaussian_curvature, 0))
curvature_min:
  about: The lower principal curvature
  unit: 1/m
  formula: curvature - curvature_max
shape_factor:
  about: The principal curvature of smaller size over the other; 1 on a sphere, 0 on a cylinder or plane, -1 on a saddle
  unit: "1"
  formula: >
    where(max(curvature_max^2, curvature_min^2) > 0,
    clip(gaussian_curvature / max(curvature_max^2, curvature_min^2), -1, 1), 0)
  reference: Pope's shape factor
S_r:
  about: The part of S_d from reaction
  unit: m/s
  formula: omega_c / rho * per_G
  reference: Nilsson 2019, eq. 4.8, which omits rho
S_n:
  about: The part of S_d from diffusion along the normal
  unit: m/s
  formula: dot(n, grad(rho_D)) / rho + D * dot(n, dot(hessian(c), n)) * per_G
  reference: Nilsson 2019, eq. 4.8
S_t:
  about: The part of S_d from diffusion along the surface
  unit: m/s
  formula: D * curvature
  reference: Nilsson 2019, eq. 4.8
S_corr:
  about: The rest of S_d, from the flux beyond Fick's law with D
  unit: m/s
  formula: S_d - S_r - S_n - S_t
  reference: Nilsson 2019, ch. 4
S_d_weighted:
  about: Density-weighted displacement speed, which is S_L throughout a steady planar flame
  unit: m/s
  formula: rho * S_d / rho_u
  reference: Trisjono 2016, sec. 5.2
u_surface:
  about: Velocity of the iso-surfaces of c
  unit: m/s
  formula: u - S_d * n
  reference: Nilsson 2019, ch. 4
S_d_observed:
  about: Displacement speed from the change of c in time, without any chemistry model
  unit: m/s
  formula: (ddt(c) + dot(u, grad(c))) * per_G
stretch_observed:
  about: Stretch rate from the change of c in time
  unit: 1/s
  formula: a_t - S_d_observed * curvature
