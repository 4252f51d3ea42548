#pragma once

#include "statistics/bins.hpp"

namespace flamebrush::statistics {

/// Up to a number of samples of each bin, drawn without replacement and with odds in proportion to weight.
/// Each brings its own random number, so the draw does not depend on the order in which they come.
/// Columns: weight, conditions, a uniform random number in (0, 1), values.
class RowSamples : public Accumulator {
 public:
  RowSamples(Binning binning, std::size_t n_rows_each, std::size_t n_values);

  std::unique_ptr<Accumulator> fresh() const override {
    return std::make_unique<RowSamples>(binning_, n_rows_each_, n_values_);
  }
  std::string signature() const override;
  void add(const Samples& samples) override;
  void merge(std::span<const double> other) override;
  std::span<const double> state() const override { return rows_; }
  std::size_t max_state_size() const override;

  struct Row {
    std::size_t bin;
    std::span<const double> values;
  };
  /// The draw, by bin and within it in random order. Valid until the next change.
  std::vector<Row> rows() const;

 private:
  /// A row is its bin, its key and the values. The draw is the rows of the lowest keys.
  std::size_t row_size() const { return 2 + n_values_; }
  double* append(double bin, double key);
  void prune();

  Binning binning_;
  std::size_t n_rows_each_;
  std::size_t n_values_;
  std::vector<double> rows_;
  std::vector<double> cutoffs_;  ///< By bin, the key above which a row is known to be out.
  std::vector<std::int32_t> located_;
};

}  // namespace flamebrush::statistics
