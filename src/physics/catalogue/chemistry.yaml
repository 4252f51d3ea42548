omega_<k>:
  about: Net mass production rate of a species
  unit: kg/m^3/s
  kind: input
  inputs: [rho, T, Y_<k>]
production_<k>:
  about: Rate at which reactions form a species
  unit: kg/m^3/s
  inputs: [rho, T, Y_<k>]
destruction_<k>:
  about: Rate at which reactions consume a species, not negative
  unit: kg/m^3/s
  inputs: [rho, T, Y_<k>]
heat_release:
  about: Heat release rate
  unit: W/m^3
  kind: input
  inputs: [rho, T, Y_<k>]
forward_rate(i):
  about: Forward rate of progress of reaction i, counted from 1 as in the mechanism's file
  unit: mol/m^3/s
  inputs: [rho, T, Y_<k>]
reverse_rate(i):
  about: Reverse rate of progress of reaction i
  unit: mol/m^3/s
  inputs: [rho, T, Y_<k>]
reaction_rate(i):
  about: Net rate of progress of reaction i
  unit: mol/m^3/s
  formula: forward_rate(i) - reverse_rate(i)
omega_c:
  about: Chemical source of the progress variable
  unit: kg/m^3/s
  kind: input
  formula: along_progress(omega_<k>, heat_release / cp)
along_progress(for_species, for_T):
  about: A term of c's equation, combined from that term of each species' equation and of the temperature's
  kind: function
mu:
  about: Dynamic viscosity
  unit: Pa*s
  kind: input
  inputs: [rho, T, Y_<k>]
nu: {about: Kinematic viscosity, unit: m^2/s, formula: mu / rho}
lambda:
  about: Thermal conductivity
  unit: W/m/K
  kind: input
  inputs: [rho, T, Y_<k>]
rho_D_<k>:
  about: Density times a species' diffusivity
  unit: kg/m/s
  kind: input
  inputs: [rho, T, Y_<k>]
D_<k>: {about: Diffusivity of a species in the mixture, unit: m^2/s, kind: input, formula: rho_D_<k> / rho}
molar_rho_D_<k>:
  about: The factor of grad(X) in a species' flux, which PeleC stores
  unit: kg/m/s
  kind: input
  formula: rho_D_<k> * W_<k> / W
soret_<k>:
  about: Thermal diffusion coefficient of a species; zero unless Soret diffusion is on
  unit: kg/m/s
  inputs: [rho, T, Y_<k>]
