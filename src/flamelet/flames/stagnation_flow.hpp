#pragma once

#include "flamelet/flames/mixture.hpp"
#include "flamelet/flames/reacting_flow.hpp"

namespace flamebrush::flamelet {

/// An axisymmetric flow towards a plane at the last point. To the components of ReactingFlow it adds V, the
/// radial velocity over the radius [1/s], and Lambda, the radial pressure gradient over the radius [Pa/m^2]:
///
///     drho/dt + dm/dx + 2 rho V = 0
///     rho dV/dt + m dV/dx + rho V^2 + Lambda = d(mu dV/dx)/dx
///
/// Nothing diffuses through either end. A derived class fills the rows of Lambda and changes those of the
/// ends.
class StagnationFlow : public Problem {
 public:
  /// Temperatures stay between `coldest` and `hottest` [K].
  StagnationFlow(const Mixture& fresh, double coldest, double hottest);

  const std::size_t temperature;  ///< The components, after the mass fractions.
  const std::size_t mass_flux = temperature + 1;
  const std::size_t spread = temperature + 2;
  const std::size_t curvature = temperature + 3;

  const std::vector<Component>& components() const override { return components_; }
  /// Without drho/dt.
  void residual(const Solution& solution, Coefficients coefficients, std::span<double> out) override;
  void inertia(std::span<double> out) const override;

 protected:
  const ReactingFlow& flow() const { return flow_; }

 private:
  ReactingFlow flow_;
  std::vector<Component> components_;
};

}  // namespace flamebrush::flamelet
