// Whether the velocity lies at the cells' centres, and what it has lost in being averaged to them.
#include <fmt/core.h>

#include "checks/inquiry.hpp"

namespace flamebrush::checks {
namespace {

constexpr std::size_t least_stars = 20;

using Velocity = std::map<int, NodeId>;  ///< By axis.

/// One place where the components may lie, each along its own axis.
struct Placement {
  std::array<int, 2> ends;  ///< Of the difference that is then centred on the middle of a star.
  const char* where;
  const char* remedy;
};
constexpr Placement centred{{1, 3}, "", ""};
constexpr std::array<Placement, 4> displaced{
    {{{2, 3},
      "half a cell below",
      "Set `staggered: lower` under `input`. If it is `upper` now, remove it instead."},
     {{1, 2},
      "half a cell above",
      "Set `staggered: upper` under `input`. If it is `lower` now, remove it instead."},
     {{2, 4}, "a whole cell below", "Set `staggered: lower` under `input`, not `upper`."},
     {{0, 2}, "a whole cell above", "Set `staggered: upper` under `input`, not `lower`."}}};

/// The median share of the divergence's terms that does not cancel. Outside flames, it is small.
double left_over(const Placement& placement, const Grid& grid, const Velocity& velocity,
                 const Evidence& evidence) {
  const Cells& cells = evidence.cells();
  Values shares;
  for (const Cells::Star& star : cells.stars()) {
    double sum = 0;
    double size = 0;
    for (const auto& [axis, node] : velocity) {
      const Cells::Number below = star[axis][placement.ends[0]];
      const Cells::Number above = star[axis][placement.ends[1]];
      // Faces next to each other are one cell's width apart.
      const double distance = placement.ends[1] - placement.ends[0] == 1
                                  ? grid[axis].cell_width(cells[star[axis][2]][axis])
                                  : grid[axis][cells[above][axis]] - grid[axis][cells[below][axis]];
      const double term = (evidence[node][above] - evidence[node][below]) / distance;
      sum += term;
      size += std::abs(term);
      if (axis != 0 || !grid.is_axisymmetric()) continue;
      const double hoop = (evidence[node][above] + evidence[node][below]) / 2 / grid[0][cells[star[0][2]][0]];
      sum += hoop;
      size += std::abs(hoop);
    }
    if (size > 0) shares.push_back(std::abs(sum) / size);
  }
  return shares.size() >= least_stars ? median_of(shares) : NAN;
}

std::optional<Finding> judge_placement(const Grid& grid, const Velocity& velocity, const Evidence& evidence) {
  const double as_read = left_over(centred, grid, velocity, evidence);
  if (std::isnan(as_read)) return std::nullopt;
  Finding found{.check = "staggering", .needs_majority = true};
  double least = as_read > 0.02 ? std::min(as_read / 2.5, 0.25) : 0;
  for (const Placement& placement : displaced) {
    const double share = left_over(placement, grid, velocity, evidence);
    if (!(share < least)) continue;
    least = share;
    found.message = fmt::format(
        "the velocity conserves volume far better if each component lies {} where it is read, as on a "
        "staggered grid.",
        placement.where);
    found.remedy = placement.remedy;
  }
  return found;
}

/// The mean of two faces keeps cos(k h / 2) of a wave, and so loses (k h)^2 / 4 of its square.
std::optional<Finding> judge_damping(const Velocity& velocity, const Evidence& evidence) {
  // Of the loss in a component's slope along its own axis, in isotropic turbulence.
  constexpr double share_in_dissipation = 7.0 / 15;
  double bends = 0;
  double slopes = 0;
  double size = 0;
  for (const Cells::Star& star : evidence.cells().stars()) {
    for (const auto& [axis, node] : velocity) {
      for (int middle = 1; middle <= 3; ++middle) {
        const auto at = [&, &row = star[axis], &values = evidence[node]](int step) {
          return values[row[middle + step]];
        };
        if (!std::isfinite(at(-1) + at(0) + at(1))) continue;
        bends += std::pow(at(1) - 2 * at(0) + at(-1), 2);
        slopes += (std::pow(at(1) - at(0), 2) + std::pow(at(0) - at(-1), 2)) / 2;
        size += at(0) * at(0);
      }
    }
  }
  const double loss = share_in_dissipation * bends / (4 * slopes);
  if (!(slopes > 1e-10 * size && loss > 0.02)) return std::nullopt;
  return Finding{
      "damping",
      fmt::format("averaging the staggered velocity to the centres lowers its squared gradients, and so the "
                  "dissipation, by roughly {:.0f} %, and subfilter stresses by somewhat less.",
                  100 * loss),
      "Undo most of that under `define`, for each component along its own axis, as in `u_x: u_x - h^2 / 8 * "
      "grad(grad(u_x))_xx` with the spacing h."};
}

}  // namespace

void check_staggering(Inquiry& inquiry) {
  const Concerns& concerns = inquiry.concerns();
  const Grid& grid = inquiry.setup().grid;
  if (!concerns.lengths || !(concerns.reads("u_x") || concerns.reads("u_y") || concerns.reads("u_z"))) return;
  Velocity velocity;
  for (int axis = 0; axis < 3; ++axis) {
    if (grid[axis].size() < 5) continue;
    if (const auto node = inquiry.watch_given(fmt::format("u_{}", axis_names[axis]))) velocity[axis] = *node;
  }
  if (velocity.empty()) return;
  inquiry.add([&grid, &concerns, velocity](Evidence& evidence, Findings& findings) {
    if (has_fault(findings, "velocity") || has_fault(findings, "order")) return;
    if (const auto found = judge_placement(grid, velocity, evidence)) findings.push_back(*found);
    if (!concerns.averages_faces || has_fault(findings, "staggering")) return;
    if (const auto found = judge_damping(velocity, evidence)) findings.push_back(*found);
  });
}

}  // namespace flamebrush::checks
