#include "statistics/local_regression.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <array>
#include <cassert>
#include <cmath>
#include <map>

namespace flamebrush::statistics {
namespace {

using Vector = Eigen::Matrix<double, max_regressors, 1>;
using Matrix = Eigen::Matrix<double, max_regressors, max_regressors>;
using Position = std::array<std::int32_t, max_regressors>;

/// The coarser plane counts as this many samples, spread evenly over the bin.
constexpr std::array pulls{0.5, 4.0, 32.0, 256.0, 2048.0};

/// Samples with their parameters in units of the finest bins, padded with zeros.
struct Cloud {
  Cloud(const Scatter& scatter, const std::vector<double>& bin_widths)
      : count(static_cast<double>(scatter.count())),
        weight(scatter.weight()),
        target(scatter.mean(bin_widths.size())),
        target_squares(scatter.product(bin_widths.size(), bin_widths.size())) {
    const auto n = static_cast<Eigen::Index>(bin_widths.size());
    for (Eigen::Index i = 0; i < n; ++i) {
      centre[i] = scatter.mean(i) / bin_widths[i];
      with_target[i] = scatter.product(i, n) / bin_widths[i];
      for (Eigen::Index j = 0; j < n; ++j)
        products(i, j) = scatter.product(i, j) / bin_widths[i] / bin_widths[j];
    }
  }

  double count;
  double weight;
  double target;
  double target_squares;
  Vector centre = Vector::Zero();
  Vector with_target = Vector::Zero();
  Matrix products = Matrix::Zero();
};

struct Plane {
  Vector origin = Vector::Zero();
  Vector slope = Vector::Zero();
  double value = NAN;

  double at(const Vector& point) const { return value + slope.dot(point - origin); }

  double squared_error(const Cloud& cloud) const {
    if (cloud.count == 0) return 0;
    const double bias = cloud.target - at(cloud.centre);
    const double spread = cloud.target_squares + slope.dot(cloud.products * slope - 2 * cloud.with_target);
    return std::max(spread, 0.0) + cloud.weight * bias * bias;
  }
};

/// Least squares in a bin of `size` finest bins along each axis, drawn towards a coarser plane.
Plane fit(const Cloud& cloud, const Plane& coarser, double pull, double size) {
  if (cloud.count == 0) return coarser;
  const double stiffness = pull * cloud.weight / cloud.count * size * size / 12;
  const Matrix system = cloud.products + stiffness * Matrix::Identity();
  const double prior = std::isnan(coarser.value) ? cloud.target : coarser.at(cloud.centre);
  return {cloud.centre, system.llt().solve(cloud.with_target + stiffness * coarser.slope),
          prior + (cloud.target - prior) * cloud.count / (cloud.count + pull)};
}

/// The bins that hold samples, from the finest level to that of one bin.
class Hierarchy {
 public:
  explicit Hierarchy(const Covariance& covariance) : n_(covariance.n_variables() - 1) {
    const std::vector<Bins>& bins = covariance.binning().conditions();
    assert(n_ >= 1 && n_ <= max_regressors && bins.size() == n_ + 1);
    n_folds_ = bins.back().count;
    for (std::size_t i = 0; i < n_; ++i) {
      const Bins& own = bins[i];
      bin_widths_.push_back((own.logarithmic ? std::log(own.high / own.low) : own.high - own.low) /
                            own.count);
    }
    std::vector<Node>& finest = levels_.emplace_back();
    for (std::size_t first = 0; first < covariance.binning().n_bins(); first += n_folds_) {
      Node node{.first_bin = first};
      for (std::size_t fold = 0; fold < n_folds_; ++fold)
        node.folds.push_back(covariance.scatter(first + fold));
      if (std::all_of(node.folds.begin(), node.folds.end(), [](const Scatter& s) { return s.count() == 0; }))
        continue;
      std::copy_n(covariance.binning().split(first).begin(), n_, node.position.begin());
      finest.push_back(std::move(node));
    }
    while (levels_.back().size() > 1) coarsen();
  }

  std::size_t n_levels() const { return levels_.size(); }

