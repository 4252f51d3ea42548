#pragma once

#include "statistics/bins.hpp"

namespace flamebrush::statistics {

/// How well a model m matches the exact value e, with sample weights w. NaN where a score is undefined.
struct Scores {
  std::int64_t count;
  std::int64_t n_non_finite;      ///< Samples left out because e or m is not finite.
  double error;                   ///< sum w|e - m| / sum w|e|
  double correlation;             ///< Pearson's, with weights w|e|.
  double unweighted_correlation;  ///< Pearson's, with weights w.
  double scale;                   ///< sum w|e| / sum w|m|
  double rmse;                    ///< sqrt(sum w(e - m)^2 / sum w)
  double best_factor;             ///< The factor on m that minimises the rmse.
};

/// Scores pairs of an exact value and a model. Columns: weight, then e and m of each pair.
class Agreement : public BinnedAccumulator {
 public:
  explicit Agreement(std::size_t n_pairs);

  std::unique_ptr<Accumulator> fresh() const override { return std::make_unique<Agreement>(n_pairs_); }
  std::string signature() const override { return "agreement " + std::to_string(n_pairs_); }

  /// The scores of these pairs' samples taken together, such as all components of a tensor.
  Scores scores(std::span<const std::size_t> pairs) const;

 private:
  void add_located(std::span<const std::int32_t> bins, const double* weights,
                   const double* const* values) override;
  void merge_record(double* record, const double* other) const override;

  std::size_t n_pairs_;
};

}  // namespace flamebrush::statistics
