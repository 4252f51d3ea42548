#include "physics/presumed_pdf.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <numeric>

#include "core/threads.hpp"
#include "statistics/beta_distribution.hpp"

namespace flamebrush::physics {
namespace {

constexpr std::size_t n_knots = 161;
constexpr std::size_t n_levels = 33;

/// Closest near 0, where the means change fastest.
std::vector<double> segregations() {
  std::vector<double> levels;
  for (std::size_t level = 0; level < n_levels; ++level)
    levels.push_back(std::pow(static_cast<double>(level) / (n_levels - 1), 2));
  return levels;
}

double weighted_sum(const KnotValues& weights, const KnotValues& values) {
  return std::inner_product(weights.begin(), weights.end(), values.begin(), 0.0);
}

/// The mean of max(z - c, 0), as a function of z: the density integrated twice, which is never singular.
using Ramp = std::function<double(double)>;
using Shape = Ramp (*)(double mean, double variance);

Ramp beta_ramp(double mean, double variance) {
  return [beta = statistics::BetaDistribution(mean, variance)](double z) { return beta.mean_shortfall(z); };
}

/// For a mean of at most 1/2, so that the hat reaches 0 before it reaches 1.
Ramp top_hat_ramp(double mean, double variance) {
  double low = mean - std::sqrt(3 * variance);
  double high = 2 * mean - low;
  double in_hat = 1;
  double at_zero = 0;
  if (low < 0) {
    low = 0;
    high = std::min(1.5 * (variance + mean * mean) / mean, 1.0);
    in_hat = high < 1 ? 2 * mean / high : 6 * (mean * (1 - mean) - variance);
    at_zero = high < 1 ? 1 - in_hat : 1 - mean - in_hat / 2;
  }
  return [=](double z) {
    const double covered = std::clamp(z - low, 0.0, high - low);
    return at_zero * z + in_hat * (covered * covered / (2 * (high - low)) + std::max(z - high, 0.0));
  };
}

/// The knots' weights in a mean, which are the ramp's changes of slope.
KnotValues knot_weights(const Ramp& ramp) {
  const KnotValues& knots = pdf_knots();
  KnotValues weights(n_knots);
  double value = 0;
  double slope = 0;
  for (std::size_t k = 0; k + 1 < n_knots; ++k) {
    const double next_value = ramp(knots[k + 1]);
    const double next_slope = (next_value - value) / (knots[k + 1] - knots[k]);
    weights[k] = next_slope - slope;
    value = next_value;
    slope = next_slope;
  }
  weights.back() = 1 - slope;
  return weights;
}

/// By mean and level, for the means up to 1/2. The others are their mirror images.
std::vector<KnotValues> weights_of(Shape shape) {
  const std::vector<double> levels = segregations();
  std::vector<KnotValues> all((n_knots / 2 + 1) * n_levels, KnotValues(n_knots));
  parallel_for(static_cast<Index>(all.size()), [&](Index entry) {
    const std::size_t knot = entry / n_levels;
    const std::size_t level = entry % n_levels;
    const double mean = pdf_knots()[knot];
    if (knot == 0 || level == 0) {
      all[entry][knot] = 1;
    } else if (level + 1 == n_levels) {
      all[entry].front() = 1 - mean;
      all[entry].back() = mean;
    } else {
      all[entry] = knot_weights(shape(mean, levels[level] * mean * (1 - mean)));
    }
  });
  return all;
}

numerics::Lookup tabulate(const std::vector<KnotValues>& weights, const std::vector<KnotValues>& functions) {
  std::vector<std::vector<double>> tables;
  for (const KnotValues& function : functions) {
    const KnotValues mirrored(function.rbegin(), function.rend());
    std::vector<double>& table = tables.emplace_back();
    for (std::size_t knot = 0; knot < n_knots; ++knot) {
      const std::size_t lower = std::min(knot, n_knots - 1 - knot);
      for (std::size_t level = 0; level < n_levels; ++level)
        table.push_back(weighted_sum(weights[lower * n_levels + level], lower == knot ? function : mirrored));
    }
  }
  return {{pdf_knots(), segregations()}, std::move(tables)};
}

/// Values against one coordinate, of which only the points that rise are kept.
class Curves {
 public:
  void add(double coordinate, const std::vector<double>& values) {
    if (!coordinates_.empty() && !(coordinate > coordinates_.back())) return;
    coordinates_.push_back(coordinate);
    curves_.resize(values.size());
    for (std::size_t i = 0; i < values.size(); ++i) curves_[i].push_back(values[i]);
  }

