ddt(f):
  about: Time derivative at a fixed place, by the chain rule from variables ddt_<name> or from neighbouring snapshots
  kind: function
chain_grad(f):
  about: grad(f) by the chain rule, for an f that holds n, G or S_d, which no stencil may cross
  kind: function
ddt_surface(f):
  about: Time derivative of a scalar that follows the iso-surfaces of c as they are observed to move
  kind: function
  formula: ddt(f) + dot(u - S_d_observed * n, chain_grad(f))
  reference: Nilsson 2019, ch. 4
bin_mean(f, weight=1):
  about: In a term of a budget, the mean of f over the bin, by volume times weight. bin_mean(f, G) is the surface average
  kind: function
ddt_surface_mean(f):
  about: In a budget, the time derivative of the surface average bin_mean(f, G)
  kind: function
  formula: bin_mean(ddt_surface(f) + f * stretch_observed, G) - bin_mean(f, G) * bin_mean(stretch_observed, G)
balance(left):
  about: How the catalogue writes a budget, with the left side first and then the terms by name
  kind: function
div_propagation:
  about: div(S_d n), the divergence of the surfaces' velocity against the gas
  unit: 1/s
  formula: dot(n, chain_grad(S_d)) + S_d * curvature
  reference: Nilsson 2019, ch. 4
log_G:
  about: Logarithm of G times 1 m; 0 where c is uniform
  unit: "1"
  formula: where(per_G > 0, log(G), 0)
budget_gradient:
  about: Budget of the change of G that follows the surface, in surface averages
  unit: 1/m/s
  kind: function
  formula: >
    balance(bin_mean(ddt_surface(G), G),
    normal_strain=bin_mean(-G * a_n, G),
    reaction=bin_mean(G * dot(n, chain_grad(S_r)), G),
    normal_diffusion=bin_mean(G * dot(n, chain_grad(S_n)), G),
    tangential_diffusion=bin_mean(G * dot(n, chain_grad(S_t)), G),
    correction=bin_mean(G * dot(n, chain_grad(S_corr)), G))
  reference: Nilsson 2019, ch. 4
budget_surface_gradient:
  about: Budget of the surface average of G
  unit: 1/m/s
  kind: function
  formula: >
    balance(ddt_surface_mean(G),
    stretch=bin_mean(2 * G * stretch, G),
    propagation=bin_mean(G * div_propagation, G),
    dilatation=bin_mean(-G * div(u), G),
    area_change=-bin_mean(G, G) * bin_mean(stretch, G))
  reference: Nilsson 2019, eq. 4.6, with its second term corrected
budget_volume_gradient:
  about: Budget of the logarithm of the volume average of G
  unit: 1/s
  kind: function
  formula: >
    balance(bin_mean(stretch_observed, G) + bin_mean(ddt_surface(G) * per_G - stretch_observed),
    stretch=bin_mean(stretch, G),
    propagation=bin_mean(div_propagation),
    dilatation=bin_mean(-div(u)))
  reference: Nilsson 2019, paper IV
budget_log_gradient:
  about: Budget of the surface average of log(G)
  unit: 1/s
  kind: function
  formula: >
    balance(ddt_surface_mean(log_G),
    stretch=bin_mean(stretch, G),
    propagation=bin_mean(div_propagation, G),
    dilatation=bin_mean(-div(u), G),
    covariance=bin_mean(stretch * log_G, G) - bin_mean(log_G, G) * bin_mean(stretch, G))
  reference: Nilsson 2019, paper IV
budget_displacement_speed:
  about: Budget of the surface average of S_d, for single-step chemistry with constant rho D only
  unit: m/s^2
  kind: function
  formula: >
    balance(ddt_surface_mean(S_d),
    dilatation=bin_mean(S_d * div(u), G),
    propagation=bin_mean(-S_d * div_propagation, G),
    bending=bin_mean(-D * trace(dot(n, chain_grad(chain_grad(u_surface)))), G),
    straining=bin_mean(-2 * D * per_G * contract(hessian(c), chain_grad(u_surface)), G),
    area_change=-bin_mean(S_d, G) * bin_mean(stretch, G))
  reference: Nilsson 2019, sec. 4.3
budget_area:
  about: Budget of the logarithm of the iso-surfaces' area
  unit: 1/s
  kind: function
  formula: >
    balance(bin_mean(stretch_observed, G),
    tangential_strain=bin_mean(a_t, G),
    reaction=bin_mean(-S_r * curvature, G),
    normal_diffusion=bin_mean(-S_n * curvature, G),
    tangential_diffusion=bin_mean(-S_t * curvature, G),
    correction=bin_mean(-S_corr * curvature, G))
  reference: Nilsson 2019, ch. 4
