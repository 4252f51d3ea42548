#pragma once

#include <array>
#include <map>

#include "statistics/accumulator.hpp"

namespace flamebrush::statistics {

/// For each distinct pair of keys, the sample of the greatest value, and of those the greatest companion.
/// Columns: weight, two keys, value, companion. Samples that hold a non-finite number are only counted.
class Maxima final : public Accumulator {
 public:
  using Keys = std::array<double, 2>;
  struct Best {
    double value;
    double companion;
  };

  /// `most_keys` is only for planning memory.
  explicit Maxima(std::size_t most_keys) : most_keys_(most_keys) {}

  std::unique_ptr<Accumulator> fresh() const override { return std::make_unique<Maxima>(most_keys_); }
  std::string signature() const override { return "maxima"; }
  void add(const Samples& samples) override;
  void merge(std::span<const double> other) override;
  std::span<const double> state() const override { return state_; }
  std::size_t max_state_size() const override { return 1 + 4 * most_keys_; }

  std::map<Keys, Best> all() const;
  std::int64_t n_non_finite() const { return static_cast<std::int64_t>(state_[0]); }

 private:
  void offer(const std::array<double, 4>& record);

  std::size_t most_keys_;
  std::vector<double> state_{0};  ///< The count of non-finite samples, and then the records.
  std::map<Keys, std::size_t> places_;
};

}  // namespace flamebrush::statistics
