#include "flamelet/flames/free_flame.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "chemistry/reactor/reactor.hpp"
#include "core/log.hpp"
#include "flamelet/flames/equilibrium.hpp"
#include "flamelet/flames/reacting_flow.hpp"
#include "flamelet/numerics/adaptive_grid.hpp"

namespace flamebrush::flamelet {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double anchor_progress = 0.25;
constexpr double first_coarseness = 0.2;
// Lengths in preheat lengths, of which about four make delta_th.
constexpr double fresh_length = 40;
constexpr double shortest_burnt_length = 100;
constexpr double longest_burnt_length = 2e4;

/// The mass flux is uniform and unknown. It follows from holding a marker of progress, T or c, fixed at x =
/// 0.
class FreeFlameProblem : public Problem {
 public:
  FreeFlameProblem(const Mixture& fresh, const Mixture& burnt)
      : flow_(*fresh.model, fresh.pressure, fresh.most_abundant()),
        marker_(fresh.model->description().single_step ? 1 : flow_.temperature_component()),
        inlet_(fresh.mass_fractions),
        outlet_(burnt.mass_fractions),
        components_(inlet_.size(), {0, 1, 1e-9}) {
    inlet_.push_back(fresh.temperature);
    outlet_.push_back(burnt.temperature);
    components_.push_back({0.7 * fresh.temperature, 2 * burnt.temperature, 1e-7});
    components_.push_back({-infinity, infinity, 1e-12});
  }

  const std::vector<Component>& components() const override { return components_; }

  void residual(const Solution& solution, Coefficients coefficients, std::span<double> out) override {
    flow_.residual(solution, coefficients, out);
    const std::size_t n = solution.n_points();
    for (std::size_t c = 0; c < inlet_.size(); ++c) out[c * n] = solution[c][0] - inlet_[c];
    const auto mass_flux = solution[flow_.mass_flux_component()];
    for (std::size_t i = 0; i < n; ++i) {
      const double x = solution.x[i];
      out[flow_.mass_flux_component() * n + i] = x == 0
                                                     ? solution[marker_][i] - blend(marker_, anchor_progress)
                                                     : mass_flux[i] - mass_flux[x < 0 ? i + 1 : i - 1];
    }
  }

  void inertia(std::span<double> out) const override {
    std::fill(out.begin(), out.end(), 0.0);
    flow_.inertia(out);
    for (std::size_t at = 0; at < out.size(); at += out.size() / components_.size()) out[at] = 0;
  }

  std::size_t marker() const { return marker_; }
  /// A mass fraction or T on the straight line from fresh gas to equilibrium.
  double blend(std::size_t component, double progress) const {
    return inlet_[component] + progress * (outlet_[component] - inlet_[component]);
  }

 private:
  ReactingFlow flow_;
  std::size_t marker_;
  std::vector<double> inlet_, outlet_;
  std::vector<Component> components_;
};

/// rho D [kg/m/s] of a species, and its rate of consumption [kg/m^3/s], at one state.
std::pair<double, double> diffusion_and_consumption(const Mixture& gas, std::size_t species) {
  std::vector<const double*> fractions;
  for (const double& fraction : gas.mass_fractions) fractions.push_back(&fraction);
  const double density = gas.density();
  const chemistry::StateBatch state{1, &density, &gas.temperature, fractions.data()};
  std::vector<double*> rows(fractions.size());
  double diffusion = 0;
  double rate = 0;
  rows[species] = &diffusion;
  gas.model->transport(state, {.rho_diffusivity = rows.data()});
  rows[species] = &rate;
  gas.model->rates(state, {.net = rows.data()});
  return {diffusion, -rate};
}

class FreeFlameSolver {
 public:
  FreeFlameSolver(const Mixture& fresh, const Mixture& burnt)
      : fresh_(fresh), n_species_(fresh.mass_fractions.size()), problem_(fresh, burnt) {
    guess();
  }

