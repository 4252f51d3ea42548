#include "flamelet/family.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "core/log.hpp"
#include "core/text.hpp"
#include "flamelet/state_mesh.hpp"

namespace flamebrush::flamelet {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double aimed_error = 0.002;    ///< Of interpolation along one axis, as a share of a column's peak.
constexpr double trace_fraction = 1e-7;  ///< Species that stay below it are within the solvers' tolerances.
constexpr double distinct_states = 0.05;
constexpr double conserved_share =
    0.004;  ///< Of a control's range: what the flames' grids may make it err by.

double range_of(std::span<const double> values) {
  const auto [low, high] = std::minmax_element(values.begin(), values.end());
  return *high - *low;
}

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

/// How a control varies in a family.
struct Extent {
  double low = infinity;
  double high = -infinity;
  double along = 0;  ///< The most within one member, as a share of the whole range.

  bool is_conserved() const { return along < conserved_share; }
};

Extent extent_of(const Family& family, const LinearForm& form, const Place& place) {
  Extent extent;
  for (const Solution& member : family.members) {
    const std::vector<double> values = form(member);
    extent.low = std::min(extent.low, *std::min_element(values.begin(), values.end()));
    extent.high = std::max(extent.high, *std::max_element(values.begin(), values.end()));
    extent.along = std::max(extent.along, range_of(values));
  }
  if (!(extent.high - extent.low > 1e-6 * std::abs(extent.high)))
    place.fail(fmt::format("{} is the same in all the states. Choose another control.", form.variable.name));
  extent.along /= extent.high - extent.low;
  return extent;
}

/// Joins the members at equal shares of their lengths in the space of T and the controls.
StateMesh mesh_of(const Family& family, const Layout& layout, const std::vector<Extent>& extents) {
  std::vector<Solution> members = family.members;
  std::vector<double> pooled;
  for (Solution& member : members) {
    std::fill(member.x.begin(), member.x.end(), 0.0);
    const auto add_steps = [&](std::span<const double> values, double range) {
      for (std::size_t i = 1; i < values.size(); ++i)
        member.x[i] += std::abs(values[i] - values[i - 1]) / range;
    };
    const auto temperature = member[family.gas.mass_fractions.size()];
    add_steps(temperature, *std::max_element(temperature.begin(), temperature.end()));
    for (std::size_t i = 0; i < extents.size(); ++i) {
      if (!extents[i].is_conserved()) add_steps(layout.forms[i](member), extents[i].high - extents[i].low);
    }
    std::partial_sum(member.x.begin(), member.x.end(), member.x.begin());
    if (const double length = member.x.back(); length > 0) {
      for (double& x : member.x) pooled.push_back(x /= length);
    }
  }
  std::sort(pooled.begin(), pooled.end());
  const std::size_t count = std::min<std::size_t>(pooled.size(), extents.size() <= 2 ? 1500 : 200);
  std::vector<double> shares;
  for (std::size_t i = 0; i < count; ++i) shares.push_back(pooled[i * (pooled.size() - 1) / (count - 1)]);

  StateMesh mesh{family.shape, std::vector<std::vector<double>>(extents.size())};
  mesh.shape.push_back(count);
  std::vector<double> levels;  // Of the first control, in the members that conserve it.
  for (const Solution& member : members) {
    const Solution resampled = interpolate(member, shares);
    for (std::size_t i = 0; i < extents.size(); ++i) {
      std::vector<double> values = layout.forms[i](resampled);
      const std::vector<double> own = layout.forms[i](member);
      if (range_of(own) < conserved_share * (extents[i].high - extents[i].low) &&
          (i == 0 || extents[i].is_conserved())) {
        values.assign(count, own.front());
        if (i == 0) levels.push_back(own.front());
      }
      mesh.controls[i].insert(mesh.controls[i].end(), values.begin(), values.end());
    }
    for (std::size_t point = 0; point < count; ++point) {
      for (std::size_t c = 0; c < resampled.n_components(); ++c) mesh.values.push_back(resampled[c][point]);
    }
  }
  // A member at the first control's end is the table's edge, which the ripple of others must not hide.
  const double ripple = conserved_share * (extents[0].high - extents[0].low);
  std::sort(levels.begin(), levels.end());
  for (double& value : mesh.controls[0]) {
    if (!levels.empty() && levels.back() > extents[0].high - ripple) value = std::min(value, levels.back());
    if (!levels.empty() && levels.front() < extents[0].low + ripple) value = std::max(value, levels.front());
  }
  return mesh;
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

struct Wish {
  double urgency;
  std::size_t axis;
  double node;
};

/// The middles of those intervals of one axis in which the manifold strays from the mesh.
std::vector<Wish> wanted_nodes(const StateMesh& mesh, const std::vector<double>& scales,
                               const Manifold& manifold, std::size_t axis) {
  Manifold probe = manifold;
  std::vector<double>& middles = probe.controls[axis].nodes;
  for (std::size_t i = 0; i + 1 < middles.size(); ++i) middles[i] = (middles[i] + middles[i + 1]) / 2;
  middles.pop_back();
  sample_mesh(mesh, scales, probe);
  const auto found = look_up(manifold, probe.controls_at_nodes());
  const std::size_t stride = probe.n_nodes() / (probe.controls[axis].low.size() * middles.size());
  std::vector<double> worst(probe.n_nodes());
  for (std::size_t c = 0; c < found.size(); ++c) {
    for (std::size_t at = 0; at < worst.size(); ++at)
      worst[at] = std::max(worst[at], std::abs(found[c][at] - probe.columns[c].values[at]) * scales[c]);
  }
  std::vector<double> errors(middles.size());
  for (std::size_t at = 0; at < worst.size(); ++at) {
    double& error = errors[at / stride % middles.size()];
    error = std::max(error, worst[at]);
  }
  // A fold's jump never shrinks, so wide intervals go first.
  std::vector<Wish> wishes;
  for (std::size_t i = 0; i < middles.size(); ++i) {
    const double half_width = middles[i] - manifold.controls[axis].nodes[i];
    if (errors[i] > aimed_error && half_width > 1e-6)
      wishes.push_back({errors[i] * std::cbrt(half_width), axis, middles[i]});
  }
  return wishes;
}

/// Adds the most urgent nodes, up to `most` on each axis and `budget` in all. False if it adds none.
bool refine(const StateMesh& mesh, const std::vector<double>& scales, const std::vector<std::size_t>& most,
            std::size_t budget, Manifold& manifold) {
  const std::size_t n_before = manifold.n_nodes();
  std::size_t n_nodes = n_before;
  const auto has_room = [&](std::size_t axis) {
    const std::size_t size = manifold.controls[axis].nodes.size();
    return size < most[axis] && n_nodes / size * (size + 1) <= budget;
  };
  std::vector<Wish> wishes;
  for (std::size_t axis = 0; axis < most.size(); ++axis) {
    if (!has_room(axis)) continue;
    for (const Wish& wish : wanted_nodes(mesh, scales, manifold, axis)) wishes.push_back(wish);
  }
  std::stable_sort(wishes.begin(), wishes.end(),
                   [](const Wish& a, const Wish& b) { return a.urgency > b.urgency; });
  for (const Wish& wish : wishes) {
    if (wish.urgency < wishes.front().urgency / 8 || !has_room(wish.axis)) continue;
    std::vector<double>& nodes = manifold.controls[wish.axis].nodes;
    n_nodes += n_nodes / nodes.size();
    nodes.insert(std::upper_bound(nodes.begin(), nodes.end(), wish.node), wish.node);
  }
  return n_nodes > n_before;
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
    extents.push_back(extent_of(family, form, layout.place));
    names.push_back(form.variable.name);
  }
  if (std::all_of(extents.begin(), extents.end(), [](const Extent& extent) { return extent.is_conserved(); }))
    layout.place.fail("no control changes as the gas burns. Make one a progress variable, such as Y_H2O.");
  const StateMesh mesh = mesh_of(family, layout, extents);
  const std::vector<double> scales = scales_of(family.members, family.gas.mass_fractions.size());
  std::vector<std::size_t> most = layout.most_points;
  const std::size_t budget = !most.empty() ? SIZE_MAX : (extents.size() <= 2 ? 60'000 : 120'000);
  most.resize(extents.size(), 1000);

  const chemistry::Description& description = family.gas.model->description();
  Manifold& manifold =
      result.manifold.emplace(Manifold{description.source, family.gas.pressure, layout.controls});
  for (const Variable& variable : tabulated_variables(description)) manifold.columns.push_back({variable});
  for (const Variable& variable : family.extras) manifold.columns.push_back({variable});
  if (extents[0].is_conserved()) {
    if (auto nodes = nodes_on_members(mesh.controls[0]); nodes.size() <= most[0]) {
      most[0] = nodes.size();
      manifold.controls[0].nodes = std::move(nodes);
    }
  }
  std::vector<double> folds = sample_mesh(mesh, scales, manifold);
  while (refine(mesh, scales, most, budget, manifold)) folds = sample_mesh(mesh, scales, manifold);

  // Nodes crowd around folds, so each counts for the part of the axes that it stands for.
  double folded = 0;
  for (std::size_t at = 0; at < folds.size(); ++at) {
    double share = folds[at] > distinct_states ? 1 : 0;
    for (std::size_t axis = extents.size(), rest = at; axis-- > 0;) {
      const std::vector<double>& nodes = manifold.controls[axis].nodes;
      const std::size_t i = rest % nodes.size();
      share *= (nodes[std::min(i + 1, nodes.size() - 1)] - nodes[i > 0 ? i - 1 : 0]) / 2;
      rest /= nodes.size();
    }
    folded += share;
  }
  if (folded > 0.005) {
    log::warning(fmt::format(
        "the controls ({}) are not unique: in {:.2g} % of the table, states that share them "
        "differ by over {:g} % of a peak. The table holds the first of these. Other controls may do better.",
        join(names), 100 * folded, 100 * distinct_states));
  }
  result.summary.push_back({{"nodes", "1"}, static_cast<double>(manifold.n_nodes())});
  result.summary.push_back({{"folded", "1"}, folded});
}

void add_errors(const std::vector<Solution>& states, const Layout& layout, Tabulation& result) {
  const Manifold& manifold = result.manifold.value();
  std::vector<std::vector<double>> controls(layout.forms.size());
  for (const Solution& row : states) {
    for (std::size_t i = 0; i < controls.size(); ++i) {
      const std::vector<double> values = layout.forms[i](row);
      controls[i].insert(controls[i].end(), values.begin(), values.end());
    }
  }
  const auto found = look_up(manifold, controls);
  const std::vector<double> scales = scales_of(states, (layout.forms[0].weights.size() - 4) / 2);
  Table errors{"errors", {{"quantity", ""}, {"peak", ""}, {"max_error", "1"}, {"rms_error", "1"}}};
  for (std::size_t i = 0; i < controls.size(); ++i)
    errors.columns.push_back({fmt::format("at_{}", i + 1), layout.forms[i].variable.unit});
  std::pair<double, std::string> worst;
  for (std::size_t c = 0; c < found.size(); ++c) {
    if (scales[c] == 0) continue;
    double largest = 0;
    double squares = 0;
    std::size_t at = 0;
    std::size_t worst_at = 0;
    for (const Solution& row : states) {
      for (const double exact : row[c]) {
        const double error = std::abs(found[c][at] - exact) * scales[c];
        if (error > largest) worst_at = at;
        ++at;
        largest = std::max(largest, error);
        squares += error * error;
      }
    }
    const std::string& name = manifold.columns[c].variable.name;
    errors.rows.push_back(
        {name, 1 / scales[c], largest, std::sqrt(squares / static_cast<double>(found[c].size()))});
    for (const auto& values : controls) errors.rows.back().emplace_back(values[worst_at]);
    worst = std::max(worst, {largest, name});
  }
  std::vector<std::string> axes;
  for (const Control& control : manifold.controls)
    axes.push_back(fmt::format("{} nodes of {}", control.nodes.size(), control.variable.name));
  log::line(fmt::format("on {}, the table is within {:.2g} % of each peak; {} is the worst.",
                        join(axes, " by "), 100 * worst.first, worst.second));
  result.summary.push_back({{"error", "1"}, worst.first});
  result.tables.push_back(std::move(errors));
}

}  // namespace flamebrush::flamelet
