// Whether the grid's lengths can be those of a flame.
#include <fmt/core.h>

#include <algorithm>

#include "checks/inquiry.hpp"
#include "flamelet/flamelet.hpp"

namespace flamebrush::checks {
namespace {

constexpr double most_spacing = 2e-3;  // [m]
// At 1 atm, a few mean free paths, and a quarter of the thinnest flame [m]. Both shrink with the pressure.
constexpr double least_spacing = 3e-7;
constexpr double least_length = 5e-5;
constexpr double atmosphere = 101325;  // [Pa]

void check_coarse(Inquiry& inquiry, int axis) {
  const std::optional<NodeId> temperature = inquiry.watch_given("T");
  if (!temperature) return;
  inquiry.add([=, spacing = inquiry.setup().grid[axis].spacing()](Evidence& evidence, Findings& findings) {
    if (has_fault(findings, "units") || !(span_of(evidence[*temperature]).high > 1000)) return;
    findings.push_back({"spacing",
                        fmt::format("a spacing of {:.3g} m along {} is too coarse to resolve a flame.",
                                    spacing, axis_names[axis]),
                        "If the grid is in cm or mm, say so with `grid.unit` under `input`."});
  });
}

/// `least_pressure` [Pa] is that from which a flame would fit the grid.
void check_fine(Inquiry& inquiry, double spacing, double length, double least_pressure) {
  const std::optional<NodeId> temperature = inquiry.watch(inquiry.lower("T"));
  if (!temperature) return;
  std::optional<NodeId> pressure = inquiry.watch(inquiry.lower("rho * T * 287 J/kg/K"));
  if (!pressure) pressure = inquiry.watch(inquiry.lower("p"));
  inquiry.add([=](Evidence& evidence, Findings& findings) {
    const auto [coldest, hottest] = span_of(evidence[*temperature]);
    if (has_fault(findings, "units") || !(hottest - coldest > 500)) return;
    if (pressure && median_of(evidence[*pressure]) > least_pressure) return;
    findings.push_back(
        {"spacing",
         fmt::format("T rises by {:.0f} K in a box of {:.3g} m with a spacing of {:.3g} m, which is "
                     "too small for a flame.",
                     hottest - coldest, length, spacing),
         "Check `grid.unit` and `units` under `input`: the coordinates may be in metres already."});
  });
}

/// Strain, differential diffusion and cold walls steepen a flame by a factor of up to about three.
void check_against_flamelet(Inquiry& inquiry) {
  constexpr double most_steepening = 6;
  const flamelet::Flamelet& flame = *inquiry.setup().flamelet;
  const double rise = flame.temperature.back() - flame.temperature.front();
  const std::optional<NodeId> temperature = inquiry.watch_given("T");
  if (!temperature || !(rise > 500)) return;
  inquiry.add([=, laminar = rise / flame.thermal_thickness, &grid = inquiry.setup().grid](
                  Evidence& evidence, Findings& findings) {
    const Values& values = evidence[*temperature];
    const Cells& cells = evidence.cells();
    Span slopes;
    for (int axis = 0; axis < 3; ++axis) {
      for (const auto& [first, last, inner, other] : cells.lines(axis)) {
        for (const auto& [a, b] : {inner, other}) {
          // A leap is an unmarked wall's, and no flame's.
          if (const double step = std::abs(values[b] - values[a]); step < rise / 3)
            slopes.add(step / std::abs(grid[axis][cells[b][axis]] - grid[axis][cells[a][axis]]));
        }
      }
    }
    if (has_fault(findings, "units") || !(slopes.high > most_steepening * laminar)) return;
    findings.push_back(
        {"steepness",
         fmt::format("T rises {:.0f} times as steeply as anywhere in the flamelet.", slopes.high / laminar),
         "Check `grid.unit` under `input`, and the flamelet's own lengths and pressure."});
  });
}

}  // namespace

void check_spacing(Inquiry& inquiry) {
  const Concerns& concerns = inquiry.concerns();
  const Grid& grid = inquiry.setup().grid;
  const bool is_of_gas = concerns.gas || concerns.reads("T") || concerns.reads("rho") ||
                         concerns.reads("p") || concerns.reads("u_x") || concerns.reads("u_y") ||
                         concerns.reads("u_z");
  if (inquiry.setup().flamelet && is_of_gas) check_against_flamelet(inquiry);
  double spacing = 0;
  double length = 0;
  for (int axis = 0; axis < 3; ++axis) {
    if (grid[axis].size() == 1) continue;
    if (grid[axis].spacing() >= most_spacing) {
      if (is_of_gas) check_coarse(inquiry, axis);
      return;
    }
    spacing = std::max(spacing, grid[axis].spacing());
    length = std::max(length, grid[axis].spacing() * static_cast<double>(grid[axis].size()));
  }
  if (length == 0 || !(concerns.neighbours || concerns.flamelet)) return;
  const double least_pressure = atmosphere * std::max(least_spacing / spacing, least_length / length);
  if (least_pressure > atmosphere) check_fine(inquiry, spacing, length, least_pressure);
}

}  // namespace flamebrush::checks