  Flamelet solve(double tolerance) {
    converge(first_coarseness);
    while (!has_burnt_out() && end_ < longest_burnt_length * preheat_length()) {
      end_ *= 3;
      converge(first_coarseness);
    }
    double coarseness = first_coarseness / 2;
    converge(coarseness);
    for (Flamelet coarse = flamelet();;) {
      converge(coarseness /= 2);
      Flamelet fine = flamelet();
      // At second order, halving the spacing removes three quarters of the error.
      const double error = std::max(std::abs(coarse.speed / fine.speed - 1),
                                    std::abs(coarse.thermal_thickness / fine.thermal_thickness - 1)) /
                           3;
      if (error < tolerance) return fine;
      if (fine.x.size() > 5000) {
        log::warning(
            fmt::format(
                "the flame's estimated error is still {:.2g} on {} points, above the tolerance of {:g}.",
                error, fine.x.size(), tolerance),
            "Ask for a wider `tolerance`, or take S_L to that accuracy only.");
        return fine;
      }
      coarse = std::move(fine);
    }
  }

 private:
  Mixture blend(double progress) const {
    Mixture gas = fresh_;
    for (std::size_t k = 0; k < n_species_; ++k) gas.mass_fractions[k] = problem_.blend(k, progress);
    gas.temperature = problem_.blend(n_species_, progress);
    return gas;
  }

  /// Only the order of magnitude matters [kg/m^2/s]. A single step may have any scale, so there
  /// m^2 = 2 * the integral of rho D omega over c (Zeldovich and Frank-Kamenetskii).
  double guess_mass_flux() const {
    if (!fresh_.model->description().single_step) return 1;
    constexpr int n_samples = 100;
    double integral = 0;
    for (int i = 0; i < n_samples; ++i) {
      const auto [diffusion, consumption] = diffusion_and_consumption(blend((i + 0.5) / n_samples), 0);
      integral += diffusion * consumption / n_samples;
    }
    return std::sqrt(2 * integral);
  }

  /// A smooth step from fresh gas to equilibrium.
  void guess() {
    const double mass_flux = guess_mass_flux();
    const Mixture middle = blend(0.5);
    const double length = diffusion_and_consumption(middle, middle.most_abundant()).first / mass_flux;
    time_step_ = 1e-2 * length * middle.density() / mass_flux;
    for (int i = -40; i <= 40; ++i) solution_.x.push_back(i * length / 2);
    for (std::size_t c = 0; c <= n_species_; ++c) {
      for (const double x : solution_.x) {
        solution_.values.push_back(
            problem_.blend(c, 1 / (1 + (1 / anchor_progress - 1) * std::exp(-x / length))));
      }
    }
    solution_.values.resize(solution_.values.size() + solution_.n_points(), mass_flux);
  }

  /// The distance ahead of the anchor over which the marker's rise falls by a factor of e [m].
  double preheat_length() const {
    const auto marker = solution_[problem_.marker()];
    const double level = problem_.blend(problem_.marker(), anchor_progress / std::exp(1.0));
    std::size_t i = 1;
    while (marker[i] < level) ++i;
    return -interpolate(marker.subspan(i - 1, 2), std::span(solution_.x).subspan(i - 1, 2), level);
  }

  bool has_burnt_out() const {
    const auto marker = solution_[problem_.marker()];
    return std::abs(marker.back() - interpolate(solution_.x, marker, end_ / 3)) <
           1e-3 * (marker.back() - marker.front());
  }

  void regrid(double coarseness) {
    const double length = preheat_length();
    end_ = std::max(end_, shortest_burnt_length * length);
    GridRequest request{{-fresh_length * length, 0, end_}, coarseness, 1e-2 * coarseness * length};
    request.smallest_ranges.assign(n_species_, 1e-5);
    request.smallest_ranges.insert(request.smallest_ranges.end(), {1, infinity});
    solution_ = interpolate(solution_, adapt_grid(solution_, request));
  }

  /// Finds the steady flame on a new grid. While Newton's method fails, the flame evolves in time, and the
  /// grid follows it.
  void converge(double coarseness) {
    constexpr int most_rounds = 60;
    constexpr double thickest_flame = 0.1;  // [m]
    for (int round = 0; round < most_rounds; ++round) {
      regrid(coarseness);
      Newton newton(problem_);
      if (Solution steady = solution_; newton.solve(steady) && steady.values.back() > 0) {
        solution_ = std::move(steady);
        return;
      }
      if (!newton.march(solution_, 10, time_step_)) break;
      if (!fresh_.model->description().single_step && preheat_length() > thickest_flame) break;
    }
    throw RunError(
        fmt::format("no steady flame was found in the mixture at {:g} K and {:g} Pa, whose burnt gas would "
                    "be at {:.0f} K. It may "
                    "be too weak to burn, or so hot that it ignites by itself. Check the mixture.",
                    fresh_.temperature, fresh_.pressure, problem_.blend(n_species_, 1)));
  }

