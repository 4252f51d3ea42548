#include "numerics/lookup.hpp"

#include <algorithm>
#include <array>
#include <cassert>
#include <cmath>
#include <cstring>
#include <numeric>
#include <span>
#include <utility>

#include "core/hash.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "numerics/lookup.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace flamebrush::numerics::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<double> tag;
constexpr std::size_t n_lanes = hn::MaxLanes(tag);
/// Short loops over a batch take turns: scalar ones fetch, since gather instructions are slower on many
/// processors, and vector ones compute.
constexpr std::size_t batch = 128;

using Vector = hn::Vec<decltype(tag)>;
template <class T>
using Batch = std::array<T, batch>;

/// Adds the offset of each coordinate's interval to `firsts`, and gives the share of that interval which lies
/// below it. `count` is a number of whole vectors.
void locate(const LookupAxis& axis, std::size_t count, const double* coordinates, std::int64_t* firsts,
            double* shares) {
  const double* points = axis.points.data();
  const Vector low = hn::Set(tag, points[0]);
  const Vector high = hn::Set(tag, axis.high);
  const hn::Rebind<std::int32_t, decltype(tag)> narrow;
  Batch<std::int32_t> buckets;
  for (std::size_t i = 0; i < count; i += n_lanes) {
    const Vector given = hn::LoadU(tag, coordinates + i);
    const Vector x = hn::Min(hn::IfThenElse(hn::Gt(given, low), given, low), high);
    const Vector position = hn::Mul(hn::Sub(x, low), hn::Set(tag, axis.buckets_per_unit));
    hn::StoreU(hn::DemoteTo(narrow, position), narrow, &buckets[i]);
    hn::StoreU(hn::IfThenElse(hn::IsNaN(given), given, x), tag, shares + i);
  }

  const std::int64_t* first_interval = axis.first_interval.data();
  const std::int64_t last_interval = std::ssize(axis.points) - 2;
  Batch<std::int64_t> intervals;
  std::array<double, 2 * batch> ends;
#pragma GCC unroll 4
  for (std::size_t i = 0; i < count; ++i) {
    std::int64_t interval = first_interval[buckets[i]];
    interval =
        std::min(interval + static_cast<std::int64_t>(shares[i] >= points[interval + 1]), last_interval);
    // Few buckets hold several points, so this is rare.
    if (HWY_UNLIKELY(shares[i] >= points[interval + 1])) {
      const double* last = points + first_interval[buckets[i] + 1];
      interval = std::upper_bound(points + interval + 1, last + 1, shares[i]) - points - 1;
    }
    intervals[i] = interval;
    std::memcpy(&ends[2 * i], points + interval, 2 * sizeof(double));
  }

  for (std::size_t i = 0; i < count; i += n_lanes) {
    Vector begin;
    Vector end;
    hn::LoadInterleaved2(tag, &ends[2 * i], begin, end);
    hn::StoreU(hn::Div(hn::Sub(hn::LoadU(tag, shares + i), begin), hn::Sub(end, begin)), tag, shares + i);
  }
  const std::int64_t stride = axis.stride;
  for (std::size_t i = 0; i < count; ++i) firsts[i] += intervals[i] * stride;
}

HWY_INLINE Vector blend(Vector below, Vector above, Vector share) {
  return hn::MulAdd(share, above, hn::Mul(hn::Sub(hn::Set(tag, 1.0), share), below));
}

