#include <gtest/gtest.h>
#include <hwy/targets.h>

#include "numerics/filter.hpp"
#include "numerics/lookup.hpp"
#include "samples.hpp"

namespace flamebrush::numerics {
namespace {

using namespace samples;

/// A filtered, differentiated and looked-up field that takes every route through the kernels.
Line through_all_kernels() {
  const Grid grid{{unit_axis(13, Ends::stretched), unit_axis(23, Ends::open), unit_axis(60, Ends::open)}};
  const Field field = noise_field(grid.box());
  Filter(grid, FilterKernel::gaussian, {0.2, 0.1, 0.3})
      .apply(Partition::balanced({}, grid.box()), field, 1 << 20);
  Line result(3 * grid.n_cells());
  for (int axis = 0; axis < 3; ++axis) {
    Stencil(grid[axis], StencilKind::first, 6)
        .apply(axis, field.view(), {&result[axis * grid.n_cells()], grid.box()});
  }
  const Line coordinates(result.begin(), result.begin() + 203);
  const Lookup lookup({{-9, -1e-3, 0, 1e-3, 0.5, 9}, {-1, 2}}, {Line(result.begin(), result.begin() + 12)});
  lookup.evaluate(coordinates.size() - 1, std::array{coordinates.data(), &coordinates[1]}.data(),
                  std::array{result.data()}.data());
  return result;
}

TEST(Kernels, AgreeOnEveryInstructionSetOfThisProcessor) {
  const Line best = through_all_kernels();
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    EXPECT_LT(largest_gap(through_all_kernels(), best), 1e-12) << hwy::TargetName(target);
  }
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace
}  // namespace flamebrush::numerics
