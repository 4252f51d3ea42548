// Solid cells that hold plausible numbers and are not marked, which are then taken for gas.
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

struct Velocity {
  std::vector<NodeId> known;   ///< Components that are read in all cells, or else one.
  std::vector<NodeId> others;  ///< Read in a few.

  /// The sum of the components' magnitudes. The known ones serve alone unless the others move where they
  /// rest.
  Values speed(const Evidence& evidence) const {
    const auto add = [&](Values sum, const std::vector<NodeId>& nodes) {
      for (const NodeId node : nodes) {
        const Values& component = evidence[node];
        for (std::size_t cell = 0; cell < sum.size(); ++cell) sum[cell] += std::abs(component[cell]);
      }
      return sum;
    };
    Values part = add(Values(evidence.cells().size()), known);
    if (others.empty()) return part;
    Values whole = add(part, others);
    for (std::size_t cell = 0; cell < part.size(); ++cell) {
      if (part[cell] == 0 && whole[cell] > 0) return whole;
    }
    return part;
  }
};

/// Whether the cells at rest have a volume. A no-slip boundary or a plane of symmetry is one cell thick.
bool form_a_body(const Values& speed, const Cells& cells, const Index3& shape) {
  constexpr std::size_t least_cells = 6;
  struct Plane {
    int n_still = 0;
    bool moves = false;

    bool rests(int least) const { return n_still >= least && !moves; }
  };
  std::vector<Index3> still;
  for (std::size_t cell = 0; cell < speed.size(); ++cell) {
    if (speed[cell] == 0) still.push_back(cells[cell]);
  }
  std::sort(still.begin(), still.end());
  still.erase(std::unique(still.begin(), still.end()), still.end());

  for (int axis = 0; axis < 3 && still.size() >= least_cells; ++axis) {
    if (shape[axis] < 3) continue;
    std::vector<Plane> planes(shape[axis] + 2);  // With an empty one at either end.
    for (const Index3& cell : still) ++planes[cell[axis] + 1].n_still;
    for (std::size_t cell = 0; cell < speed.size(); ++cell)
      planes[cells[cell][axis] + 1].moves |= speed[cell] > 0;
    std::erase_if(still, [&](const Index3& cell) {
      const Index at = cell[axis] + 1;
      return (at == 1 || at == shape[axis] || planes[at].rests(8)) && !planes[at - 1].rests(1) &&
             !planes[at + 1].rests(1);
    });
  }
  if (still.size() < least_cells) return false;
  for (int axis = 0; axis < 3; ++axis) {
    const auto is_level = [&](const Index3& cell) { return cell[axis] == still[0][axis]; };
    if (shape[axis] > 3 && std::all_of(still.begin(), still.end(), is_level)) return false;
  }
  return true;
}

/// The share of the cells that form a body at rest in moving gas, or 0. NaN if too little gas moves to tell.
double share_at_rest(const Values& speed, const Cells& cells, const Index3& shape, bool is_first_state) {
  const double fastest = span_of(speed).high;
  double n_known = 0;
  double n_still = 0;
  double n_creeping = 0;
  for (const double value : speed) {
    n_known += value >= 0 ? 1 : 0;
    n_still += value == 0 ? 1 : 0;
    n_creeping += value > 0 && value <= 1e-4 * fastest ? 1 : 0;
  }
  // A first state may hold a stream with sharp edges in gas at rest.
  if (n_still >= (is_first_state ? 1.0 / 3 : 0.95) * n_known) return NAN;
  if (n_still < 0.0012 * n_known) return 0;  // So few are stagnation points.
  // Gas that a flow has not reached yet lies behind a tail of tiny speeds.
  if (n_creeping > std::min(0.002 * (n_known - n_still), n_still / 4)) return 0;
  return form_a_body(speed, cells, shape) ? n_still / n_known : 0;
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
  if (!concerns.lengths && !concerns.is_general() && concerns.variables->empty()) return;
  // One component is sign enough, and spares a study that needs none the reading of the others.
  const bool reads_velocity = concerns.reads("u_x") || concerns.reads("u_y") || concerns.reads("u_z");
  std::vector<const char*> components;
  Velocity velocity;
  for (const char* name : {"u_x", "u_y", "u_z"}) {
    const bool is_wanted = inquiry.stores(name) && (reads_velocity || components.empty());
    if (const auto node = is_wanted ? inquiry.watch_given(name) : std::nullopt) {
      components.push_back(name);
      (concerns.reads(name) || !reads_velocity ? velocity.known : velocity.others).push_back(*node);
    }
  }
  const NodeId time = *inquiry.watch(inquiry.quantities().graph().time());
  std::map<std::string, NodeId> scalars;
  for (const char* name : {"T", "c"}) {
    if (const auto node =
            inquiry.stores(name) && concerns.reads(name) ? inquiry.watch_given(name) : std::nullopt)
      scalars[name] = *node;
  }
  inquiry.add([=, shape = inquiry.setup().grid.shape()](Evidence& evidence, Findings& findings) {
    Finding found{.check = "walls", .needs_majority = true};
    const double share = velocity.known.empty() ? NAN
                                                : share_at_rest(velocity.speed(evidence), evidence.cells(),
                                                                shape, span_of(evidence[time]).high == 0);
    if (share > 0) {
      found.message = fmt::format("{} is exactly 0 in about {:.2g} % of the cells, beside moving gas.",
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
          "If those cells are solid, statistics count them as gas, and derivatives and filters read them "
          "even where `where` leaves them out. Mark the gas under `define`, as in `fluid_fraction: solid == "
          "0` or `fluid_fraction: norm(u) > 0`.";
    }
    // Gas that is all at rest has no say. A body is there in every snapshot, so a flow without one has two.
    const int n_votes = found.is_fault() || velocity.known.empty() ? 1 : std::isnan(share) ? 0 : 2;
    findings.insert(findings.end(), n_votes, found);
  });
}

}  // namespace flamebrush::checks
