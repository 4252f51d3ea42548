// Whether the arrays lie on the grid as the dataset says: their order, the velocity's axes and the periods.
#include <fmt/core.h>

#include <algorithm>

#include "checks/inquiry.hpp"
#include "core/geometry.hpp"
#include "core/text.hpp"

namespace flamebrush::checks {
namespace {

constexpr std::size_t min_groups = 6;

/// Sums of squared differences of a variable along an axis.
struct Differences {
  double at_ends = 0;      ///< Between neighbours at either end.
  double across_ends = 0;  ///< Between the last cell and the first.
  double near = 0;         ///< Between neighbours inside.
  double near_squared = 0;
  double far = 0;   ///< Between cells a quarter to a half of the axis apart.
  double size = 0;  ///< Of the values themselves.
};

/// All zero if too few lines are data.
Differences differences_of(const Values& values, const std::vector<Cells::Line>& lines) {
  const auto gap = [&](Cells::Number a, Cells::Number b) {
    return (values[a] - values[b]) * (values[a] - values[b]);
  };
  Differences sums;
  std::size_t n_lines = 0;
  for (const auto& [first, last, inner, other] : lines) {
    const double at_ends = (gap(first[0], first[1]) + gap(last[0], last[1])) / 2;
    const double near = (gap(inner[0], inner[1]) + gap(other[0], other[1])) / 2;
    if (!std::isfinite(at_ends + near)) continue;
    ++n_lines;
    sums.at_ends += at_ends;
    sums.across_ends += gap(first[0], last[1]);
    sums.near += near;
    sums.near_squared += near * near;
    sums.far += (gap(other[0], inner[0]) + gap(other[1], inner[1])) / 2;
    sums.size += values[inner[0]] * values[inner[0]] + values[first[0]] * values[first[0]];
  }
  return n_lines >= min_groups ? sums : Differences{};
}

/// A periodic field is as smooth across the ends as beside them. One read in the wrong order is smooth only
/// along the axis that is taken to be fastest.
void check_smoothness(const Grid& grid, const std::vector<NodeId>& fields, bool periods_matter,
                      const Evidence& evidence, Findings& findings) {
  std::vector<std::array<Differences, 3>> sums(fields.size());
  for (std::size_t i = 0; i < fields.size(); ++i) {
    for (int axis = 0; axis < 3; ++axis)
      sums[i][axis] = differences_of(evidence[fields[i]], evidence.cells().lines(axis));
  }
  std::vector<std::string> rough;
  std::vector<std::string> smooth;
  std::vector<std::string> joined;
  for (int axis = 0; axis < 3; ++axis) {
    int n_varying = 0;
    int n_rough = 0;
    bool joins = false;
    bool jumps = false;
    for (const std::array<Differences, 3>& by_axis : sums) {
      const Differences& found = by_axis[axis];
      const double rounding = 1e-12 * found.size;
      const double most = std::max({by_axis[0].far, by_axis[1].far, by_axis[2].far});
      // The tails of a flame kernel off the centre differ at the two ends, but by nothing that matters.
      jumps = jumps || found.across_ends > 16 * found.at_ends + rounding + 1e-4 * most;

      // The wrong order roughens every field at its full size, on many lines. Ripples, noise in one
      // field, or a front that one line happens to cross are no sign.
      if (!(most > rounding) || found.size == 0) continue;
      ++n_varying;
      const bool is_widespread = found.near * found.near > min_groups * found.near_squared;
      n_rough += is_widespread && found.near > found.far / 2 && found.far > most / 25 ? 1 : 0;
      // Quiet ends, as on both sides of a jet, match without being periodic.
      joins = joins || (found.at_ends > rounding + found.near / 16 && found.across_ends < 4 * found.at_ends &&
                        found.across_ends < found.far / 4);
    }
    if (n_varying > 0 && n_rough == 0) smooth.emplace_back(axis_names[axis]);
    if (n_varying > 0 && n_rough == n_varying) rough.emplace_back(axis_names[axis]);
    if (joins && !jumps && !grid[axis].is_periodic() && grid[axis].is_uniform())
      joined.emplace_back(axis_names[axis]);
    if (jumps && grid[axis].is_periodic() && periods_matter) {
      findings.push_back(
          {fmt::format("period of {}", axis_names[axis]),
           fmt::format("{} is marked periodic, but the fields jump between its ends.", axis_names[axis]),
           "List only the axes that are periodic, with `periodic` under `input`. If it is one, the arrays "
           "may be read in the wrong order: check `axis_order` and `shape` there."});
    }
  }
  if (!joined.empty()) findings.push_back({periodic_hint, join(joined)});
  Finding order{.check = "order", .needs_majority = true};
  if (!rough.empty() && !smooth.empty()) {
    order.message = fmt::format("neighbouring cells are unrelated along {}, but alike along {}.",
                                join(rough, " and "), join(smooth, " and "));
    order.remedy = "The axes may be swapped: check `axis_order` and `shape` under `input`.";
  }
  if (!smooth.empty()) findings.push_back(order);
}

/// Outside flames, the terms of the velocity's divergence cancel, but only if each component is
/// differentiated along its own axis, and with that axis' own spacing.
void check_velocity_axes(const Grid& grid, const std::map<int, NodeId>& velocity, const Evidence& evidence,
                         Findings& findings) {
  const Cells& cells = evidence.cells();
  std::vector<int> axes;
  for (const auto& [axis, node] : velocity) axes.push_back(axis);
  // The median of |sum| / sum of magnitudes, with the components along these axes, and the spacings of those.
  const auto left_over = [&](const std::vector<int>& order, const std::vector<int>& spaced_as) {
    Values shares;
    for (const Cells::Cross& cross : cells.crosses()) {
      double sum = 0;
      double size = 0;
      for (std::size_t i = 0; i < axes.size(); ++i) {
        const Values& values = evidence[velocity.at(axes[i])];
        const int axis = order[i];
        const auto [below, above] = cross[axis];
        const double term = (values[above] - values[below]) /
                            (grid[axis][cells[above][axis]] - grid[axis][cells[below][axis]]) *
                            (grid[axis].spacing() / grid[spaced_as[i]].spacing());
        sum += term;
        size += std::abs(term);
      }
      if (size > 0) shares.push_back(std::abs(sum) / size);
    }
    return shares.size() >= min_groups ? median_of(shares) : NAN;
  };
  const double as_read = left_over(axes, axes);
  if (std::isnan(as_read)) return;
  Finding found{"velocity", as_read < 0.15 ? "the velocity's components match the axes" : "", "", true};
  for (std::vector<int> order = axes; as_read > 0.4 && std::next_permutation(order.begin(), order.end());) {
    if (!(left_over(order, order) < 0.1)) continue;
    std::vector<std::string> pairs;
    for (std::size_t i = 0; i < axes.size(); ++i)
      pairs.push_back(fmt::format("u_{} along {}", axis_names[axes[i]], axis_names[order[i]]));
    found.message = fmt::format("the velocity conserves volume only with {}.", join(pairs));
    found.remedy = "The axes may be swapped: check `axis_order` under `input`.";
    break;
  }
  // Spacings can be listed in the wrong order only where each axis has one.
  const bool has_spacings =
      std::all_of(axes.begin(), axes.end(), [&](int axis) { return grid[axis].is_uniform(); });
  double least = !found.is_fault() && has_spacings && as_read > 0.02 ? std::min(as_read / 4, 0.1) : 0;
  for (std::vector<int> order = axes; least > 0 && std::next_permutation(order.begin(), order.end());) {
    const double share = left_over(axes, order);
    if (!(share < least)) continue;
    least = share;
    std::vector<std::string> spacings;
    for (std::size_t i = 0; i < axes.size(); ++i)
      spacings.push_back(fmt::format("{:.4g} m along {}", grid[order[i]].spacing(), axis_names[axes[i]]));
    found.message = fmt::format("the velocity conserves volume far better with the spacings swapped: {}.",
                                join(spacings));
    found.remedy = "List `grid.spacing` under `input` in the order x, y, z, whatever `axis_order` is.";
  }
  findings.push_back(found);
}

/// On an axis of symmetry, the radial velocity vanishes. Many codes have the axis along x instead.
void check_radial_velocity(const Axis& radius, const Values& radial, const Values& axial, const Cells& cells,
                           Findings& findings) {
  double on_axis = 0;
  double doubt = 0;
  for (const Cells::Line& line : cells.lines(0)) {
    const double step = radial[line.first[1]] - radial[line.first[0]];
    const double scale = 0.1 * std::abs(radial[line.inner[0]]) + 1e-3 * std::abs(axial[line.inner[0]]);
    if (!std::isfinite(step + scale)) continue;
    on_axis += std::abs(radial[line.first[0]] - step * radius[0] / (radius[1] - radius[0]));
    doubt += std::abs(step) + scale;
  }
  if (on_axis <= doubt) return;
  findings.push_back({"velocity", "u_x does not vanish on the axis, so it is no radial velocity.",
                      "Axisymmetric data has its radius along x and its axis along y. Swap them with "
                      "`axis_order` and `names` under `input`."});
}

}  // namespace

void check_layout(Inquiry& inquiry) {
  const Concerns& concerns = inquiry.concerns();
  const Grid& grid = inquiry.setup().grid;
  std::vector<NodeId> fields;
  const auto add_field = [&](const std::string& name) {
    if (const auto node = concerns.reads(name) ? inquiry.watch_given(name) : std::nullopt)
      fields.push_back(*node);
  };
  for (const char* name : {"T", "c", "u_x", "u_y", "u_z", "rho"}) {
    if (fields.size() < 3) add_field(name);
  }
  for (const Variable& variable : inquiry.setup().variables) {
    if (fields.empty() && variable.name != "fluid_fraction") add_field(variable.name);
  }
  inquiry.add([&grid, &concerns, fields](Evidence& evidence, Findings& findings) {
    check_smoothness(grid, fields, concerns.neighbours, evidence, findings);
  });

  std::map<int, NodeId> velocity;
  bool reads_velocity = false;
  for (int axis = 0; axis < 3; ++axis)
    reads_velocity = reads_velocity || concerns.reads(fmt::format("u_{}", axis_names[axis]));
  for (int axis = 0; axis < 3 && reads_velocity; ++axis) {
    if (grid[axis].size() < 3) continue;
    if (const auto node = inquiry.watch_given(fmt::format("u_{}", axis_names[axis]))) velocity[axis] = *node;
  }
  if (velocity.size() < 2) return;
  inquiry.add([&grid, velocity](Evidence& evidence, Findings& findings) {
    if (!grid.is_axisymmetric()) return check_velocity_axes(grid, velocity, evidence, findings);
    if (reaches_axis(grid[0])) {
      check_radial_velocity(grid[0], evidence[velocity.at(0)], evidence[velocity.at(1)], evidence.cells(),
                            findings);
    }
  });
}

}  // namespace flamebrush::checks
