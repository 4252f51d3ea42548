#include "flamelet/flames/quenching.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "flamelet/flames/stagnation_flow.hpp"
#include "flamelet/manifolds/states.hpp"

namespace flamebrush::flamelet {
namespace {

// In thermal thicknesses, and in their passing times:
constexpr double burnt_length = 40;
constexpr double wall_spacing = 1.0 / 150;
constexpr double flame_spacing = 1.0 / 30;
constexpr double burn_out_time = 25;
/// The change of T in a step, as a share of the flame's rise.
constexpr double aimed_change = 0.025;
/// The departure of the wall's heat flux from a straight line in a step, as a share of the flame's power.
/// T changes little while that flux peaks, so this is what resolves the moment of quenching.
constexpr double aimed_bend = 0.002;

/// Lambda is that of the fresh gas in potential flow, so the flame does not change the strain ahead of it.
class WallFlame final : public StagnationFlow {
 public:
  WallFlame(const Mixture& fresh, const Wall& wall, double hottest)
      : StagnationFlow(fresh, std::min(fresh.temperature, wall.temperature),
                       std::max(hottest, wall.temperature)),
        imposed_curvature(-fresh.density() * wall.strain_rate * wall.strain_rate / 4),
        wall_temperature_(wall.temperature) {}

  const double imposed_curvature;
  /// drho/dt = (rho - start_density) / duration
  std::vector<double> start_density;
  double duration = 0;
  double heat_flux = 0;  ///< Of the solution last given to residual() [W/m^2].

  void residual(const Solution& solution, Coefficients coefficients, std::span<double> out) override {
    StagnationFlow::residual(solution, coefficients, out);
    const std::size_t n = solution.n_points();
    for (std::size_t i = 1; i < n; ++i)
      out[mass_flux * n + i - 1] += (flow().density()[i] - start_density[i]) * flow().width()[i] / duration;
    for (std::size_t i = 0; i < n; ++i) out[curvature * n + i] = solution[curvature][i] - imposed_curvature;
    double& at_wall = out[temperature * n + n - 1];
    heat_flux = -at_wall;
    at_wall = solution[temperature].back() - wall_temperature_;
  }

  void inertia(std::span<double> out) const override {
    StagnationFlow::inertia(out);
    out[(temperature + 1) * flow().width().size() - 1] = 0;
  }

