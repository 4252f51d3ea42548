#pragma once

#include <vector>

#include "chemistry/model.hpp"

namespace flamebrush::chemistry {

/// The equations of an adiabatic reactor at constant pressure, whose unknowns are the mass fractions and then
/// T: dY_k/dt = omega_k / rho and dT/dt = heat_release / (rho c_p).
class ReactorEquations {
 public:
  /// Arrays of states hold unknown v of state i at [v * stride + i].
  ReactorEquations(const Model& model, std::size_t stride);

  std::size_t n_unknowns() const { return n_species_ + 1; }

  /// The time derivatives of `count` states.
  void derivatives(double pressure, std::size_t count, const double* states, double* out);
  /// The Jacobian, row after row, of the first of `states`, by forward differences in one batch.
  void jacobian(double pressure, const double* states, double* out);
  /// Removes from a change of the mass fractions whatever breaks the balance of elements. Each species is
  /// corrected in proportion to its change, so that inert and absent ones are left alone.
  void balance(double* change);

 private:
  void evaluate(double pressure, std::size_t count, std::size_t stride, const double* states, double* out);

  const Model& model_;
  std::size_t n_species_;
  std::size_t stride_;
  std::vector<double> moles_per_mass_;
  std::vector<std::vector<double>> conserved_;  ///< Mass fraction of each element in each species.

  std::vector<double> density_, heat_capacity_, species_heat_capacity_, perturbed_, perturbed_derivatives_;
  std::vector<const double*> fraction_rows_;
  std::vector<double*> rate_rows_, heat_capacity_rows_;
  std::vector<double> weights_, direction_, basis_, basis_norms_;
};

}  // namespace flamebrush::chemistry
