#include "statistics/moments.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <optional>

#include "flamebrush/core/box.hpp"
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

void add_one(double* into, double sample_weight, double value) {
  if (!std::isfinite(value)) {
    ++into[non_finite];
    return;
  }
  const double sample[n_slots] = {1, 0, sample_weight, value, 0, value, value};
  pool(into, sample);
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

/// Sums of samples about a centre. They need neither a division nor a branch for each sample.
struct alignas(64) CentredSums {
  double n_samples = 0;
  double total_weight = 0;
  double first = 0;
  double second = 0;
  double lowest = std::numeric_limits<double>::infinity();
  double highest = -std::numeric_limits<double>::infinity();
  double centre = 0;

  void add(double sample_weight, double value) {
    const double offset = value - centre;
    const double moment = sample_weight * offset;
    n_samples += 1;
    total_weight += sample_weight;
    first += moment;
    second += moment * offset;
    lowest = lowest < value ? lowest : value;
    highest = highest > value ? highest : value;
  }

  /// Pools them into the record whose mean is the centre. Refuses if a value was not finite, or if they
  /// outweigh the record, since the sum of squares could then cancel.
  bool pool_into(double* into) const {
    if (n_samples == 0) return true;
    if (!(total_weight <= into[weight]) || !std::isfinite(second)) return false;
    into[count] += n_samples;
    into[weight] += total_weight;
    const double step = first / into[weight];
    into[mean] += step;
    into[squares] += second - first * step;
    into[min] = std::min(into[min], lowest);
    into[max] = std::max(into[max], highest);
    return true;
  }
};

/// The bins that a batch meets, if it hops between few of them. Otherwise runs are summed one by one.
std::optional<Range> hopping_range(std::span<const std::int32_t> bins) {
  constexpr std::size_t samples_per_run = 24;
  constexpr std::size_t samples_per_bin = 3;
  if (bins.empty()) return std::nullopt;
  const BinSurvey survey = survey_bins(bins.size(), bins.data());
  const Range range{survey.lowest, survey.highest + 1};
  if (survey.n_changes * samples_per_run <= bins.size() || range.size() * samples_per_bin > bins.size())
    return std::nullopt;
  return range;
}

/// Adds one quantity to the records of a range of bins, which lie `stride` apart.
void add_scattered(double* records, std::size_t stride, Range range, std::span<const std::int32_t> bins,
                   const double* __restrict weights, const double* __restrict values) {
  thread_local std::vector<CentredSums> storage;
  storage.assign(range.size() + 1, {});
  CentredSums* __restrict sums = storage.data() + 1;  // Samples of no bin go to the entry before.
  for (Index bin = 0; bin < range.size(); ++bin) sums[bin].centre = records[bin * stride + mean];
  const auto add = [&](std::size_t i) {
    sums[std::max<Index>(bins[i] - range.begin, -1)].add(weights[i], values[i]);
  };
  // Neighbours often share a bin, and would wait for each other's sums. Distant samples take turns.
  const std::size_t part = bins.size() / 3;
  for (std::size_t i = 0; i < part; ++i) {
    for (std::size_t turn = 0; turn < 3; ++turn) add(i + turn * part);
  }
  for (std::size_t i = 3 * part; i < bins.size(); ++i) add(i);

  bool any_left = false;
  for (Index bin = 0; bin < range.size(); ++bin) {
    if (sums[bin].pool_into(records + bin * stride)) sums[bin].n_samples = 0;
    any_left = any_left || sums[bin].n_samples > 0;
  }
  for (std::size_t i = 0; any_left && i < bins.size(); ++i) {
    if (const Index bin = bins[i] - range.begin; bin >= 0 && sums[bin].n_samples > 0)
      add_one(records + bin * stride, weights[i], values[i]);
  }
}

}  // namespace

Moments::Moments(Binning binning, std::size_t n_quantities)
    : BinnedAccumulator(std::move(binning), n_quantities * n_slots), n_quantities_(n_quantities) {}

std::string Moments::signature() const {
  return fmt::format("moments {} {}", n_quantities_, binning().signature());
}

void Moments::add_located(std::span<const std::int32_t> bins, const double* weights,
                          const double* const* values) {
  if (const std::optional<Range> range = hopping_range(bins)) {
    for (std::size_t quantity = 0; quantity < n_quantities_; ++quantity) {
      add_scattered(record(range->begin) + quantity * n_slots, n_quantities_ * n_slots, *range, bins, weights,
                    values[quantity]);
    }
    return;
  }
  for_each_run(bins, [&](std::size_t bin, std::size_t begin, std::size_t end) {
    for (std::size_t quantity = 0; quantity < n_quantities_; ++quantity) {
      double* into = record(bin) + quantity * n_slots;
      const double* column = values[quantity];
      if (end - begin >= long_run && add_whole(into, end - begin, weights + begin, column + begin)) continue;
      for (std::size_t i = begin; i < end; ++i) add_one(into, weights[i], column[i]);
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
