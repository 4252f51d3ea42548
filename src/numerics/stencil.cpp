#include "numerics/stencil.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <limits>
#include <map>

#include "core/boxes.hpp"
#include "numerics/stencil_table.hpp"

namespace flamebrush::numerics {
namespace {

/// One cell's weights, by offset from that cell.
using Taps = std::map<Index, double>;

/// Weights of the values at `nodes` that give a derivative at 0 (Fornberg, Math. Comp. 51, 1988).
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

/// Distance [m] from point i to point j. A uniform axis continues beyond its ends.
double distance(const Axis& axis, Index i, Index j) {
  return axis.is_uniform() ? static_cast<double>(j - i) * axis.spacing() : axis[j] - axis[i];
}

/// Distance [m] from point i to face j.
double distance_to_face(const Axis& axis, Index i, Index j) {
  const bool has_next = axis.is_uniform() || j + 1 < axis.size();
  return distance(axis, i, j) + (has_next ? distance(axis, j, j + 1) : axis.cell_width(j)) / 2;
}

/// `count` indices from `first`, moved and if need be shortened to lie in [0, limit).
Range moved_inside(Index first, Index count, Index limit) {
  const Index begin = std::max<Index>(std::min(first, limit - count), 0);
  return {begin, std::min(begin + count, limit)};
}

int derivative_of(StencilKind kind) {
  if (kind == StencilKind::to_face) return 0;
  return kind == StencilKind::second ? 2 : 1;
}

Taps taps_of_order(const Axis& axis, StencilKind kind, int order, Index i) {
  const bool at_face = kind == StencilKind::to_face || kind == StencilKind::first_at_face;
  const bool from_face = kind == StencilKind::first_from_face;
  const int derivative = derivative_of(kind);
  Range sources{i - order / 2 + (at_face ? 1 : 0), i + order / 2 + (from_face ? 0 : 1)};
  const Index n_sources = axis.size() - (from_face ? 1 : 0);
  if (!axis.is_periodic() && (sources.begin < 0 || sources.end > n_sources)) {
    sources = moved_inside(sources.begin, order + derivative, n_sources);
  }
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
void add_sample(const Axis& axis, Index i, double position, double weight, Taps& taps) {
  const std::vector<double>& points = axis.points();
  Index below = i + static_cast<Index>(std::floor(position / axis.spacing()));
  if (!axis.is_uniform()) {
    below = std::upper_bound(points.begin(), points.end(), axis[i] + position) - points.begin() - 1;
  }
  const Range sources =
      axis.is_periodic() ? Range{below - 1, below + 3} : moved_inside(below - 1, 4, axis.size());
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

Taps coarse_taps(const Axis& axis, int derivative, double spacing, Index i) {
  std::vector<double> nodes{-spacing, 0, spacing};
  const double room_below = distance(axis, 0, i);
  const double room_above = distance(axis, i, axis.size() - 1);
  if (!axis.is_periodic() && std::min(room_below, room_above) < spacing * (1 - 1e-12)) {
    const int n_steps = derivative + 1;
    const double step = std::min(spacing, std::max(room_below, room_above) / n_steps);
    nodes.clear();
    for (int k = 0; k <= n_steps; ++k) nodes.push_back(k * (room_above > room_below ? step : -step));
  }
  const std::vector<double> weights = fornberg_weights(nodes, derivative);
  Taps taps;
  for (std::size_t k = 0; k < nodes.size(); ++k) add_sample(axis, i, nodes[k], weights[k], taps);
  return taps;
}

/// Rewrites one cell's taps as differences. With `may_pair`, opposite weights share one, which halves the
/// work.
StencilTable::Run as_differences(Index cell, const Taps& taps, bool may_pair) {
  StencilTable::Run run{.cells = {cell, cell + 1},
                        .offsets = {taps.begin()->first, taps.rbegin()->first + 1}};
  double largest = 0;
  for (const auto& tap : taps) largest = std::max(largest, std::abs(tap.second));
  const auto opposite = [&](const auto& a, const auto& b) {
    return std::abs(a.second + b.second) <= 1e-14 * largest;
  };
  if (may_pair && std::equal(taps.begin(), taps.end(), taps.rbegin(), opposite)) {
    auto low = taps.begin();
    for (auto high = taps.rbegin(); high->first > low->first; ++high, ++low) {
      run.differences.push_back({high->first, low->first});
      run.weights.push_back(high->second);
    }
    return run;
  }
  const Index pivot = std::clamp<Index>(0, run.offsets.begin, run.offsets.end - 1);
  for (const auto& [offset, weight] : taps) {
    if (offset == pivot) continue;
    run.differences.push_back({offset, pivot});
    run.weights.push_back(weight);
  }
  return run;
}

/// Joins runs of one cell each that take the same differences.
StencilTable::Run joined(const std::vector<StencilTable::Run>& cells) {
  StencilTable::Run run = cells.front();
  run.cells.end = cells.back().cells.end;
  run.shares_weights =
      std::all_of(cells.begin(), cells.end(), [&](const auto& cell) { return cell.weights == run.weights; });
  if (run.shares_weights) return run;
  run.weights.clear();
  for (std::size_t term = 0; term < run.differences.size(); ++term) {
    for (const StencilTable::Run& cell : cells) run.weights.push_back(cell.weights[term]);
  }
  return run;
}

/// On a uniform axis, all cells at least `margin` from the ends have the same taps.
template <class TapsAt>
StencilTable tabulate(const Axis& axis, bool interpolates, Index margin, const TapsAt& taps_at) {
  assert(axis.size() >= 2);
  StencilTable table{.adds_own_value = interpolates};
  const auto run_at = [&](Index i) {
    return as_differences(i, taps_at(i), axis.is_uniform() && !interpolates);
  };
  if (axis.is_periodic()) {
    constexpr Index endless = std::numeric_limits<Index>::max() / 4;
    table.runs = {run_at(0)};
    table.runs[0].cells = {-endless, endless};
    return table;
  }
  std::vector<StencilTable::Run> alike;
  for (Index i = 0; i < axis.size(); ++i) {
    if (axis.is_uniform() && i > margin && i < axis.size() - margin) {
      alike.back().cells.end = i + 1;
    } else {
      StencilTable::Run run = run_at(i);
      if (i > 0 && (run.differences != alike.back().differences ||
                    (axis.is_uniform() && run.weights != alike.back().weights))) {
        table.runs.push_back(joined(alike));
        alike.clear();
      }
      alike.push_back(std::move(run));
    }
    table.run_of_cell.push_back(static_cast<int>(table.runs.size()));
  }
  table.runs.push_back(joined(alike));
  return table;
}

}  // namespace

Stencil::Stencil(StencilTable table) : table_(std::make_shared<const StencilTable>(std::move(table))) {}

Stencil::Stencil(const Axis& axis, StencilKind kind, int order)
    : Stencil(tabulate(axis, kind == StencilKind::to_face, order,
                       [&](Index i) { return taps_of_order(axis, kind, order, i); })) {
  assert(order == 2 || order == 4 || order == 6 || order == 8);
}

Stencil Stencil::coarse(const Axis& axis, StencilKind kind, double spacing) {
  assert(kind == StencilKind::first || kind == StencilKind::second);
  const double step = std::max(spacing, axis.spacing());
  const Index margin = static_cast<Index>(step / axis.spacing()) + 3;
  return Stencil(tabulate(axis, false, margin,
                          [&](Index i) { return coarse_taps(axis, derivative_of(kind), step, i); }));
}

Range Stencil::reach(Range range) const {
  Range read = range;
  for (Index cell = range.begin; cell < range.end;) {
    const StencilTable::Run& run = table_->run_at(cell);
    assert(cell >= run.cells.begin && cell < run.cells.end);
    const Index end = std::min(run.cells.end, range.end);
    read = hull(read, {cell + run.offsets.begin, end - 1 + run.offsets.end});
    cell = end;
  }
  return read;
}

void Stencil::apply(int axis, ConstView in, View out) const {
  if (out.box.empty()) return;
  assert(contains(in.box.with(axis, out.box[axis]), out.box));
  assert(out.box[axis].begin >= table_->runs.front().cells.begin &&
         out.box[axis].end <= table_->runs.back().cells.end);
  apply_stencil(*table_, axis, in, out);
}

}  // namespace flamebrush::numerics
