strain: {about: Strain-rate tensor, unit: 1/s, formula: sym(grad(u))}
vorticity: {about: Vorticity, unit: 1/s, formula: curl(u)}
enstrophy: {about: Half the square of the vorticity, unit: 1/s^2, formula: "dot(vorticity, vorticity) / 2"}
Q_criterion:
  about: Half the excess of rotation over strain; positive in vortices
  unit: 1/s^2
  formula: -trace(dot(grad(u), grad(u))) / 2
  reference: Hunt's Q criterion
lambda_2:
  about: Middle eigenvalue of the squares of the strain-rate and rotation tensors, summed; negative in vortices
  unit: 1/s^2
  formula: eigenvalues(dot(grad(u), grad(u)))_y
  reference: The criterion of Jeong and Hussain
viscous_dissipation:
  about: Dissipation rate of kinetic energy per mass, as in incompressible flow
  unit: m^2/s^3
  formula: 2 * nu * contract(strain, strain)
strain_compressive: {about: Lowest eigenvalue of the strain rate, unit: 1/s, formula: eigenvalues(strain)_x}
strain_intermediate: {about: Middle eigenvalue of the strain rate, unit: 1/s, formula: eigenvalues(strain)_y}
strain_extensive: {about: Highest eigenvalue of the strain rate, unit: 1/s, formula: eigenvalues(strain)_z}
alignment(a, b):
  about: Absolute cosine of the angle between two vectors; 0 if either vanishes
  unit: "1"
  kind: function
  formula: where(norm(a) * norm(b) > 0, min(abs(dot(a, b)) / (norm(a) * norm(b)), 1), 0)
alignment_compressive(a=n):
  about: Absolute cosine between a vector and the most compressive direction of strain
  unit: "1"
  formula: alignment(a, eigenvectors(strain)_x)
  reference: Nilsson 2019, sec. 4.2
alignment_intermediate(a=n):
  about: Absolute cosine between a vector and the intermediate direction of strain
  unit: "1"
  formula: alignment(a, eigenvectors(strain)_y)
  reference: Nilsson 2019, sec. 4.2
alignment_extensive(a=n):
  about: Absolute cosine between a vector and the most extensive direction of strain
  unit: "1"
  formula: alignment(a, eigenvectors(strain)_z)
  reference: Nilsson 2019, sec. 4.2
