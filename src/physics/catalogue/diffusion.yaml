diffusion_<k>:
  about: Diffusion term of a species, from face fluxes with the correction velocity and any Soret diffusion
  unit: kg/m^3/s
  kind: input
  inputs: [rho_D_<k>, T, Y_<k>]
  reference: Nilsson 2019, ch. 2
diffusion_T:
  about: Conduction and the enthalpy that the species' fluxes carry, in the equation for rho DT/Dt
  unit: kg*K/m^3/s
  inputs: [lambda, cp, rho_D_<k>, T, Y_<k>]
  reference: Nilsson 2019, ch. 2
diffusion_c:
  about: Diffusion term of the progress variable; div(rho D grad c) if D is stored or defined
  unit: kg/m^3/s
  kind: input
  inputs: [c, rho_D_<k>, T, Y_<k>]
  reference: Nilsson 2019, ch. 4
rho_D:
  about: Density times D
  unit: kg/m/s
  inputs: [rho_D_<k>, lambda, cp]
stored_D:
  about: What resolved(D) is without a chemistry model to recompute it; the Favre mean of the stored D
  unit: m^2/s
  resolved: tilde
  formula: D
D:
  about: >
    Diffusivity of the progress variable: that of its species, or the thermal one for T.
    Several are averaged, each by its share of grad(c)
  unit: m^2/s
  kind: input
  formula: rho_D / rho
