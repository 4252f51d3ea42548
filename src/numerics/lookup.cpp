#include "numerics/lookup.hpp"

#include <algorithm>
#include <array>
#include <cassert>
#include <cmath>
#include <numeric>

#include "core/hash.hpp"

namespace flamebrush::numerics {

Lookup::Points::Points(std::vector<double> points) : values(std::move(points)) {
  assert(!values.empty() &&
         std::adjacent_find(values.begin(), values.end(), std::greater_equal<>()) == values.end());
  const std::size_t n_buckets = 16 * values.size();
  if (values.size() > 1) buckets_per_unit = static_cast<double>(n_buckets) / (values.back() - values.front());
  n_before.resize(n_buckets + 2);
  for (const double value : values) ++n_before[bucket_of(value) + 1];
  std::partial_sum(n_before.begin(), n_before.end(), n_before.begin());
}

std::size_t Lookup::Points::bucket_of(double x) const {
  return static_cast<std::size_t>(static_cast<std::int64_t>((x - values.front()) * buckets_per_unit));
}

inline std::pair<std::size_t, double> Lookup::Points::locate(double x) const {
  if (std::isnan(x)) return {0, x};
  if (values.size() == 1) return {0, 0};
  x = std::min(std::max(x, values.front()), values.back());
  const std::size_t bucket = bucket_of(x);
  const double* first = values.data() + n_before[bucket];
  const double* end = values.data() + n_before[bucket + 1];
  // Most buckets hold one point at most, which takes no branch.
  const double* above =
      end - first > 1 ? std::upper_bound(first, end, x) : first + static_cast<int>(*first <= x);
  above = std::min(above, &values.back());
  return {above - values.data() - 1, (x - above[-1]) / (above[0] - above[-1])};
}

Lookup::Lookup(std::vector<std::vector<double>> axes, std::vector<std::vector<double>> tables)
    : tables_(std::move(tables)) {
  assert(!axes.empty() && axes.size() <= max_axes);
  for (const auto* arrays : {&axes, &tables_}) {
    for (const std::vector<double>& array : *arrays) digest_ = digest_ * 0x100000001B3 + stable_hash(array);
  }
  for (std::vector<double>& axis : axes) axes_.emplace_back(std::move(axis));
  std::size_t size = 1;
  for (auto axis = axes_.rbegin(); axis != axes_.rend(); ++axis) {
    axis->stride = axis->values.size() > 1 ? size : 0;
    size *= axis->values.size();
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
  // Short loops over a batch let the loads and divisions of many points overlap.
  constexpr std::size_t batch = 128;
  std::array<std::size_t, batch> firsts;
  std::array<std::array<double, batch>, n> shares;
  for (std::size_t start = 0; start < size; start += batch) {
    const std::size_t count = std::min(batch, size - start);
    std::fill_n(firsts.begin(), count, 0);
    for (std::size_t axis = 0; axis < n; ++axis) {
      const Points& points = axes_[axis];
      const double* x = coordinates[axis] + start;
      for (std::size_t i = 0; i < count; ++i) {
        const auto [interval, share] = points.locate(x[i]);
        firsts[i] += interval * points.stride;
        shares[axis][i] = share;
      }
    }
    for (std::size_t table = 0; table < tables_.size(); ++table) {
      if (outputs[table] == nullptr) continue;
      const double* values = tables_[table].data();
      double* out = outputs[table] + start;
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
