#include "numerics/spectrum.hpp"

#include <gtest/gtest.h>

#include <numeric>

#include "samples.hpp"
#include "support/support.hpp"

namespace flamebrush::numerics {
namespace {

using namespace samples;

class Spectra : public ::testing::Test {
 protected:
  static constexpr Index work_bytes = Index{1} << 20;
  Grid grid{{unit_axis(9, Ends::stretched), unit_axis(12, Ends::periodic), unit_axis(15, Ends::periodic)}};
  Partition partition = Partition::balanced({}, grid.box());
  Field field = noise_field(grid.box());
};

double total(const Spectrum& spectrum) {
  return std::accumulate(spectrum.power.begin(), spectrum.power.end(), 0.0);
}

TEST_F(Spectra, SumToTheMeanSquare) {
  double mean_square = 0;
  for_each_cell(grid.box(), [&](Index i, Index j, Index k) {
    mean_square += std::pow(noise(i, j, k), 2) * grid[0].cell_width(i) / grid[0].length() / (12 * 15);
  });
  for (const bool periodic : {false, true}) {
    for (const int axis : {1, 2}) {
      grid.axes[axis] = grid[axis].with_periodic(periodic);
      const LineSpectrum lines = line_spectrum(grid, axis, partition, field, work_bytes);
      EXPECT_NEAR(total(lines.spectrum), mean_square, 1e-15);
      EXPECT_NEAR(lines.correlation[0], mean_square, 1e-15);
    }
  }
  EXPECT_NEAR(total(shell_spectrum(grid, partition, field, work_bytes)), mean_square, 1e-15);
}

TEST_F(Spectra, PutAnObliqueWaveInItsShell) {
  for_each_cell(grid.box(), [&](Index i, Index j, Index k) {
    field.view()(i, j, k) = 2 * std::cos(2 * pi * (3 * grid[1][j] - 4 * grid[2][k]) + 0.3);
  });
  EXPECT_NEAR(line_spectrum(grid, 1, partition, field, work_bytes).spectrum.power[3], 2, 1e-13);
  const Spectrum shells = shell_spectrum(grid, partition, field, work_bytes);
  EXPECT_NEAR(shells.step, 2 * pi, 1e-13);
  EXPECT_NEAR(shells.power[5], 2, 1e-13);
  EXPECT_NEAR(total(shells), 2, 1e-13);
}

TEST_F(Spectra, AreNanIfAValueIsNotFinite) {
  field.view()(3, 4, 5) = HUGE_VAL;
  for (const double value : line_spectrum(grid, 2, partition, field, work_bytes).correlation) {
    EXPECT_TRUE(std::isnan(value));
  }
  for (const double value : shell_spectrum(grid, partition, field, work_bytes).power)
    EXPECT_TRUE(std::isnan(value));
}

TEST_F(Spectra, RefuseAxesThatHaveNone) {
  EXPECT_TRUE(
      testing::refuses([&] { line_spectrum(grid, 0, partition, field, work_bytes); }, "x is stretched"));
  const Grid point;
  EXPECT_TRUE(
      testing::refuses([&] { line_spectrum(point, 2, partition, field, work_bytes); }, "z has only one"));
  EXPECT_TRUE(
      testing::refuses([&] { shell_spectrum(point, partition, field, work_bytes); }, "periodic axis"));
}

}  // namespace
}  // namespace flamebrush::numerics
