wall_distance:
  about: Distance from the wall; a quenching table holds it, and other data needs it defined, such as `y - 0.002`
  unit: m
  kind: input
wall_normal:
  about: Unit vector from the nearest wall into the gas; 0 where wall_distance has no slope, as midway between two walls
  unit: "1"
  formula: where(norm(grad(wall_distance)) > 1e-6, grad(wall_distance) / norm(grad(wall_distance)), 0 * grad(wall_distance))
wall_heat_flux:
  about: Conduction towards the wall, lambda dT/dn
  unit: W/m^2
  formula: lambda * dot(grad(T), wall_normal)
  reference: Luo 2023, eq. 4.6-4.8
wall_peclet:
  about: The wall distance over the flamelet's diffusive thickness, lambda_u / (rho_u cp_u S_L)
  unit: "1"
  formula: wall_distance * rho_u * S_L / laminar(lambda / cp, T_u, by=T)
  reference: Luo 2023, eq. 2.32
fuel_carbon: {about: Mass fraction of carbon in the fuel; 0.7487 for methane, unit: "1", kind: constant}
fuel_hydrogen:
  about: Mass fraction of hydrogen in the fuel; by default that of a hydrocarbon
  unit: "1"
  kind: constant
  formula: 1 - fuel_carbon
carbon_less_hydrogen(f):
  about: Sum over the species of f times the species' weight in Z_HC; <k> stands for the species in f
  kind: function
Z_HC:
  about: Differential diffusion, Z_C / fuel_carbon - Z_H / fuel_hydrogen; negative where hydrogen is in excess
  unit: "1"
  formula: element_fraction(C) / fuel_carbon - element_fraction(H) / fuel_hydrogen
  reference: Luo 2023, eq. 2.34
source_Z_HC:
  about: What unequal diffusivities add to the equation of Z_HC; zero at unity Lewis numbers
  unit: kg/m^3/s
  formula: carbon_less_hydrogen(diffusion_<k>) - diffusion(lambda / cp, Z_HC)
  reference: Luo 2023, eq. 4.9-4.11
budget_Z_HC:
  about: Budget of the differential-diffusion measure
  unit: kg/m^3/s
  kind: function
  formula: >
    balance(rho * ddt(Z_HC),
    convection=-rho * dot(u, grad(Z_HC)),
    equal_diffusion=diffusion(lambda / cp, Z_HC),
    differential_diffusion=source_Z_HC)
  reference: Luo 2023, eq. 4.9-4.11
