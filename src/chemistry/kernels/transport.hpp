#pragma once

#include "chemistry/mechanism.hpp"

namespace flamebrush::chemistry {

/// How species diffuse.
struct DiffusionModel {
  enum class Kind { mixture_averaged, unity_lewis, constant_lewis, constant_rho_d };
  Kind kind = Kind::mixture_averaged;
  std::vector<double> lewis_numbers;  ///< By species, for the two Lewis-number models.
  double rho_diffusivity = 0;         ///< [kg/m/s], for constant_rho_d.
  bool soret = false;
};

/// Transport properties from kinetic theory, on batches.
struct TransportFits {
  /// A polynomial in ln T, from the constant up.
  using Fit = std::array<double, 5>;

  /// Without transport data for every species only a constant rho D can be evaluated.
  TransportFits(const Mechanism& mechanism, DiffusionModel model);
  void evaluate(const StateBatch& state, const Transport& out) const;

  DiffusionModel diffusion;
  std::vector<double> molar_masses;
  std::vector<double> inverse_molar_masses;
  std::vector<Curve> molar_heat_capacity;  ///< [J/mol/K]
  /// sqrt(mu/sqrt(W T)) by species. Wilke's rule needs only the ratios of these.
  std::vector<Fit> root_viscosity;
  std::vector<Fit> conductivity;      ///< lambda/sqrt(T) by species.
  std::vector<double> wilke_weights;  ///< 1/sqrt(8 (1 + W_k/W_j)), with j fastest.
  /// p D_kj/T^1.5 for j < k, with j fastest. A lone species has its self-diffusion here.
  std::vector<Fit> binary_diffusivity;
  std::vector<Fit> soret_weights;  ///< (1.2 C* - 1)/(W_k + W_j) for the same pairs.
};

}  // namespace flamebrush::chemistry
