#include "flamelet/flames/stagnation_flow.hpp"

#include <algorithm>
#include <limits>

namespace flamebrush::flamelet {

StagnationFlow::StagnationFlow(const Mixture& fresh, double coldest, double hottest)
    : temperature(fresh.mass_fractions.size()),
      flow_(*fresh.model, fresh.pressure, fresh.most_abundant(), ReactingFlow::Viscosity::wanted),
      components_(temperature, {0, 1, 1e-9}) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  components_.push_back({0.7 * coldest, 2 * hottest, 1e-7});
  for (const double negligible : {1e-8, 1e-5, 1e-3}) components_.push_back({-infinity, infinity, negligible});
}

void StagnationFlow::residual(const Solution& solution, Coefficients coefficients, std::span<double> out) {
  flow_.residual(solution, coefficients, out);
  const std::size_t n = solution.n_points();
  const auto m = solution[mass_flux];
  const auto v = solution[spread];
  const auto density = flow_.density();
  const auto width = flow_.width();
  double* continuity = &out[mass_flux * n];
  double* momentum = &out[spread * n];
  for (std::size_t i = 0; i < n; ++i)
    momentum[i] = (density[i] * v[i] * v[i] + solution[curvature][i]) * width[i];
  for (std::size_t i = 0; i + 1 < n; ++i) {
    continuity[i] = m[i + 1] - m[i] + 2 * density[i + 1] * v[i + 1] * width[i + 1];
    const double friction = flow_.viscosity()[i] / (solution.x[i + 1] - solution.x[i]);
    const double share = next_point_share(m[i], friction);
    momentum[i] += (share * m[i] - friction) * (v[i + 1] - v[i]);
    momentum[i + 1] += ((1 - share) * m[i] + friction) * (v[i + 1] - v[i]);
  }
  continuity[n - 1] = m[n - 1];
}

void StagnationFlow::inertia(std::span<double> out) const {
  std::fill(out.begin(), out.end(), 0.0);
  flow_.inertia(out);
  const std::size_t n = flow_.width().size();
  for (std::size_t i = 0; i < n; ++i) out[spread * n + i] = flow_.density()[i] * flow_.width()[i];
}

}  // namespace flamebrush::flamelet
