// Flamelet-generated manifolds: free flames over equivalence ratio, dilution and enthalpy.
#include <fmt/core.h>

#include <cmath>
#include <limits>

#include "core/threads.hpp"
#include "flamelet/flames/equilibrium.hpp"
#include "flamelet/flames/free_flame.hpp"
#include "flamelet/manifolds/family.hpp"

namespace flamebrush::flamelet {
namespace {

constexpr double no_value = std::numeric_limits<double>::quiet_NaN();
constexpr double least_rise = 100;  ///< Of a gas that carries a flame [K].

struct Recipe {
  double ratio, dilution, recirculation;
  Mixture fresh;
};

std::vector<double> or_else(std::vector<double> levels, double value) {
  if (levels.empty()) levels.push_back(value);
  return levels;
}

/// Pairs of temperature and recirculation, by falling enthalpy.
std::vector<std::pair<double, double>> read_enthalpy_levels(const Setting& table, double temperature) {
  std::vector<std::pair<double, double>> levels{{temperature, 0}};
  for (const double preheat : read_levels(table["preheat"], "K", temperature + 1, 6000))
    levels.insert(levels.begin(), {preheat, 0});
  for (const double share : read_levels(table["egr"], "1", 0, 1)) {
    if (share > 0) levels.emplace_back(temperature, share);
  }
  return levels;
}

Tabulation compute(const Setting& table) {
  const Mixture base = read_detailed_mixture(table);
  const chemistry::Description& description = base.model->description();
  const Setting& mixture = table["mixture"];
  ControlNames names(description);
  std::pair<Mixture, Mixture> streams;
  if (mixture["fuel"]) {
    streams = read_fuel_and_oxidizer(mixture, base);
    names.add_mixture_fractions(streams.second, {streams.first});
  } else if (table["equivalence_ratios"]) {
    table["equivalence_ratios"].fail("this needs a 'fuel' and an 'oxidizer' under 'mixture'. Give those.");
  }
  const std::vector<double> ratios =
      or_else(read_levels(table["equivalence_ratios"], "1", 0, 1e9),
              mixture["fuel"] ? mixture["equivalence_ratio"].number() : no_value);
  const std::vector<double> dilutions = or_else(read_levels(table["dilution"], "1", 0, 1), 0);
  const Mixture diluent = table["dilution"] ? read_stream(table.at("diluent"), base) : base;
  if (table["diluent"]) table.at("dilution");
  const auto enthalpies = read_enthalpy_levels(table, base.temperature);

  Family family{base};
  std::vector<std::string> usual;
  const auto add_axis = [&](std::size_t count, const std::string& control) {
    if (count == 1) return;
    family.shape.push_back(count);
    usual.push_back(control);
  };
  add_axis(ratios.size(), "Z");
  add_axis(dilutions.size(), "Y_" + description.species[diluent.most_abundant()].name);
  add_axis(enthalpies.size(), "enthalpy");
  usual.push_back(usual_progress(base));
  const Layout layout(table, names, usual);

  std::vector<Recipe> recipes;
  for (const double ratio : ratios) {
    Mixture gas = base;
    if (mixture["fuel"])
      gas = mix(streams.second, streams.first, fuel_share(streams.first, streams.second, ratio));
    for (const double dilution : dilutions) {
      for (const auto& [temperature, share] : enthalpies) {
        gas.temperature = temperature;
        recipes.push_back({ratio, dilution, share, recirculate(mix(gas, diluent, dilution), share)});
      }
    }
  }

  Table flames{"flames",
               {{"equivalence_ratio", "1"},
                {"dilution", "1"},
                {"T_u", "K"},
                {"egr", "1"},
                {"S_L", "m/s"},
                {"delta_th", "m"},
                {"T_b", "K"}}};
  flames.rows.resize(recipes.size());
  family.members.resize(recipes.size());
  parallel_for(std::ssize(recipes), [&](Index i) {
    const Recipe& recipe = recipes[i];
    const Mixture burnt = equilibrate(recipe.fresh);
    Flamelet flame{.temperature = {burnt.temperature}, .speed = no_value, .thermal_thickness = no_value};
    const bool burns = burnt.temperature > recipe.fresh.temperature + least_rise;
    try {
      if (burns) flame = solve_free_flame(recipe.fresh);
    } catch (const RunError& error) {
      table.fail(fmt::format("at equivalence ratio {:g}, dilution {:g} and egr {:g}, {}", recipe.ratio,
                             recipe.dilution, recipe.recirculation, error.what()));
    }
    family.members[i] = with_rates(base, burns ? states_of(flame) : states_of({recipe.fresh}));
    flames.rows[i] = {recipe.ratio, recipe.dilution,         recipe.fresh.temperature, recipe.recirculation,
                      flame.speed,  flame.thermal_thickness, flame.temperature.back()};
  });

  Tabulation result{description.source, {{{"flames", "1"}, static_cast<double>(recipes.size())}}};
  result.tables.push_back(std::move(flames));
  add_manifold(family, layout, result);
  add_errors(family.members, layout, result);
  return result;
}

}  // namespace

TableType fgm_table() {
  return {"fgm",
          {"mixture", "chemistry", "equivalence_ratios", "dilution", "diluent", "preheat", "egr", "controls",
           "points"},
          compute,
          {"flames", "errors"}};
}

}  // namespace flamebrush::flamelet
