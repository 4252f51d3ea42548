#include "statistics/error_shares.hpp"

#include <algorithm>

namespace flamebrush::statistics {

ErrorShares::ErrorShares(const Covariance& covariance, const HeldOutError& error) {
  constexpr double lonely_share = 0.9;
  const Binning& binning = covariance.binning();
  const std::size_t n = binning.conditions().size() - 1;
  const std::size_t n_folds = binning.conditions().back().count;
  struct Sums {
    double error = 0;
    double weight = 0;
    double moment = 0;
  };
  std::vector<std::vector<Sums>> marginals;
  for (std::size_t i = 0; i < n; ++i) marginals.emplace_back(binning.conditions()[i].count);
  std::vector<double> by_fold(n_folds);
  for (std::size_t first = 0; first < binning.n_bins(); first += n_folds) {
    const std::vector<std::int32_t> position = binning.split(first);
    Sums own;
    double heaviest = 0;
    for (std::size_t fold = 0; fold < n_folds; ++fold) {
      const Scatter samples = covariance.scatter(first + fold);
      const double share = error.by_bin[first + fold] / error.total.squared_error;
      by_fold[fold] += share;
      own.error += share;
      own.weight += samples.weight();
      heaviest = std::max(heaviest, samples.weight());
      for (std::size_t i = 0; i < n; ++i) {
        Sums& sums = marginals[i][position[i]];
        sums = {sums.error + share, sums.weight + samples.weight(),
                sums.moment + samples.weight() * samples.mean(i)};
      }
    }
    in_lonely_bins += heaviest > lonely_share * own.weight ? own.error : 0;
  }
  const bool is_spread = error.total.squared_error > 0;
  if (is_spread) std::sort(by_fold.rbegin(), by_fold.rend());
  in_two_folds = is_spread ? by_fold[0] + by_fold[1] : 1;

  for (const std::vector<Sums>& bins : marginals) {
    const std::size_t length = std::max<std::size_t>(2, bins.size() / 8);
    double most = 0;
    double running = 0;
    for (std::size_t bin = 0; bin < bins.size() && bins.size() > 2 * length; ++bin) {
      running += bins[bin].error - (bin >= length ? bins[bin - length].error : 0);
      most = std::max(most, running);
    }
    in_short_stretch.push_back(most);
    const Sums& worst = *std::max_element(bins.begin(), bins.end(),
                                          [](const Sums& a, const Sums& b) { return a.error < b.error; });
    worst_values.push_back(worst.moment / worst.weight);
  }
}

}  // namespace flamebrush::statistics