  /// By curve, then by point.
  std::vector<std::vector<double>> at(const std::vector<double>& points) const {
    std::vector values(curves_.size(), std::vector<double>(points.size()));
    std::vector<double*> outputs;
    for (std::vector<double>& curve : values) outputs.push_back(curve.data());
    const double* coordinates = points.data();
    numerics::Lookup({coordinates_}, curves_).evaluate(points.size(), &coordinates, outputs.data());
    return values;
  }

 private:
  std::vector<double> coordinates_;
  std::vector<std::vector<double>> curves_;
};

std::vector<double> column(const std::vector<KnotValues>& functions, std::size_t knot) {
  std::vector<double> values;
  for (const KnotValues& function : functions) values.push_back(function[knot]);
  return values;
}

/// The Favre-filtered functions where the Favre-filtered c is at each knot, for one deviation [m].
std::vector<KnotValues> filter_flame(const std::vector<KnotValues>& functions, const KnotValues& position,
                                     const KnotValues& density, double deviation) {
  Curves curves;
  curves.add(0, column(functions, 0));
  for (std::size_t point = 0; point < n_knots; ++point) {
    const double centre = position[point] + deviation * (10 * static_cast<double>(point) / (n_knots - 1) - 5);
    KnotValues weights(n_knots);
    double below = 0;
    for (std::size_t k = 0; k < n_knots; ++k) {
      const double edge = k + 1 < n_knots ? (position[k] + position[k + 1]) / 2 : INFINITY;
      const double reached = std::erfc((centre - edge) / (std::numbers::sqrt2 * deviation));
      weights[k] = density[k] * (reached - below);
      below = reached;
    }
    const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
    std::vector<double> means;
    for (const KnotValues& function : functions) means.push_back(weighted_sum(weights, function) / total);
    curves.add(weighted_sum(weights, pdf_knots()) / total, means);
  }
  curves.add(1, column(functions, n_knots - 1));
  return curves.at(pdf_knots());
}

}  // namespace

const KnotValues& pdf_knots() {
  static const KnotValues knots = [] {
    KnotValues values;
    for (std::size_t k = 0; k < n_knots; ++k)
      values.push_back((1 - std::cos(std::numbers::pi * static_cast<double>(k) / (n_knots - 1))) / 2);
    return values;
  }();
  return knots;
}

numerics::Lookup beta_means(const std::vector<KnotValues>& functions) {
  static const std::vector<KnotValues> weights = weights_of(beta_ramp);
  return tabulate(weights, functions);
}

numerics::Lookup top_hat_means(const std::vector<KnotValues>& functions) {
  return tabulate(weights_of(top_hat_ramp), functions);
}

numerics::Lookup filtered_flame_means(const std::vector<KnotValues>& functions, const KnotValues& position,
                                      const KnotValues& density) {
  const KnotValues& knots = pdf_knots();
  // The mean of c (1 - c), which goes last, tells the segregation.
  std::vector<KnotValues> all = functions;
  KnotValues& mixedness = all.emplace_back();
  for (const double c : knots) mixedness.push_back(c * (1 - c));

  std::vector<Curves> by_mean(n_knots);
  for (std::size_t k = 0; k < n_knots; ++k) by_mean[k].add(0, column(all, k));
  const double thickness = position[2 * n_knots / 3] - position[n_knots / 3];
  for (int step = -32; step <= 40; ++step) {
    const auto means = filter_flame(all, position, density, thickness * std::pow(1.12, step));
    for (std::size_t k = 1; k + 1 < n_knots; ++k)
      by_mean[k].add(1 - means.back()[k] / mixedness[k], column(means, k));
  }

  std::vector<std::vector<double>> tables(functions.size());
  for (std::size_t k = 0; k < n_knots; ++k) {
    std::vector<double> two_deltas;
    for (const KnotValues& f : all) two_deltas.push_back(std::lerp(f.front(), f.back(), knots[k]));
    by_mean[k].add(1, two_deltas);
    const auto rows = by_mean[k].at(segregations());
    for (std::size_t i = 0; i < tables.size(); ++i)
      tables[i].insert(tables[i].end(), rows[i].begin(), rows[i].end());
  }
  return {{knots, segregations()}, std::move(tables)};
}

}  // namespace flamebrush::physics
