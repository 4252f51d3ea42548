#pragma once

#include <array>

namespace flamebrush::chemistry {

/// The reduced collision integrals of the Stockmayer potential for one reduced dipole moment, interpolated in
/// the tables of Monchick and Mason, J. Chem. Phys. 35 (1961) 1676.
class CollisionIntegrals {
 public:
  /// The tables end at this reduced dipole moment.
  static constexpr double largest_dipole = 2.5;
  static constexpr std::size_t n_temperatures = 36;

  struct Values {
    double omega_22;  ///< For viscosity.
    double omega_11;  ///< For diffusion.
    double c_star;    ///< Omega(1,2)/Omega(1,1), for thermal diffusion.
  };

  explicit CollisionIntegrals(double reduced_dipole);
  Values at(double reduced_temperature) const;

 private:
  std::array<std::array<double, 3>, n_temperatures> columns_{};  ///< Omega(2,2), A* and C*.
};

}  // namespace flamebrush::chemistry
