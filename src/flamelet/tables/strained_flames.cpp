// Back-to-back flames along the whole S-curve.
#include "flamelet/flames/strained_flames.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/log.hpp"
#include "core/text.hpp"
#include "flamelet/flames/free_flame.hpp"
#include "flamelet/manifolds/family.hpp"

namespace flamebrush::flamelet {
namespace {

constexpr double no_value = std::numeric_limits<double>::quiet_NaN();

/// The first control, scaled to run from 0 to 1 in the free flame.
struct ScaledProgress {
  const LinearForm& form;
  std::vector<double> in_free_flame;

  /// `values` where the progress first reaches a level; NaN if it does not.
  double at(double level, const Solution& member, std::span<const double> values) const {
    std::vector<double> progress = form(member);
    for (std::size_t i = 0; i < progress.size(); ++i) {
      progress[i] = (progress[i] - in_free_flame.front()) / (in_free_flame.back() - in_free_flame.front());
      if (i > 0 && progress[i] >= level)
        return interpolate(std::span(progress).subspan(i - 1, 2), values.subspan(i - 1, 2), level);
    }
    return no_value;
  }
};

/// How far values go back against their main direction.
double reversal(const std::vector<double>& values) {
  double rises = 0;
  double falls = 0;
  for (std::size_t i = 1; i < values.size(); ++i)
    (values[i] > values[i - 1] ? rises : falls) += std::abs(values[i] - values[i - 1]);
  return std::min(rises, falls);
}

/// For each species, whether it moves one way along the curve at every fixed progress.
Table check_species(const Family& family, const ScaledProgress& progress) {
  constexpr int n_levels = 50;
  constexpr double tolerance = 0.02;
  Table table{
      "monotonic",
      {{"species", ""}, {"monotonic", "1"}, {"reversal", "1"}, {"folds_from", "1"}, {"folds_to", "1"}}};
  std::vector<std::string> qualified;
  for (std::size_t k = 0; k < family.gas.mass_fractions.size(); ++k) {
    std::vector<double> reversals(n_levels);
    double widest = 0;
    for (int level = 1; level < n_levels; ++level) {
      std::vector<double> values;
      for (const Solution& member : family.members)
        values.push_back(progress.at(1.0 * level / n_levels, member, member[k]));
      std::erase_if(values, [](double value) { return std::isnan(value); });
      const auto [low, high] = std::minmax_element(values.begin(), values.end());
      widest = std::max(widest, *high - *low);
      reversals[level] = reversal(values);
    }
    if (widest < 1e-7) continue;
    double from = no_value;
    double to = no_value;
    for (int level = 1; level < n_levels; ++level) {
      if (reversals[level] <= tolerance * widest) continue;
      to = 1.0 * level / n_levels;
      if (std::isnan(from)) from = to;
    }
    const std::string& name = family.gas.model->description().species[k].name;
    if (std::isnan(from)) qualified.push_back("Y_" + name);
    table.rows.push_back({name, std::int64_t{std::isnan(from) ? 1 : 0},
                          *std::max_element(reversals.begin(), reversals.end()) / widest, from, to});
  }
  log::line(fmt::format("monotonic along the S-curve at fixed {}: {}.", progress.form.variable.name,
                        qualified.empty() ? "no species" : join(qualified)));
  return table;
}

Tabulation compute(const Setting& table) {
  const Mixture fresh = read_detailed_mixture(table);
  const chemistry::Description& description = fresh.model->description();
  const std::string usual = usual_progress(fresh);
  const Layout layout(table, ControlNames(description), {usual, usual == "Y_H2O" ? "Y_H2" : "Y_H"});
  const Flamelet free = solve_free_flame(table, nullptr);
  const double width = table["width"] ? table["width"].quantity("m") : 40 * free.thermal_thickness;
  if (width < 10 * free.thermal_thickness || width > 1000 * free.thermal_thickness)
    table["width"].fail(
        fmt::format("give from 10 to 1000 times the flame's thickness of {:.3g} m.", free.thermal_thickness));
  const std::vector<StrainedFlame> curve = follow_s_curve(fresh, free, width);

  Family family{fresh, {curve.size() + 1}, {with_rates(fresh, states_of(free))}, {{"mass_flux", "kg/m^2/s"}}};
  family.members[0].values.insert(family.members[0].values.end(), free.x.size(),
                                  fresh.density() * free.speed);
  const ScaledProgress progress{layout.forms[0], layout.forms[0](family.members[0])};
  const auto turning = std::max_element(curve.begin(), curve.end(), [](const auto& a, const auto& b) {
    return a.inlet_velocity < b.inlet_velocity;
  });
  Table flames{"flames",
               {{"branch", ""},
                {"inlet_velocity", "m/s"},
                {"strain_rate", "1/s"},
                {"T_max", "K"},
                {"burning_speed", "m/s"},
                {"heat_release", "W/m^2"},
                {"second_control", layout.forms[1].variable.unit}}};
  const std::size_t n_species = fresh.mass_fractions.size();
  for (auto flame = curve.begin(); flame != curve.end(); ++flame) {
    Solution& member = family.members.emplace_back(with_rates(fresh, flame->states));
    member.values.insert(member.values.end(), flame->mass_flux.begin(), flame->mass_flux.end());
    const auto heat_release = member[n_species + 2];
    double integral = 0;
    for (std::size_t i = 1; i < member.n_points(); ++i)
      integral += (heat_release[i - 1] + heat_release[i]) / 2 * (member.x[i] - member.x[i - 1]);
    flames.rows.push_back({flame <= turning ? "stable" : "unstable", flame->inlet_velocity,
                           flame->strain_rate,
                           *std::max_element(member[n_species].begin(), member[n_species].end()),
                           progress.at(0.5, member, flame->mass_flux) / fresh.density(), integral,
                           progress.at(0.5, member, layout.forms[1](member))});
  }
  Tabulation result{
      description.source,
      {{{"S_L", "m/s"}, free.speed},
       {{"delta_th", "m"}, free.thermal_thickness},
       {{"width", "m"}, width},
       {{"extinction_strain_rate", "1/s"}, turning + 1 == curve.end() ? no_value : turning->strain_rate}}};
  result.tables = {flames, check_species(family, progress)};
  add_manifold(family, layout, result);
  add_errors(family.members, layout, result);
  return result;
}

}  // namespace

TableType strained_flames_table() {
  return {"strained_flames",
          {"mixture", "chemistry", "width", "controls", "points"},
          compute,
          {"flames", "monotonic"}};
}

}  // namespace flamebrush::flamelet
