#include "statistics/agreement.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "statistics/pooling.hpp"
#include "statistics/sums.hpp"

namespace flamebrush::statistics {
namespace {

/// One pair's part of the record.
struct Tally {
  double count = 0;
  double non_finite = 0;
  AgreementSums sums;
};
constexpr std::size_t tally_size = sizeof(Tally) / sizeof(double);

Tally load(const double* record, std::size_t pair) {
  Tally tally;
  std::memcpy(static_cast<void*>(&tally), record + pair * tally_size, sizeof tally);
  return tally;
}

void store(const Tally& tally, double* record, std::size_t pair) {
  std::memcpy(record + pair * tally_size, &tally, sizeof tally);
}

void pool(PairSums& into, const PairSums& part) {
  if (part.weight == 0) return;
  const Pooling pooling(into.weight, part.weight);
  const double e = part.mean_e - into.mean_e;
  const double m = part.mean_m - into.mean_m;
  into = {into.weight + part.weight,
          pooling.mean(into.mean_e, part.mean_e),
          pooling.mean(into.mean_m, part.mean_m),
          into.ee + part.ee + pooling.cross(e, e),
          into.mm + part.mm + pooling.cross(m, m),
          into.em + part.em + pooling.cross(e, m)};
}

void pool(Tally& into, const Tally& part) {
  into.count += part.count;
  into.non_finite += part.non_finite;
  pool(into.sums.plain, part.sums.plain);
  pool(into.sums.weighted, part.sums.weighted);
  into.sums.absolute_model += part.sums.absolute_model;
  into.sums.absolute_error += part.sums.absolute_error;
  into.sums.squared_error += part.sums.squared_error;
}

/// Halves the run until the samples that are not finite stand alone.
void add_run(Tally& into, std::size_t size, const double* weights, const double* exact, const double* model) {
  const AgreementSums sums = agreement_sums(size, weights, exact, model);
  if (std::isfinite(sums.absolute_error)) {
    pool(into, {static_cast<double>(size), 0, sums});
  } else if (size == 1) {
    ++into.non_finite;
  } else {
    const std::size_t half = size / 2;
    add_run(into, half, weights, exact, model);
    add_run(into, size - half, weights + half, exact + half, model + half);
  }
}

double ratio(double above, double below) { return below > 0 ? above / below : NAN; }

double correlation(const PairSums& sums) {
  // A spread at the level of rounding is a constant, which correlates with nothing.
  const auto varies = [&](double squares, double mean) {
    return squares > 1e-28 * sums.weight * mean * mean;
  };
  if (!varies(sums.ee, sums.mean_e) || !varies(sums.mm, sums.mean_m)) return NAN;
  return std::clamp(sums.em / (std::sqrt(sums.ee) * std::sqrt(sums.mm)), -1.0, 1.0);
}

}  // namespace

Agreement::Agreement(std::size_t n_pairs) : BinnedAccumulator({}, n_pairs * tally_size), n_pairs_(n_pairs) {}

void Agreement::add_located(std::span<const std::int32_t> bins, const double* weights,
                            const double* const* values) {
  for_each_run(bins, [&](std::size_t bin, std::size_t begin, std::size_t end) {
    for (std::size_t pair = 0; pair < n_pairs_; ++pair) {
      Tally tally = load(record(bin), pair);
      add_run(tally, end - begin, weights + begin, values[2 * pair] + begin, values[2 * pair + 1] + begin);
      store(tally, record(bin), pair);
    }
  });
}

void Agreement::merge_record(double* record, const double* other) const {
  for (std::size_t pair = 0; pair < n_pairs_; ++pair) {
    Tally tally = load(record, pair);
    pool(tally, load(other, pair));
    store(tally, record, pair);
  }
}

Scores Agreement::scores(std::span<const std::size_t> pairs) const {
  Tally all;
  for (const std::size_t pair : pairs) pool(all, load(record(0), pair));
  const AgreementSums& sums = all.sums;
  const PairSums& plain = sums.plain;
  const double absolute_exact = sums.weighted.weight;
  return {static_cast<std::int64_t>(all.count),
          static_cast<std::int64_t>(all.non_finite),
          ratio(sums.absolute_error, absolute_exact),
          correlation(sums.weighted),
          correlation(plain),
          ratio(absolute_exact, sums.absolute_model),
          std::sqrt(ratio(sums.squared_error, plain.weight)),
          ratio(plain.em + plain.weight * plain.mean_e * plain.mean_m,
                plain.mm + plain.weight * plain.mean_m * plain.mean_m)};
}

}  // namespace flamebrush::statistics