  /// Calls visit(index of the pull, level, bin of the covariance, squared error) for each finest bin and
  /// fold.
  template <class Visit>
  void score(const Visit& visit) const {
    for (std::size_t fold = 0; fold < n_folds_ && !levels_[0].empty(); ++fold) {
      std::vector<std::vector<Planes>> planes(n_levels());
      for (std::size_t level = n_levels(); level-- > 0;) {
        for (const Node& node : levels_[level])
          planes[level].push_back(fit_without(
              fold, node, level, level + 1 < n_levels() ? &planes[level + 1][node.parent] : nullptr));
      }
      for (std::size_t leaf = 0; leaf < levels_[0].size(); ++leaf) {
        const Cloud held_out(levels_[0][leaf].folds[fold], bin_widths_);
        for (std::size_t level = 0, index = leaf; level < n_levels();
             index = levels_[level++][index].parent) {
          for (std::size_t pull = 0; pull < pulls.size(); ++pull)
            visit(pull, level, levels_[0][leaf].first_bin + fold,
                  planes[level][index][pull].squared_error(held_out));
        }
      }
    }
  }

 private:
  using Planes = std::array<Plane, pulls.size()>;
  struct Node {
    Position position{};
    std::vector<Scatter> folds;
    std::size_t parent = 0;
    std::size_t first_bin = 0;  ///< In the covariance, of a node of the finest level.
  };

  void coarsen() {
    std::vector<Node> coarser;
    std::map<Position, std::size_t> known;
    for (Node& node : levels_.back()) {
      Position position = node.position;
      for (std::int32_t& index : position) index /= 2;
      const auto [found, is_new] = known.try_emplace(position, coarser.size());
      if (is_new) coarser.push_back({position, std::vector(n_folds_, Scatter(n_ + 1))});
      node.parent = found->second;
      for (std::size_t fold = 0; fold < n_folds_; ++fold)
        coarser[node.parent].folds[fold] += node.folds[fold];
    }
    levels_.push_back(std::move(coarser));
  }

  Planes fit_without(std::size_t held_out, const Node& node, std::size_t level, const Planes* coarser) const {
    Scatter others(n_ + 1);
    for (std::size_t fold = 0; fold < n_folds_; ++fold) {
      if (fold != held_out) others += node.folds[fold];
    }
    const Cloud training(others, bin_widths_);
    const double size = std::exp2(static_cast<double>(level));
    Planes planes;
    for (std::size_t pull = 0; pull < pulls.size(); ++pull) {
      // The one bin of the top has nothing to be drawn to, and is only kept solvable.
      planes[pull] = coarser != nullptr ? fit(training, (*coarser)[pull], pulls[pull], size)
                                        : fit(training, {}, 1e-10 * training.count, size);
    }
    return planes;
  }

  std::size_t n_;
  std::size_t n_folds_ = 0;
  std::vector<double> bin_widths_;
  std::vector<std::vector<Node>> levels_;
};

}  // namespace

HeldOutError held_out_error(const Covariance& covariance) {
  const Binning& binning = covariance.binning();
  const auto n_first = static_cast<std::size_t>(binning.conditions()[0].count);
  const HeldOutError::Part none{Scatter(covariance.n_variables())};
  HeldOutError result{none, std::vector(n_first, none), std::vector<double>(binning.n_bins())};
  for (std::size_t bin = 0; bin < binning.n_bins(); ++bin)
    result.by_first_bin[bin / (binning.n_bins() / n_first)].samples += covariance.scatter(bin);

  const Hierarchy hierarchy(covariance);
  std::vector<double> totals(hierarchy.n_levels() * pulls.size());
  hierarchy.score([&](std::size_t pull, std::size_t level, std::size_t /*bin*/, double error) {
    totals[level * pulls.size() + pull] += error;
  });
  const auto best = static_cast<std::size_t>(std::min_element(totals.begin(), totals.end()) - totals.begin());
  result.total.squared_error = totals[best];
  hierarchy.score([&](std::size_t pull, std::size_t level, std::size_t bin, double error) {
    if (level * pulls.size() + pull != best) return;
    result.by_bin[bin] = error;
    result.by_first_bin[bin / (binning.n_bins() / n_first)].squared_error += error;
  });
  for (const HeldOutError::Part& part : result.by_first_bin) result.total.samples += part.samples;
  return result;
}

}  // namespace flamebrush::statistics
