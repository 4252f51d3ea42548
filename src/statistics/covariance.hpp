#pragma once

#include "statistics/bins.hpp"

namespace flamebrush::statistics {

/// The weighted means of a set of samples of several variables, and their centred sums of products.
class Scatter {
 public:
  /// Of no samples.
  explicit Scatter(std::size_t n_variables) : n_(n_variables), record_(record_size(n_variables)) {}
  Scatter(std::size_t n_variables, const double* record)
      : n_(n_variables), record_(record, record + record_size(n_variables)) {}

  /// A record holds the count, that of the samples left out, the weight, the means, and the lower triangle.
  static std::size_t record_size(std::size_t n_variables) { return 3 + n_variables * (n_variables + 3) / 2; }

  std::int64_t count() const { return static_cast<std::int64_t>(record_[0]); }
  /// Samples left out because one of their variables is not finite.
  std::int64_t n_non_finite() const { return static_cast<std::int64_t>(record_[1]); }
  double weight() const { return record_[2]; }
  double mean(std::size_t i) const { return record_[3 + i]; }
  /// The sum of w (x_i - mean_i) (x_j - mean_j).
  double product(std::size_t i, std::size_t j) const {
    return i < j ? product(j, i) : record_[3 + n_ + i * (i + 1) / 2 + j];
  }
  /// The sum of w x_i x_j.
  double raw_product(std::size_t i, std::size_t j) const {
    return product(i, j) + weight() * mean(i) * mean(j);
  }

  Scatter& operator+=(const Scatter& other);

 private:
  std::size_t n_;
  std::vector<double> record_;
};

/// The scatter of several variables in each bin.
class Covariance : public BinnedAccumulator {
 public:
  Covariance(Binning binning, std::size_t n_variables);

  std::unique_ptr<Accumulator> fresh() const override { return std::make_unique<Covariance>(binning(), n_); }
  std::string signature() const override {
    return "covariance " + std::to_string(n_) + binning().signature();
  }

  std::size_t n_variables() const { return n_; }
  Scatter scatter(std::size_t bin) const { return {n_, record(bin)}; }

 private:
  void add_located(std::span<const std::int32_t> bins, const double* weights,
                   const double* const* values) override;
  void merge_record(double* record, const double* other) const override;
  /// False, with nothing added, if a value is not finite.
  bool add_run(double* record, std::size_t begin, std::size_t end, const double* weights,
               const double* const* values);
  void add_one(double* record, std::size_t sample, double weight, const double* const* values);

  std::size_t n_;
  std::vector<double> part_;  ///< A record.
  std::vector<const double*> run_;
};

}  // namespace flamebrush::statistics
