#include "numerics/stencil_rule.hpp"

#include <algorithm>
#include <cmath>

namespace flamebrush::numerics {

std::vector<double> fornberg_weights(const std::vector<double>& nodes, int derivative) {
  std::vector<double> weights;
  for (std::size_t j = 0; j < nodes.size(); ++j) {
    // The derivatives at 0 of node j's Lagrange polynomial, which gains one factor at a time.
    std::array<double, 3> derivatives{1, 0, 0};
    for (std::size_t other = 0; other < nodes.size(); ++other) {
      if (other == j) continue;
      for (int m = derivative; m >= 0; --m) {
        const double lower = m > 0 ? m * derivatives[m - 1] : 0;
        derivatives[m] = (lower - nodes[other] * derivatives[m]) / (nodes[j] - nodes[other]);
      }
    }
    weights.push_back(derivatives[derivative]);
  }
  return weights;
}

int derivative_of(StencilKind kind) {
  if (kind == StencilKind::to_face) return 0;
  return kind == StencilKind::second ? 2 : 1;
}

namespace {

/// Distance [m] from point i to point j. A uniform axis continues beyond its ends.
double distance(const Axis& axis, Index i, Index j) {
  return axis.is_uniform() ? static_cast<double>(j - i) * axis.spacing() : axis[j] - axis[i];
}

/// Distance [m] from point i to face j.
double distance_to_face(const Axis& axis, Index i, Index j) {
  const bool has_next = axis.is_uniform() || j + 1 < axis.size();
  return distance(axis, i, j) + (has_next ? distance(axis, j, j + 1) : axis.cell_width(j)) / 2;
}

/// `count` indices from `first`, moved and if need be shortened to lie within `limits`.
Range moved_inside(Index first, Index count, Range limits) {
  const Index begin = std::max(std::min(first, limits.end - count), limits.begin);
  return {begin, std::min(begin + count, limits.end)};
}

Taps taps_of_order(const Axis& axis, StencilKind kind, int order, Index i, Range run) {
  const bool at_face = kind == StencilKind::to_face || kind == StencilKind::first_at_face;
  const bool from_face = kind == StencilKind::first_from_face;
  const int derivative = derivative_of(kind);
  Range sources{i - order / 2 + (at_face ? 1 : 0), i + order / 2 + (from_face ? 0 : 1)};
  if (from_face) --run.end;
  if (sources.begin < run.begin || sources.end > run.end)
    sources = moved_inside(sources.begin, order + derivative, run);
  const double target = at_face ? distance_to_face(axis, i, i) : 0;
  std::vector<double> nodes;
  for (Index j = sources.begin; j < sources.end; ++j) {
    nodes.push_back((from_face ? distance_to_face(axis, i, j) : distance(axis, i, j)) - target);
  }
  Taps taps;
  Index offset = sources.begin - i;
  for (const double weight : fornberg_weights(nodes, derivative)) taps[offset++] = weight;
  return taps;
}

/// Adds `weight` times the value at `position` [m] from point i, interpolated by a cubic.
void add_sample(const Axis& axis, Index i, Range run, double position, double weight, Taps& taps) {
  const std::vector<double>& points = axis.points();
  Index below = i + static_cast<Index>(std::floor(position / axis.spacing()));
  if (!axis.is_uniform()) {
    below = std::upper_bound(points.begin(), points.end(), axis[i] + position) - points.begin() - 1;
  }
  const Range sources = moved_inside(below - 1, 4, run);
  std::vector<double> nodes;
  for (Index j = sources.begin; j < sources.end; ++j) {
    nodes.push_back(distance(axis, i, j) - position);
    if (std::abs(nodes.back()) < 1e-12 * axis.spacing()) {
      taps[j - i] += weight;
      return;
    }
  }
  Index offset = sources.begin - i;
  for (const double share : fornberg_weights(nodes, 0)) taps[offset++] += weight * share;
}

Taps coarse_taps(const Axis& axis, StencilKind kind, double spacing, Index i, Range run) {
  const int derivative = derivative_of(kind);
  if (run.size() == 1) return {{0, derivative == 0 ? 1 : 0}};
  if (kind != StencilKind::first && kind != StencilKind::second) spacing /= 2;
  std::vector<double> nodes =
      derivative == 0 ? std::vector{-spacing, spacing} : std::vector{-spacing, 0.0, spacing};
  const double room_below = distance(axis, run.begin, i);
  const double room_above = distance(axis, i, run.end - 1);
  if (std::min(room_below, room_above) < spacing * (1 - 1e-12)) {
    const int n_steps = derivative + 1;
    const double step = std::min(spacing, std::max(room_below, room_above) / n_steps);
    nodes.clear();
    for (int k = 0; k <= n_steps; ++k) nodes.push_back(k * (room_above > room_below ? step : -step));
  }
  const std::vector<double> weights = fornberg_weights(nodes, derivative);
  Taps taps;
  for (std::size_t k = 0; k < nodes.size(); ++k) add_sample(axis, i, run, nodes[k], weights[k], taps);
  return taps;
}

}  // namespace

Taps StencilRule::taps(Index i, Range run) const {
  return coarse_spacing > 0 ? coarse_taps(axis, kind, coarse_spacing, i, run)
                            : taps_of_order(axis, kind, order, i, run);
}

Range StencilRule::whole_run() const {
  return axis.is_periodic() ? Range{-endless, endless} : Range{0, axis.size()};
}

Index StencilRule::central_reach() const {
  return coarse_spacing > 0 ? static_cast<Index>(coarse_spacing / axis.spacing()) + 3 : order;
}

Index StencilRule::farthest_reach() const {
  if (coarse_spacing == 0) return order + 2;
  return static_cast<Index>((derivative_of(kind) + 1) * coarse_spacing / axis.spacing()) + 4;
}

}  // namespace flamebrush::numerics
