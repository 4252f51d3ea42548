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
  double centred_correlation;     ///< As `correlation`, but about each pair's own means.
  double shared_error;            ///< As `error`, but over the samples in which all pairs are finite.
  double exact_size;              ///< sum w|e|
  double model_size;              ///< sum w|m|
};

/// Scores pairs of an exact value and a model. Columns: weight, then e and m of each pair.
class Agreement : public Accumulator {
 public:
  explicit Agreement(std::size_t n_pairs) : tallies_(n_pairs) {}

  std::unique_ptr<Accumulator> fresh() const override {
    return std::make_unique<Agreement>(tallies_.n_pairs);
  }
  std::string signature() const override { return tallies_.signature(); }
  void add(const Samples& samples) override { tallies_.add(samples); }
  /// Also takes the shorter state of older checkpoints, which lacks the sums over the shared samples.
  void merge(std::span<const double> other) override;
  std::span<const double> state() const override { return tallies_.state(); }

  /// For the count of those that were rejected.
  const BinnedAccumulator& samples() const { return tallies_; }
  /// The samples in which all pairs are finite; 0 if that is not known.
  std::int64_t n_shared() const;
  /// The scores of these pairs' samples taken together, such as all components of a tensor.
  Scores scores(std::span<const std::size_t> pairs) const;

 private:
  /// The record holds each pair's tally, the count of the shared samples, and each pair's sums over those.
  struct Tallies : BinnedAccumulator {
    explicit Tallies(std::size_t n);

    std::unique_ptr<Accumulator> fresh() const override { return std::make_unique<Tallies>(n_pairs); }
    std::string signature() const override { return "agreement " + std::to_string(n_pairs); }
    void add_located(std::span<const std::int32_t> bins, const double* weights,
                     const double* const* values) override;
    void merge_record(double* record, const double* other) const override;

    std::size_t n_pairs;
    std::vector<double> run;  ///< The shared sums of one run of samples.
  };

  Tallies tallies_;
};

}  // namespace flamebrush::statistics
