// Whether the laminar flame's constants, as the pipeline defines them, are those of the flame in the data.
#include <fmt/core.h>

#include <algorithm>

#include "checks/inquiry.hpp"

namespace flamebrush::checks {
namespace {

constexpr std::size_t least_cells = 5;
constexpr double fresh_factor = 1.05;
constexpr double burnt_factor = 1.15;  // Burnt gas loses heat, and is slow to reach equilibrium.
// Strain steepens a flame by a factor of up to about three. A filter may thicken it much more.
constexpr double most_steepening = 6;
constexpr double most_thickening = 20;
// S_L delta_th over the thermal diffusivity of fresh air is 5 to 40 in real flames.
constexpr double most_peclet = 300;
constexpr double least_peclet = 0.1;

/// What a sample shows of the flame's thickness [m]. NaN where it shows nothing.
struct Thickness {
  double at_most = NAN;  ///< From any slope.
  double typical = NAN;  ///< From the steepest whole gradient, if enough lie in the flame.
};

Thickness thickness_of(const Values& c, const Cells& cells, const Grid& grid) {
  const auto slope = [&](int axis, const Cells::Pair& pair) {
    const double step = std::abs(c[pair[1]] - c[pair[0]]);
    // A leap is an unmarked wall's, or a front's that the grid does not resolve.
    return step < 0.5 ? step / (grid[axis][cells[pair[1]][axis]] - grid[axis][cells[pair[0]][axis]]) : NAN;
  };
  Span slopes;
  for (int axis = 0; axis < 3; ++axis) {
    for (const Cells::Line& line : cells.lines(axis)) {
      slopes.add(slope(axis, line.inner));
      slopes.add(slope(axis, line.other));
    }
  }
  int n_in_flame = 0;
  for (const Cells::Cross& cross : cells.crosses()) {
    double square = 0;
    bool is_in_flame = false;
    for (int axis = 0; axis < 3; ++axis) {
      if (grid[axis].size() < 3) continue;
      square += std::pow(slope(axis, cross[axis]), 2);
      is_in_flame = is_in_flame || std::abs(c[cross[axis][0]] + c[cross[axis][1]] - 0.9) < 0.5;
    }
    slopes.add(std::sqrt(square));
    n_in_flame += is_in_flame && square > 0 ? 1 : 0;
  }
  double diagonal = 0;
  for (const Axis& axis : grid.axes) diagonal = std::hypot(diagonal, axis.points().back() - axis[0]);
  return {std::fmin(diagonal, 1 / slopes.high), n_in_flame >= 2 ? 1 / slopes.high : NAN};
}

/// The values in the cells whose c lies within these bounds; none if those are few.
Values values_between(const Values& values, const Values& c, double low, double high) {
  Values found;
  for (std::size_t cell = 0; cell < c.size(); ++cell) {
    if (c[cell] > low && c[cell] < high && std::isfinite(values[cell])) found.push_back(values[cell]);
  }
  return found.size() < least_cells ? Values{} : found;
}

struct ConstantsCheck {
  std::map<std::string, double> given;
  std::optional<NodeId> progress, temperature, density;
  const Grid* grid;

  /// NaN, with which no comparison holds, if it is not to be checked.
  double value_of(const std::string& name) const { return given.contains(name) ? given.at(name) : NAN; }

  /// T scaled to run from 0 to 1, if it rises as in a flame from fresh gas of one temperature.
  Values reduced_temperature(const Evidence& evidence) const {
    if (!temperature) return {};
    Values reduced = evidence[*temperature];
    const auto [low, high] = span_of(reduced);
    for (double& value : reduced) value = (value - low) / (high - low);
    return high - low > 500 && is_plateau(reduced, 0) ? reduced : Values{};
  }

