#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "flamelet/numerics/adaptive_grid.hpp"
#include "flamelet/numerics/newton.hpp"

namespace flamebrush::flamelet {
namespace {

TEST(BlockTridiagonal, SolvesASystemThatNeedsPivotsAndScaling) {
  constexpr std::size_t n_points = 7;
  constexpr std::size_t order = 5;
  std::mt19937 random(1);
  std::uniform_real_distribution<double> uniform(-1, 1);
  std::vector<double> exact(n_points * order);
  for (double& value : exact) value = uniform(random);
  BlockTridiagonal matrix(n_points, order);
  std::vector<double> values(exact.size());
  for (std::size_t row = 0; row < exact.size(); ++row) {
    const std::size_t i = row / order;
    const double scale = std::pow(10, 12 * uniform(random));
    for (std::size_t column = i > 0 ? (i - 1) * order : 0; column < std::min(i + 2, n_points) * order;
         ++column) {
      const double entry = column == row ? 0 : scale * uniform(random);
      matrix(i, column / order, row % order, column % order) = entry;
      values[row] += entry * exact[column];
    }
  }
  matrix.factor();
  matrix.solve(values);
  for (std::size_t row = 0; row < exact.size(); ++row) EXPECT_NEAR(values[row], exact[row], 1e-9);
}

TEST(Steepest, IsExactForACubicOnAnyEvenGrid) {
  std::vector<double> x;
  std::vector<double> y;
  for (int i = -5; i < 8; ++i) {
    x.push_back(0.1 * i + 0.03);
    y.push_back(std::pow(x.back(), 3) - 3 * x.back());
  }
  EXPECT_NEAR(steepest(x, y).position, 0, 1e-12);
  EXPECT_NEAR(steepest(x, y).slope, 3 - 0.1 * 0.1 / 4, 1e-12);  // The slope of a chord of length 0.1.
}

/// du/dt = u'' + u - u^3 between u(-10) = -1, u(0) = 0 and u(10) = 1, whose steady state is tanh(x /
/// sqrt(2)).
class Kink : public Problem {
 public:
  const std::vector<Component>& components() const override { return components_; }

  void residual(const Solution& solution, Coefficients /*coefficients*/, std::span<double> out) override {
    x_ = solution.x;
    const auto u = solution[0];
    for (std::size_t i = 0; i < x_.size(); ++i) {
      if (is_fixed(i)) {
        out[i] = u[i] - std::tanh(x_[i] / std::sqrt(2));
        continue;
      }
      const double bend = (u[i + 1] - u[i]) / (x_[i + 1] - x_[i]) - (u[i] - u[i - 1]) / (x_[i] - x_[i - 1]);
      out[i] = std::pow(u[i], 3) - u[i] - 2 * bend / (x_[i + 1] - x_[i - 1]);
    }
  }

  void inertia(std::span<double> out) const override {
    for (std::size_t i = 0; i < x_.size(); ++i) out[i] = is_fixed(i) ? 0 : 1;
  }

 private:
  bool is_fixed(std::size_t i) const { return x_[i] == 0 || std::abs(x_[i]) == 10; }

  std::vector<Component> components_{{-2, 2, 1e-9}};
  std::vector<double> x_;
};

TEST(Newton, ConvergesAtSecondOrderOnAdaptedGrids) {
  Kink problem;
  Solution solution{{-10, 0, 10}, {-1, 0, 1}};
  std::vector<double> errors;
  for (const double coarseness : {0.05, 0.1, 0.1, 0.05, 0.025}) {
    solution = interpolate(solution, adapt_grid(solution, {{-10, 0, 10}, coarseness, 1e-6, {0}}));
    Newton newton(problem);
    double duration = 0.1;
    ASSERT_TRUE(newton.march(solution, 8, duration));
    ASSERT_TRUE(newton.solve(solution));
    double& error = errors.emplace_back();
    for (std::size_t i = 0; i < solution.n_points(); ++i) {
      error = std::max(error, std::abs(solution[0][i] - std::tanh(solution.x[i] / std::sqrt(2))));
    }
  }
  EXPECT_LT(errors[4], 1e-3);
  EXPECT_NEAR(std::log2(errors[2] / errors[4]) / 2, 2, 0.25);
}

}  // namespace
}  // namespace flamebrush::flamelet
