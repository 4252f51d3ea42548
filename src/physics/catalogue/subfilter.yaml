subfilter(a, b):
  about: What the filter hides of a product, bar(rho a b) - bar(rho) tilde(a) tilde(b), with outer products
  kind: function
  formula: bar(rho * outer(a, b)) - bar(rho) * outer(tilde(a), tilde(b))
tau_sgs: {about: Exact subfilter stress, unit: Pa, formula: "subfilter(u, u)", reference: "Luo 2023, ch. 2"}
flux_sgs(f=c): {about: Exact subfilter flux of f, formula: "subfilter(u, f)", reference: "Nilsson 2019, paper II"}
variance_sgs(f=c):
  about: Exact subfilter variance of f
  formula: tilde(f * f) - tilde(f) * tilde(f)
  reference: Nilsson 2019, sec. 5.2
k_sgs: {about: Exact subfilter kinetic energy, unit: m^2/s^2, formula: trace(tau_sgs) / (2 * bar(rho))}
u_prime_sgs:
  about: Subfilter velocity that closures use; by default the exact one, sqrt(2 k_sgs / 3)
  unit: m/s
  kind: input
  formula: sqrt(2 / 3 * limit(k_sgs))
epsilon_k:
  about: Dissipation rate of the subfilter energy that closures use; by default u_prime_sgs^3 / Delta
  unit: m^2/s^3
  kind: input
  formula: u_prime_sgs^3 / Delta
energy_transfer(tau=tau_sgs):
  about: Power that a stress takes from the resolved scales; negative for backscatter
  unit: W/m^3
  formula: -contract(tau, les_strain)
counter_gradient(f=c):
  about: 1 where the exact subfilter flux of f runs up the resolved gradient, else 0
  unit: "1"
  formula: dot(flux_sgs(f), les_grad(tilde(f))) > 0

les_grad(f):
  about: Gradient of a filtered field, with the stencil that `filter.gradients` chooses
  kind: function
les_strain: {about: Resolved strain-rate tensor, unit: 1/s, formula: sym(les_grad(tilde(u)))}
les_strain_rate: {about: "Resolved strain rate, sqrt(2 S:S)", unit: 1/s, formula: sqrt(2) * norm(les_strain)}
Delta_by_axis: {about: The diagonal tensor of the filter's width along each axis, unit: m}
taylor_term(a, b):
  about: The term of subfilter(a, b) that is of second order in the width, for Gaussian and box filters
  kind: function
  formula: >
    bar(rho) / 12 * (outer(dot(les_grad(tilde(a)), Delta_by_axis_x), dot(les_grad(tilde(b)), Delta_by_axis_x))
    + outer(dot(les_grad(tilde(a)), Delta_by_axis_y), dot(les_grad(tilde(b)), Delta_by_axis_y))
    + outer(dot(les_grad(tilde(a)), Delta_by_axis_z), dot(les_grad(tilde(b)), Delta_by_axis_z)))

test_ratio: {about: Width of the test filter over Delta, unit: "1", kind: constant, formula: 2}
combined_ratio:
  about: Width of the filter and the test filter together over Delta, sqrt(1 + test_ratio^2); for `sharp`, the wider one's
  unit: "1"
  inputs: [test_ratio]
test_tilde(f):
  about: tilde(f), Favre-filtered again with the test filter
  kind: function
  formula: bar(bar(rho) * tilde(f), test_ratio) / bar(bar(rho), test_ratio)
leonard(a, b):
  about: What the test filter hides of the product of tilde(a) and tilde(b)
  kind: function
  formula: >
    bar(bar(rho) * outer(tilde(a), tilde(b)), test_ratio)
    - bar(bar(rho), test_ratio) * outer(test_tilde(a), test_tilde(b))
homogeneous_mean(f):
  about: Average over the homogeneous directions; define it as plane_mean(f, x) for a flame that faces x
  kind: input
  formula: mean(f)
dynamic_coefficient(L, M):
  about: The C >= 0 that best fits L = C M over the homogeneous directions
  kind: function
  formula: limit(quotient(homogeneous_mean(contract(L, M)), homogeneous_mean(contract(M, M))))
  reference: Germano's identity with Lilly's least squares

quotient(a, b): {about: "a / b, but 0 where b is 0", kind: function, formula: "where(b == 0, 0, a / b)"}
limit(f, low=0, high=1/0):
  about: The same as clip, but on record for clipped(...) and for the column `clipped` of `compare`
  kind: function
clipped(f):
  about: 1 where any limit(...) that f depends on changes its value by more than 1e-9, else 0
  unit: "1"
  kind: function
