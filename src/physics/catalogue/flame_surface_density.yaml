delta_L: {about: Flame thickness in the wrinkling models; by default delta_th, unit: m, kind: constant, formula: delta_th}
C_boger: {about: Wrinkling factor in Boger's model, unit: "1", kind: constant, formula: 1}
C_charlette: {about: Exponent of Charlette's model, unit: "1", kind: constant, formula: 0.5}
C_curvature: {about: The constant beta of the subfilter curvature term, unit: "1", kind: constant, formula: 4 / 3}
c_star: {about: The c at which the subfilter curvature term changes sign, unit: "1", kind: constant, formula: 0.5}

fsd: {about: "Exact flame surface density, bar(|grad c|)", unit: 1/m, formula: bar(G), reference: "Perkovic 2014, ch. 2"}
wrinkling:
  about: Exact wrinkling factor, fsd / norm(grad(bar(c))); statistics leave out the cells where that gradient is rounding noise
  unit: "1"
  inputs: [fsd, c]
  reference: Perkovic 2014, ch. 2
resolved_surface_share:
  about: Share of the flame surface that is resolved; 0 where there is none
  unit: "1"
  formula: quotient(norm(grad(bar(c))), fsd)
  reference: Perkovic 2014, eq. 6-1
surface_mean(f): {about: Mean of f over the flame surface under the filter, kind: function, formula: bar(f * G) / fsd}
c_bar:
  about: The bar(c) that algebraic models of the surface density use; by default the exact one
  unit: "1"
  kind: input
  formula: bar(c)
c_bar_thin:
  about: bar(c) from tilde(c), for a thin flame
  unit: "1"
  kind: closure
  formula: (1 + heat_release_parameter) * limit(tilde(c), 0, 1) / (1 + heat_release_parameter * limit(tilde(c), 0, 1))
  reference: Perkovic 2014, eq. 2-45 to 2-64

fsd_boger(c_bar=c_bar):
  about: Boger's algebraic flame surface density
  unit: 1/m
  kind: closure
  formula: 4 * sqrt(6 / pi) * C_boger * c_bar * (1 - c_bar) / Delta
  reference: Boger's algebraic model
fsd_algebraic(factor=wrinkling_charlette, c_bar=c_bar):
  about: Flame surface density from a wrinkling factor and the gradient of bar(c)
  unit: 1/m
  kind: closure
  formula: factor * norm(les_grad(c_bar))
  reference: Perkovic 2014, eq. 2-66, which has tilde(c) for c_bar
burning_fsd(density=fsd):
  about: bar(omega_c + diffusion_c) from a flame surface density
  unit: kg/m^3/s
  kind: closure
  formula: rho_u * S_L * density
  reference: Perkovic 2014, ch. 2
wrinkling_charlette(r=Delta / delta_L, v=u_prime_sgs / S_L):
  about: Charlette's wrinkling factor, which is also the efficiency of a thickened flame
  unit: "1"
  kind: closure
  formula: (1 + min(r, charlette_gamma(r, v) * v))^C_charlette
  reference: Luo 2023, eq. 3.21-3.25
charlette_gamma(r=Delta / delta_L, v=u_prime_sgs / S_L):
  about: How well the eddies below the filter width strain the flame; 0 for r <= 1
  unit: "1"
  # With Kolmogorov's constant 1.5.
  formula: >
    where(r > 1 and v > 0, power_blend(
    power_blend(4 * sqrt(27 * 1.5 / 110) * 18 * 1.5 / 55 * v^2, sqrt(27 * 1.5 / 110 * pi^(4 / 3) * (r^(4 / 3) - 1)),
    0.6 + 0.2 * exp(-0.1 * v) - 0.2 * exp(-0.01 * r)),
    sqrt(9 / 55 * 4 * r * v * exp(-1.5 * 1.5 * pi^(4 / 3) / (4 * r * v))), 1.4), 0)
  reference: Luo 2023, eq. 3.21-3.25
power_blend(a, b, power):
  about: A smooth minimum of two positive values
  kind: function
  formula: (a^(-power) + b^(-power))^(-1 / power)
wrinkling_kpp:
  about: Wrinkling factor at which the modelled equation for the surface density is in equilibrium
  unit: "1"
  kind: closure
  formula: >
    1 + 2 / S_L * sqrt((resolved(D) + nu_t / Sc_t) * charlette_gamma * u_prime_sgs / Delta
    / (1 - C_curvature * c_star / (1 + heat_release_parameter)))
  reference: Perkovic 2014, eq. C-2

fsd_flux:
  about: Exact subfilter flux of flame surface
  unit: 1/s
  formula: bar(u * G) - tilde(u) * fsd
  reference: Perkovic 2014, eq. 2-45 to 2-64
fsd_strain:
  about: Exact strain term in the equation for the flame surface density
  unit: 1/m/s
  formula: bar(a_t * G)
  reference: Perkovic 2014, eq. 2-45 to 2-64
fsd_curvature:
  about: Exact curvature term in that equation
  unit: 1/m/s
  formula: -bar(S_d * G * curvature)
  reference: Perkovic 2014, eq. 2-45 to 2-64
fsd_propagation:
  about: Exact propagation term in that equation
  unit: 1/m/s
  formula: div(bar(S_d * G * n))
  reference: Perkovic 2014, eq. 2-45 to 2-64
budget_fsd:
  about: Budget of the flame surface density, with the time derivative from the unfiltered equation of c
  unit: 1/m/s
  kind: function
  formula: >
    balance(bar(dot(n, grad((diffusion_c + omega_c) / rho - dot(u, grad(c))))) + div(tilde(u) * fsd),
    transport=-div(fsd_flux), strain=fsd_strain, curvature=fsd_curvature, propagation=fsd_propagation)
  reference: Perkovic 2014, eq. 2-45 to 2-64
fsd_flux_eddy:
  about: Flux of flame surface down its gradient
  unit: 1/s
  kind: closure
  formula: -(resolved(D) + nu_t / Sc_t) * les_grad(fsd)
  reference: Perkovic 2014, eq. 2-51
fsd_strain_resolved:
  about: The resolved flow's part of the strain term
  unit: 1/m/s
  kind: closure
  formula: resolved(a_t) * fsd
  reference: Perkovic 2014, eq. 2-51
fsd_strain_subfilter:
  about: The subfilter eddies' part of the strain term
  unit: 1/m/s
  kind: closure
  formula: charlette_gamma * u_prime_sgs / Delta * fsd
  reference: Perkovic 2014, eq. 2-54
fsd_curvature_resolved:
  about: The resolved front's part of the curvature term
  unit: 1/m/s
  kind: closure
  formula: -rho_u * S_L / bar(rho) * resolved(curvature) * fsd
  reference: Perkovic 2014, eq. 2-51
fsd_curvature_subfilter(c_bar=clip(c_bar_thin, 1e-3, 1 - 1e-3)):
  about: The subfilter wrinkles' part of the curvature term, with bar(c) kept 0.001 from its ends
  unit: 1/m/s
  kind: closure
  formula: >
    C_curvature * S_L * (c_star - c_bar) / (c_bar * (1 - c_bar)) * fsd
    * (fsd - resolved(G) + (c_bar_thin - tilde(c)) * resolved(curvature))
  reference: Perkovic 2014, eq. 2-51
fsd_propagation_resolved:
  about: The propagation term with the resolved normal and the laminar flame speed
  unit: 1/m/s
  kind: closure
  formula: rho_u * S_L * (dot(resolved(n), les_grad(fsd / bar(rho))) + fsd / bar(rho) * resolved(curvature))
  reference: Perkovic 2014, eq. 2-51

flame_sensor:
  about: 1 in the middle of the resolved flame, and 0 outside it
  unit: "1"
  kind: input
  formula: 4 * limit(tilde(c), 0, 1) * (1 - limit(tilde(c), 0, 1))
thickening:
  about: Factor F that puts four cells of size Delta into a thickened flame
  unit: "1"
  kind: input
  formula: 1 + flame_sensor * (max(1, 4 * Delta / delta_L) - 1)
  reference: Luo 2023, eq. 3.27-3.32
omega_thickened(efficiency=wrinkling_charlette):
  about: Source of c in a thickened flame
  unit: kg/m^3/s
  kind: closure
  formula: efficiency / thickening * resolved(omega_c)
  reference: Luo 2023, eq. 3.27-3.32
D_thickened(efficiency=wrinkling_charlette):
  about: Diffusivity of c in a thickened flame, subfilter transport included
  unit: m^2/s
  kind: closure
  formula: efficiency * thickening * resolved(D) + (1 - flame_sensor) * nu_t / Sc_t
  reference: Luo 2023, eq. 3.27-3.32

Da_sgs:
  about: Subfilter Damköhler number, the eddies' time over the flame's
  unit: "1"
  formula: u_prime_sgs^2 / epsilon_k * S_L / delta_L
  reference: Perkovic 2014, eq. 2-38 to 2-44
quench_ratio:
  about: Quench length over the size of the subfilter eddies; above 1, all of them can quench the flame
  unit: "1"
  formula: quotient(sqrt(epsilon_k * (delta_L / S_L)^3) * epsilon_k, u_prime_sgs^3)
  reference: Perkovic 2014, eq. 2-38 to 2-44
heat_loss(consumed=c):
  about: Enthalpy loss, from the share of the fuel that is consumed; 0 in an adiabatic flame of unity Lewis number
  unit: "1"
  formula: consumed - (T - T_u) / (T_b - T_u)
  reference: Perkovic 2014, eq. 2-69 to 2-75
quenched_speed(T_activation, sensitivity, consumed=c):
  about: Flame speed under heat loss, S_L exp(-sensitivity Ze heat_loss)
  unit: m/s
  kind: closure
  formula: S_L * exp(-sensitivity * T_activation * (T_b - T_u) / T_b^2 * heat_loss(consumed))
  reference: Perkovic 2014, eq. 2-69 to 2-75
