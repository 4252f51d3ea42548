#include "numerics/lookup.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>

namespace flamebrush::numerics {
namespace {

TEST(Lookup, IsExactForMultilinearFunctionsAndClampsBeyondItsAxes) {
  const std::vector<std::vector<double>> all{{0, 1e-9, 1e-3, 0.5, 1}, {-2, 3}, {0.25}, {-1, 0, 0.1, 2}};
  std::mt19937 random(1);
  std::uniform_real_distribution<double> anywhere(-3, 4);
  for (std::size_t n_axes = 1; n_axes <= all.size(); ++n_axes) {
    std::vector<double> table{1};
    for (std::size_t axis = 0; axis < n_axes; ++axis) {
      std::vector<double> wider;
      for (const double value : table) {
        for (const double x : all[axis]) wider.push_back(value * (x + static_cast<double>(axis) + 1));
      }
      table = wider;
    }
    const Lookup lookup({all.begin(), all.begin() + static_cast<std::ptrdiff_t>(n_axes)}, {table, table});
    for (int trial = 0; trial < 200; ++trial) {
      std::vector<double> point(n_axes);
      std::vector<const double*> coordinates;
      double expected = 1;
      for (std::size_t axis = 0; axis < n_axes; ++axis) {
        point[axis] = anywhere(random);
        coordinates.push_back(&point[axis]);
        expected *=
            std::clamp(point[axis], all[axis].front(), all[axis].back()) + static_cast<double>(axis) + 1;
      }
      double found = 0;
      double* const outputs[] = {nullptr, &found};
      lookup.evaluate(1, coordinates.data(), outputs);
      EXPECT_NEAR(found, expected, 1e-12);
      point.back() = NAN;
      lookup.evaluate(1, coordinates.data(), outputs);
      EXPECT_TRUE(std::isnan(found));
    }
  }
}

TEST(Lookup, FindsTheIntervalAmongCrowdedPoints) {
  std::vector<double> axis;
  std::vector<double> positions;
  std::vector<double> middles;
  for (int i = 0; i < 60; ++i) {
    axis.push_back(std::ldexp(1, i));
    positions.push_back(i);
    middles.push_back(1.5 * axis.back());
  }
  std::vector<double> found(59);
  const double* coordinates = middles.data();
  double* output = found.data();
  Lookup({axis}, {positions}).evaluate(found.size(), &coordinates, &output);
  for (std::size_t i = 0; i < found.size(); ++i) EXPECT_DOUBLE_EQ(found[i], positions[i] + 0.5);
}

}  // namespace
}  // namespace flamebrush::numerics
