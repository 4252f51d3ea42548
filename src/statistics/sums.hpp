#pragma once

#include <cstddef>
#include <cstdint>

/// The SIMD loops under the accumulators. A non-finite input makes a sum non-finite.
namespace flamebrush::statistics {

/// Sets each bin to 0 where the weight is positive and finite, else to -1. Returns whether all were.
bool mark_weighted(std::size_t size, const double* weights, std::int32_t* bins);
/// Turns each bin b >= 0 into b * count + (the value's bin), or -1 if out of range. Returns whether all are
/// >= 0. Values within rounding (1e-9 of the range, and `slack` bins) of an outer edge count as inside, as a
/// filtered 0 or 1 should.
bool refine_bins(std::size_t size, const double* values, double low, double high, std::int32_t count,
                 double slack, std::int32_t* bins);

/// How many samples from the first on share its bin.
std::size_t run_length(std::size_t size, const std::int32_t* bins);

struct BinSurvey {
  std::size_t n_changes;  ///< From one sample to the next.
  std::int32_t lowest;    ///< Of the bins >= 0; -1 if there is none.
  std::int32_t highest;
};
BinSurvey survey_bins(std::size_t size, const std::int32_t* bins);

/// Of the samples without a bin, those whose weight is positive and finite, and those whose weight is neither
/// that nor zero.
struct Unplaced {
  std::size_t n_weighted;
  std::size_t n_badly_weighted;
};
Unplaced count_unplaced(std::size_t size, const double* weights, const std::int32_t* bins);
bool all_finite(std::size_t size, const double* values);

struct FirstSums {
  double weight;
  double mean;
  double min;
  double max;
};
/// The mean is exact for equal values.
FirstSums first_sums(std::size_t size, const double* weights, const double* values);
/// The sum of w (a - mean_a) (b - mean_b).
double centred_product(std::size_t size, const double* weights, const double* a, double mean_a,
                       const double* b, double mean_b);

/// Weighted means and centred sums of squares and products of an exact value e and a model m.
struct PairSums {
  double weight = 0;
  double mean_e = 0;
  double mean_m = 0;
  double ee = 0;
  double mm = 0;
  double em = 0;
};
struct AgreementSums {
  PairSums plain;     ///< With weights w.
  PairSums weighted;  ///< With weights w |e|.
  double absolute_model = 0;
  double absolute_error = 0;
  double squared_error = 0;
};
AgreementSums agreement_sums(std::size_t size, const double* weights, const double* exact,
                             const double* model);

}  // namespace flamebrush::statistics
