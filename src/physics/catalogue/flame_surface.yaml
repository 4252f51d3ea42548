G:
  about: Magnitude of the gradient of c, which is the area of its iso-surfaces per volume and unit of c
  unit: 1/m
  formula: norm(grad(c))
  reference: Nilsson 2019, ch. 4
per_G:
  about: 1/G, but 0 where c is uniform, so that n, the curvatures and S_d are 0 there
  unit: m
  formula: where(G > 1e-9, 1 / G, 0)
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
