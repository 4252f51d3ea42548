#include "statistics/bins.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cassert>
#include <cmath>

namespace flamebrush::statistics {

double Bins::edge(double i) const {
  const double share = i / count;
  return logarithmic ? low * std::pow(high / low, share) : (low * (count - i) + high * i) / count;
}

Binning::Binning(std::vector<Bins> conditions) : conditions_(std::move(conditions)) {
  for (const Bins& bins : conditions_) n_bins_ *= bins.count;
}

std::vector<std::int32_t> Binning::split(std::size_t bin) const {
  std::vector<std::int32_t> parts(conditions_.size());
  for (std::size_t i = parts.size(); i-- > 0; bin /= conditions_[i].count) {
    parts[i] = static_cast<std::int32_t>(bin % conditions_[i].count);
  }
  return parts;
}

std::string Binning::signature() const {
  std::string text;
  for (const Bins& bins : conditions_)
    text += fmt::format("[{} {} {} {}]", bins.low, bins.high, bins.count, bins.logarithmic);
  return text;
}

void Binning::locate(const Samples& samples, std::vector<std::int32_t>& bins, Rejected& rejected) const {
  bins.resize(samples.size);
  const double* weights = samples.columns[0];
  bool all_placed = mark_weighted(samples.size, weights, bins.data());
  thread_local std::vector<double> logarithms;
  for (std::size_t c = 0; c < conditions_.size(); ++c) {
    const Bins& condition = conditions_[c];
    const double* values = samples.columns[1 + c];
    double low = condition.low;
    double high = condition.high;
    if (condition.logarithmic) {
      logarithms.resize(samples.size);
      std::transform(values, values + samples.size, logarithms.begin(),
                     [](double value) { return std::log(value); });
      values = logarithms.data();
      low = std::log(low);
      high = std::log(high);
    }
    all_placed &= refine_bins(samples.size, values, low, high, condition.count, condition.slack, bins.data());
  }
  if (all_placed) return;

  const Unplaced unplaced = count_unplaced(samples.size, weights, bins.data());
  const std::span columns(samples.columns + 1, conditions_.size());
  const bool is_clean = std::all_of(columns.begin(), columns.end(),
                                    [&](const double* values) { return all_finite(samples.size, values); });
  std::size_t n_non_finite = 0;
  for (std::size_t i = 0; !is_clean && i < samples.size; ++i) {
    const auto is_finite = [i](const double* values) { return std::isfinite(values[i]); };
    if (weights[i] > 0 && is_finite(weights) && !std::all_of(columns.begin(), columns.end(), is_finite))
      ++n_non_finite;
  }
  rejected.bad_weight += static_cast<double>(unplaced.n_badly_weighted);
  rejected.non_finite += static_cast<double>(n_non_finite);
  rejected.out_of_range += static_cast<double>(unplaced.n_weighted - n_non_finite);
}

BinnedAccumulator::BinnedAccumulator(Binning binning, std::size_t record_size)
    : binning_(std::move(binning)),
      record_size_(record_size),
      state_(Rejected::size + binning_.n_bins() * record_size) {}

bool BinnedAccumulator::is_empty() const {
  return std::all_of(state_.begin() + Rejected::size, state_.end(), [](double sum) { return sum == 0; });
}

void BinnedAccumulator::add(const Samples& samples) {
  Rejected lost = rejected();
  binning_.locate(samples, located_, lost);
  state_[0] = lost.out_of_range;
  state_[1] = lost.non_finite;
  state_[2] = lost.bad_weight;
  add_located(located_, samples.columns[0], samples.columns + 1 + binning_.conditions().size());
}

void BinnedAccumulator::merge(std::span<const double> other) {
  assert(other.size() == state_.size());
  for (std::size_t i = 0; i < Rejected::size; ++i) state_[i] += other[i];
  for (std::size_t at = Rejected::size; at < state_.size(); at += record_size_)
    merge_record(&state_[at], &other[at]);
}

}  // namespace flamebrush::statistics
