#include "flamelet/manifolds/quenching_family.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/log.hpp"
#include "core/threads.hpp"
#include "flamelet/flames/equilibrium.hpp"
#include "flamelet/flames/free_flame.hpp"
#include "flamelet/flames/quenching.hpp"

namespace flamebrush::flamelet {
namespace {

constexpr std::size_t n_snapshots = 40;

Wall read_wall(const Setting& table, const Mixture& fresh) {
  Wall wall{table["wall_temperature"] ? read_temperature(table["wall_temperature"]) : fresh.temperature};
  if (table["strain_rate"]) wall.strain_rate = table["strain_rate"].quantity("1/s");
  if (wall.strain_rate < 0) table["strain_rate"].fail("'strain_rate' cannot be negative. Give 0 for none.");
  if (table["refinement"]) wall.refinement = table["refinement"].number();
  if (wall.refinement < 0.25 || wall.refinement > 8) table["refinement"].fail("give a value from 0.25 to 8.");
  return wall;
}

/// Where the highest peak away from the ends lies, from a parabola; NaN if none exceeds `least`. Radicals
/// recombine on a cold wall, so the heat release there can exceed the flame's.
double inner_peak(std::span<const double> x, std::span<const double> y, double least) {
  std::size_t best = 0;
  for (std::size_t i = 1; i + 1 < x.size(); ++i) {
    if (y[i] > y[i - 1] && y[i] >= y[i + 1] && (best == 0 || y[i] > y[best])) best = i;
  }
  if (best == 0 || y[best] <= least) return std::numeric_limits<double>::quiet_NaN();
  const double rise = (y[best] - y[best - 1]) / (x[best] - x[best - 1]);
  const double fall = (y[best] - y[best + 1]) / (x[best + 1] - x[best]);
  return (x[best - 1] + x[best] + (x[best + 1] - x[best - 1]) * rise / (rise + fall)) / 2;
}

/// `count` steps, from when the wall feels the flame. The state at the wall changes about equally between
/// them if `crowding` is 1; a larger one crowds them at the start.
std::vector<std::size_t> telling_steps(const Quenching& run, const std::vector<Solution>& states,
                                       const LinearForm& progress, std::size_t count, double crowding) {
  const std::vector<double> first = progress(states.front());
  const double highest_flux = *std::max_element(run.heat_flux.begin(), run.heat_flux.end());
  std::vector<double> clock{0};
  for (std::size_t i = 1; i < states.size(); ++i) {
    clock.push_back(
        clock.back() +
        std::abs((progress(states[i])[0] - progress(states[i - 1])[0]) / (first.back() - first.front())) +
        0.5 * std::abs((run.heat_flux[i] - run.heat_flux[i - 1]) / highest_flux));
  }
  std::vector<std::size_t> steps;
  for (std::size_t i = 0; i < count; ++i) {
    const double level =
        std::lerp(1e-3, 1.0, std::pow(static_cast<double>(i) / static_cast<double>(count - 1), crowding)) *
        clock.back();
    steps.push_back(std::lower_bound(clock.begin(), clock.end() - 1, level) - clock.begin());
  }
  return steps;
}

void add_snapshots(const Mixture& fresh, const Quenching& run, const std::vector<Solution>& states,
                   std::vector<std::size_t> steps, Tabulation& result) {
  std::sort(steps.begin(), steps.end());
  steps.erase(std::unique(steps.begin(), steps.end()), steps.end());
  const std::size_t n_species = fresh.mass_fractions.size();
  result.x = states.front().x;
  const std::vector<Variable> variables = tabulated_variables(fresh.model->description());
  for (std::size_t c = 0; c < n_species + 2; ++c) result.columns.push_back({variables[c]});
  result.columns.insert(result.columns.end(), {{{"u_x", "m/s"}}, {{"p", "Pa"}}, {{"wall_distance", "m"}}});
  const std::vector<double> pressure(result.x.size(), fresh.pressure);
  for (const std::size_t step : steps) {
    result.times.push_back(run.time[step]);
    auto column = result.columns.begin();
    const auto append = [&](std::span<const double> values) {
      column->values.insert(column->values.end(), values.begin(), values.end());
      ++column;
    };
    for (std::size_t c = 0; c < n_species + 2; ++c) append(states[step][c]);
    append(run.states[step][n_species + 1]);
    append(pressure);
    append(result.x);
  }
}

Tabulation report(const Mixture& fresh, const Flamelet& free, const Quenching& run,
                  const std::vector<Solution>& states, const LinearForm& progress) {
  const double heat_flow = fresh.density() * free.speed * fresh.heat_capacity();
  Table history{"history", {{"t", "s"}, {"heat_flux", "W/m^2"}, {"flame_distance", "m"}}};
  const std::size_t heat_release = fresh.mass_fractions.size() + 2;
  const double faint =
      1e-2 * *std::max_element(states[0][heat_release].begin(), states[0][heat_release].end());
  std::vector<double> distances;
  for (std::size_t i = 0; i < states.size(); ++i) {
    distances.push_back(inner_peak(states[i].x, states[i][heat_release], faint));
    history.rows.push_back({run.time[i], run.heat_flux[i], distances.back()});
  }
  const auto peak = std::max_element(run.heat_flux.begin(), run.heat_flux.end());
  const double time = inner_peak(run.time, run.heat_flux, 0.99 * *peak);
  const double distance = std::isnan(time) ? time : interpolate(run.time, distances, time);
  if (std::isnan(distance))
    log::warning(
        "there is no flame front left when the wall's heat flux peaks, so quenching_distance is empty.",
        "Try a lower strain rate or a colder wall.");
  Tabulation result{fresh.model->description().source,
                    {{{"S_L", "m/s"}, free.speed},
                     {{"delta_th", "m"}, free.thermal_thickness},
                     {{"quenching_time", "s"}, time},
                     {{"quenching_distance", "m"}, distance},
                     {{"heat_flux", "W/m^2"}, *peak},
                     {{"Pe_Q", "1"}, distance * heat_flow / fresh.conductivity()},
                     {{"Q_Q", "1"}, *peak / (heat_flow * (free.temperature.back() - fresh.temperature))}}};
  result.tables.push_back(std::move(history));
  std::vector<std::size_t> steps = telling_steps(run, states, progress, n_snapshots, 1);
  steps.push_back(peak - run.heat_flux.begin());
  add_snapshots(fresh, run, states, steps, result);
  return result;
}

}  // namespace

std::vector<std::string> quenching_keys() {
  return {"mixture", "chemistry",  "wall_temperature", "strain_rate",
          "preheat", "refinement", "controls",         "points"};
}

QuenchingFamily run_quenching(const Setting& table, const Mixture& fresh,
                              const std::vector<double>& recirculation, const LinearForm& progress) {
  const Wall wall = read_wall(table, fresh);
  const std::vector<double> preheats = read_levels(table["preheat"], "K", fresh.temperature + 1, 6000);
  const std::size_t n_profiles = recirculation.size() == 1 ? 250 : 120;
  std::vector<QuenchingFamily> levels(recirculation.size());
  parallel_for(std::ssize(levels), [&](Index level) {
    const Mixture gas = recirculate(fresh, recirculation[level]);
    const auto free_flame = [&](double temperature) {
      Mixture heated = gas;
      heated.temperature = temperature;
      return at_place(table["mixture"].place(), [&] { return solve_free_flame(heated); });
    };
    std::vector<Solution>& members = levels[level].family.members;
    for (const double preheat : preheats)
      members.insert(members.begin(), with_rates(gas, states_of(free_flame(preheat))));
    const Flamelet free = free_flame(gas.temperature);
    const Quenching run = quench(gas, free, wall);
    std::vector<Solution>& states = levels[level].states;
    for (const Solution& profile : run.states) states.push_back(with_rates(gas, profile));
    if (level == 0) levels[0].result = report(gas, free, run, states, progress);
    const std::vector<std::size_t> steps = telling_steps(run, states, progress, n_profiles, 1.6);
    for (const std::size_t step : steps) members.push_back(states[step]);
    // Until the wall feels it, the flame is still forgetting how it was started.
    states.erase(states.begin(), states.begin() + static_cast<Index>(steps.front()));
    states.insert(states.end(), members.begin(), members.begin() + std::ssize(preheats));
  });

  QuenchingFamily all{{fresh, {preheats.size() + n_profiles}}, {}, std::move(levels[0].result)};
  if (levels.size() > 1) all.family.shape.insert(all.family.shape.begin(), levels.size());
  for (const QuenchingFamily& level : levels) {
    all.family.members.insert(all.family.members.end(), level.family.members.begin(),
                              level.family.members.end());
    all.states.insert(all.states.end(), level.states.begin(), level.states.end());
  }
  return all;
}

}  // namespace flamebrush::flamelet
