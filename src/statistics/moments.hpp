#pragma once

#include "statistics/bins.hpp"

namespace flamebrush::statistics {

/// The statistics of one quantity in one bin. Without samples, all but the counts and the weight are NaN.
struct Summary {
  std::int64_t count;
  std::int64_t n_non_finite;  ///< Left out of everything else.
  double weight;
  double mean;
  double deviation;  ///< Of the population.
  double min;
  double max;
};

/// Weighted mean, deviation and extremes of several quantities in each bin.
class Moments : public BinnedAccumulator {
 public:
  Moments(Binning binning, std::size_t n_quantities);

  std::unique_ptr<Accumulator> fresh() const override {
    return std::make_unique<Moments>(binning(), n_quantities_);
  }
  std::string signature() const override;

  Summary summary(std::size_t bin, std::size_t quantity) const;
  /// Over all bins.
  std::int64_t n_non_finite(std::size_t quantity) const;

 private:
  void add_located(std::span<const std::int32_t> bins, const double* weights,
                   const double* const* values) override;
  void merge_record(double* record, const double* other) const override;

  std::size_t n_quantities_;
};

/// The count and weight of the samples in each bin. Columns: weight, conditions.
class Histogram : public BinnedAccumulator {
 public:
  explicit Histogram(Binning binning) : BinnedAccumulator(std::move(binning), 2) {}

  std::unique_ptr<Accumulator> fresh() const override { return std::make_unique<Histogram>(binning()); }
  std::string signature() const override { return "histogram" + binning().signature(); }

  std::int64_t count(std::size_t bin) const { return static_cast<std::int64_t>(record(bin)[0]); }
  double weight(std::size_t bin) const { return record(bin)[1]; }

 private:
  void add_located(std::span<const std::int32_t> bins, const double* weights,
                   const double* const* values) override;
  void merge_record(double* record, const double* other) const override;
};

}  // namespace flamebrush::statistics
