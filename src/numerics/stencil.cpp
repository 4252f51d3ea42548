#include "numerics/stencil.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <utility>

#include "core/boxes.hpp"
#include "numerics/stencil_rule.hpp"
#include "numerics/stencil_table.hpp"

namespace flamebrush::numerics {
namespace {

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

/// Finishes a run that holds its cells' weights one cell after another.
StencilTable::Run closed(StencilTable::Run run) {
  const std::size_t n_terms = run.differences.size();
  const std::vector<double> by_cell = std::exchange(run.weights, {});
  const auto second = by_cell.begin() + static_cast<std::ptrdiff_t>(n_terms);
  run.shares_weights = std::equal(second, by_cell.end(), by_cell.begin());
  if (run.shares_weights) {
    run.weights.assign(by_cell.begin(), second);
    return run;
  }
  run.weights.reserve(by_cell.size());
  for (std::size_t term = 0; term < n_terms; ++term) {
    for (std::size_t at = term; at < by_cell.size(); at += n_terms) run.weights.push_back(by_cell[at]);
  }
  return run;
}

/// On a uniform axis, all cells far enough from the ends have the same taps.
StencilTable tabulate(const StencilRule& rule) {
  const Axis& axis = rule.axis;
  const bool interpolates = rule.kind == StencilKind::to_face;
  const Index margin = rule.central_reach();
  assert(axis.size() >= 2);
  StencilTable table{.adds_own_value = interpolates};
  const auto run_at = [&](Index i) {
    return as_differences(i, rule.taps(i, rule.whole_run()), axis.is_uniform() && !interpolates);
  };
  if (axis.is_periodic()) {
    table.runs = {run_at(0)};
    table.runs[0].cells = rule.whole_run();
    return table;
  }
  table.run_of_cell.reserve(axis.size());
  table.run_of_cell.push_back(0);
  StencilTable::Run open = run_at(0);
  for (Index i = 1; i < axis.size(); ++i) {
    if (!axis.is_uniform() || i <= margin || i >= axis.size() - margin) {
      StencilTable::Run run = run_at(i);
      if (run.differences != open.differences || (axis.is_uniform() && run.weights != open.weights)) {
        table.runs.push_back(closed(std::exchange(open, std::move(run))));
      } else if (!axis.is_uniform()) {
        open.weights.insert(open.weights.end(), run.weights.begin(), run.weights.end());
      }
    }
    open.cells.end = i + 1;
    table.run_of_cell.push_back(static_cast<int>(table.runs.size()));
  }
  table.runs.push_back(closed(std::move(open)));
  return table;
}

}  // namespace

Index stencil_bytes(const Axis& axis, int order, bool is_coarse) {
  if (axis.is_uniform()) return axis.is_periodic() ? 0 : axis.size() * Index{sizeof(int)};
  // Weights are held twice while they are put in order. A coarse stencil has up to 12, and its runs are
  // short.
  constexpr Index short_run_bytes = 256;
  return axis.size() *
         (2 * (is_coarse ? 12 : order + 1) * Index{sizeof(double)} + (is_coarse ? short_run_bytes : 0));
}

Stencil::Stencil(StencilRule rule)
    : rule_(std::make_shared<const StencilRule>(std::move(rule))),
      table_(std::make_shared<const StencilTable>(tabulate(*rule_))) {}

Stencil::Stencil(const Axis& axis, StencilKind kind, int order) : Stencil(StencilRule{axis, kind, order}) {
  assert(order == 2 || order == 4 || order == 6 || order == 8);
}

Stencil Stencil::coarse(const Axis& axis, StencilKind kind, double spacing) {
  return Stencil(StencilRule{axis, kind, 2, std::max(spacing, axis.spacing())});
}

Stencil Stencil::beside_gaps() const {
  Stencil stencil = *this;
  stencil.beside_gaps_ = true;
  return stencil;
}

Range Stencil::reach(Range range) const {
  if (beside_gaps_ && !range.empty()) {
    const Index farthest = rule_->farthest_reach();
    return intersect(rule_->whole_run(), {range.begin - farthest, range.end + farthest});
  }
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
  if (beside_gaps_) mend_beside_gaps(axis, in, out);
  if (near_axis_) mend_near_axis(axis, in, out);
}

}  // namespace flamebrush::numerics
