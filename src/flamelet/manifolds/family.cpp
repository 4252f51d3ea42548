#include "flamelet/manifolds/family.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <tuple>

#include "core/log.hpp"
#include "core/text.hpp"
#include "flamelet/manifolds/family_mesh.hpp"
#include "flamelet/manifolds/table_nodes.hpp"

namespace flamebrush::flamelet {
namespace {

constexpr double trace_fraction = 1e-7;  ///< Species that stay below it are within the solvers' tolerances.
constexpr double distinct_states = 0.05;
constexpr std::size_t usual_nodes = 120'000;

/// By column, 1 / its peak. It is 0 for trace species and their rates, for the enthalpy, whose zero is
/// arbitrary, and for extras, which need be no functions of the state.
std::vector<double> scales_of(const std::vector<Solution>& members, std::size_t n_species) {
  std::vector<double> peaks(members.front().n_components());
  for (const Solution& member : members) {
    for (std::size_t c = 0; c < peaks.size(); ++c) {
      for (const double value : member[c]) peaks[c] = std::max(peaks[c], std::abs(value));
    }
  }
  std::fill(peaks.begin() + static_cast<Index>(2 * n_species + 3), peaks.end(), 0.0);
  for (std::size_t k = 0; k < n_species; ++k) {
    if (peaks[k] < trace_fraction) peaks[k] = peaks[n_species + 3 + k] = 0;
  }
  for (double& peak : peaks) peak = peak > 0 ? 1 / peak : 0;
  return peaks;
}

StateList list_states(const std::vector<Solution>& rows, const Layout& layout) {
  StateList list{std::vector<std::vector<double>>(layout.forms.size()),
                 std::vector<std::vector<double>>(rows.front().n_components())};
  const auto append = [](std::vector<double>& all, std::span<const double> values) {
    all.insert(all.end(), values.begin(), values.end());
  };
  for (const Solution& row : rows) {
    for (std::size_t i = 0; i < layout.forms.size(); ++i) append(list.controls[i], layout.forms[i](row));
    for (std::size_t c = 0; c < list.columns.size(); ++c) append(list.columns[c], row[c]);
  }
  return list;
}

/// The distinct values of a control that is constant along each member, scaled to run from 0 to 1.
std::vector<double> nodes_on_members(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  const double low = values.front();
  const double range = values.back() - low;
  for (double& value : values) value = (value - low) / range;
  values.erase(std::unique(values.begin(), values.end(), [](double a, double b) { return b - a < 1e-6; }),
               values.end());
  values.back() = 1;
  return values;
}

/// The share of the table that is folded. Nodes crowd around folds, so each counts for its part of the axes.
double folded_share(const Manifold& manifold, const Folds& folds) {
  double folded = 0;
  for (std::size_t at = 0; at < folds.by_node.size(); ++at) {
    double share = folds.by_node[at] > distinct_states ? 1 : 0;
    for (std::size_t axis = manifold.controls.size(), rest = at; axis-- > 0;) {
      const std::vector<double>& nodes = manifold.controls[axis].nodes;
      const std::size_t i = rest % nodes.size();
      share *= (nodes[std::min(i + 1, nodes.size() - 1)] - nodes[i > 0 ? i - 1 : 0]) / 2;
      rest /= nodes.size();
    }
    folded += share;
  }
  return folded;
}

/// By column, the most by which states differ whose controls agree to a millionth of their ranges.
/// Such states, like fresh gases without radicals, meet in a point and so leave no fold.
std::vector<double> gaps_of_coincident(const StateList& states, const std::vector<Extent>& extents,
                                       const std::vector<double>& scales) {
  std::vector<double> gaps(scales.size());
  std::map<std::vector<std::int64_t>, std::size_t> first_at;
  for (std::size_t state = 0; state < states.controls[0].size(); ++state) {
    std::vector<std::int64_t> place;
    for (std::size_t i = 0; i < extents.size(); ++i)
      place.push_back(std::llround(1e6 * (states.controls[i][state] - extents[i].low) / extents[i].range()));
    const std::size_t first = first_at.emplace(std::move(place), state).first->second;
    for (std::size_t c = 0; first != state && c < gaps.size(); ++c)
      gaps[c] = std::max(gaps[c], std::abs(states.columns[c][state] - states.columns[c][first]) * scales[c]);
  }
  return gaps;
}

}  // namespace

Layout::Layout(const Setting& table, const ControlNames& names, const std::vector<std::string>& usual)
    : place((table["controls"] ? table["controls"] : table).place()) {
  const std::vector<Setting> given = table["controls"].items();
  if (table["controls"] && given.size() != usual.size()) {
    place.fail(fmt::format("this table has {} dimensions, but {} controls. Give as many, such as [{}].",
                           usual.size(), given.size(), join(usual)));
  }
  for (std::size_t i = 0; i < usual.size(); ++i) {
    forms.push_back(given.empty() ? names.parse(usual[i], place)
                                  : names.parse(given[i].text(), given[i].place()));
    controls.push_back({forms.back().variable, names.formula(forms.back()), {0, 0.25, 0.5, 0.75, 1}});
  }
  double n_nodes = 1;
  for (const Setting& count : table["points"].items())
    n_nodes *= static_cast<double>(most_points.emplace_back(count.integer(5, 100'000)));
  if (table["points"] && (most_points.size() != usual.size() || n_nodes > 1e7))
    table["points"].fail(fmt::format(
        "give one count for each of the {} controls, with a product of at most 1e7.", usual.size()));
}

Mixture read_detailed_mixture(const Setting& table) {
  Mixture gas = read_mixture(table);
  if (gas.model->description().single_step)
    table["chemistry"].fail("this type of table needs a detailed mechanism. Give one under 'mixture'.");
  return gas;
}

std::string usual_progress(const Mixture& gas) {
  const chemistry::Description& description = gas.model->description();
  for (std::size_t e = 0; e < description.elements.size(); ++e) {
    if (to_lower(description.elements[e].name) != "c") continue;
    for (std::size_t k = 0; k < description.species.size(); ++k) {
      if (gas.mass_fractions[k] > 0 && description.species[k].atoms[e] > 0) return "Y_CO2";
    }
  }
  return "Y_H2O";
}

std::vector<double> read_levels(const Setting& setting, const char* unit, double lowest, double highest) {
  std::vector<double> levels;
  if (setting.is_map()) {
    setting.allow_only({"from", "to", "count"});
    const double from = setting.at("from").quantity(unit);
    const double to = setting.at("to").quantity(unit);
    const Index count = setting.at("count").integer(2, 1000);
    for (Index i = 0; i < count; ++i)
      levels.push_back(std::lerp(from, to, static_cast<double>(i) / static_cast<double>(count - 1)));
  } else {
    for (const Setting& item : setting.items()) levels.push_back(item.quantity(unit));
  }
  if (levels.empty()) return levels;
  if (std::adjacent_find(levels.begin(), levels.end(), std::greater_equal<>()) != levels.end() ||
      levels.front() < lowest || levels.back() > highest) {
    setting.fail(fmt::format("the values of '{}' must rise, and lie from {:g} to {:g}. Correct them.",
                             setting.key(), lowest, highest));
  }
  return levels;
}

void add_manifold(const Family& family, const Layout& layout, Tabulation& result) {
  std::vector<Extent> extents;
  std::vector<std::string> names;
  for (const LinearForm& form : layout.forms) {
    extents.emplace_back(family, form, layout.place);
    names.push_back(form.variable.name);
  }
  if (std::all_of(extents.begin(), extents.end(), [](const Extent& extent) { return extent.is_conserved(); }))
    layout.place.fail("no control changes as the gas burns. Make one a progress variable, such as Y_H2O.");
  const std::vector<double> scales = scales_of(family.members, family.gas.mass_fractions.size());
  const StateMesh mesh = join_members(family, layout.forms, extents, scales);
  NodeLimits limits{layout.most_points, layout.most_points.empty() ? usual_nodes : SIZE_MAX};
  limits.by_axis.resize(extents.size(), 1000);

  const chemistry::Description& description = family.gas.model->description();
  Manifold& manifold =
      result.manifold.emplace(Manifold{description.source, family.gas.pressure, layout.controls});
  for (const Variable& variable : tabulated_variables(description)) manifold.columns.push_back({variable});
  for (const Variable& variable : family.extras) manifold.columns.push_back({variable});
  if (extents[0].is_conserved()) {
    if (auto nodes = nodes_on_members(mesh.controls[0]); nodes.size() <= limits.by_axis[0]) {
      limits.by_axis[0] = nodes.size();
      manifold.controls[0].nodes = std::move(nodes);
    }
  }
  StateList states = list_states(family.members, layout);
  states.ambiguities = gaps_of_coincident(states, extents, scales);
  const Folds folds = place_nodes(mesh, states, scales, limits, manifold);
  for (std::size_t c = 0; c < scales.size(); ++c)
    result.ambiguities.push_back(std::max(folds.by_column[c], states.ambiguities[c]));

  const double folded = folded_share(manifold, folds);
  if (folded > 0.005) {
    log::warning(fmt::format("the controls ({}) are not unique: in {:.2g} % of the table, states that share "
                             "them differ by over {:g} % of a peak. The table holds the first of these.",
                             join(names), 100 * folded, 100 * distinct_states),
                 "Other controls may do better.");
  }
  result.summary.push_back({{"nodes", "1"}, static_cast<double>(manifold.n_nodes())});
  result.summary.push_back({{"folded", "1"}, folded});
}

void add_errors(const std::vector<Solution>& states, const Layout& layout, Tabulation& result) {
  Manifold& manifold = result.manifold.value();
  const StateList list = list_states(states, layout);
  std::vector<std::vector<double>> misses = look_up(manifold, list.controls);
  const std::vector<double> scales = scales_of(states, (layout.forms[0].weights.size() - 4) / 2);
  Table errors{"errors",
               {{"quantity", ""}, {"peak", ""}, {"max_error", "1"}, {"rms_error", "1"}, {"ambiguity", "1"}}};
  for (std::size_t i = 0; i < layout.forms.size(); ++i)
    errors.columns.push_back({fmt::format("at_{}", i + 1), layout.forms[i].variable.unit});
  std::tuple<double, std::string, double> worst;
  for (std::size_t c = 0; c < misses.size(); ++c) {
    if (scales[c] == 0) continue;
    std::vector<double>& miss = misses[c];
    for (std::size_t i = 0; i < miss.size(); ++i)
      miss[i] = std::abs(miss[i] - list.columns[c][i]) * scales[c];
    const auto largest = std::max_element(miss.begin(), miss.end());
    const double squares = std::inner_product(miss.begin(), miss.end(), miss.begin(), 0.0);
    const std::string& name = manifold.columns[c].variable.name;
    errors.rows.push_back({name, 1 / scales[c], *largest,
                           std::sqrt(squares / static_cast<double>(miss.size())), result.ambiguities[c]});
    for (const auto& values : list.controls) errors.rows.back().emplace_back(values[largest - miss.begin()]);
    manifold.errors[name] = *largest;
    worst = std::max(worst, {*largest, name, result.ambiguities[c]});
  }
  std::vector<std::string> axes;
  for (const Control& control : manifold.controls)
    axes.push_back(fmt::format("{} nodes of {}", control.nodes.size(), control.variable.name));
  const auto& [error, name, ambiguity] = worst;
  log::line(
      fmt::format("on {}, the table is within {:.2g} % of each peak; {} is the worst.{}", join(axes, " by "),
                  100 * error, name,
                  ambiguity > std::max(0.01, error / 2)
                      ? fmt::format(" More nodes will not mend that, since states with the same controls "
                                    "differ in it by {:.2g} %.",
                                    100 * ambiguity)
                      : ""));
  result.summary.push_back({{"error", "1"}, error});
  result.tables.push_back(std::move(errors));
}

}  // namespace flamebrush::flamelet
