#pragma once

namespace flamebrush::statistics {

/// The beta distribution on [0, 1]. Its density may be singular at the ends, so only integrals are offered.
class BetaDistribution {
 public:
  /// The variance lies strictly between 0 and mean (1 - mean).
  BetaDistribution(double mean, double variance);

  /// Of the interval between two points of [0, 1], accurate in the far tails too.
  double probability(double low, double high) const;
  /// The mean of max(z - x, 0) over the distribution of x.
  double mean_shortfall(double z) const;

 private:
  double a_;
  double b_;
  double log_beta_;
};

}  // namespace flamebrush::statistics
