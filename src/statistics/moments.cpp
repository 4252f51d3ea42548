#include "statistics/moments.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "statistics/pooling.hpp"
#include "statistics/sums.hpp"

namespace flamebrush::statistics {
namespace {

/// The places in one quantity's part of a record.
enum Slot : std::size_t { count, non_finite, weight, mean, squares, min, max, n_slots };

inline void pool(double* into, const double* part) {
  into[non_finite] += part[non_finite];
  if (part[count] == 0) return;
  if (into[count] == 0) {
    into[count] = part[count];
    std::copy(part + weight, part + n_slots, into + weight);
    return;
  }
  const Pooling pooling(into[weight], part[weight]);
  const double difference = part[mean] - into[mean];
  into[count] += part[count];
  into[weight] += part[weight];
  into[mean] = pooling.mean(into[mean], part[mean]);
  into[squares] += part[squares] + pooling.cross(difference, difference);
  into[min] = std::min(into[min], part[min]);
  into[max] = std::max(into[max], part[max]);
}

/// Adds a run at once, unless it holds a value that is not finite.
bool add_whole(double* into, std::size_t size, const double* weights, const double* values) {
  const FirstSums sums = first_sums(size, weights, values);
  if (!std::isfinite(sums.mean) || !std::isfinite(sums.min) || !std::isfinite(sums.max)) return false;
  const double spread =
      sums.min == sums.max ? 0 : centred_product(size, weights, values, sums.mean, values, sums.mean);
  const double part[n_slots] = {
      static_cast<double>(size), 0, sums.weight, sums.mean, spread, sums.min, sums.max};
  pool(into, part);
  return true;
}

}  // namespace

Moments::Moments(Binning binning, std::size_t n_quantities)
    : BinnedAccumulator(std::move(binning), n_quantities * n_slots), n_quantities_(n_quantities) {}

std::string Moments::signature() const {
  return fmt::format("moments {} {}", n_quantities_, binning().signature());
}

void Moments::add_located(std::span<const std::int32_t> bins, const double* weights,
                          const double* const* values) {
  for_each_run(bins, [&](std::size_t bin, std::size_t begin, std::size_t end) {
    for (std::size_t quantity = 0; quantity < n_quantities_; ++quantity) {
      double* into = record(bin) + quantity * n_slots;
      const double* column = values[quantity];
      if (end - begin >= long_run && add_whole(into, end - begin, weights + begin, column + begin)) continue;
      for (std::size_t i = begin; i < end; ++i) {
        if (!std::isfinite(column[i])) {
          ++into[non_finite];
          continue;
        }
        const double sample[n_slots] = {1, 0, weights[i], column[i], 0, column[i], column[i]};
        pool(into, sample);
      }
    }
  });
}

void Moments::merge_record(double* record, const double* other) const {
  for (std::size_t at = 0; at < n_quantities_ * n_slots; at += n_slots) pool(record + at, other + at);
}

Summary Moments::summary(std::size_t bin, std::size_t quantity) const {
  const double* sums = record(bin) + quantity * n_slots;
  const auto n_samples = static_cast<std::int64_t>(sums[count]);
  const auto n_left_out = static_cast<std::int64_t>(sums[non_finite]);
  if (n_samples == 0) return {0, n_left_out, 0, NAN, NAN, NAN, NAN};
  return {n_samples, n_left_out, sums[weight], sums[mean], std::sqrt(sums[squares] / sums[weight]),
          sums[min], sums[max]};
}

std::int64_t Moments::n_non_finite(std::size_t quantity) const {
  std::int64_t total = 0;
  for (std::size_t bin = 0; bin < binning().n_bins(); ++bin) total += summary(bin, quantity).n_non_finite;
  return total;
}

void Histogram::add_located(std::span<const std::int32_t> bins, const double* weights,
                            const double* const* /*values*/) {
  for_each_run(bins, [&](std::size_t bin, std::size_t begin, std::size_t end) {
    record(bin)[0] += static_cast<double>(end - begin);
    record(bin)[1] += std::reduce(weights + begin, weights + end);
  });
}

void Histogram::merge_record(double* record, const double* other) const {
  record[0] += other[0];
  record[1] += other[1];
}

}  // namespace flamebrush::statistics
