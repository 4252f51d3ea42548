#include "statistics/covariance.hpp"

#include <algorithm>
#include <cmath>

#include "statistics/pooling.hpp"
#include "statistics/scatter_sums.hpp"

namespace flamebrush::statistics {
namespace {

enum Slot { count_slot, non_finite_slot, weight_slot, first_mean };

void pool(std::size_t n, double* into, const double* part) {
  into[count_slot] += part[count_slot];
  into[non_finite_slot] += part[non_finite_slot];
  if (part[weight_slot] == 0) return;
  const Pooling pooling(into[weight_slot], part[weight_slot]);
  into[weight_slot] += part[weight_slot];
  double* means = into + first_mean;
  const double* part_means = part + first_mean;
  for (std::size_t i = 0, at = n; i < n; ++i) {
    for (std::size_t j = 0; j <= i; ++j, ++at)
      means[at] += part_means[at] + pooling.cross(part_means[i] - means[i], part_means[j] - means[j]);
  }
  for (std::size_t i = 0; i < n; ++i) means[i] = pooling.mean(means[i], part_means[i]);
}

}  // namespace

Scatter& Scatter::operator+=(const Scatter& other) {
  pool(n_, record_.data(), other.record_.data());
  return *this;
}

Covariance::Covariance(Binning binning, std::size_t n_variables)
    : BinnedAccumulator(std::move(binning), Scatter::record_size(n_variables)),
      n_(n_variables),
      part_(Scatter::record_size(n_variables)),
      run_(n_variables) {}

void Covariance::add_located(std::span<const std::int32_t> bins, const double* weights,
                             const double* const* values) {
  for_each_run(bins, [&](std::size_t bin, std::size_t begin, std::size_t end) {
    if (end - begin >= long_run && add_run(record(bin), begin, end, weights, values)) return;
    std::fill(part_.begin(), part_.end(), 0.0);
    for (std::size_t sample = begin; sample < end; ++sample)
      add_one(record(bin), sample, weights[sample], values);
  });
}

bool Covariance::add_run(double* record, std::size_t begin, std::size_t end, const double* weights,
                         const double* const* values) {
  for (std::size_t i = 0; i < n_; ++i) run_[i] = values[i] + begin;
  double* means = &part_[first_mean];
  part_[count_slot] = static_cast<double>(end - begin);
  part_[weight_slot] = scatter_sums(end - begin, weights + begin, run_, means, means + n_);
  if (!std::all_of(means, means + n_, [](double mean) { return std::isfinite(mean); })) return false;
  pool(n_, record, part_.data());
  return true;
}

void Covariance::add_one(double* record, std::size_t sample, double weight, const double* const* values) {
  for (std::size_t i = 0; i < n_; ++i) {
    part_[first_mean + i] = values[i][sample];
    if (std::isfinite(values[i][sample])) continue;
    ++record[non_finite_slot];
    return;
  }
  part_[count_slot] = 1;
  part_[weight_slot] = weight;
  pool(n_, record, part_.data());
}

void Covariance::merge_record(double* record, const double* other) const { pool(n_, record, other); }

}  // namespace flamebrush::statistics
