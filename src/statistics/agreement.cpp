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

/// The shared part of the record is a count, and then these two sums for each pair.
constexpr std::size_t shared_size(std::size_t n_pairs) { return 1 + 2 * n_pairs; }
constexpr std::size_t error_slot(std::size_t pair) { return 1 + 2 * pair; }
constexpr std::size_t exact_slot(std::size_t pair) { return 2 + 2 * pair; }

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

/// Halves the run until the samples that are not finite stand alone. Returns the whole run's sums.
AgreementSums add_run(Tally& into, std::size_t size, const double* weights, const double* exact,
                      const double* model) {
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
  return sums;
}

/// For a run in which some values are not finite.
void add_shared_samples(double* shared, std::size_t n_pairs, std::size_t begin, std::size_t end,
                        const double* weights, const double* const* values) {
  for (std::size_t i = begin; i < end; ++i) {
    if (!std::all_of(values, values + 2 * n_pairs,
                     [&](const double* column) { return std::isfinite(column[i]); }))
      continue;
    ++shared[0];
    for (std::size_t pair = 0; pair < n_pairs; ++pair) {
      shared[error_slot(pair)] += weights[i] * std::abs(values[2 * pair][i] - values[2 * pair + 1][i]);
      shared[exact_slot(pair)] += weights[i] * std::abs(values[2 * pair][i]);
    }
  }
}

double ratio(double above, double below) { return below > 0 ? above / below : NAN; }

/// Of sets of samples, each about its own means.
double correlation(const std::vector<PairSums>& sets) {
  // A spread at the level of rounding is a constant, which correlates with nothing.
  double ee = 0, mm = 0, em = 0, rounding_e = 0, rounding_m = 0;
  for (const PairSums& sums : sets) {
    ee += sums.ee;
    mm += sums.mm;
    em += sums.em;
    rounding_e += 1e-28 * sums.weight * sums.mean_e * sums.mean_e;
    rounding_m += 1e-28 * sums.weight * sums.mean_m * sums.mean_m;
  }
  if (!(ee > rounding_e && mm > rounding_m)) return NAN;
  return std::clamp(em / (std::sqrt(ee) * std::sqrt(mm)), -1.0, 1.0);
}

}  // namespace

Agreement::Tallies::Tallies(std::size_t n)
    : BinnedAccumulator({}, n * tally_size + shared_size(n)), n_pairs(n), run(shared_size(n)) {}

void Agreement::Tallies::add_located(std::span<const std::int32_t> bins, const double* weights,
                                     const double* const* values) {
  for_each_run(bins, [&](std::size_t bin, std::size_t begin, std::size_t end) {
    bool all_finite = true;
    run[0] = static_cast<double>(end - begin);
    for (std::size_t pair = 0; pair < n_pairs; ++pair) {
      Tally tally = load(record(bin), pair);
      const AgreementSums sums = add_run(tally, end - begin, weights + begin, values[2 * pair] + begin,
                                         values[2 * pair + 1] + begin);
      store(tally, record(bin), pair);
      run[error_slot(pair)] = sums.absolute_error;
      run[exact_slot(pair)] = sums.weighted.weight;
      all_finite &= std::isfinite(sums.absolute_error);
    }
    double* shared = record(bin) + n_pairs * tally_size;
    if (all_finite) {
      for (std::size_t i = 0; i < run.size(); ++i) shared[i] += run[i];
    } else {
      add_shared_samples(shared, n_pairs, begin, end, weights, values);
    }
  });
}

void Agreement::Tallies::merge_record(double* record, const double* other) const {
  for (std::size_t pair = 0; pair < n_pairs; ++pair) {
    Tally tally = load(record, pair);
    pool(tally, load(other, pair));
    store(tally, record, pair);
  }
  const std::size_t shared = n_pairs * tally_size;
  for (std::size_t i = shared; i < shared + shared_size(n_pairs); ++i) record[i] += other[i];
}

void Agreement::merge(std::span<const double> other) {
  if (other.size() == state().size()) {
    tallies_.merge(other);
    return;
  }
  // If no sample was left out, all were shared. Otherwise the shared sums are not known.
  const std::size_t n_pairs = tallies_.n_pairs;
  std::vector<double> whole(other.begin(), other.end());
  whole.resize(state().size());
  double* record = whole.data() + Rejected::size;
  double* shared = record + n_pairs * tally_size;
  for (std::size_t pair = 0; pair < n_pairs; ++pair) {
    const Tally tally = load(record, pair);
    if (tally.non_finite > 0) {
      std::fill_n(shared, shared_size(n_pairs), NAN);
      break;
    }
    shared[0] = tally.count;
    shared[error_slot(pair)] = tally.sums.absolute_error;
    shared[exact_slot(pair)] = tally.sums.weighted.weight;
  }
  tallies_.merge(whole);
}

std::int64_t Agreement::n_shared() const {
  const double count = state()[Rejected::size + tallies_.n_pairs * tally_size];
  return std::isnan(count) ? 0 : static_cast<std::int64_t>(count);
}

Scores Agreement::scores(std::span<const std::size_t> pairs) const {
  const double* record = state().data() + Rejected::size;
  const double* shared = record + tallies_.n_pairs * tally_size;
  Tally all;
  std::vector<PairSums> each;
  double shared_error = 0;
  double shared_exact = 0;
  for (const std::size_t pair : pairs) {
    const Tally tally = load(record, pair);
    pool(all, tally);
    each.push_back(tally.sums.weighted);
    shared_error += shared[error_slot(pair)];
    shared_exact += shared[exact_slot(pair)];
  }
  const AgreementSums& sums = all.sums;
  const PairSums& plain = sums.plain;
  const double absolute_exact = sums.weighted.weight;
  return {static_cast<std::int64_t>(all.count),
          static_cast<std::int64_t>(all.non_finite),
          ratio(sums.absolute_error, absolute_exact),
          correlation({sums.weighted}),
          correlation({plain}),
          ratio(absolute_exact, sums.absolute_model),
          std::sqrt(ratio(sums.squared_error, plain.weight)),
          ratio(plain.em + plain.weight * plain.mean_e * plain.mean_m,
                plain.mm + plain.weight * plain.mean_m * plain.mean_m),
          correlation(each),
          ratio(shared_error, shared_exact),
          absolute_exact,
          sums.absolute_model};
}

}  // namespace flamebrush::statistics
