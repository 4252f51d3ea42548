// Solid cells that hold plausible numbers and are not marked, which stencils and filters take for gas.
#include <fmt/core.h>

#include <algorithm>

#include "checks/inquiry.hpp"

namespace flamebrush::checks {
namespace {

std::vector<Cells::Pair> neighbours_along(const Cells& cells, int axis) {
  std::vector<Cells::Pair> pairs;
  for (const auto& [first, last, inner, other] : cells.lines(axis))
    pairs.insert(pairs.end(), {first, last, inner, other});
  return pairs;
}

/// The share of the cells that form a body at rest in moving gas, or 0.
double share_at_rest(const std::vector<NodeId>& velocity, const Evidence& evidence) {
  Values speed(evidence.cells().size());
  for (const NodeId node : velocity) {
    const Values& component = evidence[node];
    for (std::size_t cell = 0; cell < speed.size(); ++cell) speed[cell] += std::abs(component[cell]);
  }
  const auto count = [&](double least, double most) {
    return static_cast<double>(std::count_if(speed.begin(), speed.end(),
                                             [&](double value) { return value >= least && value <= most; }));
  };
  const double fastest = span_of(speed).high;
  const double n_known = count(0, fastest);
  const double n_still = count(0, 0);
  // Gas that a flow has not reached yet lies behind a tail of tiny speeds.
  const double n_creeping = count(0, 1e-4 * fastest) - n_still;
  if (n_still < 0.005 * n_known || n_still > 0.95 * n_known || n_creeping > 0.002 * (n_known - n_still))
    return 0;
  // A no-slip boundary or a plane of symmetry is one cell thick.
  bool is_thick = false;
  for (int axis = 0; axis < 3; ++axis) {
    const std::vector<Cells::Pair> pairs = neighbours_along(evidence.cells(), axis);
    if (pairs.empty()) continue;
    is_thick = std::any_of(pairs.begin(), pairs.end(), [&](const Cells::Pair& pair) {
      return speed[pair[0]] == 0 && speed[pair[1]] == 0;
    });
    if (!is_thick) return 0;
  }
  return is_thick ? n_still / n_known : 0;
}

/// The one value from which a field leaps over nearly its whole range, though it is resolved elsewhere.
std::optional<double> foot_of_jumps(const Values& values, const Cells& cells) {
  const Span span = span_of(values);
  const double range = span.high - span.low;
  if (!(range > 0.3 * std::abs(span.low))) return std::nullopt;  // Ripples, and no flame.
  std::map<double, int> feet;
  int n_jumps = 0;
  int n_gentle = 0;
  for (int axis = 0; axis < 3; ++axis) {
    for (const auto& [a, b] : neighbours_along(cells, axis)) {
      const double step = std::abs(values[a] - values[b]);
      const bool is_midway = std::abs(values[a] - span.low - range / 2) < 0.4 * range;
      n_gentle += is_midway && step > 0 && step < 0.3 * range ? 1 : 0;
      if (!(step > 0.9 * range)) continue;
      ++n_jumps;
      ++feet[std::min(values[a], values[b])];
    }
  }
  if (n_jumps < 2 || n_gentle == 0 || feet.size() > 1) return std::nullopt;
  return feet.begin()->first;
}

}  // namespace

void check_walls(Inquiry& inquiry) {
  const Concerns& concerns = inquiry.concerns();
  if (!concerns.lengths) return;
  // One component is sign enough, and spares a study that needs none the reading of the others.
  const bool reads_velocity = concerns.reads("u_x") || concerns.reads("u_y") || concerns.reads("u_z");
  std::vector<const char*> components;
  std::vector<NodeId> velocity;
  for (const char* name : {"u_x", "u_y", "u_z"}) {
    const bool is_wanted = inquiry.stores(name) && (reads_velocity || velocity.empty());
    if (const auto node = is_wanted ? inquiry.watch_given(name) : std::nullopt) {
      components.push_back(name);
      velocity.push_back(*node);
    }
  }
  std::map<std::string, NodeId> scalars;
  for (const char* name : {"T", "c"}) {
    if (const auto node =
            inquiry.stores(name) && concerns.reads(name) ? inquiry.watch_given(name) : std::nullopt)
      scalars[name] = *node;
  }
  inquiry.add([=](Evidence& evidence, Findings& findings) {
    Finding found{.check = "walls", .needs_majority = true};
    if (const double share = share_at_rest(velocity, evidence); share > 0) {
      found.message = fmt::format("{} is exactly 0 in {:.2g} % of the cells, beside moving gas.",
                                  components.size() == 1 ? components[0] : "u", 100 * share);
    }
    for (const auto& [name, node] : scalars) {
      const auto foot =
          found.message.empty() ? foot_of_jumps(evidence[node], evidence.cells()) : std::nullopt;
      if (foot)
        found.message = fmt::format(
            "{} jumps from {:.6g} over nearly its whole range between neighbouring cells.", name, *foot);
    }
    if (!found.message.empty()) {
      found.remedy =
          "If those cells are solid, derivatives and filters read them even where `where` leaves them out. "
          "Mark "
          "the gas under `define`, as in `fluid_fraction: solid == 0` or `fluid_fraction: norm(u) > 0`.";
    }
    findings.push_back(found);
  });
}

}  // namespace flamebrush::checks
