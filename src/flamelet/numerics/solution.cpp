#include "flamelet/numerics/solution.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>

namespace flamebrush::flamelet {
namespace {

/// The second-order coefficient of a parabola over the middle interval of four points, for a width of 1.
/// It is zero at a jump or an inflection, and makes no extremum where the points have none.
double bulge_of(const double* x, const double* y) {
  const auto slope = [&](int i) { return (y[i + 1] - y[i]) / (x[i + 1] - x[i]); };
  const double before = (slope(1) - slope(0)) / (x[2] - x[0]);
  const double after = (slope(2) - slope(1)) / (x[3] - x[1]);
  if (!(before * after > 0) || !std::isfinite(before * after)) return 0;
  const double bulge = 2 * before * after / (before + after) * std::pow(x[2] - x[1], 2);
  const double most =
      slope(0) * slope(2) < 0 ? std::min(std::abs(y[1]), std::abs(y[2])) : std::abs(y[2] - y[1]);
  return std::clamp(bulge, -most, most);
}

/// Where a position lies among increasing points; beyond them, at the nearer end.
class Location {
 public:
  Location(std::span<const double> x, double at) {
    if (at <= x.front()) return;
    below_ = std::upper_bound(x.begin(), x.end(), at) - x.begin() - 1;
    if (below_ + 1 < x.size()) share_ = (at - x[below_]) / (x[below_ + 1] - x[below_]);
  }

  double value_of(std::span<const double> y) const {
    return share_ == 0 ? y[below_] : y[below_] + share_ * (y[below_ + 1] - y[below_]);
  }

 private:
  std::size_t below_ = 0;
  double share_ = 0;
};

}  // namespace

double interpolate(std::span<const double> x, std::span<const double> y, double at) {
  return Location(x, at).value_of(y);
}

Solution interpolate(const Solution& solution, std::vector<double> x) {
  Solution result{std::move(x), {}};
  result.values.resize(solution.n_components() * result.n_points());
  for (std::size_t point = 0; point < result.n_points(); ++point) {
    const Location location(solution.x, result.x[point]);
    for (std::size_t c = 0; c < solution.n_components(); ++c)
      result[c][point] = location.value_of(solution[c]);
  }
  return result;
}

Solution subdivide(const Solution& solution, int n_parts) {
  const std::vector<double>& x = solution.x;
  Solution result;
  const auto append = [&](std::span<const double> y, std::vector<double>& out, bool bends) {
    for (std::size_t i = 0; i + 1 < x.size(); ++i) {
      const double bulge = bends && i > 0 && i + 2 < x.size() ? bulge_of(&x[i - 1], &y[i - 1]) : 0;
      for (int part = 0; part < n_parts; ++part) {
        const double share = 1.0 * part / n_parts;
        out.push_back(y[i] + share * (y[i + 1] - y[i] - (1 - share) * bulge));
      }
    }
    out.push_back(y.back());
  };
  append(x, result.x, false);
  for (std::size_t c = 0; c < solution.n_components(); ++c) append(solution[c], result.values, true);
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
