about: Which model best gives the subfilter stress and the energy that it takes from the resolved flow?
filter:
  kernel: gaussian
  widths: [4 cells, 8 cells]
analyses:
  stress:
    type: compare
    exact: dev(tau_sgs)
    models:
      smagorinsky: tau_eddy(nu_smagorinsky)
      dynamic: tau_eddy(nu_dynamic)
      wale: tau_eddy(nu_wale)
      sigma: tau_eddy(nu_sigma)
      coherent: tau_eddy(nu_coherent)
      vreman: tau_eddy(nu_vreman)
      one_equation: tau_eddy(nu_one_equation)
      gradient: dev(tau_gradient)
      similarity: dev(tau_similarity)
      mixed: dev(tau_mixed)
  transfer:
    type: compare
    exact: energy_transfer(dev(tau_sgs))
    models:
      smagorinsky: energy_transfer(tau_eddy(nu_smagorinsky))
      dynamic: energy_transfer(tau_eddy(nu_dynamic))
      wale: energy_transfer(tau_eddy(nu_wale))
      vreman: energy_transfer(tau_eddy(nu_vreman))
      gradient: energy_transfer(dev(tau_gradient))
      similarity: energy_transfer(dev(tau_similarity))
    fit: [C_s, C_wale, C_vreman]
  energy:
    type: compare
    exact: k_sgs
    models: {yoshizawa: k_yoshizawa}
    fit: C_I
  backscatter:
    type: summary
    of: [energy_transfer < 0, energy_transfer(dev(tau_sgs)) < 0]
