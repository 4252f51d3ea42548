#include "statistics/row_samples.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace flamebrush::statistics {

RowSamples::RowSamples(Binning binning, std::size_t n_rows_each, std::size_t n_values)
    : binning_(std::move(binning)),
      n_rows_each_(n_rows_each),
      n_values_(n_values),
      cutoffs_(binning_.n_bins(), INFINITY) {}

std::string RowSamples::signature() const {
  return fmt::format("rows {} {}{}", n_rows_each_, n_values_, binning_.signature());
}

std::size_t RowSamples::max_state_size() const {
  const std::size_t n_drawn = binning_.n_bins() * n_rows_each_;
  return (n_drawn + n_drawn / 2 + 1) * row_size();
}

double* RowSamples::append(double bin, double key) {
  if (rows_.size() >= max_state_size()) prune();
  if (rows_.size() == rows_.capacity())
    rows_.reserve(std::min(4 * rows_.size() + row_size(), max_state_size()));
  rows_.resize(rows_.size() + row_size());
  double* row = &rows_[rows_.size() - row_size()];
  row[0] = bin;
  row[1] = key;
  return row + 2;
}

void RowSamples::prune() {
  std::vector<std::vector<double>> keys(binning_.n_bins());
  for (std::size_t at = 0; at < rows_.size(); at += row_size())
    keys[static_cast<std::size_t>(rows_[at])].push_back(rows_[at + 1]);
  for (std::size_t bin = 0; bin < keys.size(); ++bin) {
    if (keys[bin].size() < n_rows_each_) continue;
    const auto last = keys[bin].begin() + static_cast<std::ptrdiff_t>(n_rows_each_ - 1);
    std::nth_element(keys[bin].begin(), last, keys[bin].end());
    cutoffs_[bin] = *last;
  }
  std::size_t end = 0;
  for (std::size_t at = 0; at < rows_.size(); at += row_size()) {
    if (rows_[at + 1] > cutoffs_[static_cast<std::size_t>(rows_[at])]) continue;
    if (end != at) std::copy_n(&rows_[at], row_size(), &rows_[end]);
    end += row_size();
  }
  rows_.resize(end);
}

void RowSamples::add(const Samples& samples) {
  Rejected rejected;
  binning_.locate(samples, located_, rejected);
  const double* weights = samples.columns[0];
  const double* const* columns = samples.columns + 1 + binning_.conditions().size();
  for (std::size_t i = 0; i < samples.size; ++i) {
    // The key is an exponential variate of rate `weight`. Its lower bound spares most logarithms.
    const std::int32_t bin = located_[i];
    if (bin < 0 || columns[0][i] > cutoffs_[bin] * weights[i]) continue;
    const double key = -std::log1p(-columns[0][i]) / weights[i];
    if (key > cutoffs_[bin]) continue;
    double* values = append(bin, key);
    for (std::size_t value = 0; value < n_values_; ++value) values[value] = columns[1 + value][i];
  }
}

void RowSamples::merge(std::span<const double> other) {
  for (std::size_t at = 0; at < other.size(); at += row_size()) {
    if (other[at + 1] <= cutoffs_[static_cast<std::size_t>(other[at])])
      std::copy_n(&other[at + 2], n_values_, append(other[at], other[at + 1]));
  }
}

std::vector<RowSamples::Row> RowSamples::rows() const {
  std::vector<const double*> order;
  order.reserve(rows_.size() / row_size());
  for (std::size_t at = 0; at < rows_.size(); at += row_size()) order.push_back(&rows_[at]);
  std::sort(order.begin(), order.end(),
            [](const double* a, const double* b) { return std::pair(a[0], a[1]) < std::pair(b[0], b[1]); });
  std::vector<Row> drawn;
  drawn.reserve(order.size());
  std::vector<std::size_t> n_drawn(binning_.n_bins());
  for (const double* row : order) {
    const auto bin = static_cast<std::size_t>(row[0]);
    if (n_drawn[bin]++ < n_rows_each_) drawn.push_back({bin, {row + 2, n_values_}});
  }
  return drawn;
}

}  // namespace flamebrush::statistics
