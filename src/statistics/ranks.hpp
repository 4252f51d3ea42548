#pragma once

#include "statistics/moments.hpp"

namespace flamebrush::statistics {

/// The distribution function of a quantity of any range, from one pass: a histogram with eight bins to each
/// factor of two, on both sides of zero, and straight lines within them.
class Ranks {
 public:
  /// What to gather: this histogram, of position_of(value).
  static Histogram sketch();
  static double position_of(double value);

  /// The sketch holds some weight.
  explicit Ranks(const Histogram& sketch);

  /// The share of the weight below a value; NaN if that is not finite.
  double rank_of(double value) const;
  double value_at(double rank) const;
  /// Equal for equal distributions.
  const std::vector<double>& shares() const { return shares_; }

 private:
  std::vector<double> shares_;  ///< Of the weight below each edge of the sketch.
};

}  // namespace flamebrush::statistics