/// Interpolates along the axes, each of which has a batch of shares.
void interpolate(const double* table, std::span<const LookupAxis> axes, std::size_t count,
                 const std::int64_t* firsts, const double* shares, double* out) {
  std::array<double, 2 * batch> values;
  if (axes.size() == 1 && axes[0].stride == 1) {
#pragma GCC unroll 4
    for (std::size_t i = 0; i < count; ++i)
      std::memcpy(&values[2 * i], table + firsts[i], 2 * sizeof(double));
    for (std::size_t i = 0; i < count; i += n_lanes) {
      Vector below;
      Vector above;
      hn::LoadInterleaved2(tag, &values[2 * i], below, above);
      hn::StoreU(blend(below, above, hn::LoadU(tag, shares + i)), tag, out + i);
    }
  } else if (axes.empty()) {
    for (std::size_t i = 0; i < count; ++i) out[i] = table[firsts[i]];
  } else {
    interpolate(table, axes.subspan(1), count, firsts, shares + batch, out);
    interpolate(table + axes[0].stride, axes.subspan(1), count, firsts, shares + batch, values.data());
    for (std::size_t i = 0; i < count; i += n_lanes)
      hn::StoreU(blend(hn::LoadU(tag, out + i), hn::LoadU(tag, &values[i]), hn::LoadU(tag, shares + i)), tag,
                 out + i);
  }
}

}  // namespace

void look_up(std::span<const LookupAxis> axes, std::span<const std::vector<double>> tables, std::size_t size,
             const double* const* coordinates, double* const* outputs) {
  std::array<double, Lookup::max_axes * batch> shares;
  Batch<std::int64_t> firsts;
  Batch<double> padded;  // Stands in for arrays that end within a vector.
  for (std::size_t start = 0; start < size; start += batch) {
    const std::size_t count = std::min(batch, size - start);
    const std::size_t rounded = (count + n_lanes - 1) / n_lanes * n_lanes;
    std::fill_n(firsts.begin(), rounded, 0);
    for (std::size_t axis = 0; axis < axes.size(); ++axis) {
      const double* x = coordinates[axis] + start;
      if (count < rounded) std::fill_n(std::copy_n(x, count, padded.begin()), rounded - count, x[0]);
      locate(axes[axis], rounded, count < rounded ? padded.data() : x, firsts.data(), &shares[axis * batch]);
    }
    for (std::size_t table = 0; table < tables.size(); ++table) {
      if (outputs[table] == nullptr) continue;
      double* out = outputs[table] + start;
      interpolate(tables[table].data(), axes, rounded, firsts.data(), shares.data(),
                  count < rounded ? padded.data() : out);
      if (count < rounded) std::copy_n(padded.begin(), count, out);
    }
  }
}

}  // namespace flamebrush::numerics::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace flamebrush::numerics {

HWY_EXPORT(look_up);

LookupAxis::LookupAxis(std::vector<double> values, std::int64_t n_inner)
    : points(std::move(values)), high(points.back()), stride(points.size() > 1 ? n_inner : 0) {
  assert(std::adjacent_find(points.begin(), points.end(), std::greater_equal<>()) == points.end());
  if (points.size() == 1) points.push_back(high + 1 + std::abs(high));
  const std::size_t n_buckets = 16 * points.size();
  buckets_per_unit = static_cast<double>(n_buckets) / (points.back() - points.front());
  first_interval.resize(n_buckets + 2);
  for (std::size_t i = 1; i + 1 < points.size(); ++i)
    ++first_interval[static_cast<std::size_t>((points[i] - points[0]) * buckets_per_unit) + 1];
  std::partial_sum(first_interval.begin(), first_interval.end(), first_interval.begin());
}

Lookup::Lookup(const std::vector<std::vector<double>>& axes, std::vector<std::vector<double>> tables)
    : tables_(std::move(tables)) {
  assert(!axes.empty() && axes.size() <= max_axes);
  for (const auto* arrays : {&axes, &std::as_const(tables_)}) {
    for (const std::vector<double>& array : *arrays) digest_ = digest_ * 0x100000001B3 + stable_hash(array);
  }
  std::int64_t size = 1;
  for (auto axis = axes.rbegin(); axis != axes.rend(); ++axis) {
    axes_.emplace(axes_.begin(), *axis, size);
    size *= std::ssize(*axis);
  }
  assert(std::all_of(tables_.begin(), tables_.end(),
                     [&](const auto& table) { return std::ssize(table) == size; }));
}

void Lookup::evaluate(std::size_t size, const double* const* coordinates, double* const* outputs) const {
  HWY_DYNAMIC_DISPATCH(look_up)(axes_, tables_, size, coordinates, outputs);
}

}  // namespace flamebrush::numerics
#endif
