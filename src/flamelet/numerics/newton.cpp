#include "flamelet/numerics/newton.hpp"

#include <algorithm>
#include <cmath>

namespace flamebrush::flamelet {
namespace {

double rms(const std::vector<double>& change, const std::vector<double>& weights) {
  const std::size_t n_points = change.size() / weights.size();
  double sum = 0;
  for (std::size_t at = 0; at < change.size(); ++at) sum += std::pow(change[at] * weights[at / n_points], 2);
  return std::sqrt(sum / static_cast<double>(change.size()));
}

}  // namespace

// Every third point is perturbed at once, as their residuals do not overlap.
void Newton::form_jacobian(const Solution& solution) {
  const std::size_t n_points = solution.n_points();
  const std::size_t n_components = solution.n_components();
  std::vector<double> base(solution.values.size());
  std::vector<double> shifted(base.size());
  problem_.residual(solution, Coefficients::update, base);
  inertia_.resize(base.size());
  problem_.inertia(inertia_);

  jacobian_ = BlockTridiagonal(n_points, n_components);
  Solution perturbed = solution;
  for (std::size_t column = 0; column < n_components; ++column) {
    const auto exact = solution[column];
    const auto moved = perturbed[column];
    const double negligible = problem_.components()[column].negligible;
    for (std::size_t first = 0; first < 3; ++first) {
      for (std::size_t j = first; j < n_points; j += 3) moved[j] += 1e-7 * std::abs(exact[j]) + negligible;
      problem_.residual(perturbed, Coefficients::frozen, shifted);
      for (std::size_t j = first; j < n_points; j += 3) {
        const double per_change = 1 / (moved[j] - exact[j]);
        moved[j] = exact[j];
        for (std::size_t i = j > 0 ? j - 1 : 0; i < std::min(j + 2, n_points); ++i) {
          for (std::size_t row = 0; row < n_components; ++row) {
            jacobian_(i, j, row, column) =
                (shifted[row * n_points + i] - base[row * n_points + i]) * per_change;
          }
        }
      }
    }
  }
  ++n_jacobians_;
}

void Newton::factor() {
  const std::size_t n_points = inertia_.size() / problem_.components().size();
  factors_ = jacobian_;
  for (std::size_t at = 0; at < inertia_.size(); ++at) {
    const std::size_t point = at % n_points;
    factors_(point, point, at / n_points, at / n_points) += inertia_[at] * per_time_;
  }
  factors_.factor();
}

std::vector<double> Newton::correction(const Solution& solution) {
  const std::size_t n_points = solution.n_points();
  const std::size_t n_components = solution.n_components();
  std::vector<double> change(solution.values.size());
  std::vector<double> inertia(change.size());
  problem_.residual(solution, Coefficients::update, change);
  problem_.inertia(inertia);

  std::vector<double> by_point(change.size());
  const auto transposed = [&](std::size_t at) -> double& {
    return by_point[at % n_points * n_components + at / n_points];
  };
  for (std::size_t at = 0; at < change.size(); ++at) {
    transposed(at) = change[at] + inertia[at] * per_time_ * (solution.values[at] - start_[at]);
  }
  factors_.solve(by_point);
  for (std::size_t at = 0; at < change.size(); ++at) change[at] = -transposed(at);
  return change;
}

// Clipping each value, where others shorten the whole step, keeps one trace species from stalling the rest.
Solution Newton::corrected(const Solution& solution, const std::vector<double>& change,
                           double damping) const {
  Solution result = solution;
  for (std::size_t at = 0; at < change.size(); ++at) {
    const Component& component = problem_.components()[at / solution.n_points()];
    result.values[at] =
        std::clamp(solution.values[at] + damping * change[at], component.lowest, component.highest);
  }
  return result;
}

std::vector<double> Newton::weights(const Solution& solution) const {
  const double tolerance = per_time_ > 0 ? step_tolerance_ : 1e-6;
  std::vector<double> result;
  for (std::size_t c = 0; c < solution.n_components(); ++c) {
    double largest = 0;
    for (const double value : solution[c]) largest = std::max(largest, std::abs(value));
    // In a time step, algebraic unknowns such as a flame's speed magnify the errors of the others, and follow
    // them.
    const auto inertia = std::span(inertia_).subspan(c * solution.n_points(), solution.n_points());
    const bool counts = per_time_ == 0 || *std::max_element(inertia.begin(), inertia.end()) > 0;
    result.push_back(counts ? 1 / (tolerance * (largest + 1e6 * problem_.components()[c].negligible)) : 0);
  }
  return result;
}

bool Newton::iterate(Solution& solution, double per_time) {
  const int most_jacobians = per_time > 0 ? 3 : 10;
  constexpr int most_iterations = 60;
  constexpr double least_damping = 0.03;

  n_jacobians_ = 0;
  Solution current = solution;
  bool is_fresh = inertia_.empty();
  if (is_fresh) form_jacobian(current);
  if (is_fresh || per_time != per_time_) {
    per_time_ = per_time;
    factor();
  }
  std::vector<double> change = correction(current);
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    const std::vector<double> scales = weights(current);
    const double size = rms(change, scales);
    if (size < 1) {
      solution = corrected(current, change, 1);
      return true;
    }
    // A step is good if the next one would be shorter. Only a fresh Jacobian is worth damping.
    double contraction = 1;
    for (double damping = 1; std::isfinite(size) && damping >= (is_fresh ? least_damping : 1); damping /= 3) {
      Solution trial = corrected(current, change, damping);
      std::vector<double> next = correction(trial);
      if (!(rms(next, scales) < size)) continue;
      contraction = rms(next, scales) / size;
      current = std::move(trial);
      change = std::move(next);
      break;
    }
    if (contraction == 1 && is_fresh) break;
    is_fresh = contraction > 0.7;
    if (!is_fresh) continue;
    if (n_jacobians_ == most_jacobians) break;
    form_jacobian(current);
    factor();
    change = correction(current);
  }
  inertia_.clear();  // The Jacobian belongs to a state that was given up.
  return false;
}

bool Newton::solve(Solution& solution) {
  start_ = solution.values;
  return iterate(solution, 0);
}

bool Newton::step(Solution& solution, double duration) { return step(solution, solution.values, duration); }

bool Newton::step(Solution& solution, const std::vector<double>& start, double duration) {
  start_ = start;
  return iterate(solution, 1 / duration);
}

bool Newton::march(Solution& solution, int count, double& duration) {
  constexpr int most_failures_in_a_row = 14;
  for (int taken = 0, n_failures = 0; taken < count;) {
    if (step(solution, duration)) {
      if (n_jacobians_ <= 1 && n_failures == 0) duration *= 2;
      n_failures = 0;
      ++taken;
    } else {
      if (++n_failures == most_failures_in_a_row) return false;
      duration /= 4;
    }
  }
  return true;
}

}  // namespace flamebrush::flamelet
