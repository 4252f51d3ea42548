pathway_thermal:
  about: Rate at which N2 + O <=> N + NO consumes N2
  unit: kg/m^3/s
  kind: input
  inputs: [rho, T, Y_<k>]
  reference: Trisjono 2016, ch. 6
pathway_prompt:
  about: Rate at which reactions with CH, C and other hydrocarbons consume N2
  unit: kg/m^3/s
  kind: input
  inputs: [rho, T, Y_<k>]
pathway_nnh:
  about: Rate at which N2 turns into NNH
  unit: kg/m^3/s
  kind: input
  inputs: [rho, T, Y_<k>]
pathway_n2o:
  about: Rate at which N2 turns into N2O
  unit: kg/m^3/s
  kind: input
  inputs: [rho, T, Y_<k>]
pathway_other:
  about: Rate at which all remaining reactions consume N2
  unit: kg/m^3/s
  kind: input
  inputs: [rho, T, Y_<k>]

loss_rate_<k>:
  about: Destruction of a species over its mass fraction; 0 where it is absent
  unit: kg/m^3/s
  formula: where(Y_<k> > 0, destruction_<k> / Y_<k>, 0)
source_fpv_<k>:
  about: Source of a slow species such as NO, as in the laminar flame at the same c
  unit: kg/m^3/s
  kind: closure
  formula: laminar(omega_<k>)
  reference: Trisjono 2016, ch. 7
source_rescaled_<k>:
  about: The same, with the destruction rescaled by the actual mass fraction
  unit: kg/m^3/s
  kind: closure
  formula: laminar(production_<k>) - laminar(loss_rate_<k>) * Y_<k>
  reference: Trisjono 2016, ch. 7, after Ihme and Pitsch
post_flame_margin: {about: How far below c = 1 the post-flame gas begins, unit: "1", kind: constant, formula: 0.003}
source_nomani_<k>:
  about: The laminar source, looked up by c in the flame and by the species' own mass fraction behind it
  unit: kg/m^3/s
  kind: closure
  formula: >
    where(c < 1 - post_flame_margin, laminar(omega_<k>),
    laminar(omega_<k>, max(Y_<k>, laminar(Y_<k>, 1 - post_flame_margin)), by=Y_<k>))
  reference: Trisjono 2016, ch. 7, after Nomani
source_standalone_<k>(table):
  about: The source in a table, such as one of free flames over the progress and Y_H
  unit: kg/m^3/s
  kind: closure
  formula: lookup(table, omega_<k>)
  reference: Trisjono 2016, ch. 7
source_extended_<k>(table):
  about: Production from that table, and the laminar flame's destruction, rescaled
  unit: kg/m^3/s
  kind: closure
  formula: lookup(table, production_<k>) - laminar(loss_rate_<k>) * Y_<k>
  reference: Trisjono 2016, ch. 7
source_transported_<k>(table):
  about: A table's source of a transported species such as CO, with the destruction rescaled
  unit: kg/m^3/s
  kind: closure
  formula: lookup(table, omega_<k> + destruction_<k>) - lookup(table, loss_rate_<k>) * Y_<k>
  reference: Luo 2023, eq. 3.34
