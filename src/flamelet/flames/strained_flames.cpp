#include "flamelet/flames/strained_flames.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/log.hpp"
#include "flamelet/flames/stagnation_flow.hpp"
#include "flamelet/manifolds/states.hpp"
#include "flamelet/numerics/adaptive_grid.hpp"

namespace flamebrush::flamelet {
namespace {

constexpr double coarseness = 0.035;
// As shares of the free flame's rise in temperature:
constexpr double anchor_progress = 0.25;
constexpr double cooling_step = 0.015;

/// The strain is unknown, and follows from holding T at one point. That passes the turning point.
class TwinFlame final : public StagnationFlow {
 public:
  struct Anchor {
    double position;
    double temperature;
  };

  TwinFlame(const Mixture& fresh, double hottest)
      : StagnationFlow(fresh, fresh.temperature, hottest), inlet_(states_of({fresh}).values) {}

  Anchor anchor{};

  void residual(const Solution& solution, Coefficients coefficients, std::span<double> out) override {
    StagnationFlow::residual(solution, coefficients, out);
    const std::size_t n = solution.n_points();
    for (std::size_t c = 0; c < inlet_.size(); ++c) out[c * n] = solution[c][0] - inlet_[c];
    out[spread * n] = solution[spread][0];
    for (std::size_t i = 0; i < n; ++i) {
      const double x = solution.x[i];
      out[curvature * n + i] =
          x == anchor.position
              ? solution[temperature][i] - anchor.temperature
              : solution[curvature][i] - solution[curvature][x < anchor.position ? i + 1 : i - 1];
    }
  }

  void inertia(std::span<double> out) const override {
    StagnationFlow::inertia(out);
    for (std::size_t at = 0; at < out.size(); at += flow().width().size()) out[at] = 0;
  }

 private:
  std::vector<double> inlet_;
};

class SCurve {
 public:
  SCurve(const Mixture& fresh, const Flamelet& free, double width)
      : fresh_(fresh),
        free_(free),
        width_(width),
        rise_(free.temperature.back() - fresh.temperature),
        problem_(fresh, free.temperature.back()) {}

  std::vector<StrainedFlame> follow() {
    start();
    std::vector<StrainedFlame> flames{flame()};
    bool by_position = true;
    double fastest = 0;
    for (double effort = 1; effort > 0.01;) {
      const double before = plane_temperature(solution_);
      if (!(by_position ? approach(1 - 0.2 * effort) : cool(cooling_step * effort))) {
        effort /= 2;
        continue;
      }
      // Far from the plane, a flame's position says more of it than the temperature there.
      by_position =
          by_position && before - plane_temperature(solution_) < 0.6 * cooling_step * rise_ * effort;
      effort = std::min(1.0, 1.5 * effort);
      flames.push_back(flame());
      fastest = std::max(fastest, flames.back().inlet_velocity);
      if (flames.back().inlet_velocity < 0.25 * fastest ||
          plane_temperature(solution_) < fresh_.temperature + anchor_progress * rise_)
        return flames;
    }
    log::warning(fmt::format("the S-curve could not be followed below {:.0f} K, {} its turning point.",
                             plane_temperature(solution_),
                             flames.back().inlet_velocity < fastest ? "after" : "before"),
                 "Use the table above that temperature only.");
    return flames;
  }

 private:
  double plane_temperature(const Solution& solution) const { return solution[problem_.temperature].back(); }

  void regrid(Solution& solution) const {
    GridRequest request{
        {-width_, problem_.anchor.position, 0}, coarseness, 3e-3 * coarseness * free_.thermal_thickness};
    if (problem_.anchor.position == 0) request.fixed_points.pop_back();
    request.smallest_ranges.assign(problem_.temperature, 1e-5);
    request.smallest_ranges.push_back(1);
    request.smallest_ranges.resize(solution.n_components(), std::numeric_limits<double>::infinity());
    solution = interpolate(solution, adapt_grid(solution, request));
  }

