#include "numerics/lookup.hpp"

#include <algorithm>
#include <array>
#include <cassert>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "core/hash.hpp"

namespace flamebrush::numerics {

namespace {

/// Short loops over a batch let the loads and divisions of many points overlap.
constexpr std::size_t batch = 128;

}  // namespace

Lookup::Points::Points(const std::vector<double>& points, std::size_t n_inner)
    : low(points.front()), high(points.back()) {
  assert(std::adjacent_find(points.begin(), points.end(), std::greater_equal<>()) == points.end());
  for (std::size_t i = 0; i + 1 < points.size(); ++i)
    intervals.push_back({points[i], points[i + 1] - points[i], points[i + 1], i * n_inner});
  const std::size_t n_buckets = 16 * points.size();
  if (intervals.empty()) {
    intervals.push_back({low, 1});
  } else {
    stride = n_inner;
    buckets_per_unit = static_cast<double>(n_buckets) / (high - low);
  }
  intervals.back().end = std::numeric_limits<double>::infinity();
  first_interval.resize(n_buckets + 2);
  for (std::size_t i = 1; i < intervals.size(); ++i) ++first_interval[bucket_of(points[i]) + 1];
  std::partial_sum(first_interval.begin(), first_interval.end(), first_interval.begin());
}

inline std::int32_t Lookup::Points::bucket_of(double x) const {
  const double position = (x - low) * buckets_per_unit;
  return static_cast<std::int32_t>(position > 0 ? position : 0);  // A NaN takes the first.
}

void Lookup::Points::locate(std::size_t count, const double* __restrict coordinates,
                            std::size_t* __restrict firsts, double* __restrict shares) const {
  std::array<std::int32_t, batch> buckets;
  for (std::size_t i = 0; i < count; ++i) {
    const double above_low = low > coordinates[i] ? low : coordinates[i];
    shares[i] = high < above_low ? high : above_low;
    buckets[i] = bucket_of(shares[i]);
  }
  const Interval* const all = intervals.data();
  const std::uint32_t* const starts = first_interval.data();
  for (std::size_t i = 0; i < count; ++i) {
    const double x = shares[i];
    const Interval* interval = all + starts[buckets[i]];
    // Few buckets hold a point, so this branch is seldom taken.
    if (x >= interval->end) [[unlikely]] {
      interval = std::partition_point(interval + 1, all + starts[buckets[i] + 1],
                                      [x](const Interval& other) { return x >= other.end; });
    }
    firsts[i] += interval->offset;
    shares[i] = (x - interval->begin) / interval->width;
  }
}

Lookup::Lookup(const std::vector<std::vector<double>>& axes, std::vector<std::vector<double>> tables)
    : tables_(std::move(tables)) {
  assert(!axes.empty() && axes.size() <= max_axes);
  for (const auto* arrays : {&axes, &std::as_const(tables_)}) {
    for (const std::vector<double>& array : *arrays) digest_ = digest_ * 0x100000001B3 + stable_hash(array);
  }
  std::size_t size = 1;
  for (auto axis = axes.rbegin(); axis != axes.rend(); ++axis) {
    axes_.emplace(axes_.begin(), *axis, size);
    size *= axis->size();
  }
  assert(
      std::all_of(tables_.begin(), tables_.end(), [&](const auto& table) { return table.size() == size; }));
}

template <std::size_t n>
void Lookup::evaluate_in(std::size_t size, const double* const* coordinates, double* const* outputs) const {
  constexpr std::size_t n_corners = std::size_t{1} << n;
  std::array<std::size_t, n_corners> offsets{};
  for (std::size_t corner = 0; corner < n_corners; ++corner) {
    for (std::size_t axis = 0; axis < n; ++axis) offsets[corner] += (corner >> axis & 1) * axes_[axis].stride;
  }
  std::array<std::size_t, batch> firsts;
  std::array<std::array<double, batch>, n> shares;
  for (std::size_t start = 0; start < size; start += batch) {
    const std::size_t count = std::min(batch, size - start);
    std::fill_n(firsts.begin(), count, 0);
    for (std::size_t axis = 0; axis < n; ++axis)
      axes_[axis].locate(count, coordinates[axis] + start, firsts.data(), shares[axis].data());
    for (std::size_t table = 0; table < tables_.size(); ++table) {
      if (outputs[table] == nullptr) continue;
      const double* values = tables_[table].data();
      double* __restrict out = outputs[table] + start;
      for (std::size_t i = 0; i < count; ++i) {
        std::array<double, n_corners> corners;
        for (std::size_t corner = 0; corner < n_corners; ++corner)
          corners[corner] = values[firsts[i] + offsets[corner]];
        for (std::size_t axis = n; axis-- > 0;) {
          const std::size_t half = std::size_t{1} << axis;
          for (std::size_t corner = 0; corner < half; ++corner)
            corners[corner] =
                (1 - shares[axis][i]) * corners[corner] + shares[axis][i] * corners[corner + half];
        }
        out[i] = corners[0];
      }
    }
  }
}

void Lookup::evaluate(std::size_t size, const double* const* coordinates, double* const* outputs) const {
  constexpr std::array by_axes{&Lookup::evaluate_in<1>, &Lookup::evaluate_in<2>, &Lookup::evaluate_in<3>,
                               &Lookup::evaluate_in<4>};
  (this->*by_axes[axes_.size() - 1])(size, coordinates, outputs);
}

}  // namespace flamebrush::numerics