  Flamelet flamelet() const {
    Flamelet flame{fresh_.model, fresh_.pressure, solution_.x};
    flame.temperature.assign(solution_[n_species_].begin(), solution_[n_species_].end());
    for (std::size_t k = 0; k < n_species_; ++k)
      flame.mass_fractions.emplace_back(solution_[k].begin(), solution_[k].end());
    Mixture gas = fresh_;
    for (std::size_t i = 0; i < flame.x.size(); ++i) {
      for (std::size_t k = 0; k < n_species_; ++k) gas.mass_fractions[k] = solution_[k][i];
      gas.temperature = flame.temperature[i];
      flame.density.push_back(gas.density());
      flame.velocity.push_back(solution_.values.back() / flame.density.back());
    }
    flame.speed = flame.velocity.front();
    flame.thermal_thickness = thermal_thickness(flame);
    return flame;
  }

  const Mixture& fresh_;
  std::size_t n_species_;
  FreeFlameProblem problem_;
  Solution solution_;
  double end_ = 0;        ///< Of the domain [m].
  double time_step_ = 0;  ///< [s]
};

/// In gas that ignites by itself, the speed depends on how far ahead the inlet is.
void warn_of_autoignition(const Flamelet& flame, Mixture gas) {
  const double residence_time = -flame.x.front() / flame.speed;
  std::vector<double*> rows;
  for (double& fraction : gas.mass_fractions) rows.push_back(&fraction);
  chemistry::Reactor(*gas.model, {.relative = 1e-4, .absolute = 1e-18})
      .advance({1, gas.pressure, &gas.temperature, rows.data()}, 3 * residence_time);
  const double rise = gas.temperature - flame.temperature.front();
  if (rise <= 0.01 * (flame.temperature.back() - flame.temperature.front())) return;
  log::warning(
      fmt::format("the fresh gas heats itself by {:.0f} K within {:.2g} s, three times its way from the "
                  "inlet to the flame. S_L depends on that distance, and is no property of the mixture.",
                  rise, 3 * residence_time),
      "Take a cooler fresh gas, or a table of type `autoignition`.");
}

}  // namespace

double thermal_thickness(const Flamelet& flame) {
  return thickness(flame.x,
                   flame.model->description().single_step ? flame.mass_fractions[1] : flame.temperature);
}

Flamelet solve_free_flame(const Mixture& fresh, double tolerance) {
  fresh.model->transport({}, {});
  const Mixture burnt = equilibrate(fresh);
  if (!fresh.model->description().single_step && burnt.temperature < fresh.temperature + 100) {
    throw InputError(
        fmt::format("the mixture cannot carry a flame: burning takes it from {:.0f} K to only {:.0f} K. "
                    "Check its composition.",
                    fresh.temperature, burnt.temperature));
  }
  Flamelet flame = FreeFlameSolver(fresh, burnt).solve(tolerance);
  if (fresh.model->description().single_step) return flame;
  warn_of_autoignition(flame, fresh);
  if (std::abs(flame.temperature.back() - burnt.temperature) >
      0.05 * (burnt.temperature - fresh.temperature)) {
    log::warning(
        fmt::format("the flame ends at {:.0f} K, but equilibrium is at {:.0f} K. The mechanism is {}.",
                    flame.temperature.back(), burnt.temperature, fresh.model->description().name),
        "Check that the mechanism is meant for this mixture.");
  }
  return flame;
}

Flamelet solve_free_flame(const Setting& parent, const std::shared_ptr<const chemistry::Model>& model) {
  const Mixture fresh = read_mixture(parent, model);
  const Setting& given = parent["tolerance"];
  const double tolerance = given ? given.number() : default_flame_tolerance;
  if (tolerance < 1e-5 || tolerance > 0.1) {
    given.fail(
        "'tolerance' is the relative error allowed in S_L and delta_th. Give a value from 1e-5 to 0.1.");
  }
  const Setting& blamed = parent["mixture"] ? parent["mixture"] : parent;
  return at_place(blamed.place(), [&] { return solve_free_flame(fresh, tolerance); });
}

}  // namespace flamebrush::flamelet
