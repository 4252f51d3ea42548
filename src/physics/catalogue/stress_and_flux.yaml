C_s: {about: Smagorinsky constant, unit: "1", kind: constant, formula: 0.17}
C_wale: {about: Constant of the WALE model, unit: "1", kind: constant, formula: 0.5}
C_sigma: {about: Constant of the sigma model, unit: "1", kind: constant, formula: 1.35}
C_coherent: {about: Constant of the coherent structure model, unit: "1", kind: constant, formula: 1 / 22}
C_vreman: {about: Constant of Vreman's model, unit: "1", kind: constant, formula: 0.07}
C_k: {about: Constant of the one-equation model, unit: "1", kind: constant, formula: 0.094}
C_gradient: {about: Factor on the gradient models, unit: "1", kind: constant, formula: 1}
C_similarity: {about: Factor on the scale-similarity models, unit: "1", kind: constant, formula: 1}
C_I: {about: Constant of Yoshizawa's model, unit: "1", kind: constant, formula: 0.09}
Sc_t: {about: Turbulent Schmidt number, unit: "1", kind: constant, formula: 0.7}

nu_t:
  about: Eddy viscosity that closures use; by default Smagorinsky's
  unit: m^2/s
  kind: input
  formula: nu_smagorinsky
nu_smagorinsky:
  about: Smagorinsky's eddy viscosity
  unit: m^2/s
  kind: closure
  formula: (C_s * Delta)^2 * les_strain_rate
  reference: Luo 2023, eq. 2.56-2.66
nu_dynamic:
  about: Eddy viscosity of the dynamic Smagorinsky model
  unit: m^2/s
  kind: closure
  formula: C_dynamic * Delta^2 * les_strain_rate
  reference: Germano's identity
C_dynamic:
  about: The square of the Smagorinsky constant, from the dynamic procedure
  unit: "1"
  formula: dynamic_coefficient(leonard(u, u), germano_tensor(sym(les_grad(test_tilde(u)))))
  reference: Germano's identity
germano_tensor(test_strain):
  about: The tensor M of the dynamic Smagorinsky model
  kind: function
  formula: >
    2 * Delta^2 * (bar(bar(rho) * les_strain_rate * dev(les_strain), test_ratio)
    - combined_ratio^2 * sqrt(2) * bar(bar(rho), test_ratio) * norm(test_strain) * dev(test_strain))
nu_wale(g=les_grad(tilde(u))):
  about: Wall-adapting local eddy viscosity, of the velocity gradient g
  unit: m^2/s
  kind: closure
  formula: >
    (C_wale * Delta)^2
    * quotient(norm(dev(sym(dot(g, g))))^3, norm(sym(g))^5 + norm(dev(sym(dot(g, g))))^2.5)
  reference: Luo 2023, eq. 2.56-2.66
nu_sigma(g=les_grad(tilde(u))):
  about: Eddy viscosity of the sigma model, from the singular values of the velocity gradient g
  unit: m^2/s
  kind: closure
  formula: (C_sigma * Delta)^2 * sigma_operator(sqrt(max(eigenvalues(dot(transpose(g), g)), 0)), abs(det(g)))
  reference: Luo 2023, eq. 2.56-2.66
sigma_operator(s, product):
  about: s3 (s1 - s2) (s2 - s3) / s1^2 of rising singular values; the least is taken from their product, for accuracy
  kind: function
  formula: >
    quotient(min(quotient(product, s_y * s_z), s_y) * (s_z - s_y) * max(s_y - quotient(product, s_y * s_z), 0), s_z^2)
nu_coherent(g=les_grad(tilde(u))):
  about: Eddy viscosity of the coherent structure model, of the velocity gradient g
  unit: m^2/s
  kind: closure
  formula: >
    C_coherent * Delta^2 * sqrt(2) * norm(sym(g)) * abs(quotient(trace(dot(g, g)), contract(g, g)))^1.5
    * (1 + quotient(trace(dot(g, g)), contract(g, g)))
  reference: Perkovic 2014, eq. 2-18 to 2-28
nu_vreman(g=les_grad(tilde(u))):
  about: Vreman's eddy viscosity, of the velocity gradient g
  unit: m^2/s
  kind: closure
  formula: C_vreman * quotient(norm(cofactors(dot(g, Delta_by_axis))), norm(g))
  reference: Vreman's model
cofactors(a):
  about: The tensor of a's signed minors
  kind: function
  formula: vector(cross(a_y, a_z), cross(a_z, a_x), cross(a_x, a_y))
nu_one_equation:
  about: Eddy viscosity from the subfilter energy, C_k Delta sqrt(k)
  unit: m^2/s
  kind: closure
  formula: C_k * Delta * sqrt(1.5) * u_prime_sgs
  reference: Yoshizawa's model

tau_eddy(viscosity=nu_t):
  about: Deviatoric stress of an eddy viscosity, as in tau_eddy(nu_wale)
  unit: Pa
  kind: closure
  formula: -2 * bar(rho) * viscosity * dev(les_strain)
  reference: Perkovic 2014, eq. 2-18 to 2-28
tau_gradient:
  about: Stress of the gradient (Clark) model, trace included
  unit: Pa
  kind: closure
  formula: C_gradient * taylor_term(u, u)
  reference: Clark's gradient model
tau_similarity:
  about: Stress of the scale-similarity model, trace included
  unit: Pa
  kind: closure
  formula: C_similarity * leonard(u, u)
  reference: The similarity model of Liu, Meneveau and Katz
tau_mixed(viscosity=nu_t):
  about: The gradient model with an eddy viscosity added
  unit: Pa
  kind: closure
  formula: tau_gradient + tau_eddy(viscosity)
  reference: Clark's gradient model
k_yoshizawa:
  about: Subfilter kinetic energy, and so the trace of the stress, from the resolved strain
  unit: m^2/s^2
  kind: closure
  formula: C_I * (Delta * les_strain_rate)^2
  reference: Yoshizawa's model

flux_eddy(f=c, viscosity=nu_t):
  about: Subfilter flux of f down its gradient, with the diffusivity viscosity / Sc_t
  kind: closure
  formula: -bar(rho) * viscosity / Sc_t * les_grad(tilde(f))
  reference: Perkovic 2014, eq. 2-12
flux_dynamic(f=c):
  about: Subfilter flux of f down its gradient, with a diffusivity from the dynamic procedure
  kind: closure
  formula: >
    -bar(rho) * Delta^2 * les_strain_rate * les_grad(tilde(f)) * dynamic_coefficient(leonard(u, f), Delta^2 * (
    bar(bar(rho) * les_strain_rate * les_grad(tilde(f)), test_ratio) - combined_ratio^2 * sqrt(2)
    * bar(bar(rho), test_ratio) * norm(sym(les_grad(test_tilde(u)))) * les_grad(test_tilde(f))))
  reference: Moin's dynamic procedure for scalars
flux_gradient(f=c):
  about: Subfilter flux of f by the gradient (Clark) model, which can run up the gradient
  kind: closure
  formula: C_gradient * taylor_term(u, f)
  reference: Clark's gradient model
flux_similarity(f=c):
  about: Subfilter flux of f by scale similarity
  kind: closure
  formula: C_similarity * leonard(u, f)
  reference: The similarity model of Liu, Meneveau and Katz

les_quality:
  about: Index of resolution quality, LES_IQ; above 0.8 counts as a good LES
  unit: "1"
  formula: 1 / (1 + 0.05 * (1 + nu_t / resolved(nu))^0.53)
  reference: Kulkarni 2013, eq. B.1
resolved_energy_share:
  about: Share of the turbulent kinetic energy that is resolved, with fluctuations about the homogeneous mean
  unit: "1"
  formula: >
    1 / (1 + 3 * u_prime_sgs^2
    / norm(tilde(u) - homogeneous_mean(bar(rho) * tilde(u)) / homogeneous_mean(bar(rho)))^2)
  reference: Perkovic 2014, eq. 6-1