  /// Solves twice, as the first grid fits only the guess. Newton's method alone also finds unstable flames.
  bool settle(Solution& solution) {
    for (int round = 0; round < 2; ++round) {
      regrid(solution);
      if (!Newton(problem_).solve(solution)) return false;
    }
    return solution[problem_.mass_flux][0] > 0;
  }

  /// The free flame, in a flow whose V rises linearly.
  void start() {
    const double distance = 0.3 * width_;
    problem_.anchor = {-distance, fresh_.temperature + anchor_progress * rise_};
    solution_ = states_of(free_);
    for (double& x : solution_.x) x -= distance;
    solution_.values.resize(problem_.components().size() * solution_.n_points());
    regrid(solution_);
    const auto m = solution_[problem_.mass_flux];
    const auto v = solution_[problem_.spread];
    for (std::size_t i = solution_.n_points(); i-- > 1;) {
      v[i] = 1 + solution_.x[i] / width_;
      m[i - 1] =
          m[i] + 2 * state_at(fresh_, solution_, i).density() * v[i] * (solution_.x[i] - solution_.x[i - 1]);
    }
    const double scale = fresh_.density() * free_.speed / interpolate(solution_.x, m, -distance);
    for (std::size_t i = 0; i < solution_.n_points(); ++i) {
      m[i] *= scale;
      v[i] *= scale;
      solution_[problem_.curvature][i] = -free_.density.back() * scale * scale;
    }
    double time_step = 1e-2 * free_.thermal_thickness / free_.speed;
    for (int round = 0; round < 20; ++round) {
      if (Solution steady = solution_; settle(steady)) {
        solution_ = std::move(steady);
        return;
      }
      if (!Newton(problem_).march(solution_, 10, time_step)) break;
    }
    throw RunError("no weakly strained flame was found. Try another 'width'.");
  }

  /// Moves the flame to a share of its distance from the plane.
  bool approach(double share) {
    const double before = problem_.anchor.position;
    problem_.anchor.position *= share;
    Solution next = solution_;
    for (double& x : next.x) x = x < before ? x + problem_.anchor.position - before : x * share;
    if (settle(next) && plane_temperature(solution_) - plane_temperature(next) < 2 * cooling_step * rise_) {
      solution_ = std::move(next);
      return true;
    }
    problem_.anchor.position = before;
    return false;
  }

  /// Lowers T at the plane by a share of the free flame's rise.
  bool cool(double share) {
    problem_.anchor = {0, plane_temperature(solution_) - share * rise_};
    Solution next = solution_;
    if (!settle(next)) return false;
    solution_ = std::move(next);
    return true;
  }

  StrainedFlame flame() const {
    const std::size_t n = solution_.n_points();
    const auto m = solution_[problem_.mass_flux];
    StrainedFlame flame{solution_, {m[0]}, m[0] / fresh_.density()};
    flame.states.values.resize(problem_.mass_flux * n);
    for (std::size_t i = 1; i < n; ++i) flame.mass_flux.push_back(i + 1 < n ? (m[i - 1] + m[i]) / 2 : 0);
    // In gas of uniform density, -du/dx = 2 V.
    const auto temperature = solution_[problem_.temperature];
    const double level = fresh_.temperature + 0.01 * rise_;
    std::size_t i = 1;
    while (i + 1 < n && temperature[i] < level) ++i;
    flame.strain_rate =
        2 * interpolate(temperature.subspan(i - 1, 2), solution_[problem_.spread].subspan(i - 1, 2), level);
    return flame;
  }

  const Mixture& fresh_;
  const Flamelet& free_;
  double width_;
  double rise_;  ///< [K]
  TwinFlame problem_;
  Solution solution_;
};

}  // namespace

std::vector<StrainedFlame> follow_s_curve(const Mixture& fresh, const Flamelet& free, double width) {
  return SCurve(fresh, free, width).follow();
}

}  // namespace flamebrush::flamelet