 private:
  double wall_temperature_;
};

/// From the burnt gas to the wall at x = 0, and fine as far as `reach`. In thermal thicknesses.
std::vector<double> wall_grid(double reach, double refinement) {
  std::vector<double> x{0};
  while (-x.back() < reach + burnt_length) {
    const double distance = -x.back();
    const double spacing =
        std::min(wall_spacing + 0.03 * distance, flame_spacing) + 0.08 * std::max(distance - reach, 0.0);
    x.push_back(x.back() - spacing / refinement);
  }
  std::reverse(x.begin(), x.end());
  return x;
}

std::vector<double> densities(const Mixture& gas, const Solution& solution) {
  std::vector<double> values;
  for (std::size_t i = 0; i < solution.n_points(); ++i)
    values.push_back(state_at(gas, solution, i).density());
  return values;
}

/// a + share (a - b)
std::vector<double> extrapolated(std::vector<double> a, const std::vector<double>& b, double share) {
  for (std::size_t i = 0; i < a.size(); ++i) a[i] += share * (a[i] - b[i]);
  return a;
}

/// How far the last heat flux lies from the line through the two before it [W/m^2].
double last_bend(const Quenching& run) {
  if (run.time.size() < 3) return 0;
  const auto time = std::span(run.time).last(3);
  const auto flux = std::span(run.heat_flux).last(3);
  return std::abs(flux[2] - std::lerp(flux[0], flux[1], (time[2] - time[0]) / (time[1] - time[0])));
}

Solution first_solution(const Mixture& fresh, const Flamelet& free, const Wall& wall,
                        const WallFlame& problem, double distance) {
  const double thickness = free.thermal_thickness;
  std::vector<double> x = wall_grid(distance / thickness + 1, wall.refinement);
  std::vector<double> in_flame;
  for (double& point : x) in_flame.push_back(-(point *= thickness) - distance);
  Solution solution = interpolate(states_of(free), in_flame);
  solution.x = x;
  solution.values.resize(problem.components().size() * x.size());
  for (std::size_t i = 0; i < x.size(); ++i) {
    solution[problem.temperature][i] +=
        (wall.temperature - fresh.temperature) * std::exp(2 * x[i] / thickness);
    solution[problem.spread][i] = wall.strain_rate / 2;
    solution[problem.curvature][i] = problem.imposed_curvature;
  }
  const std::vector<double> density = densities(fresh, solution);
  for (std::size_t i = 0; i + 1 < x.size(); ++i) {
    solution[problem.mass_flux][i] =
        (density[i] - fresh.density()) * free.speed - density[i] * wall.strain_rate * x[i];
  }
  return solution;
}

/// The mass fractions, T and the velocity, with x running from the wall into the gas.
Solution seen_from_wall(Solution solution, const std::vector<double>& density, std::size_t mass_flux) {
  const std::size_t n = solution.n_points();
  solution.values.resize((mass_flux + 1) * n);
  const auto flow = solution[mass_flux];
  for (std::size_t i = n - 1; i-- > 0;) flow[i] = -(flow[i] + flow[i > 0 ? i - 1 : 0]) / (2 * density[i]);
  for (std::size_t c = 0; c <= mass_flux; ++c) std::reverse(solution[c].begin(), solution[c].end());
  std::reverse(solution.x.begin(), solution.x.end());
  for (double& x : solution.x) x = std::abs(x);
  return solution;
}

}  // namespace

// Time steps are of the second-order backward difference formula.
Quenching quench(const Mixture& fresh, const Flamelet& free, const Wall& wall) {
  const double passing_time = free.thermal_thickness / free.speed;
  const double distance = (wall.strain_rate > 0 ? 8 : 5) * free.thermal_thickness;
  const double end = distance / free.speed + burn_out_time * passing_time;
  const double rise = free.temperature.back() - fresh.temperature;
  const double power = fresh.density() * free.speed * fresh.heat_capacity() * rise;
  WallFlame problem(fresh, wall, free.temperature.back());
  Newton newton(problem, 1e-7);  // Net rates of short-lived species are small differences.

  Solution now = first_solution(fresh, free, wall, problem, distance);
  Solution before = now;
  std::vector<double> density = densities(fresh, now);
  std::vector<double> density_before = density;
  Quenching run;
  double step = 1e-3 * passing_time;
  for (double time = 0, last_step = 0; time < end;) {
    const double ratio = last_step > 0 ? step / last_step : 0;
    const double share = ratio * ratio / (1 + 2 * ratio);
    problem.duration = step * (1 + ratio) / (1 + 2 * ratio);
    problem.start_density = extrapolated(density, density_before, share);
    Solution next{now.x, extrapolated(now.values, before.values, ratio)};
    for (std::size_t at = 0; at < problem.temperature * now.n_points(); ++at)
      next.values[at] = std::max(next.values[at], 0.0);
    if (!newton.step(next, extrapolated(now.values, before.values, share), problem.duration)) {
      if ((step /= 3) > 1e-7 * passing_time) continue;
      throw RunError(fmt::format(
          "the quenching flame could not be followed beyond {:.3g} s. Raise 'refinement'.", time));
    }
    before = std::exchange(now, std::move(next));
    density_before = std::exchange(density, densities(fresh, now));
    std::vector<double> residuals(now.values.size());
    problem.residual(now, Coefficients::update, residuals);
    run.time.push_back(time += step);
    run.states.push_back(seen_from_wall(now, density, problem.mass_flux));
    run.heat_flux.push_back(problem.heat_flux);

    double change = 0;
    for (std::size_t i = 0; i < now.n_points(); ++i)
      change = std::max(change, std::abs(now[problem.temperature][i] - before[problem.temperature][i]));
    const double excess = wall.refinement * std::max(change / (aimed_change * rise),
                                                     std::sqrt(last_bend(run) / (aimed_bend * power)));
    // A step that stays the same saves factoring the Jacobian anew.
    last_step = step;
    if (excess > 1) step *= 0.8 / excess;
    if (excess < 0.5) step = std::min(1.4 * step, 0.05 * std::max(time, passing_time) / wall.refinement);
  }
  return run;
}

}  // namespace flamebrush::flamelet
