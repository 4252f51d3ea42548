#include "flamelet/solution.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>

namespace flamebrush::flamelet {

double interpolate(std::span<const double> x, std::span<const double> y, double at) {
  if (at <= x.front()) return y.front();
  if (at >= x.back()) return y.back();
  const std::size_t i = std::upper_bound(x.begin(), x.end(), at) - x.begin() - 1;
  return y[i] + (y[i + 1] - y[i]) * (at - x[i]) / (x[i + 1] - x[i]);
}

Solution interpolate(const Solution& solution, std::vector<double> x) {
  Solution result{std::move(x), {}};
  for (std::size_t c = 0; c < solution.n_components(); ++c) {
    for (const double at : result.x) result.values.push_back(interpolate(solution.x, solution[c], at));
  }
  return result;
}

Steepest steepest(std::span<const double> x, std::span<const double> y) {
  assert(x.size() >= 2 && x.size() == y.size());
  const auto interval = [&](std::size_t i) {
    return Steepest{(x[i] + x[i + 1]) / 2, std::abs(y[i + 1] - y[i]) / (x[i + 1] - x[i])};
  };
  std::size_t best = 0;
  for (std::size_t i = 1; i + 1 < x.size(); ++i) {
    if (interval(i).slope > interval(best).slope) best = i;
  }
  const Steepest peak = interval(best);
  if (best == 0 || best + 2 == x.size()) return peak;
  const Steepest before = interval(best - 1);
  const Steepest after = interval(best + 1);
  const double rise = (peak.slope - before.slope) / (peak.position - before.position);
  const double fall = (after.slope - peak.slope) / (after.position - peak.position);
  const double bend = (fall - rise) / (after.position - before.position);
  const double tilt = rise + bend * (peak.position - before.position);
  const double shift = -tilt / (2 * bend);
  return {peak.position + shift, peak.slope + tilt * shift / 2};
}

double thickness(std::span<const double> x, std::span<const double> y) {
  return std::abs(y.back() - y.front()) / steepest(x, y).slope;
}

}  // namespace flamebrush::flamelet