  void compare_states(const Evidence& evidence, const Values& c, std::vector<std::string>& signs) const {
    const auto compare = [&](const std::string& name, const char* unit, std::optional<NodeId> node) {
      const bool is_fresh = name.ends_with("_u");
      // Without a c, the hottest gas need not have burnt out.
      if (!node || (!is_fresh && !progress && !is_plateau(c, 1))) return;
      const Values found = is_fresh ? values_between(evidence[*node], c, -0.05, 0.002)
                                    : values_between(evidence[*node], c, 0.95, INFINITY);
      const auto [low, high] = span_of(found);
      const double factor = is_fresh ? fresh_factor : burnt_factor;
      if (value_of(name) > high * factor || value_of(name) < low / factor) {
        signs.push_back(fmt::format("{0} is defined as {1:.4g} {2}, but the {3} gas has {4:.4g} {2}", name,
                                    value_of(name), unit, is_fresh ? "fresh" : "burnt", median_of(found)));
      }
    };
    compare("rho_u", "kg/m^3", density);
    compare("rho_b", "kg/m^3", density);
    compare("T_u", "K", temperature);
    compare("T_b", "K", temperature);
  }

  void compare_scales(const Evidence& evidence, const Values& c, std::vector<std::string>& signs) const {
    const Span span = span_of(c);
    if (!(span.high - span.low > 0.7)) return;
    const auto [at_most, typical] = thickness_of(c, evidence.cells(), *grid);
    const double delta = value_of("delta_th");
    if (delta > most_steepening * at_most || delta < typical / most_thickening) {
      signs.push_back(fmt::format("delta_th is defined as {:.4g} m, but the flame is {} {:.2g} m thick",
                                  delta, std::isnan(typical) ? "at most" : "about", at_most));
    }
    if (!temperature || !density) return;
    const double fresh = median_of(values_between(evidence[*temperature], c, -0.05, 0.05));
    const double diffusivity =
        2.6e-5 * std::pow(fresh / 300, 0.7) / median_of(values_between(evidence[*density], c, -0.05, 0.05));
    // A filter thickens the flame, but leaves its speed.
    const double speed = value_of("S_L");
    if (fresh > 150 &&
        (speed * (std::isnan(typical) ? NAN : std::fmin(typical, delta)) > most_peclet * diffusivity ||
         speed * at_most < least_peclet * diffusivity)) {
      signs.push_back(fmt::format(
          "S_L is defined as {:.4g} m/s, but a flame of this thickness burns at roughly {:.1g} m/s", speed,
          10 * diffusivity / at_most));
    }
  }

  void operator()(Evidence& evidence, Findings& findings) const {
    if (has_fault_of_state(findings)) return;
    const Values reduced = reduced_temperature(evidence);
    const Values& c = progress ? evidence[*progress] : reduced;
    if (c.empty()) return;
    std::vector<std::string> signs;
    compare_states(evidence, c, signs);
    if (!has_fault(findings, "spacing") && !has_fault(findings, "steepness"))
      compare_scales(evidence, reduced.empty() ? c : reduced, signs);
    // A closed vessel compresses its fresh gas in the end.
    Finding found{.check = "constants", .needs_majority = true};
    if (!signs.empty()) {
      found.message = list_of_faults(signs);
      found.remedy =
          "Correct that under `define`: a bare number is in SI, so write any other unit after it. Or give a "
          "`flamelet` instead.";
    }
    findings.push_back(found);
  }
};

}  // namespace

void check_constants(Inquiry& inquiry, const std::set<std::string>& known_wrong) {
  ConstantsCheck check{.grid = &inquiry.setup().grid};
  for (const char* name : {"S_L", "delta_th", "rho_u", "rho_b", "T_u", "T_b"}) {
    if (inquiry.definition_of(name) == nullptr || !inquiry.uses(name) || known_wrong.contains(name)) continue;
    const std::optional<NodeId> node = inquiry.lower(name);
    if (const auto value = node ? inquiry.graph().constant_value(*node) : std::nullopt)
      check.given[name] = *value;
  }
  if (check.given.empty()) return;
  const auto watch_field = [&](const char* name) {
    const std::optional<NodeId> node = inquiry.lower(name);
    return node && !inquiry.graph().variables({*node}).empty() ? inquiry.watch(node) : std::nullopt;
  };
  check.progress = watch_field("c");
  check.temperature = watch_field("T");
  check.density = watch_field("rho");
  inquiry.add(std::move(check));
}

}  // namespace flamebrush::checks
